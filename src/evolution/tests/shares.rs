//! The material's share of a cell, and the search for a share of the mesh.

use super::at_nodes;
use crate::evolution::volume::{Scratch, VolumeSearch};
use crate::mesh::share::positive_share;
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, SIZE, assert_near, block, model};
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

fn check_search<const D: usize>(comm: &Comm, counts: [usize; D], overrides: &[&str]) {
    let mut model = model::<D>(comm, block(&counts, 0.2), CANTILEVER, overrides);
    let ripples = at_nodes(model.space(), |[x, y, z]| (5.0 * x + 2.0 * z).sin() * (4.0 * y).cos());
    // A field that is almost level loses all its material within a tiny range of λ.
    for (height, tolerance) in [(2.0, 1e-12), (1e-5, 1e-10)] {
        let phi = |node: usize, multiplier: f64| (0.3 + height * ripples[node] - multiplier).clamp(-1.0, 1.0);
        for (target, from, limit) in [(0.05, -5.0, 1e6), (0.3, -5.0, 1e6), (0.4, 5.0, -1e6)] {
            let (space, zones, settings) = (model.space(), &model.zones, &model.problem.level_set);
            let mut search = VolumeSearch { space, zones, settings, phi, scratch: &mut Scratch::default() };
            let (multiplier, share) = search.find(target, from, limit, 0.05);
            assert_near(share, target, tolerance);
            let design: Vec<f64> = (0..ripples.len()).map(|node| phi(node, multiplier)).collect();
            let values =
                model.analyse(&design, &mut model.analysis.zero_solution(), model.analysis.tight()).unwrap();
            assert_near(values.designed_share, target, tolerance);
        }
    }
}

#[test]
fn the_volume_search_hits_its_target() {
    on_ranks(&[1, 3], |comm| {
        check_search(comm, [8, 6], &["solver.tolerance=1e-3", "material.thickness=0.4"]);
        check_search(
            comm,
            [8, 6],
            &["solver.tolerance=1e-3", "level_set.material_share=tanh", "level_set.gain=2"],
        );
        check_search(comm, [4, 3, 2], &["solver.tolerance=1e-3", "design.solid=near"]);
    });
}

#[test]
fn the_volume_search_stays_in_its_range() {
    on_ranks(&[3], |comm| {
        let model = model::<2>(comm, block(&[6, 4], 0.2), CANTILEVER, &[]);
        let (space, zones, settings) = (model.space(), &model.zones, &model.problem.level_set);
        // V is 1 - λ.
        let phi = |node: usize, multiplier: f64| space.mesh.points[node][0] / SIZE[0] - multiplier;
        let mut search = VolumeSearch { space, zones, settings, phi, scratch: &mut Scratch::default() };
        for (target, expected) in [(0.95, 0.2), (0.55, 0.45), (0.1, 0.7)] {
            let (multiplier, share) = search.find(target, 0.2, 0.7, 0.01);
            assert_near(multiplier, expected, 1e-12);
            assert_near(share, 1.0 - expected, 1e-12);
        }
    });
}
