// A tapered lever with a hub and an eye, in millimetres.

SetFactory("OpenCASCADE");

Point(1) = {-30, -45, 0};
Point(2) = {170, -20, 0};
Point(3) = {170, 30, 0};
Point(4) = {-30, 45, 0};
For side In {1:4}
  Line(side) = {side, side % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Disk(2) = {0, 0, 0, 20};
Disk(3) = {150, 5, 0, 11};
Disk(4) = {0, 0, 0, 15};
Disk(5) = {150, 5, 0, 7};
BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; }
BooleanDifference{ Surface{2, 3}; Delete; }{ Surface{4, 5}; Delete; }
BooleanFragments{ Surface{:}; Delete; }{ }

Physical Surface("body") = {1};
Physical Surface("rings") = {2, 3};
Physical Curve("hub") = Curve In BoundingBox{-16, -16, -1, 16, 16, 1};
Physical Curve("eye") = Curve In BoundingBox{142, -3, -1, 158, 13, 1};

Mesh.MeshSizeMax = 1.8;
MeshSize{PointsOf{Surface{:};}} = 1.8;
