// A bar of 4 x 1 (x 2 in 3D) that follows no axis. `rollers` are one face across each of its own axes.
SetFactory("OpenCASCADE");
If (dimension == 2)
  Rectangle(1) = {0, 0, 0, 4, 1};
  Rotate {{0, 0, 1}, {0, 0, 0}, 0.5} { Surface{1}; }
  Physical Surface("body") = {1};
  Physical Curve("rollers") = {1, 4};
  Physical Curve("end") = {2};
Else
  Box(1) = {0, 0, 0, 4, 1, 2};
  Rotate {{1, 2, 3}, {0, 0, 0}, 0.5} { Volume{1}; }
  Physical Volume("body") = {1};
  Physical Surface("rollers") = {1, 3, 5};
  Physical Surface("end") = {2};
EndIf
Mesh.MeshSizeMax = 0.7;
