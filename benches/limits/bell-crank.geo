// A bell crank, in millimetres: a pivot, an eye for each rod, and a notch that clears a shaft.

SetFactory("OpenCASCADE");

Rectangle(1) = {-40, -40, 0, 230, 180, 20};
Rectangle(2) = {70, 50, 0, 200, 200, 20};
Disk(3) = {85, -42, 0, 20};
BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; Delete; }

// Surfaces 11 to 13 are the holes, and 21 to 23 their rings.
x[] = {0, 165, 0};
y[] = {0, 0, 115};
r[] = {13, 8, 8};
For k In {0:2}
  Disk(11 + k) = {x[k], y[k], 0, r[k]};
  Disk(21 + k) = {x[k], y[k], 0, r[k] + 8};
EndFor
BooleanDifference{ Surface{1}; Delete; }{ Surface{21:23}; }
BooleanDifference{ Surface{21:23}; Delete; }{ Surface{11:13}; Delete; }
BooleanFragments{ Surface{:}; Delete; }{ }

Physical Surface("plate") = {1};
Physical Surface("rings") = {21:23};
Physical Curve("pivot") = Curve In BoundingBox{-14, -14, -1, 14, 14, 1};
Physical Curve("output") = Curve In BoundingBox{156, -9, -1, 174, 9, 1};
Physical Curve("input") = Curve In BoundingBox{-9, 106, -1, 9, 124, 1};

Mesh.MeshSizeMax = 2.5;
MeshSize{PointsOf{Surface{:};}} = 2.5;
