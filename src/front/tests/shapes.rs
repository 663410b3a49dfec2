//! Fronts whose shape and gaps are known from theory.

use super::*;

fn unlimited(objectives: usize) -> FrontSettings {
    FrontSettings { max_levels: usize::MAX, ..settings(objectives) }
}

/// The paper's decomposition, which only halves weights.
fn halving(objectives: usize) -> FrontSettings {
    FrontSettings { aims: false, ..unlimited(objectives) }
}

fn gap_ends(front: &Front) -> Vec<[&[f64]; 2]> {
    front.gaps().iter().map(|gap| gap.ends.map(|id| front.candidate(id).unwrap().weights)).collect()
}

#[test]
fn a_convex_front_is_filled_without_gaps() {
    for (objectives, aims) in [(2, true), (3, true), (2, false), (3, false), (4, false), (5, false)] {
        let settings = FrontSettings { aims, ..unlimited(objectives) };
        let (front, jobs) = run(&settings, |job| outcome(ball(&job.weights, 1.0)));
        assert_eq!(front.ending(), Some(Ending::MeanEdge), "{objectives} objectives");
        assert!(front.levels().last().unwrap().mean_edge <= settings.max_edge);
        assert_eq!(front.gaps(), []);
        let (fresh, others): (Vec<_>, Vec<_>) =
            jobs.iter().partition(|job| matches!(job.start, crate::front::Start::Afresh { .. }));
        assert_eq!(fresh.len(), 4, "a smooth problem gets one round of fresh starts");
        assert_eq!(front.efficient(0.0).len(), others.len(), "exact optima are efficient and need no repair");
    }
}

#[test]
fn halving_fills_a_nearly_straight_front() {
    for (tilt, steepness) in [(1.0, 20.0), (1.37, 20.0), (0.61, 100.0)] {
        // The optimum on J = (x, tilt (1 - x)) + (x ln x + (1 - x) ln(1 - x)) / steepness.
        let (front, _) = run(&halving(2), |job| {
            let x = 1.0 / (1.0 + (steepness * (job.weights[0] - tilt * job.weights[1])).exp());
            let sag = (x * x.max(1e-300).ln() + (1.0 - x) * (1.0 - x).max(1e-300).ln()) / steepness;
            outcome(vec![x + sag, tilt * (1.0 - x) + sag])
        });
        assert_eq!(front.gaps(), []);
        assert!(front.efficient(0.01).len() >= 25);
    }
}

#[test]
fn halving_leaves_a_concave_front_as_gaps_between_its_corners() {
    for objectives in 2..=5 {
        // On the unit sphere's positive part, a weighted sum is least on the axis of the least weight.
        let corner = |w: &[f64]| (0..w.len()).min_by(|&a, &b| w[a].total_cmp(&w[b])).unwrap();
        let (front, _) = run(&halving(objectives), |job| {
            outcome((0..objectives).map(|axis| f64::from(axis == corner(&job.weights))).collect())
        });
        assert_eq!(front.efficient(1e-3).len(), objectives);
        assert!(!front.gaps().is_empty());
        assert!(gap_ends(&front).iter().all(|[a, b]| corner(a) != corner(b)));
    }
}

#[test]
fn halving_leaves_gaps_where_the_pieces_of_a_front_tie() {
    for objectives in 2..=5 {
        // Two balls, the second moved by (1, -1.3, 0, …): they tie on a plane of weights.
        let lead = |w: &[f64]| w[0] - 1.3 * w[1];
        let (front, _) = run(&halving(objectives), |job| {
            let mut point = ball(&job.weights, 0.5);
            if lead(&job.weights) < 0.0 {
                point[0] += 1.0;
                point[1] -= 1.3;
            }
            outcome(point)
        });
        assert!(!front.gaps().is_empty(), "{objectives} objectives");
        assert!(gap_ends(&front).iter().all(|[a, b]| (lead(a) < 0.0) != (lead(b) < 0.0)));
        if objectives == 2 {
            let ends = gap_ends(&front);
            assert!(ends.len() == 1 && (ends[0][0][0] - ends[0][1][0]).abs() < 0.01);
        }
    }
}

#[test]
fn objectives_that_do_not_conflict_give_one_design() {
    for (noise, most) in [(0.0, 2), (1e-9, 2), (1e-2, 3)] {
        let (front, _) = run(&unlimited(2), |job| outcome(vec![1.0 + noise * (job.number as f64).sin(); 2]));
        assert!(front.candidates().len() <= most);
        assert_eq!(front.efficient(1e-3).len(), 1);
    }
}

#[test]
fn a_constant_objective_adds_nothing_to_an_edge() {
    let (front, _) = run(&settings(3), |job| {
        outcome([ball(&job.weights[..2], 1.0), vec![1e-14 * (job.number as f64).sin()]].concat())
    });
    assert_eq!(front.ending(), Some(Ending::MeanEdge));
}

#[test]
fn one_objective_gives_one_design_and_eight_give_a_lattice() {
    let (front, jobs) = run(&settings(1), |_| outcome(vec![2.0]));
    assert_eq!((jobs.len(), front.efficient(1e-3)), (1, vec![0]));
    let (front, _) =
        run(&FrontSettings { max_levels: 2, ..settings(8) }, |job| outcome(ball(&job.weights, 1.0)));
    assert_eq!(front.efficient(1e-3).len(), 8 + 28);
}

#[test]
fn a_front_stays_in_the_span_of_its_initial_weights() {
    let in_four = |a: f64, b: f64| vec![a, b, 0.9 - a - b, 0.1];
    let line = vec![in_four(0.7, 0.1), in_four(0.1, 0.7)];
    let uneven_line = [0.7, 0.1234567, 0.1].map(|a| in_four(a, 0.8 - a)).to_vec();
    let triangle = [line.clone(), vec![in_four(0.1, 0.1)]].concat();
    let square = vec![in_four(0.1, 0.1), in_four(0.4, 0.1), in_four(0.1, 0.4), in_four(0.4, 0.4)];
    for weights in [line, uneven_line, triangle, square] {
        for (max_levels, aims) in [(1, false), (2, false), (9, false), (9, true)] {
            let settings = FrontSettings { weights: weights.clone(), max_levels, aims, ..settings(4) };
            let (front, jobs) = run(&settings, |job| outcome(ball(&job.weights, 1.0)));
            assert_eq!(
                front.ending(),
                Some(if max_levels < 9 { Ending::MaxLevels } else { Ending::MeanEdge })
            );
            assert!(jobs.iter().all(|job| job.weights[3] == 0.1));
            // This optimiser ignores aims, so two edges with one mean of weights give it one design.
            assert!(aims || front.efficient(1e-9).len() == front.candidates().len());
        }
    }
}
