// A 2 by 1 plate at z = 7: quadrilaterals that turn one way, and periodic triangles that turn the other.
For k In {0:2}
  Point(1 + k) = {k, 0, 7, 0.4};
  Point(4 + k) = {k, 1, 7, 0.4};
  Line(1 + k) = {1 + k, 4 + k};
EndFor
Point(9) = {5, 5, 5};
Line(4) = {1, 2};  Line(5) = {2, 3};  Line(6) = {4, 5};  Line(7) = {5, 6};
Curve Loop(1) = {4, 2, -6, -1};  Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -3, -5};  Plane Surface(2) = {2};
Recombine Surface{1};
Periodic Curve{7} = {5} Translate{0, 1, 0};

Physical Surface("plate", 1) = {1, 2};
Physical Surface("left", 2) = {1};
Physical Curve("left", 3) = {1};
Physical Curve("seam", 4) = {2};
Physical Point("stray", 5) = {9};
