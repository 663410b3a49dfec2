//! Stick-breaking and the oscillator.

use crate::optimiser::Weights;
use crate::problem::{Forcing, Oscillator};
use crate::specimen::assert_near;
use crate::specimen::{Rates, discrete_rates, exact_rates};
use proptest::prelude::*;

/// Two to eight weights that sum to 1, of which some may be zero.
fn any_weights() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop_oneof![1 => Just(0.0), 4 => 1e-6..1.0], 2..=8).prop_filter_map(
        "all zero",
        |sizes| {
            let total: f64 = sizes.iter().sum();
            (total > 0.0).then(|| sizes.iter().map(|size| size / total).collect())
        },
    )
}

proptest! {
    #[test]
    fn stick_breaking_gives_the_weights_back(weights in any_weights()) {
        let found = Weights::new(&weights, &weights).values();
        prop_assert_eq!(found.len(), weights.len());
        found.into_iter().zip(weights).for_each(|(found, weight)| assert_near(found, weight, 1e-15));
    }

    #[test]
    fn any_history_leaves_positive_weights_that_sum_to_one(
        reference in any_weights(),
        history in prop::collection::vec(prop::array::uniform8(-1e3..1e3), 2..20),
        forcing in prop_oneof![Just(Forcing::Clipped), Just(Forcing::Printed)],
    ) {
        let (mut weights, count) = (Weights::new(&reference, &reference), reference.len());
        for pair in history.windows(2) {
            weights.advance(&Oscillator { forcing, ..Oscillator::default() }, &pair[0][..count], &pair[1][..count], &[1.0; 8]);
            prop_assert!(weights.values().iter().all(|&weight| weight > 0.0));
            assert_near(weights.values().iter().sum(), 1.0, 1e-14);
        }
    }
}

/// From rest at q = 0.6, around q* = 0.3, while the second objective worsens steadily.
fn check_response(inertia: f64, damping: f64, rates: Rates, steps: u32, tolerance: f64) {
    let (stiffness, force) = (2.0, 0.05);
    let settings = Oscillator { inertia, damping, stiffness, ..Oscillator::default() };
    let ((decay, frequency), rest) = (rates(inertia, damping, stiffness), 0.3 - force / stiffness);
    // The sine's share makes steps -1 and 0 alike.
    let sine = (frequency.cos() - (-decay).exp()) / frequency.sin();
    let mut weights = Weights::new(&[0.7, 0.3], &[0.4, 0.6]);
    for time in (1..=steps).map(f64::from) {
        weights.advance(&settings, &[1.0, 1.0], &[1.0, 1.0 + 10.0 * force], &[3.0, 10.0]);
        let swing = (-decay * time).exp() * ((frequency * time).cos() + sine * (frequency * time).sin());
        assert_near(weights.values()[1], rest + (0.6 - rest) * swing, tolerance);
    }
}

#[test]
fn the_oscillator_follows_its_closed_form() {
    check_response(8.0, 1.0, discrete_rates, 60, 1e-13);
    check_response(2e6, 800.0, exact_rates, 10_000, 1e-3);
}

#[test]
fn three_weights_come_to_rest_where_the_forces_balance() {
    let (reference, changes) = ([0.5, 0.2, 0.3], [0.01, -0.03, 0.02]);
    let mut weights = Weights::new(&reference, &reference);
    (0..200).for_each(|_| weights.advance(&Oscillator::default(), &[0.0; 3], &changes, &[1.0; 3]));
    let found = weights.values();
    let (first, second) = (1.0 - found[0], found[2] / (1.0 - found[0]));
    assert_near(0.5 - first, -changes[0] + (1.0 - second) * changes[1] + second * changes[2], 1e-13);
    assert_near(0.6 - second, first * (changes[2] - changes[1]), 1e-13);
}

#[test]
fn a_clipped_force_moves_a_weight_by_a_quarter_and_infinite_stiffness_not_at_all() {
    for (stiffness, expected) in [(3.0, 0.075), (f64::INFINITY, 0.1)] {
        let settings = Oscillator { stiffness, ..Oscillator::default() };
        let mut weights = Weights::new(&[0.9, 0.1], &[0.5, 0.5]);
        (0..200).for_each(|_| weights.advance(&settings, &[1.0, 1.0], &[1.0, 1e9], &[1.0, 1.0]));
        assert_near(weights.values()[1], expected, 1e-13);
    }
}
