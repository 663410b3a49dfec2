// Three unit cubes in a row along x: hexahedra, prisms, and tetrahedra with pyramids against the prisms.
For k In {0:3}
  Point(1 + k) = {k, 0, 0, 0.6};
  Point(5 + k) = {k, 1, 0, 0.6};
  Line(1 + k) = {1 + k, 5 + k};
EndFor
For k In {0:2}
  Line(5 + k) = {1 + k, 2 + k};
  Line(8 + k) = {5 + k, 6 + k};
  Curve Loop(1 + k) = {5 + k, 2 + k, -8 - k, -1 - k};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Surface{1};
Recombine Surface{1};
layered[] = Extrude {0, 0, 1} { Surface{1, 2}; Layers{2}; Recombine; };
// Gmsh writes no pyramids to an .inp file.
DefineConstant[pyramids = 1];
If (pyramids)
  free[] = Extrude {0, 0, 1} { Surface{3}; };
Else
  free[] = Extrude {0, 0, 1} { Surface{3}; Layers{2}; Recombine; };
EndIf

Physical Volume("body", 1) = {layered[1], layered[7], free[1]};
Physical Volume("Träger links", 20) = {layered[1]};
Physical Surface("floor", 1) = {1, -2, 3};
Physical Surface("end", 30) = {layered[5]};
Physical Curve("end", 40) = {4};
Physical Point(50) = {1, 8};
