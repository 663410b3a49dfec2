//! The stopping machine, on made-up histories and with no mesh.

use crate::evolution::control::{Action, Rules, merit};
use crate::evolution::{Control, Record};
use crate::problem::Limit;

const LIMIT: Limit = Limit {
    constraint: 0,
    sign: 1.0,
    bound: 2.0,
    is_on_volume: false,
    grows_with_stiffness: false,
    tolerance: 5e-3,
};
const RULES: Rules = Rules {
    weights: &[1.0],
    scales: &[1.0],
    limits: &[LIMIT],
    from_solid: false,
    settles: true,
    max_steps: 400,
    is_forming: false,
    follows_peak: false,
    is_thickened: false,
};
const CONVERGED: Action = Action::Stop { converged: true };

/// Each action but `Move`, with its step, and the step of the best design. `values` gives an objective and a constraint.
fn follow(
    rules: &Rules,
    multiplier: f64,
    values: impl Fn(usize) -> [f64; 2],
) -> (Vec<(usize, Action)>, Option<usize>) {
    let (mut control, mut history, mut actions) = (Control::default(), Vec::new(), Vec::new());
    for step in 0.. {
        let [objective, constraint] = values(step);
        let volume_fraction = if step == 0 { 1.0 } else { 0.5 };
        history.push(Record {
            objectives: vec![objective],
            weights: vec![1.0],
            constraints: vec![constraint],
            volume_fraction,
        });
        let action = control.next(rules, &history, &[multiplier], vec![objective]);
        actions.extend((action != Action::Move).then_some((step, action)));
        if matches!(action, Action::Stop { .. } | Action::Refine) {
            break;
        }
    }
    (actions, control.best.map(|best| best.step))
}

#[test]
fn a_steady_design_converges_and_a_solid_start_waits_longer() {
    assert_eq!(follow(&RULES, 0.0, |_| [1.0, 1.0]).0, [(9, CONVERGED)]);
    assert_eq!(follow(&Rules { from_solid: true, ..RULES }, 0.0, |_| [1.0, 1.0]).0, [(30, CONVERGED)]);
}

#[test]
fn a_design_that_still_gains_runs_to_its_last_step_or_leaves_a_quarter_for_what_follows() {
    let falling = |step: usize| [0.99f64.powi(step as i32), 1.0];
    let unlimited = Rules { limits: &[], ..RULES };
    assert_eq!(follow(&unlimited, 0.0, falling), (vec![(399, Action::Stop { converged: false })], Some(399)));
    assert_eq!(follow(&RULES, 0.0, falling).0, [(299, Action::Stop { converged: false })]);
    assert_eq!(follow(&Rules { is_forming: true, ..RULES }, 0.0, falling).0, [(299, Action::Refine)]);
}

#[test]
fn a_design_that_drifts_past_its_best_ends_there_unless_a_limit_may_be_pushing_it() {
    let drifting = |step: usize| [1.0 + 0.01 * step.abs_diff(8) as f64, 1.0];
    assert_eq!(follow(&Rules { limits: &[], ..RULES }, 0.0, drifting), (vec![(14, CONVERGED)], Some(8)));
    assert_eq!(follow(&RULES, 0.0, drifting).0[0], (23, Action::Settle));
}

#[test]
fn a_flickering_design_settles_three_times_on_its_best_step() {
    let flicker = |step: usize| [if step == 6 { 0.9 } else { 1.0 + 0.1 * (step % 2) as f64 }, 1.0];
    let settled = vec![(21, Action::Settle), (31, Action::Settle), (39, Action::Settle), (44, CONVERGED)];
    assert_eq!(follow(&RULES, 0.0, flicker), (settled, Some(6)));
    let thickened = follow(&Rules { is_thickened: true, ..RULES }, 0.0, flicker);
    assert_eq!(thickened.1, Some(42), "under a thickness, only a step since the last settling counts");
    assert_eq!(
        follow(&Rules { settles: false, limits: &[], ..RULES }, 0.0, flicker).0,
        [(399, Action::Stop { converged: false })]
    );
}

#[test]
fn a_design_beyond_a_limit_is_not_stationary_and_loses_to_a_heavier_one_inside() {
    let never_settles = Rules { settles: false, ..RULES };
    assert_eq!(follow(&never_settles, 1.0, |_| [1.0, 2.1]).0, [(299, Action::Stop { converged: false })]);
    assert_eq!(follow(&RULES, 1.0, |step| if step == 20 { [1.4, 2.0] } else { [1.0, 2.1] }).1, Some(20));
    let from_below = [Limit { sign: -1.0, ..LIMIT }];
    assert_eq!(follow(&Rules { limits: &from_below, ..RULES }, 0.0, |_| [1.0, 2.1]).0, [(9, CONVERGED)]);
}

#[test]
fn a_step_that_breaks_a_member_is_taken_back() {
    let (actions, _) = follow(&RULES, 0.0, |step| [if step == 7 { 1.6 } else { 1.0 }, 1.0]);
    assert_eq!(actions, [(7, Action::TakeBack), (17, CONVERGED)]);
}

#[test]
fn a_peak_is_verified_once_the_design_has_formed() {
    let (actions, _) = follow(&Rules { follows_peak: true, ..RULES }, 1.0, |_| [1.0, 2.0]);
    assert_eq!(actions[0], (11, Action::Verify));
}

#[test]
fn a_patched_design_is_verified_again_before_it_moves() {
    let record =
        Record { objectives: vec![1.0], weights: vec![1.0], constraints: vec![2.0], volume_fraction: 0.5 };
    let next = |patches: usize| {
        let mut control = Control { opened: true, verified: Some(1.0), patches, ..Control::default() };
        control.next(
            &Rules { follows_peak: true, ..RULES },
            std::slice::from_ref(&record),
            &[1.0],
            Vec::new(),
        )
    };
    assert_eq!([next(0), next(1)], [Action::Move, Action::Verify]);
}

#[test]
fn a_collapse_to_nothing_does_not_excuse_a_miss_of_the_aim() {
    let first =
        Record { objectives: vec![-2.0], weights: vec![1.0], constraints: vec![], volume_fraction: 0.3 };
    let of = |objective, miss| merit(std::slice::from_ref(&first), &[objective], &[1.0], &[1.0], 0.0, miss);
    assert!(of(-2.0, 1.0) < of(-1e-9, 50.0));
}
