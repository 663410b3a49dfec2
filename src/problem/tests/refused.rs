use super::{BEAM, beam, checked, edited};
use crate::problem::Source;

/// Checks that each source is bad input on a 2D mesh, with a message that starts and goes on as given.
fn assert_refused<'a>(rows: impl IntoIterator<Item = (Source, String, &'a str)>) {
    let mut wrong = Vec::new();
    for (source, start, words) in rows {
        match checked(&source, 2) {
            Err(error)
                if error.exit_status() == 2
                    && error.message.starts_with(&start)
                    && error.message.contains(words) => {}
            outcome => wrong.push(format!("wanted {start}...{words}, got {:?}", outcome.err())),
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Text to replace, its replacement, the line at fault and some words of the message.
const EDITS: &[(&str, &str, usize, &str)] = &[
    ("young = 1", "yuong = 1", 7, r#"material.yuong is an unknown key; did you mean "young"?"#),
    ("[mesh]", "```toml\n[mesh]", 1, "Markdown fence"),
    ("[regions]", "[region]", 3, r#"did you mean "regions"?"#),
    ("young = 1", "", 6, "material.young is missing"),
    ("young = 1", "young = '1'", 7, r#"must be a number, not the text "1""#),
    ("young = 1", "young = 0", 7, "must be a positive number, not 0"),
    ("young = 1", "young = inf", 7, "not inf"),
    ("young = 1", "young = 1e300", 7, "only sizes from"),
    ("young = 1", "young = 1\nyoung = 2", 8, "duplicate key"),
    ("0.3", "0,3", 8, "invalid TOML"),
    ("0.3", "nan", 8, "not NaN"),
    ("0.3", "0.5", 8, "below 0.5"),
    ("[[support]]", "[support]", 9, "[[two brackets]]"),
    ("[material]", "[[material]]", 6, "must be a table, not a list"),
    ("\"wall\"", "“wall”", 10, "straight quotes"),
    ("\"wall\"", "\"wal\"", 10, r#"unknown region "wal"; did you mean "wall"?"#),
    ("\"wall\"", "8", 10, r#"choose from "Inlet", "tip", "wall""#),
    ("\"wall\"", "[]", 10, "names no region"),
    ("\"all\"", "['all', 'x']", 11, "a list of axes"),
    ("\"all\"", "['z']", 11, "names the axis z, but the mesh is 2D"),
    ("tip = ", "Inlet = ", 5, "the mesh has a region \"Inlet\" too"),
    ("[[support]]\non = \"wall\"\nfix = \"all\"", "", 10, "every motion is free"),
    ("loads = [{ on = \"tip\", traction = [0, -1] }]", "", 12, "has no load"),
    ("[0, -1]", "[0, 0]", 14, "all zero"),
    ("force = [1, 0]", "force = [1, 0, 0]", 18, "has 3 numbers, but the mesh is 2D"),
    ("force = [1, 0]", "force = [1]", 18, "case.1.loads.0.force must have 2 or 3 numbers"),
    ("force = [1, 0]", "force = [1, 0], pressure = 1", 18, "exactly one of"),
    (", force = [1, 0]", "", 18, "exactly one of"),
    ("on = \"tip\", force", "force", 18, "on is missing"),
    ("name = \"along\"", "name = \"down\"", 16, "its own name"),
    ("\"compliance\"", "\"complaince\"", 22, r#"did you mean "compliance"?"#),
    ("case = \"down\"", "case = \"dwon\"", 23, r#"did you mean "down"?"#),
    ("case = \"down\"", "", 20, r#"case is missing; choose from "down", "along""#),
    ("\"strain-energy\"\ncase = \"along\"", "\"compliance\"\ncase = \"down\"", 24, "measures the same"),
    ("[[constraint]]\nkind = \"volume\"\nmax = 0.4", "", 20, "add a volume limit"),
    ("max = 0.4", "max = 40", 29, "at most 1, not 40"),
    ("max = 0.4", "max = 0", 29, "positive"),
    ("box = { size = [2, 1], cells = [20, 10] }", r#"file = "meshes\part.msh""#, 2, "single quotes"),
    ("box = { size = [2, 1], cells = [20, 10] }", r#"file = "meshes\new.msh""#, 2, "single quotes"),
];

#[test]
fn faults_in_the_file_keep_their_line_beside_overrides() {
    for overrides in [vec![], vec!["front.max_levels=3".to_owned()]] {
        assert_refused(EDITS.iter().map(|&(old, new, line, words)| {
            let source = Source { overrides: overrides.clone(), ..edited(old, new) };
            (source, format!("parts/beam.toml:{line}: "), words)
        }));
    }
}

/// A flag and some words of the message.
const FLAGS: &[(&str, &str)] = &[
    ("front.max_levels", "KEY=VALUE"),
    ("front.max_levels=", "missing"),
    ("front.max_level=3", r#"did you mean "max_levels"?"#),
    ("frnt.max_levels=3", r#"did you mean "front"?"#),
    ("front.max_levels=0", "whole number from 1"),
    ("front.max_levels=2.5", "whole number"),
    ("front.weights=[[1, 0]", "invalid TOML"),
    ("material.young.value=1", "holds no"),
    ("constraint.volum.max=0.1", r#"did you mean "volume"?"#),
    ("constraint.5.max=0.1", "it holds 1"),
    ("constraint.1={ name = 'v', kind = 'volume', max = 0.2 }", "second volume limit"),
    (
        "constraint.1={ kind = 'stress-norm', case = 'down', max = 1, exponent = 5 }",
        "yield_stress is missing",
    ),
    ("constraint.0.case=down", "does not apply"),
    ("objective.0.direction=[1, 0]", "does not apply"),
    ("objective=[]", "is empty"),
    ("objective=[{ name = 'mass', kind = 'volume' }]", "nothing to oppose"),
    ("objective.0.name=status", "already a column"),
    ("objective.0.name=w_strain-energy", "already a column"),
    ("constraint.0.name=fitted_bending", "already a column"),
    ("constraint.0.name=bending", "its own name"),
    ("objective.0.name=' '", "empty name"),
    (r#"case.0.name="a\nb""#, "control character"),
    ("case.0.springs=[{ on = 'tip', stiffness = -1, direction = [1, 0] }]", "not -1"),
    ("case.0.springs=[{ on = 'tip', stiffness = 1, direction = [0, 0] }]", "points nowhere"),
    ("case.0.loads=[{ rotation = { point = [0, 0], rpm = 0 } }]", "all zero"),
    ("case.0.inertia_relief=true", "has the shared [[support]]"),
    ("support.0.fix={ along = [0, 0] }", "points nowhere"),
    ("support.0.fix=['pin', 'x']", "a list of axes"),
    ("support.0={ on = 'wall', fix = 'pin', displacement = 1 }", r#"does not apply to fix = "pin""#),
    ("support.0={ on = 'wall', fix = { along = [1, 1] }, displacement = [1, 0] }", "which `fix` leaves free"),
    ("support.0.turn={ degrees = 1, radians = 1 }", "exactly one of degrees and radians"),
    ("support.0.turn={ axis = [1, 0, 0], degrees = 1 }", "the mesh is 2D"),
    ("front.weights=[[1]]", "so 2, not 1"),
    ("front.weights=[[1.1, -0.1]]", "not -0.1"),
    ("front.weights=[[0.5, 0.4]]", "sum to 1, not 0.9"),
    ("front.weights=[[0.5, 0.5], [0.5, 0.5]]", "repeats"),
    ("weights.initial=[1, 1]", "sum to 1"),
    ("weights.inertia=inf", "not inf"),
    ("mesh.refine=13", "from 0 to 12"),
    ("mesh.adapt.levels=-1", "from 0 to 12"),
    ("mesh.box.cells=[0, 1]", "from 1"),
    ("mesh.box.cells=[1000000, 1000000]", "gives 2.0e12 cells"),
    ("mesh.box.size=[1, 0]", "positive"),
    ("regions.tip={}", "exactly one of"),
    ("regions.rod.cylinder={ from = [1, 1], to = [1, 1], radius = 1 }", "no axis"),
    ("design.symmetry=['x', { normal = [1, 1] }]", "right angles"),
    ("design.symmetry=z", "the mesh is 2D"),
    ("level_set.wave_speed=[1, 1, 1]", "the mesh is 2D"),
    ("level_set.initial=2", "from -1 to 1"),
    ("level_set.initial={ hole = 2 }", r#"did you mean "holes"?"#),
    ("level_set.settle=yes", "true or false"),
];

#[test]
fn faults_in_overrides_name_the_flag() {
    assert_refused(FLAGS.iter().map(|&(flag, words)| {
        (beam(&[flag]), format!("--set {}: ", flag.split('=').next().unwrap()), words)
    }));
}

#[test]
fn keys_that_contradict_one_another_are_refused() {
    let stress = "{ kind = 'stress-norm', case = 'down', exponent = 5, yield_stress = 1, max = 1 }";
    let (first, second) = (format!("constraint.1={stress}"), format!("constraint.2={stress}"));
    let nine = format!("objective=[{}]", ["{ kind = 'volume' }"; 9].join(","));
    let rows: [(&[&str], _, _); _] = [
        (&[&first, &second], "--set constraint.2: ", "give each its own name"),
        (&[&nine], "--set objective: ", "at most 8"),
        (&["level_set.normalisation=each", "front.repair=true"], "--set front.repair: ", "does not minimise"),
        (&["mesh.file=a.msh"], "parts/beam.toml:1 with --set mesh.file: ", "exactly one of"),
    ];
    assert_refused(rows.map(|(flags, place, words)| (beam(flags), place.into(), words)));
}

#[test]
fn plane_and_thickness_are_refused_in_3d() {
    for key in ["material.plane='strain'", "material.thickness=1"] {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cantilever-3d.toml");
        let error = checked(&Source::read(path, [key.into()]).unwrap(), 3).unwrap_err();
        assert!(error.message.ends_with("is for 2D only, but the mesh is 3D"), "{error}");
    }
}

#[test]
fn a_truncated_file_is_refused() {
    let last_limit = BEAM.rfind('4').unwrap();
    for length in 0..=last_limit {
        let error = Source { text: BEAM[..length].into(), ..beam(&[]) }.parse().unwrap_err();
        assert!(error.message.starts_with("parts/beam.toml"), "{error}");
    }
}
