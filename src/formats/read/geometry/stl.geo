// Opens a closed STL surface, and parts it at edges sharper than 40°. It is meshed `anew`, or keeps its triangles.
Merge "part.stl";
ClassifySurfaces{40 * Pi / 180, 1, anew, 40 * Pi / 180};
If (anew)
  CreateGeometry;
Else
  // A knife edge is no overlap.
  Mesh.AngleToleranceFacetOverlap = 1e-3;
EndIf
Surface Loop(1) = Surface{:};
Volume(1) = {1};
BoundingBox;
