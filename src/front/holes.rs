//! Finds the holes in a front of three or more objectives that no edge crosses, since short edges ring them.

use super::pareto::{Point, Ranges, middle};
use super::tuning::ROUND_HOLE;

/// The pairs of `points` on opposite sides of a hole whose radius is above `least`, the widest first.
///
/// One whose middle is `taken` is left alone. Distances leave out the direction in which all objectives get better, since
/// the middle of a chord lies that way from a curved front.
pub fn holes<'a>(
    points: &[Point<'a>],
    taken: &[Vec<f64>],
    ranges: &Ranges,
    least: f64,
) -> Vec<[Point<'a>; 2]> {
    let flatten = |values: &[f64]| -> Vec<f64> {
        let varying = values.iter().zip(ranges.each()).filter(|(_, range)| **range > 0.0);
        let scaled: Vec<f64> = varying.map(|(value, range)| value / range).collect();
        let mean = scaled.iter().sum::<f64>() / scaled.len() as f64;
        scaled.iter().map(|part| part - mean).collect()
    };
    let distance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    let filled: Vec<Vec<f64>> = points.iter().map(|point| flatten(point.1)).collect();
    let taken: Vec<Vec<f64>> = taken.iter().map(|place| flatten(place)).collect();

    let mut found = Vec::new();
    for (a, b) in (0..points.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (middle, length) = (middle(&filled[a], &filled[b]), distance(&filled[a], &filled[b]));
        let needed = least.max(ROUND_HOLE * length);
        let mut distances = filled.iter().map(|other| distance(other, &middle));
        let radius =
            distances.try_fold(f64::MAX, |radius, other| (other > needed).then_some(radius.min(other)));
        let radius = radius.filter(|_| taken.iter().all(|place| distance(place, &middle) > least));
        found.extend(radius.map(|radius| (radius, middle, [points[a], points[b]])));
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut apart: Vec<(f64, Vec<f64>, [Point; 2])> = Vec::new();
    for hole in found {
        if apart.iter().all(|(radius, middle, _)| distance(middle, &hole.1) > *radius) {
            apart.push(hole);
        }
    }
    apart.into_iter().map(|hole| hole.2).collect()
}
