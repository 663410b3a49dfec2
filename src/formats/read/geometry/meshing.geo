// Sets up the open model for cells of this `size`. Unless `turn` is 0, a curved face has so many edges to a full turn.
Mesh.CharacteristicLengthMax = size;
Mesh.MinimumCirclePoints = 12;
If (turn > 0)
  Mesh.MeshSizeFromCurvature = turn;
  // Small fillets would otherwise take most of the cells.
  Mesh.CharacteristicLengthMin = size / 8;
EndIf

volumes[] = Volume{:};
surfaces[] = Surface{:};
For k In {0 : #volumes[] - 1}
  Physical Volume(volumes[k]) = {volumes[k]};
EndFor
For k In {0 : #surfaces[] - 1}
  Physical Surface(surfaces[k]) = {surfaces[k]};
EndFor
If (#volumes[] == 0)
  curves[] = Curve{:};
  For k In {0 : #curves[] - 1}
    Physical Curve(curves[k]) = {curves[k]};
  EndFor
EndIf
