// A hanger plate, in millimetres: three bolts along the top and a load eye below.
// gmsh -2 hanger.geo          (-clscale 0.5 halves the mesh size)

SetFactory("OpenCASCADE");

width = 240;  height = 150;  chamfer = 70;
bolt_pitch = 98;  bolt_y = 128;  bolt_radius = 6.5;  washer_radius = 12;
eye_y = 26;  eye_radius = 10;  collar_radius = 17;

Point(1) = {-width / 2 + chamfer, 0, 0};
Point(2) = {width / 2 - chamfer, 0, 0};
Point(3) = {width / 2, chamfer, 0};
Point(4) = {width / 2, height, 0};
Point(5) = {-width / 2, height, 0};
Point(6) = {-width / 2, chamfer, 0};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Curve Loop(1) = {1:6};

// Holes 11 to 13 take the bolts and hole 14 is the eye. Each has a ring, which stays solid.
x[] = {-bolt_pitch, 0, bolt_pitch, 0};
y[] = {bolt_y, bolt_y, bolt_y, eye_y};
inner[] = {bolt_radius, bolt_radius, bolt_radius, eye_radius};
outer[] = {washer_radius, washer_radius, washer_radius, collar_radius};
For k In {0:3}
  Circle(11 + k) = {x[k], y[k], 0, inner[k]};
  Circle(21 + k) = {x[k], y[k], 0, outer[k]};
  Curve Loop(11 + k) = {11 + k};
  Curve Loop(21 + k) = {21 + k};
EndFor
For k In {0:3}
  Plane Surface(11 + k) = {21 + k, 11 + k};
EndFor
Plane Surface(1) = {1, 21:24};

Physical Surface("plate") = {1};
Physical Surface("rings") = {11:14};
Physical Curve("bolts") = {11:13};
Physical Curve("eye") = {14};

Mesh.MeshSizeMax = 3.05;
MeshSize{PointsOf{Surface{:};}} = 3.05;
