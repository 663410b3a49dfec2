// NAFEMS LE1: a quarter of an elliptic ring, finest at (2000, 0).
Point(1) = {2000, 0, 0, 10};  Point(2) = {3250, 0, 0, 400};
Point(3) = {0, 2750, 0, 400};  Point(4) = {0, 1000, 0, 400};  Point(5) = {0, 0, 0};
Line(1) = {1, 2};  Ellipse(2) = {2, 5, 2, 3};  Line(3) = {3, 4};  Ellipse(4) = {4, 5, 1, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Surface("body") = {1};
Physical Curve("held") = {1, 3};
Physical Curve("loaded") = {2};
