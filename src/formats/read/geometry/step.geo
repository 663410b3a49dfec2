// Opens a STEP model. Bodies that touch come to share their faces.
SetFactory("OpenCASCADE");
Merge "part.step";
volumes[] = Volume{:};
surfaces[] = Surface{:};
If (#volumes[] > 1)
  BooleanFragments{ Volume{:}; Delete; }{}
ElseIf (#volumes[] == 0 && #surfaces[] > 1)
  BooleanFragments{ Surface{:}; Delete; }{}
EndIf

// Sketches and construction geometry go. Gmsh deletes nothing that bounds something else.
before[] = {Surface{:}, Curve{:}, Point{:}};
If (#volumes[] > 0)
  Delete{ Surface{:}; }
EndIf
Delete{ Curve{:}; }
Delete{ Point{:}; }
after[] = {Surface{:}, Curve{:}, Point{:}};
BoundingBox;
