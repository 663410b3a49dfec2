// Saves the solids alone: Gmsh deletes nothing that bounds something else.
Delete{ Curve{:}; }
Delete{ Point{:}; }
volumes[] = Volume{:};
volume = 0;
For k In {0 : #volumes[] - 1}
  own = Mass Volume{volumes[k]};
  volume += own;
EndFor
Printf("volume = %.17g", volume);
Save "part.step";
