use super::{beam, edited};

#[test]
fn other_spellings_are_no_change() {
    let pairs: &[(&[&str], &[&str])] = &[
        (&[], &["material.young=1.0", "material.plane=strain", "level_set.max_steps=600"]),
        (&[], &["front.weights=[[0.9, 0.1], [0.1, 0.9]]", "front.repair=true", "constraint.0.name=volume"]),
        (&[], &["front.max_levels=12", "front.max_edge=0.01", "checkpoint.every_seconds=0"]),
        (&[], &["regions.tip.box=[[2, 1], [2, 0]]", "support.0.on=['wall']", "level_set.previous=1"]),
        (&["mesh={ file = 'a.msh' }"], &["mesh={ file = '../b.msh' }"]),
        (&["design.solid=['tip', 7]"], &["design.solid=['7', 'tip']"]),
        (&["level_set.wave_speed=0.02"], &["level_set.wave_speed=[0.02, 0.02]"]),
        (
            &["support=[{ on = 'tip', fix = ['x', 'y'] }, { on = 'wall', fix = 'all' }]"],
            &["support.1={ on = 'tip', fix = ['y', 'x'] }"],
        ),
    ];
    for (old, new) in pairs {
        assert_eq!(beam(new).changes_since(&beam(old)).unwrap(), [""; 0], "{new:?}");
    }
    let reordered = edited("young = 1\npoisson = 0.3", "poisson = 3e-1 # steel\nyoung = 1");
    assert_eq!(reordered.changes_since(&beam(&[])).unwrap(), [""; 0]);
}

#[test]
fn changes_are_put_in_words() {
    let rows = [
        ("material.young=2", "material.young was 1 and is 2"),
        ("constraint.0.max=0.15", "constraint.volume.max was 0.4 and is 0.15"),
        ("case.down.loads.0.traction.1=-2", "case.down.loads.0.traction was [0, -1] and is [0, -2]"),
        ("solver.tolerance=1e-11", "solver.tolerance was not set and is 1e-11"),
        ("weights.stiffness=inf", "weights.stiffness was 1 and is inf"),
        ("support.1={ on = 'tip', fix = 'x' }", r#"support has gained { fix = ["x"], on = ["tip"] }"#),
        ("constraint.0.name=mass", r#"the constraints were ["volume"] and are ["mass"]"#),
    ];
    for (setting, words) in rows {
        assert_eq!(beam(&[setting]).changes_since(&beam(&[])).unwrap(), [words]);
    }
}

#[test]
fn a_run_keeps_the_defaults_that_it_began_with() {
    let mut stored = beam(&["level_set.filter.smoothing=0.01"]);
    stored.keep_defaults(2, &[0.03, 0.03]).unwrap();
    // As a version with other defaults would have written them.
    let table = &mut stored.defaults.as_mut().unwrap().table;
    let mut defaults: toml::Table = table.parse().unwrap();
    defaults["level_set"]["damping"] = 7.0.into();
    defaults["level_set"]["filter"]["compression"] = 5.0.into();
    *table = defaults.to_string();

    let again = beam(&["level_set.filter.smoothing=0.01"]).continuing(&stored);
    assert_eq!(again.changes_since(&stored).unwrap(), [""; 0]);
    let settings = again.parse().unwrap().level_set;
    assert_eq!((settings.damping, settings.filter.unwrap().compression), (7.0, 5.0));
    assert_eq!(settings.wave_speed, Some([0.03; 3]));

    let changes = beam(&["level_set.damping=1"]).continuing(&stored).changes_since(&stored).unwrap();
    let filter = "level_set.filter was { compression = 5, smoothing = 0.01 } and is not set";
    assert_eq!(changes, ["level_set.damping was 7 and is 1", filter]);
}

#[test]
fn a_run_keeps_its_plane_when_its_thickness_is_written_out() {
    let mut stored = beam(&[]);
    stored.keep_defaults(3, &[0.03, 0.03]).unwrap();
    assert_eq!(beam(&["material.thickness=1"]).continuing(&stored).changes_since(&stored).unwrap(), [""; 0]);
}
