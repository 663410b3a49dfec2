// A block with a ring near one upper edge, in millimetres.

SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 90, 36, 70};
Cylinder(2) = {66, 0, 52, 0, 36, 0, 13};
Cylinder(3) = {66, 0, 52, 0, 36, 0, 8};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; }
BooleanDifference{ Volume{2}; Delete; }{ Volume{3}; Delete; }
BooleanFragments{ Volume{:}; Delete; }{ }

Physical Volume("body") = {1};
Physical Volume("ring") = {2};
Physical Surface("base") = Surface In BoundingBox{-1, -1, -1, 91, 37, 1};
Physical Surface("bore") = Surface In BoundingBox{57, -1, 43, 75, 37, 61};

Mesh.MeshSizeMax = 3.6;
MeshSize{PointsOf{Volume{:};}} = 3.6;
