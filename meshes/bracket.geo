// A wall bracket, in millimetres: four bolts at the wall, a pin at the tip and a socket on top.
// gmsh -3 bracket.geo          (-clscale 0.5 halves the mesh size)

SetFactory("OpenCASCADE");

length = 130;  width = 64;  height = 80;  tip_height = 36;
bolt_inset = 14;  bolt_depth = 12;  bolt_radius = 5;  boss_radius = 9.5;
pin_x = 112;  pin_z = 62;  pin_length = 32;  pin_radius = 7;  sleeve_radius = 11.5;
socket_x = 62;  socket_depth = 16;  socket_radius = 6;  collar_radius = 10.5;

// The space that the design may fill: a block whose underside rises and whose tip is narrow.
Point(1) = {0, -width / 2, 0};
Point(2) = {30, -width / 2, 0};
Point(3) = {length, -width / 2, height - tip_height};
Point(4) = {length, -width / 2, height};
Point(5) = {0, -width / 2, height};
For k In {1:5}
  Line(k) = {k, k % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Extrude {0, width, 0} { Surface{1}; }
Box(2) = {pin_x - 18, pin_length / 2, 0, length, width, height};
Box(3) = {pin_x - 18, -pin_length / 2 - width, 0, length, width, height};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2, 3}; Delete; }

// Volumes 11 to 16 are the holes, and 21 to 26 the sleeves around them, which stay solid.
For k In {0:3}
  y[k] = (k % 2 ? 1 : -1) * (width / 2 - bolt_inset);
  z[k] = k < 2 ? bolt_inset : height - bolt_inset;
  Cylinder(11 + k) = {0, y[k], z[k], bolt_depth, 0, 0, bolt_radius};
  Cylinder(21 + k) = {0, y[k], z[k], bolt_depth, 0, 0, boss_radius};
EndFor
Cylinder(15) = {pin_x, -pin_length / 2, pin_z, 0, pin_length, 0, pin_radius};
Cylinder(25) = {pin_x, -pin_length / 2, pin_z, 0, pin_length, 0, sleeve_radius};
Cylinder(16) = {socket_x, 0, height, 0, 0, -socket_depth, socket_radius};
Cylinder(26) = {socket_x, 0, height, 0, 0, -socket_depth, collar_radius};
BooleanDifference{ Volume{1}; Delete; }{ Volume{21:26}; }
BooleanDifference{ Volume{21:26}; Delete; }{ Volume{11:16}; Delete; }
BooleanFragments{ Volume{:}; Delete; }{ }

// Each hole's wall is found by a box just around it.
r = bolt_radius + 0.1;
bolts[] = {};
For k In {0:3}
  bolts[] += Surface In BoundingBox{-1, y[k] - r, z[k] - r, bolt_depth + 1, y[k] + r, z[k] + r};
EndFor
r = pin_radius + 0.1;
pin[] = Surface In BoundingBox{pin_x - r, -width, pin_z - r, pin_x + r, width, pin_z + r};
r = socket_radius + 0.1;
socket[] = Surface In BoundingBox{socket_x - r, -r, height - socket_depth - 1, socket_x + r, r, height + 1};

// The floors of the blind holes are designed material, so they carry no support and no load.
bolts[] -= Surface In BoundingBox{1, -width, 0, bolt_depth + 1, width, height};
socket[] -= Surface In BoundingBox{socket_x - r, -r, height - socket_depth - 1, socket_x + r, r, height - 1};

Physical Volume("body") = {1};
Physical Volume("sleeves") = {21:26};
Physical Surface("bolts") = {bolts[]};
Physical Surface("pin") = {pin[]};
Physical Surface("socket") = {socket[]};

Mesh.MeshSizeMax = 3.85;
MeshSize{PointsOf{Volume{:};}} = 3.85;
