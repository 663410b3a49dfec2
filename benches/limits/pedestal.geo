// A bearing pedestal, in millimetres: a housing above two feet, and a tunnel for a pipe between them.

SetFactory("OpenCASCADE");

Box(1) = {-55, -16, 0, 110, 32, 90};
Cylinder(2) = {0, -16, 0, 0, 32, 0, 20};
Cylinder(3) = {0, -16, 68, 0, 32, 0, 10};
Cylinder(11) = {0, -16, 68, 0, 32, 0, 15};
Box(12) = {-55, -16, 0, 22, 32, 5};
Box(13) = {33, -16, 0, 22, 32, 5};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }
BooleanDifference{ Volume{1}; Delete; }{ Volume{11:13}; }
BooleanDifference{ Volume{11}; Delete; }{ Volume{3}; Delete; }
BooleanFragments{ Volume{:}; Delete; }{ }

Physical Volume("body") = {1};
Physical Volume("fittings") = {11:13};
Physical Surface("bore") = Surface In BoundingBox{-11, -17, 57, 11, 17, 79};
soles[] = Surface In BoundingBox{-56, -17, -1, -32, 17, 1};
soles[] += Surface In BoundingBox{32, -17, -1, 56, 17, 1};
Physical Surface("soles") = {soles[]};

Mesh.MeshSizeMax = 3.4;
MeshSize{PointsOf{Volume{:};}} = 3.4;
