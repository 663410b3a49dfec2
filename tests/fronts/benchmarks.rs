//! The paper's problems, against the scores of an independent NumPy model.

use crate::{Folder, Run};

pub const GIRDER_SOLID: [f64; 2] = [7.306500734e-3; 2];
pub const GIRDER_SCORES: [(&[f64], f64); 5] = [
    (&[0.9, 0.1], 1.827),
    (&[0.7, 0.3], 1.942),
    (&[0.5, 0.5], 1.975),
    (&[0.3, 0.7], 1.945),
    (&[0.1, 0.9], 1.838),
];

#[test]
fn girder() {
    let run = Run::of_example("girder", "");
    run.assert_clean(0.04, 0.05);
    run.assert_as_good_as(&GIRDER_SOLID, &GIRDER_SCORES);
    assert!(run.candidates.iter().all(|row| (row.number("volume") - 0.45).abs() <= 0.001));
    for weights in [[0.9, 0.1], [0.5, 0.5]] {
        let single = Run::of_example("girder", &format!("--set 'front.weights=[{weights:?}]'"));
        assert_eq!(single.front.len(), 1);
        assert!(single.best(&weights, &GIRDER_SOLID) <= 1.02 * run.best(&weights, &GIRDER_SOLID));
    }
}

/// It takes nearly all material away at first.
#[test]
fn the_augmented_lagrangian_grows_a_girder_back() {
    let options = "--set front.weights=[[0.9,0.1]] --set level_set.volume_control=augmented-lagrangian";
    Run::of_example("girder", options).assert_as_good_as(&GIRDER_SOLID, &GIRDER_SCORES[..1]);
}

#[test]
fn light_girder() {
    let run = Run::of_example("girder", "--set constraint.volume.max=0.15");
    run.assert_clean(0.04, 0.05);
    run.assert_within("volume", 0.149..=0.151);
    assert!(run.best(&[0.5, 0.5], &GIRDER_SOLID) < 7.57);
    // The lightly weighted load gets its members only by way of even weights.
    let single =
        Run::of_example("girder", "--set constraint.volume.max=0.15 --set 'front.weights=[[0.9,0.1]]'");
    let [alone, among] = [single, run].map(|it| it.best(&[0.9, 0.1], &GIRDER_SOLID));
    assert!(alone < 1.02 * among, "{alone} against {among}");
}

#[test]
fn l_bracket() {
    let run = Run::of_example("l-bracket", "");
    run.assert_clean(0.04, 0.05);
    run.assert_within("stress", 0.0..=0.035 * 1.01);
    run.assert_as_good_as(
        &[0.64, 8.571225396e-2],
        &[(&[0.95, 0.05], 0.397), (&[0.8, 0.2], 0.706), (&[0.5, 0.5], 0.964), (&[0.1, 0.9], 1.081)],
    );
}

#[test]
fn gripper() {
    let run = Run::of_example("gripper", "");
    run.assert_clean(0.04, 0.1);
    run.assert_within("volume", 0.0..=0.3 * 1.01);
    // The designs of commit 8cc339f, verified. They are well ahead of the independent model's.
    let scores: [(&[f64], f64); 4] =
        [(&[0.999, 0.001], -2.333), (&[0.7, 0.3], -1.596), (&[0.3, 0.7], -0.613), (&[0.1, 0.9], -0.141)];
    run.assert_as_good_as(&[9.984561839e-11, 7.855428019e-12], &scores);
    for row in &run.front {
        assert!(row.number("travel") < 0.0, "the jaw opens: {row:?}");
    }
}

#[test]
#[ignore = "long"]
fn clamped_girder() {
    let run = Run::of_example("clamped-girder", "");
    run.assert_clean(0.15, 0.05);
    run.assert_within("volume", 0.0..=0.45 * 1.01);
    let scores: [(&[f64], f64); 4] = [
        (&[0.7, 0.15, 0.15], 2.164),
        (&[0.15, 0.7, 0.15], 2.320),
        (&[0.15, 0.15, 0.7], 2.355),
        (&[0.34, 0.33, 0.33], 2.442),
    ];
    run.assert_as_good_as(&[5.698027134e-2, 5.910832505e-3, 1.563255894e-2], &scores);
}

#[test]
fn three_objectives_on_a_coarse_mesh_each_do_best_under_their_own_weight() {
    let run = Run::of_example("clamped-girder", "--set 'mesh.box.cells=[50,25]' --set front.max_levels=2");
    assert!(run.front.len() >= 4);
    run.assert_within("volume", 0.449..=0.451);
    for (end, name) in run.objectives.iter().enumerate() {
        let own = run.candidates[end].number(name);
        assert!(run.candidates[..3].iter().all(|other| own <= other.number(name)), "{name}");
    }
}

#[test]
fn a_lightest_bracket_keeps_both_limits_and_grows_as_one_tightens() {
    let shares = [0.7, 0.45].map(|sag| {
        let run = Run::of_example("light-bracket", &format!("--set constraint.sag.max={sag}"));
        run.assert_within("stress", 0.0..=150.0);
        run.assert_within("sag", 0.95 * sag..=sag);
        run.front[0].number("volume_fraction")
    });
    assert!(shares[0] < shares[1] && shares[1] < 0.5, "{shares:?}");
}

/// Otomori et al. (2015) reach 1.692 times the solid design's compliance.
#[test]
fn levelset88_cantilever() {
    let folder = Folder::with_problem(include_str!("../../scripts/study/levelset88.toml"));
    let solid: serde_json::Value =
        serde_json::from_str(&folder.topofront(1, "analyze problem.toml --json").exits(0)).unwrap();
    let ratio =
        Run::new(folder, "problem.toml").best(&[1.0], &[solid["objectives"]["compliance"].as_f64().unwrap()]);
    assert!((1.0..=1.692 * 1.02).contains(&ratio), "{ratio}");
}
