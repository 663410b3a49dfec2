//! Batches, repairs, failures and restarts.

use super::*;
use proptest::prelude::*;
use std::collections::BTreeSet;

/// An optimiser that often stops short, and sometimes fails.
fn erratic(job: &Job) -> Outcome {
    let status = match job.number % 11 {
        4 => Status::Failed,
        7 => Status::Infeasible,
        _ => Status::Converged,
    };
    Outcome { status, ..outcome(ball(&job.weights, if job.number % 3 == 2 { 0.9 } else { 1.0 })) }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(12))]

    #[test]
    fn order_repeats_and_restarts_change_nothing(objectives in 2..=4usize, seed: usize) {
        let settings = FrontSettings { max_levels: 7 - objectives, ..settings(objectives) };
        let mut front = Front::new(&settings, vec![1.0; objectives]);
        while !front.is_finished() {
            let mut jobs = front.batch().to_vec();
            jobs.sort_by_key(|job| (job.number ^ seed).wrapping_mul(seed | 1));
            for job in jobs {
                prop_assert!(front.pending_index(job.number).is_some());
                front.record(job.number, erratic(&job));
                front = serde_json::from_str(&serde_json::to_string(&front).unwrap()).unwrap();
                prop_assert!(front.pending_index(job.number).is_none());
                front.record(job.number, erratic(&job));
            }
            front.advance(&settings).unwrap();
        }
        prop_assert_eq!(front, run(&settings, erratic).0);
    }
}

#[test]
fn more_levels_continue_as_an_unbroken_run_would() {
    let (mut front, _) = run(&FrontSettings { max_levels: 3, ..settings(2) }, erratic);
    assert_eq!(front.ending(), Some(Ending::MaxLevels));
    finish(&mut front, &settings(2), erratic);
    assert_eq!(front, run(&settings(2), erratic).0);
}

#[test]
fn a_smaller_edge_extends_a_finished_front() {
    let exact = |job: &Job| outcome(ball(&job.weights, 1.0));
    let (mut front, _) = run(&settings(2), exact);
    assert!(!front.advance(&settings(2)).unwrap() && front.levels().last().unwrap().mean_edge > 0.01);
    finish(&mut front, &FrontSettings { max_edge: 0.01, ..settings(2) }, exact);
    assert!(front.levels().last().unwrap().mean_edge <= 0.01);
}

#[test]
fn a_design_that_cannot_be_repaired_makes_no_gap() {
    let settings = FrontSettings { max_levels: usize::MAX, max_edge: 0.02, ..settings(2) };
    let (front, _) =
        run(&settings, |job| outcome(ball(&job.weights, if job.candidate == 2 { 0.7 } else { 1.0 })));
    assert_eq!(front.gaps(), []);
    assert!(!front.efficient(0.0).contains(&2));
}

#[test]
fn a_batch_must_be_complete_to_advance() {
    assert!(Front::new(&settings(2), vec![1.0; 2]).advance(&settings(2)).is_err());
}

#[test]
fn a_midpoint_starts_from_the_better_end() {
    let settings = FrontSettings { max_levels: 2, ..settings(2) };
    let mut front = Front::new(&settings, vec![2.0, 10.0]);
    front.record(0, outcome(vec![1.0, 20.0]));
    front.record(1, outcome(vec![2.0, 10.0]));
    assert!(front.advance(&settings).unwrap());
    let [job] = front.batch() else { panic!("one edge has one midpoint") };
    assert_eq!(job.start, Start::Design { job: 1, candidate: 1 });
}

#[test]
fn repair_clears_dominated_candidates_and_never_repeats_a_start() {
    let (front, jobs) = run(&settings(2), erratic);
    let candidates = front.candidates();
    assert!(front.efficient(0.0).len() * 20 >= candidates.len() * 19);
    let solved = || jobs.iter().filter(|job| !matches!(job.start, Start::Handover { .. }));
    let starts: BTreeSet<_> =
        solved().map(|job| (job.candidate, job.other_end, format!("{:?}", job.start))).collect();
    assert_eq!(starts.len(), solved().count());
    assert_eq!(front.levels().last().unwrap().steps, 10 * jobs.len());
    for candidate in candidates {
        let Some(design) = candidate.design else { continue };
        assert_eq!(candidate.outcome.objectives, erratic(&jobs[design]).objectives);
    }
}

#[test]
fn a_retry_replaces_an_infeasible_design_only_by_a_nearer_one() {
    let beyond = |status, usage| Outcome { status, usage, ..outcome(vec![1.0, 1.0]) };
    let retries =
        [beyond(Status::Broken, f64::MAX), beyond(Status::Infeasible, 1.5), beyond(Status::Infeasible, 1.01)];
    for (retry, usage) in retries.into_iter().zip([1.02, 1.02, 1.01]) {
        let (front, jobs) = run(&FrontSettings { max_levels: 1, ..settings(2) }, |job| match job.number {
            0 => outcome(vec![1.0, 2.0]),
            1 => beyond(Status::Infeasible, 1.02),
            _ => retry.clone(),
        });
        assert_eq!((jobs.len(), front.candidate(1).unwrap().outcome.usage), (3, usage));
    }
}

#[test]
fn the_printed_form_solves_each_weight_once_from_solid() {
    let (front, jobs) =
        run(&FrontSettings { neighbour_start: false, repair: false, aims: false, ..settings(2) }, erratic);
    assert!(jobs.iter().all(|job| job.start == Start::Solid));
    assert_eq!(jobs.len(), front.candidates().len());
    assert!(front.efficient(0.0).len() * 20 < jobs.len() * 19);
}

#[test]
fn infeasible_weights_neither_reach_the_front_nor_stop_it() {
    for (status, value) in [(Status::Infeasible, -1e9), (Status::Failed, 0.0), (Status::Converged, f64::NAN)]
    {
        let bad = Outcome { status, ..outcome(vec![value; 2]) };
        let settings = FrontSettings { max_levels: usize::MAX, ..settings(2) };
        let (front, _) = run(&settings, |job| {
            if job.weights[0] > 0.65 { bad.clone() } else { outcome(ball(&job.weights, 1.0)) }
        });
        let efficient = front.efficient(1e-3);
        assert!(efficient.len() >= 30 && front.candidates().len() <= efficient.len() + 4);
        assert!(efficient.iter().all(|&id| front.candidate(id).unwrap().weights[0] <= 0.65));

        let (front, jobs) = run(&settings, |_| bad.clone());
        assert_eq!((jobs.len(), front.efficient(1e-3).len()), (3, 0));
    }
}

#[test]
fn the_queue_holds_each_open_job_once_and_starts_with_slow_ones() {
    // The first initial weight, and so the designs that descend from it, take ten times the steps.
    let solve = |job: &Job| Outcome {
        steps: if job.weights[0] > 0.5 { 100 } else { 10 },
        ..outcome(ball(&job.weights, 1.0))
    };
    let (settings, mut reordered) = (settings(2), 0);
    let mut front = Front::new(&settings, vec![1.0; 2]);
    while !front.is_finished() {
        let (jobs, order) = (front.batch().to_vec(), front.open_jobs());
        assert_eq!(order.iter().copied().collect::<BTreeSet<_>>(), (0..jobs.len()).collect());
        if front.level() > 3 {
            assert!(jobs[order[0]].weights[0] > 0.5, "{:?}", jobs[order[0]]);
        }
        reordered += usize::from(!order.is_sorted());
        for (done, &place) in order.iter().enumerate() {
            assert_eq!(front.open_jobs().len(), jobs.len() - done);
            front.record(jobs[place].number, solve(&jobs[place]));
        }
        front.advance(&settings).unwrap();
    }
    assert!(reordered > 0);
}

/// The weight on the first objective and the start of each job of a single design, whose jobs end at these `scores`; and its design.
fn tries(weights: [f64; 2], status: Status, scores: &[f64]) -> (Vec<(f64, Start)>, Vec<Option<usize>>) {
    let detours = if weights[0] == 0.5 { Vec::new() } else { vec![vec![0.9, 0.1], vec![0.1, 0.9]] };
    let settings =
        FrontSettings { weights: vec![weights.into()], restarts_alone: true, detours, ..settings(2) };
    let (front, jobs) = run(&settings, |job| Outcome { status, ..outcome(vec![scores[job.number]; 2]) });
    for job in &jobs {
        let is_own = matches!(job.start, Start::Design { job, .. } if jobs[job].purpose != Purpose::Detour);
        assert_eq!(job.purpose == Purpose::Finish, is_own, "{job:?}");
    }
    let designs = front.candidates().iter().map(|it| it.design).collect();
    (jobs.iter().map(|job| (job.weights[0], job.start)).collect(), designs)
}

#[test]
fn a_single_design_gets_a_second_start_and_then_repairs_while_they_gain() {
    let (first, second) = ((0.5, Start::Solid), (0.5, Start::Afresh { style: 0 }));
    let from = |job| (0.5, Start::Design { job, candidate: 0 });
    let even = |status, scores| tries([0.5, 0.5], status, scores);
    assert_eq!(even(Status::Converged, &[1.0, 1.1, 1.2]), (vec![first, second, from(0)], vec![Some(0)]));
    assert_eq!(
        even(Status::Converged, &[1.0, 0.9, 0.8, 0.7999]),
        (vec![first, second, from(1), from(2)], vec![Some(2)])
    );
    assert_eq!(even(Status::MaxSteps, &[1.0]), (vec![first], vec![Some(0)]));
    assert_eq!(even(Status::Infeasible, &[1.0, 1.0]).0, [first, second]);
}

#[test]
fn a_single_design_goes_by_way_of_each_detour_and_is_then_repaired_from_the_best() {
    let from = |job| (0.7, Start::Design { job, candidate: 0 });
    let [own, left, right] = [0.7, 0.9, 0.1].map(|weight| (weight, Start::Solid));
    // The design of a detour is never the candidate's, though it scores best.
    assert_eq!(
        tries([0.7, 0.3], Status::Converged, &[1.0, 0.5, 0.9, 0.5, 1.1, 1.0]),
        (vec![own, left, from(1), right, from(3), from(2)], vec![Some(2)])
    );
}

#[test]
fn a_try_under_way_must_beat_a_design_that_has_been_verified_since() {
    let settings = settings(2);
    let verified = |objectives| Outcome { is_verified: true, usage: 0.9, ..outcome(objectives) };
    let mut front = Front::new(&settings, vec![1.0; 2]);
    front.record(0, Outcome { status: Status::Unverified, usage: 0.9, ..outcome(vec![1.0, 2.0]) });
    front.record(1, verified(vec![2.0, 1.0]));
    front.advance(&settings).unwrap();
    let repair = front.batch()[0].clone();
    assert_eq!((repair.candidate, front.unverified()), (0, vec![(0, 0)]));

    front.revise(0, verified(vec![1.1, 2.0]));
    assert!(front.batch()[0].is_same_work(&repair));
    front.record(
        repair.number,
        Outcome { status: Status::Infeasible, usage: 0.5, ..verified(vec![0.1, 0.1]) },
    );
    assert_eq!(front.candidate(0).unwrap().outcome.objectives, [1.1, 2.0]);
    assert_eq!(front.efficient(0.0), [0, 1]);
}
