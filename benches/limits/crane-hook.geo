// A C-hook for lifting coils, in millimetres: an eye above the load, and a throat with round corners.

SetFactory("OpenCASCADE");

Rectangle(1) = {0, 0, 0, 300, 360};
Rectangle(2) = {110, 100, 0, 300, 150, 60};
Disk(3) = {235, 315, 0, 16};
Disk(4) = {235, 315, 0, 30};
Rectangle(5) = {205, 88, 0, 60, 12};
BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }
BooleanDifference{ Surface{1}; Delete; }{ Surface{4, 5}; }
BooleanDifference{ Surface{4}; Delete; }{ Surface{3}; Delete; }
BooleanFragments{ Surface{:}; Delete; }{ }

Physical Surface("plate") = {1};
Physical Surface("fittings") = {4, 5};
Physical Curve("eye") = Curve In BoundingBox{218, 298, -1, 252, 332, 1};
Physical Curve("saddle") = Curve In BoundingBox{204, 99, -1, 266, 101, 1};

Mesh.MeshSizeMax = 4.2;
MeshSize{PointsOf{Surface{:};}} = 4.2;
