//! When a descent ends, and what follows it.

use crate::optimiser::{Bound, Descent, Enforcement, LAST_LEVEL, Verdict, is_breaking, merit};

/// The verdict on these merits by step, and the step of the best.
fn follow(descent: &mut Descent, merit: impl Fn(usize) -> f64) -> Option<(Verdict, usize, usize)> {
    let mut best = 0;
    (0..500).find_map(|step| {
        best = if descent.note(merit(step), &[]) { step } else { best };
        Some((descent.verdict(true), step, best)).filter(|(verdict, ..)| *verdict != Verdict::GoOn)
    })
}

fn flicker(step: usize) -> f64 {
    if step == 7 { 0.9 } else { 1.0 + 0.01 * (step % 2) as f64 }
}

#[test]
fn a_steady_design_converges_and_a_cold_start_waits_longer() {
    let [warm, cold] = [false, true].map(|is_cold| follow(&mut Descent::new(is_cold), |_| 1.0).unwrap());
    assert_eq!([warm.0, cold.0], [Verdict::Converged; 2]);
    assert!(cold.1 > 2 * warm.1);
}

#[test]
fn a_design_that_still_gains_never_converges() {
    assert_eq!(follow(&mut Descent::new(false), |step| 1.0 - 5e-4 * step as f64), None);
}

#[test]
fn a_flickering_design_goes_on_from_its_best_until_more_damping_brings_nothing() {
    let mut descent = Descent::new(false);
    let (verdict, _, best) = follow(&mut descent, flicker).unwrap();
    assert_eq!((verdict, best), (Verdict::Stalled, 7));
    assert_eq!(follow(&mut descent.continued().unwrap(), flicker).unwrap().0, Verdict::Converged);
    assert_eq!(
        follow(&mut descent.continued().unwrap(), |step| flicker(step) - 0.05).unwrap().0,
        Verdict::Stalled
    );
}

#[test]
fn a_design_that_drifts_off_steadily_gets_no_more_damping() {
    let mut descent = Descent::at(0);
    let (verdict, _, best) = follow(&mut descent, |step| 1.0 + 1e-3 * step as f64).unwrap();
    assert_eq!((verdict, best), (Verdict::Stalled, 0));
    assert!(descent.continued().is_none());
    let mut cold = Descent::new(true);
    follow(&mut cold, |step| 1.0 + 1e-3 * step as f64).unwrap();
    assert!(cold.continued().is_some());
}

#[test]
fn corrections_go_through_every_level_and_end_even_if_each_moves_the_design() {
    let [still, moving] = [0.0, 0.1].map(|shift| {
        let (mut descent, mut levels) = (Descent::new(true), Vec::new());
        loop {
            let (verdict, ..) =
                follow(&mut descent, |step| flicker(step) + shift * levels.len() as f64).unwrap();
            let Some(next) = descent.after_correction(verdict) else { break levels };
            levels.push(next.level);
            descent = next;
        }
    });
    assert_eq!(still, Vec::from_iter(1..=LAST_LEVEL));
    assert!(moving.is_sorted() && moving.len() > 2 * LAST_LEVEL);
}

#[test]
fn a_softer_design_is_broken_sooner_where_a_bound_depends_on_its_stiffness() {
    let breaks = |[flexibility, score]: [f64; 2]| {
        [true, false].map(|is_bounded| is_breaking(&[-2.0, 0.0], &[score, flexibility], 2.0, is_bounded))
    };
    assert_eq!(breaks([0.05, -1.9]), [false; 2]);
    assert_eq!(breaks([0.2, -2.0]), [true, false]);
    assert_eq!(breaks([0.7, -2.0]), [true; 2]);
    assert_eq!(breaks([0.0, -1.0]), [true; 2]);
}

#[test]
fn a_design_beyond_a_bound_loses_to_a_heavier_one_inside() {
    for enforcement in [Enforcement::Linearised, Enforcement::Exact] {
        let bounds = [Bound {
            factors: vec![1.0],
            limit: 1.0,
            slack: 0.0,
            enforcement,
            is_limit: true,
            is_steady: false,
        }];
        assert!(merit(0.95, &bounds, &[1.05]) > merit(1.0, &bounds, &[1.0]));
        assert_eq!(merit(1.0, &bounds, &[0.5]), merit(1.0, &[], &[]));
    }
}
