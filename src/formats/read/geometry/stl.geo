// Opens a closed STL surface. Its triangles may be slivers, so it is meshed anew between edges sharper than 40°.
Merge "part.stl";
ClassifySurfaces{40 * Pi / 180, 1, 1, 40 * Pi / 180};
CreateGeometry;
Surface Loop(1) = Surface{:};
Volume(1) = {1};
