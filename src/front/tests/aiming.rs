//! Fronts that weights alone cannot fill, solved exactly among many given designs.

use super::super::pareto::{Ranges, dominates};
use super::*;

/// The best of `designs` for a job's weights, among those that are nearest to the middle half of its aim.
fn best_of(designs: &[Vec<f64>]) -> impl Fn(&Job) -> Outcome {
    move |job| {
        let miss = |design| job.aim.as_ref().map_or(0.0, |aim| aim.offset(design).1.max(0.5));
        let ranked = designs.iter().map(|design| ((miss(design), dot(&job.weights, design)), design));
        outcome(ranked.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap()).unwrap().1.clone())
    }
}

fn curve(point: impl Fn(f64) -> [f64; 2]) -> Vec<Vec<f64>> {
    (0..=2000).map(|index| point(f64::from(index) / 2000.0).into()).collect()
}

/// The volume, and a compliance that is its reciprocal.
fn mass_against_stiffness() -> Vec<Vec<f64>> {
    curve(|t| [1.0 / (0.05 + 0.95 * t), 0.05 + 0.95 * t])
}

fn designs(front: &Front) -> Vec<&[f64]> {
    front.efficient(1e-3).into_iter().map(|id| front.objectives(id).unwrap()).collect()
}

/// The distances between the rows of `front.csv`, longest first.
fn spacings(front: &Front) -> Vec<f64> {
    let rows = designs(front);
    let ranges = Ranges::new(&Vec::from_iter(rows.iter().copied().enumerate()), &[1.0; 2]);
    let mut lengths: Vec<f64> = rows.windows(2).map(|pair| ranges.distance(pair[0], pair[1])).collect();
    lengths.sort_by(|a, b| b.total_cmp(a));
    lengths
}

fn assert_filled(front: &Front) {
    assert_eq!((front.ending(), front.gaps()), (Some(Ending::MeanEdge), &[][..]));
    assert!(spacings(front)[0] <= 0.08, "{:?}", spacings(front));
}

#[test]
fn a_concave_front_is_filled() {
    let (front, _) = run(&settings(2), best_of(&curve(|t| [t, 1.0 - t * t])));
    assert_filled(&front);
    // The parabola is 1.479 long, which takes 37 edges.
    assert!((38..=42).contains(&designs(&front).len()), "{}", designs(&front).len());
}

#[test]
fn a_straight_front_is_filled() {
    assert_filled(&run(&settings(2), best_of(&curve(|t| [t, 1.37 * (1.0 - t)]))).0);
}

#[test]
fn a_concave_front_of_three_objectives_is_filled_evenly() {
    let on_sphere = |(a, b): (u32, u32)| {
        let point = [a, b, 120 - a - b].map(f64::from);
        point.map(|part| part / dot(&point, &point).sqrt()).to_vec()
    };
    let sphere: Vec<_> = (0..=120).flat_map(|a| (0..=120 - a).map(move |b| (a, b))).map(on_sphere).collect();
    let (front, _) = run(&settings(3), best_of(&sphere));
    let level = front.levels().last().unwrap();
    assert!(level.mean_edge <= 0.15 && level.std_edge <= 0.5 * level.mean_edge, "{level:?}");
    let rows = designs(&front);
    let ranges = Ranges::new(&Vec::from_iter(rows.iter().copied().enumerate()), &[1.0; 3]);
    let nearest = |point: &Vec<f64>| rows.iter().map(|row| ranges.distance(row, point)).fold(1.0, f64::min);
    let hole = sphere.iter().map(nearest).fold(0.0, f64::max);
    assert!(hole <= 0.3, "{hole}");
}

#[test]
fn only_a_stretch_with_no_design_is_a_gap() {
    let mut pieces = curve(|t| [t, 1.0 - t * t]);
    pieces.retain(|point| !(0.4..0.6).contains(&point[0]));
    let (front, _) = run(&settings(2), best_of(&pieces));
    let [gap] = front.gaps() else { panic!("{:?}", front.gaps()) };
    let mut ends = gap.ends.map(|id| front.objectives(id).unwrap()[0]);
    ends.sort_by(f64::total_cmp);
    assert!((0.35..0.4).contains(&ends[0]) && (0.6..0.65).contains(&ends[1]), "{ends:?}");
    assert!(spacings(&front)[0] == gap.length && spacings(&front)[1] <= 0.08);
}

#[test]
fn a_stretch_that_only_one_end_leads_into_is_filled() {
    // All but the last have a member, which a start from there, or from half way to there, does not get back.
    let all = curve(|t| [t, (1.0 - t).powi(2)]);
    let without: Vec<_> = all.iter().filter(|point| point[0] > 0.99).cloned().collect();
    let made = std::cell::RefCell::new(std::collections::BTreeMap::<usize, f64>::new());
    let (front, _) = run(&FrontSettings { fresh_starts: false, ..settings(2) }, |job| {
        let lacks = |source: usize| made.borrow()[&source] > 0.99;
        let is_lost = match job.start {
            Start::Design { job: source, .. } => job.other_end.into_iter().chain([source]).any(lacks),
            Start::Handover { job: source, .. } => {
                let first = made.borrow()[&source];
                made.borrow_mut().insert(job.number, first);
                return outcome(vec![first, (1.0 - first).powi(2)]);
            }
            _ => job.weights[1] > 0.8,
        };
        let found = best_of(if is_lost { &without } else { &all })(job);
        made.borrow_mut().insert(job.number, found.objectives[0]);
        found
    });
    assert_filled(&front);
}

#[test]
fn a_better_layout_spreads_along_the_front_with_few_jobs_lost() {
    // Only one cold start finds it, and a start from half way to another layout loses it.
    let layouts = [0.1, 0.0].map(|excess| curve(|t| [1.0 + excess + t, 1.0 + excess + (1.0 - t).powi(2)]));
    let made = std::cell::RefCell::new(Vec::<(bool, Outcome)>::new());
    let lost = std::cell::Cell::new(0);
    let (front, _) =
        run(&FrontSettings { fresh_starts: false, repair: false, max_levels: 60, ..settings(2) }, |job| {
            let is_better = match job.start {
                Start::Design { job: source, .. } => {
                    let ends = [source, job.other_end.unwrap_or(source)].map(|end| made.borrow()[end].0);
                    lost.set(lost.get() + usize::from(ends[0] != ends[1] && job.aim.is_some()));
                    ends == [true; 2]
                }
                _ => job.weights[0] > 0.8,
            };
            let found = best_of(&layouts[usize::from(is_better)])(job);
            made.borrow_mut().push((is_better, found.clone()));
            found
        });
    let poor = designs(&front).into_iter().filter(|row| layouts[0].iter().any(|it| it == row)).count();
    assert!(poor <= 2 && lost.get() <= 2, "{poor} {}", lost.get());
}

#[test]
fn a_candidate_is_not_repaired_again_from_a_design_like_the_last() {
    // Its own weights always lead it to the same design, which many others beat alike.
    let all = curve(|t| [1.0 + t, 2.0 - t]);
    let (_, jobs) = run(
        &FrontSettings { fresh_starts: false, weights: vec![vec![0.9, 0.1], vec![0.5, 0.5]], ..settings(2) },
        |job| {
            if job.candidate == 1 {
                outcome(vec![2.1 - 1e-6 * job.number as f64, 0.99])
            } else {
                best_of(&all)(job)
            }
        },
    );
    assert_eq!(jobs.iter().filter(|job| job.candidate == 1).count(), 2);
}

#[test]
fn a_range_is_filled_from_end_to_end() {
    const ALL: [f64; 2] = [f64::MIN, f64::MAX];
    // The initial weights give volumes from 1/3 to 1: ranges within those, across an end, and beyond it.
    for (axis, range) in [(1, [0.5, 0.55]), (1, [0.2, 0.6]), (1, [0.1, 0.2]), (0, [2.0, 8.0])] {
        let mut settings = FrontSettings { ranges: vec![ALL; 2], volume: Some(1), ..settings(2) };
        settings.ranges[axis] = range;
        let (front, _) = run(&settings, best_of(&mass_against_stiffness()));
        assert_filled(&front);
        let mut shares: Vec<f64> =
            designs(&front).iter().map(|row| (row[axis] - range[0]) / (range[1] - range[0])).collect();
        shares.sort_by(f64::total_cmp);
        assert!(
            (0.0..=0.02).contains(&shares[0]) && (0.98..=1.0).contains(shares.last().unwrap()),
            "{shares:?}"
        );
    }
}

#[test]
fn a_range_beyond_all_designs_is_given_up() {
    let settings = FrontSettings { ranges: vec![[0.1, 0.5], [f64::MIN, f64::MAX]], ..settings(2) };
    let (front, jobs) = run(&settings, best_of(&mass_against_stiffness()));
    assert!(designs(&front).is_empty() && jobs.len() < 15, "{}", jobs.len());
    assert_eq!(front.ending(), Some(Ending::NothingToSplit));
    assert!(matches!(front.unreached()[..], [(0, [1.0, _])]), "{:?}", front.unreached());
}

#[test]
fn mass_against_stiffness_reaches_the_lightest_share() {
    let settings = FrontSettings { volume: Some(1), lightest: Some(0.15), ..settings(2) };
    let (front, _) = run(&settings, best_of(&mass_against_stiffness()));
    assert_filled(&front);
    assert!((0.147..=0.15).contains(&designs(&front).last().unwrap()[1]));
}

#[test]
fn no_design_is_lost() {
    for objectives in [2, 3] {
        let solved = std::cell::RefCell::new(Vec::<Outcome>::new());
        let (front, jobs) = run(&settings(objectives), |job| {
            // Each job falls short in another way.
            let short =
                |(axis, value): (usize, f64)| value + 0.02 * ((3 * job.number + axis) as f64 * 0.618).fract();
            let result = match job.start {
                Start::Handover { job, .. } => solved.borrow()[job].clone(),
                _ => outcome(ball(&job.weights, 1.0).into_iter().enumerate().map(short).collect()),
            };
            solved.borrow_mut().push(result.clone());
            result
        });
        assert!(jobs.iter().any(|job| matches!(job.start, Start::Handover { .. })));
        let (points, solved) = (front.points(), solved.into_inner());
        let ranges = Ranges::new(&points, front.scales());
        for Outcome { objectives: own, .. } in &solved {
            let is_dominated = solved.iter().any(|other| dominates(&other.objectives, own));
            assert!(
                is_dominated || points.iter().any(|held| ranges.distance(held.1, own) <= 1e-3),
                "{own:?}"
            );
        }
    }
}
