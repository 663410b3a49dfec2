// Cook's membrane. The middle of the loaded edge is a node.
Point(1) = {0, 0, 0};  Point(2) = {48, 44, 0};  Point(3) = {48, 60, 0};  Point(4) = {0, 44, 0};
For k In {1:4}
  Line(k) = {k, k % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = 17;
Transfinite Surface{1};
Physical Surface("body") = {1};
Physical Curve("held") = {4};
Physical Curve("loaded") = {2};
