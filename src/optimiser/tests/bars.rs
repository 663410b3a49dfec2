//! Bars of unit length and modulus under known forces, whose best sections theory gives.

use crate::optimiser::{Bound, Enforcement, Outline, Subproblem, least_root, wanted};
use crate::specimen::assert_near;

const FORCES: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
/// Those under a unit load where the sag is measured.
const VIRTUAL: [f64; 4] = [4.0, 0.5, 3.0, 1.0];
const VOLUME: usize = 0;
const COMPLIANCE: usize = 1;
const SAG: usize = 2;
const STRESS: usize = 3;

/// The values, and the gradient of each and of the softening. That of the stress is of a p-norm.
fn analyse(areas: [f64; 4]) -> ([f64; 4], [[f64; 4]; 5]) {
    let each = |term: &dyn Fn(usize) -> f64| std::array::from_fn::<_, 4, _>(term);
    let stresses = each(&|bar| FORCES[bar] / areas[bar]);
    let [compliance, sag] =
        [FORCES, VIRTUAL].map(|by| (0..4).map(|bar| by[bar] * stresses[bar]).sum::<f64>());
    let peak = stresses.into_iter().fold(0.0, f64::max);
    let gradients = [
        [1.0; 4],
        each(&|bar| -stresses[bar].powi(2)),
        each(&|bar| -VIRTUAL[bar] * stresses[bar] / areas[bar]),
        each(&|bar| -(stresses[bar] / peak).powi(8)),
        each(&|bar| -stresses[bar].powi(2) / compliance),
    ];
    ([areas.iter().sum(), compliance, sag, peak], gradients)
}

fn at_most(value: usize, limit: f64) -> Bound {
    let enforcement = if value == VOLUME { Enforcement::Exact } else { Enforcement::Linearised };
    let factors = (0..4).map(|other| f64::from(other == value)).collect();
    Bound { factors, limit, slack: 0.0, enforcement, is_limit: true, is_steady: value != STRESS }
}

/// The values at the end, and whether each gradient was ever wanted.
fn minimise(objective: usize, bounds: &[Bound]) -> ([f64; 4], [bool; 4]) {
    let objective = at_most(objective, 0.0).factors;
    let (mut areas, mut multipliers, mut used) = ([10.0; 4], vec![0.0; 1 + bounds.len()], [false; 4]);
    for _ in 0..600 {
        let (values, mut gradients) = analyse(areas);
        for (value, is_wanted) in wanted(&values, &objective, bounds, &multipliers).into_iter().enumerate() {
            used[value] |= is_wanted;
            gradients[value] = gradients[value].map(|slope| slope * f64::from(is_wanted));
        }
        let outline = |(source, gradient): (usize, &[f64; 4])| {
            let parts = || gradient.iter().zip(areas).map(|(slope, area)| slope * area);
            let size = parts().map(f64::abs).sum::<f64>() / values[VOLUME];
            Outline {
                size,
                net: parts().sum(),
                is_price: source == VOLUME,
                is_local: source == STRESS && size > 0.0,
            }
        };
        let outlines = Vec::from_iter(gradients.iter().enumerate().map(outline));
        let subproblem = Subproblem {
            values: &values,
            objective: &objective,
            bounds,
            outlines: &outlines,
            radius: 1.0,
            is_cold: false,
            is_normalised: true,
        };
        let changes = |factors: &[f64]| {
            let force = |bar: usize| factors.iter().zip(gradients).map(|(a, b)| a * b[bar]).sum::<f64>();
            std::array::from_fn::<_, 4, _>(|bar| -0.05 * areas[bar] * force(bar))
        };
        let predict = |factors: &[f64]| {
            let changes = changes(factors);
            let change = |gradient: [f64; 4]| gradient.iter().zip(changes).map(|(a, b)| a * b).sum();
            Ok(gradients.map(change).into_iter().chain([change([1.0; 4]) / values[VOLUME]]).collect())
        };
        subproblem.solve(&mut multipliers, predict).unwrap();
        let changes = changes(&subproblem.factors(&multipliers));
        assert!(changes.iter().sum::<f64>() >= -0.026 * values[VOLUME], "it left its trust region");
        areas = std::array::from_fn(|bar| areas[bar] + changes[bar]);
    }
    (analyse(areas).0, used)
}

/// The best sections go as the forces, for a compliance of (Σ f)² / V.
#[test]
fn the_stiffest_design_and_the_lightest_one_of_that_stiffness_are_the_same() {
    let (stiffest, _) = minimise(COMPLIANCE, &[at_most(VOLUME, 5.0)]);
    assert_near(stiffest[VOLUME], 5.0, 1e-9);
    assert_near(stiffest[COMPLIANCE], 20.0, 1e-3);
    let (lightest, _) = minimise(VOLUME, &[at_most(COMPLIANCE, 20.0)]);
    assert_near(lightest[VOLUME], 5.0, 0.01);
}

/// They go as √(f g), for a volume of (Σ √(f g))² / δ.
#[test]
fn a_sag_is_met_with_the_least_volume() {
    let (values, _) = minimise(VOLUME, &[at_most(SAG, 8.0)]);
    assert_near(values[SAG], 8.0, 0.02);
    assert_near(values[VOLUME], 8.0, 0.08);
}

#[test]
fn a_limit_on_the_stress_gives_a_fully_stressed_design() {
    let (values, _) = minimise(VOLUME, &[at_most(STRESS, 2.0)]);
    assert_near(values[STRESS], 2.0, 0.01);
    assert_near(values[VOLUME], 5.0, 0.05);
}

#[test]
fn a_limit_that_stays_far_changes_nothing_and_costs_no_gradient() {
    let (alone, _) = minimise(COMPLIANCE, &[at_most(VOLUME, 5.0)]);
    let bounds = [at_most(VOLUME, 5.0), at_most(SAG, 100.0), at_most(STRESS, 10.0)];
    assert_eq!(minimise(COMPLIANCE, &bounds), (alone, [true, true, false, false]));
}

/// The stiffest design has a sag of 17 and the stress 2, and that with the least sag 12.8 and 5.6.
#[test]
fn a_second_limit_binds_beside_the_volume() {
    let (values, _) = minimise(COMPLIANCE, &[at_most(VOLUME, 5.0), at_most(SAG, 14.0)]);
    assert_near(values[VOLUME], 5.0, 1e-9);
    assert_near(values[SAG], 14.0, 0.03);
    let (values, _) = minimise(SAG, &[at_most(VOLUME, 5.0), at_most(STRESS, 2.5)]);
    assert_near(values[STRESS], 2.5, 0.03);
    assert!((12.8..17.0).contains(&values[SAG]), "{values:?}");
}

#[test]
fn a_root_is_found_from_any_guess_and_stays_in_its_range() {
    for guess in [-3.0, 0.0, 1.4, 9.0] {
        for (square, expected) in [(2.0, 2f64.sqrt()), (0.01, 0.5), (100.0, 3.0)] {
            let found = least_root(|x| Ok(square - x * x), [0.5, 3.0], (guess, 0.01), 1e-13).unwrap();
            assert_near(found, expected, 1e-12);
        }
    }
}
