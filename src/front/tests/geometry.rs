//! Properties of the triangulation and of the Pareto filter.

use super::super::lattice::{self, Position};
use super::super::pareto::{self, Ranges};
use super::super::triangulate::{edges, triangulate};
use super::settings;
use proptest::prelude::*;
use std::collections::BTreeSet;

fn volume(positions: &[Position], simplex: &[usize]) -> f64 {
    let (size, origin) = (simplex.len() - 1, &positions[simplex[0]]);
    let side = |row: usize, axis: usize| (positions[simplex[row + 1]][axis] - origin[axis]) as f64;
    let mut rows: Vec<Vec<f64>> =
        (0..size).map(|row| (0..size).map(|axis| side(row, axis)).collect()).collect();
    // Gaussian elimination, with the largest pivot first.
    let eliminate = |axis: usize| {
        rows.sort_by(|a, b| a[axis].abs().total_cmp(&b[axis].abs()));
        let pivot = rows.pop().unwrap();
        for row in rows.iter_mut().filter(|row| row[axis] != 0.0) {
            let factor = row[axis] / pivot[axis];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
        pivot[axis].abs()
    };
    (0..size).map(eliminate).product()
}

/// Halves edges round after round, checking each triangulation. The first weights must be the hull's corners.
fn refine_and_check(
    weights: &[Vec<f64>],
    rounds: usize,
    choose: impl Fn(Vec<[usize; 2]>) -> Vec<[usize; 2]>,
) {
    let mut positions = lattice::initial(weights);
    let whole = volume(&positions, &(0..weights[0].len()).collect::<Vec<_>>());
    for _ in 0..=rounds {
        let simplices = triangulate(&positions).unwrap();
        let shares: Vec<f64> = simplices.iter().map(|simplex| volume(&positions, simplex) / whole).collect();
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{}", shares.iter().sum::<f64>());
        assert!(shares.iter().all(|&share| share > 0.0));
        assert_eq!(simplices.iter().flatten().collect::<BTreeSet<_>>().len(), positions.len());

        let all: BTreeSet<_> = simplices.iter().flat_map(|simplex| edges(simplex)).collect();
        let middle = |[a, b]: [usize; 2]| lattice::midpoint(&positions[a], &positions[b]);
        let distinct: BTreeSet<_> = all.iter().copied().map(middle).chain(positions.clone()).collect();
        assert_eq!(distinct.len(), all.len() + positions.len(), "an edge meets a point or another edge");
        positions.extend(choose(all.into_iter().collect()).into_iter().map(middle).collect::<Vec<_>>());
    }
}

#[test]
fn even_refinement_tiles_the_simplex() {
    for (objectives, rounds) in [(2, 6), (3, 4), (4, 3), (5, 2), (6, 2), (7, 1), (8, 1)] {
        refine_and_check(&settings(objectives).weights, rounds, |all| all);
    }
}

#[test]
fn further_initial_weights_may_lie_on_the_hull() {
    for objectives in 2..=5 {
        let mut weights = settings(objectives).weights;
        weights.push(weights[0].iter().zip(&weights[1]).map(|(a, b)| 0.7 * a + 0.3 * b).collect());
        weights.push(vec![1.0 / objectives as f64; objectives]);
        refine_and_check(&weights, 2, |all| all);
    }
}

#[test]
fn weights_on_a_line_are_joined_along_it() {
    for objectives in [3, 4] {
        let on_line = |step| [vec![0.1 * step as f64, 1.0 - 0.1 * step as f64], vec![0.0; objectives - 2]];
        let weights: Vec<_> = (0..6).map(|step| on_line(step).concat()).collect();
        for count in 2..=6 {
            let chain: Vec<_> = (1..count).map(|index| vec![index - 1, index]).collect();
            assert_eq!(triangulate(&lattice::initial(&weights[..count])).unwrap(), chain);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn uneven_refinement_tiles_the_simplex_to_the_greatest_depth(
        objectives in 2..=5usize,
        picks in prop::collection::vec(any::<prop::sample::Index>(), 1..6),
    ) {
        refine_and_check(&settings(objectives).weights, lattice::max_depth(objectives), |all| {
            let newest = all.iter().max_by_key(|[a, b]| (*b, *a));
            let chosen: BTreeSet<_> = picks.iter().map(|pick| pick.get(&all)).chain(newest).copied().collect();
            chosen.into_iter().collect()
        });
    }

    #[test]
    fn the_filter_keeps_a_sorted_cover_of_the_efficient_points(
        values in prop::collection::vec(prop::array::uniform3((-5..5).prop_map(f64::from)), 1..40),
        merge_distance in prop_oneof![Just(0.0), 0.0..0.5],
    ) {
        let points: Vec<_> = values.iter().map(|value| &value[..]).enumerate().collect();
        let ranges = Ranges::new(&points, &[1.0; 3]);
        let kept: Vec<_> = pareto::efficient(&points, &[1.0; 3], merge_distance).iter().map(|&id| values[id]).collect();
        let beaten = |b: &[f64; 3]| values.iter().any(|a| (0..3).all(|i| a[i] <= b[i]) && (0..3).any(|i| a[i] < b[i]));
        prop_assert!(kept.is_sorted_by(|a, b| a < b));
        prop_assert!(!kept.iter().any(beaten));
        for value in values.iter().filter(|value| !beaten(value)) {
            prop_assert!(kept.iter().any(|other| ranges.distance(value, other) <= merge_distance));
            prop_assert!((0..3).all(|axis| kept.iter().any(|other| other[axis] <= value[axis])));
        }
        let is_extreme = |a: &[f64; 3]| (0..3).any(|axis| kept.iter().all(|b| a[axis] <= b[axis]));
        for a in kept.iter().filter(|a| !is_extreme(a)) {
            prop_assert!(kept.iter().all(|b| a == b || ranges.distance(a, b) > merge_distance));
        }
    }
}
