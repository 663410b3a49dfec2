// A disc with a bore, a hub and a rim, on a mesh that has no symmetry. With `-setnumber width W` it is a solid.
SetFactory("OpenCASCADE");
DefineConstant[width = 0, size = 0.035];
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, 0.9};
Disk(3) = {0, 0, 0, 0.3};
Disk(4) = {0, 0, 0, 0.2};
BooleanDifference(5) = { Surface{1}; Delete; }{ Surface{2}; };
BooleanDifference(6) = { Surface{2}; Delete; }{ Surface{3}; };
BooleanDifference(7) = { Surface{3}; Delete; }{ Surface{4}; Delete; };
BooleanFragments{ Surface{5:7}; Delete; }{}
If (width > 0)
  Extrude {0, 0, width} { Surface{5:7}; }
  Physical Volume("rim") = {1};
  Physical Volume("web") = {2};
  Physical Volume("hub") = {3};
Else
  Physical Surface("rim") = {5};
  Physical Surface("web") = {6};
  Physical Surface("hub") = {7};
EndIf
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
