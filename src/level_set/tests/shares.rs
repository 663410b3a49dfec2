//! The material's share of a cell, and the material that a step gains.

use crate::candidate::Model;
use crate::level_set::{Force, Motion, Source, Wave};
use crate::mesh::share::positive_share;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::at_nodes;
use crate::specimen::{CANTILEVER, assert_near, block, model};
use proptest::prelude::*;

/// Halves a simplex where an edge crosses zero, until each piece is on one side.
fn share_by_splitting(corners: &[f64]) -> f64 {
    let find = |sign: f64| corners.iter().position(|value| sign * value > 0.0);
    let (Some(above), Some(below)) = (find(1.0), find(-1.0)) else { return find(1.0).is_some().into() };
    let piece = |moved: usize, other: usize| {
        let mut piece = corners.to_vec();
        piece[moved] = 0.0;
        corners[other] / (corners[other] - corners[moved]) * share_by_splitting(&piece)
    };
    piece(above, below) + piece(below, above)
}

/// Zeros, ties and tiny values are common in a clamped level set.
fn any_corners() -> impl Strategy<Value = Vec<f64>> {
    let special = prop::sample::select(vec![0.0, -0.0, 1.0, -1.0, 1e-300, -1e-300, 1e-17]);
    prop::collection::vec(prop_oneof![-1.0..1.0, special], 3..=4)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(5000))]

    #[test]
    fn shares_agree_with_splitting(corners in any_corners()) {
        let share = positive_share(&corners);
        prop_assert!((0.0..=1.0).contains(&share), "{share}");
        assert_near(share, share_by_splitting(&corners), 1e-14);
    }

    #[test]
    fn shares_of_both_signs_fill_the_cell_and_grow_with_phi(corners in any_corners(), rise in 0.0..1.0) {
        prop_assume!(corners.iter().any(|&value| value != 0.0));
        let changed = |change: &dyn Fn(f64) -> f64| positive_share(&corners.iter().copied().map(change).collect::<Vec<_>>());
        assert_near(positive_share(&corners) + changed(&|value| -value), 1.0, 1e-14);
        prop_assert!(changed(&|value| value + rise) >= positive_share(&corners) - 1e-14);
    }
}

/// The predicted gain of material is that of the design, whatever factors come before.
fn check_prediction<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) {
    let mut model = model::<D>(comm, block(&counts, 0.2), CANTILEVER, overrides);
    let ripples = |[x, y, z]: [f64; 3]| 0.3 + 0.7 * (5.0 * x + 2.0 * z).sin() * (4.0 * y).cos();
    let mut phi = at_nodes(model.space(), ripples);
    model.projection.zones.pin(&mut phi);
    let volume = |model: &mut Model<D>, phi: &[f64]| {
        let (mut solution, accuracy) = (model.analysis.zero_solution(), model.analysis.loose());
        model.analyse(phi, &mut solution, accuracy, true).unwrap();
        model.space().integrate(|cell| model.analysis.theta()[cell])
    };
    let before = volume(&mut model, &phi);
    let Model { problem, analysis, projection } = &model;
    let sources = [Source { gradient: vec![1.0; analysis.theta().len()], ..Source::default() }];
    let force = Force::new(analysis.theta(), &sources, vec![0.5], [1.0, 0.5]);
    let mut wave = Wave::new(model.space(), &problem.level_set, &projection.zones.pins, 1e-9).unwrap();
    let parts = (analysis, projection, &problem.level_set);
    let mut motion = Motion::new(parts, &force, &mut wave, [&phi, &phi], 2.0).unwrap();
    let steps = [0.5, 0.52, 3.0, -2.0, 0.6]
        .map(|price| (motion.predict(&[price]).unwrap()[0], motion.design(&[price]).unwrap()));
    assert!(steps[2].0 < steps[3].0);
    for (predicted, design) in steps {
        assert_near(volume(&mut model, &design) - before, predicted, 1e-12);
    }
}

#[test]
fn a_step_predicts_its_volume_exactly() {
    on_ranks(&[1, 3], |comm| {
        check_prediction(comm, [8, 6], &["solver.tolerance=1e-3", "material.thickness=0.4"]);
        check_prediction(
            comm,
            [8, 6],
            &["solver.tolerance=1e-3", "level_set.material_share=tanh", "level_set.gain=2"],
        );
        check_prediction(comm, [10, 4, 2], &["solver.tolerance=1e-3", "design.solid=near"]);
    });
}
