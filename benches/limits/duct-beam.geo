// A machine's cross beam, in millimetres: two feet, two pads on top, and two ducts through the web.

SetFactory("OpenCASCADE");

Rectangle(1) = {0, 0, 0, 600, 180};
Disk(2) = {170, 85, 0, 38};
Disk(3) = {400, 90, 0, 55, 32};
Rectangle(11) = {0, 0, 0, 40, 12};
Rectangle(12) = {560, 0, 0, 40, 12};
Rectangle(13) = {220, 168, 0, 50, 12};
Rectangle(14) = {410, 168, 0, 50, 12};
BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; Delete; }
BooleanDifference{ Surface{1}; Delete; }{ Surface{11:14}; }
BooleanFragments{ Surface{:}; Delete; }{ }

Physical Surface("web") = {1};
Physical Surface("pads") = {11:14};
Physical Curve("left_foot") = Curve In BoundingBox{-1, -1, -1, 41, 1, 1};
Physical Curve("right_foot") = Curve In BoundingBox{559, -1, -1, 601, 1, 1};
Physical Curve("left_pad") = Curve In BoundingBox{219, 179, -1, 271, 181, 1};
Physical Curve("right_pad") = Curve In BoundingBox{409, 179, -1, 461, 181, 1};

Mesh.MeshSizeMax = 4.6;
MeshSize{PointsOf{Surface{:};}} = 4.6;
