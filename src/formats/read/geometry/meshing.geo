// Sets up the open model for cells of this `size`, or of a default one if that is 0. There may be `most` cells.
volumes[] = Volume{:};
surfaces[] = Surface{:};
If (#surfaces[] == 0)
  Error("it holds no face, or is damaged");
  Exit;
EndIf
BoundingBox;
measure = (General.MaxX - General.MinX) * (General.MaxY - General.MinY);
dimension = 2;
If (#volumes[] > 0)
  measure *= General.MaxZ - General.MinZ;
  dimension = 3;
EndIf
If (size == 0)
  size = (measure / 10000) ^ (1 / dimension);
EndIf
// A cube of the size holds about five tetrahedra.
If (5 * measure / size ^ dimension > most)
  Error("mesh.size gives more cells than the limit of %g", most);
  Exit;
EndIf
Printf("size %.3g", size);
Mesh.CharacteristicLengthMax = size;
Mesh.MinimumCirclePoints = 12;

For k In {0 : #volumes[] - 1}
  Physical Volume(volumes[k]) = {volumes[k]};
EndFor
For k In {0 : #surfaces[] - 1}
  Physical Surface(surfaces[k]) = {surfaces[k]};
EndFor
If (dimension == 2)
  curves[] = Curve{:};
  For k In {0 : #curves[] - 1}
    Physical Curve(curves[k]) = {curves[k]};
  EndFor
EndIf
