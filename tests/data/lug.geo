// A block with a bore near its free end.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 0.6, 1};
Cylinder(2) = {1.75, 0, 0.5, 0, 0.6, 0, 0.12};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }
Physical Volume("body") = {1};
Physical Surface("wall") = {Surface In BoundingBox{-1, -1, -1, 0.01, 2, 2}};
Physical Surface("tip") = {Surface In BoundingBox{1.6, -1, 0.3, 1.9, 2, 0.7}};
Mesh.MeshSizeMax = 0.09;
MeshSize{PointsOf{Volume{:};}} = 0.09;
