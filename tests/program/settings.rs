//! Each setting of the method runs, and does what it says.

use crate::common::{Folder, Row, assert_close};
use crate::{BEAM, set};

/// One design of the beam, after 30 steps unless the `settings` say otherwise.
fn design(settings: &str) -> (Folder, Row) {
    let folder = Folder::with_problem(BEAM);
    let row = folder
        .run(1, "run", &set(&format!("front.weights=[[0.7, 0.3]]; level_set.max_steps=30; {settings}")))
        .remove(0);
    (folder, row)
}

fn history(settings: &str, name: &str) -> Vec<f64> {
    let (folder, row) = design(settings);
    folder.dataset(&row.file("run"), &format!("history/{name}"))
}

#[test]
fn every_setting_changes_the_path_of_a_design() {
    let settings = [
        "",
        "level_set.wave_speed=0.1",
        "level_set.wave_speed=[0.1, 0.02]",
        "level_set.wave_speed=[0.02, 0.1]",
        "level_set.damping=1",
        "level_set.step_size=0.8",
        "level_set.gain=2",
        "level_set.penalty=3",
        "level_set.guard=false",
        "level_set.void_stiffness=1e-2",
        "level_set.filter={}",
        "level_set.filter.smoothing=1e-2",
        "level_set.filter.compression=5",
        "level_set.initial=0.5",
        "level_set.initial=0.5; level_set.previous=1",
        "level_set.material_share=tanh",
        "level_set.volume_control=augmented-lagrangian",
        "level_set.volume_control=augmented-lagrangian; level_set.volume_penalty=0.2",
        "level_set.normalisation=each",
        "weights.inertia=5",
        "weights.damping=8",
        "weights.stiffness=10",
        "weights.forcing=printed",
    ];
    let paths = settings.map(|setting| history(setting, "objectives"));
    for (index, path) in paths.iter().enumerate() {
        assert!(path.iter().all(|value| value.is_finite() && *value > 0.0), "{}", settings[index]);
        let same = paths.iter().position(|other| other == path).unwrap();
        assert_eq!(settings[index], settings[same], "these give the same design");
    }
}

#[test]
fn weights_swing_to_their_reference_unless_they_are_held_there() {
    let held = history("weights.stiffness=inf", "weights");
    held.chunks(2).for_each(|weights| assert_close(weights[0], 0.7, 1e-12));
    let swung = history("weights.initial=[0.2, 0.8]; level_set.max_steps=200", "weights");
    assert_close(swung[0], 0.2, 1e-12);
    assert_close(swung[swung.len() - 2], 0.7, 0.02);
}

#[test]
fn a_design_starts_from_its_initial_field() {
    assert_close(history("", "volume_fraction")[0], 1.0, 1e-12);
    assert!(history("level_set.initial={ holes = 3 }", "volume_fraction")[0] < 0.95);
}

#[test]
fn the_printed_forms_reach_the_volume_limit() {
    for form in [
        "level_set.volume_control=augmented-lagrangian",
        "level_set.material_share=tanh",
        "level_set.normalisation=each",
        "weights.forcing=printed",
        "level_set.settle=false",
    ] {
        let (_, row) = design(&format!("level_set.max_steps=400; {form}"));
        assert!((row.number("volume") - 0.6).abs() < 0.01, "{form}: {row:?}");
    }
}

#[test]
fn a_new_candidate_starts_from_a_neighbour_unless_told_to_start_solid() {
    let folder = Folder::with_problem(BEAM);
    for (start, setting, volume) in
        [("neighbour", "level_set.initial=1", 0.6), ("solid", "front.start=solid", 1.0)]
    {
        let rows = folder.run(1, start, &set(&format!("{setting}; front.repair=false")));
        assert_eq!(rows[2].text("level"), "2");
        for (row, volume) in rows.iter().zip([1.0, 1.0, volume]) {
            let history = folder.dataset::<f64>(&row.file(start), "history/volume_fraction");
            assert_close(history[0], volume, 0.01);
            // A repair would have added steps of its own.
            assert_eq!(history.len() as f64, row.number("steps"));
        }
    }
}

#[test]
fn four_objectives_give_a_front() {
    let folder = Folder::with_problem(BEAM);
    let more = set("case.2={ name = \"pull\", loads = [{ on = \"tip\", force = [1, 0] }] };\
         objective.2={ name = \"stretch\", kind = \"strain-energy\", case = \"pull\" };\
         objective.3={ name = \"mass\", kind = \"volume\" }; constraint=[]");
    let (candidates, front) = (folder.run(1, "run", &more), folder.table("run/front.csv"));
    assert!(candidates.len() > 4 && front.len() > 4, "{candidates:?}");
    let beats = |a: &Row, b: &Row| {
        ["sag", "dent", "stretch", "mass"].iter().all(|name| a.number(name) < b.number(name))
    };
    assert!(!front.iter().any(|row| candidates.iter().any(|other| beats(other, row))));
    assert!(front.is_sorted_by(|a, b| a.number("sag") <= b.number("sag")));
}
