// Prints the measures of an open STEP model, and meshes nothing.
volumes[] = Volume{:};
surfaces[] = Surface{:};
area = 0;
For k In {0 : #surfaces[] - 1}
  own = Mass Surface{surfaces[k]};
  area += Fabs(own);
EndFor
dimension = 2;
volume = area;
box = (General.MaxX - General.MinX) * (General.MaxY - General.MinY);
If (#volumes[] > 0)
  dimension = 3;
  volume = 0;
  For k In {0 : #volumes[] - 1}
    own = Mass Volume{volumes[k]};
    volume += Fabs(own);
  EndFor
  box *= General.MaxZ - General.MinZ;
EndIf
Printf("dimension = %g", dimension);
Printf("volume = %.17g", volume);
Printf("area = %.17g", area);
Printf("box = %.17g", box);
Printf("loose = %g", #before[] - #after[]);
Exit;
