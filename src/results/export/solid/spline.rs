//! Fits a cubic B-spline to a path by least squares, with knots only where the path needs them.

use super::polygon::{Place, length};
use crate::formats::write::step::Curve;
use nalgebra::DMatrix;

/// No span has fewer samples, which keeps the normal equations regular.
const LEAST_SAMPLES: usize = 3;
/// Open CASCADE integrates a face with one Gauss rule, and misjudges a volume by percents if that has many more spans.
const MOST_SPANS: usize = 8;

/// It has the path's ends, and there the unit `tangents`, if any. The path is sampled at this `spacing`.
pub fn fit(path: &[Place], tangents: Option<[Place; 2]>, spacing: f64, tolerance: f64) -> Option<Vec<Curve>> {
    let total = length(path);
    let count = ((total / spacing).ceil() as usize).max(4 * LEAST_SAMPLES);
    let step = total / count as f64;
    let samples = resample(path, count, step);
    // The samples at which spans meet. The parameter is the length along the path.
    let mut breaks = if tangents.is_some() { vec![0, count / 2, count] } else { vec![0, count] };
    loop {
        let all = [0; 3].iter().chain(&breaks).chain([&count; 3]);
        let knots = Vec::from_iter(all.map(|&sample| sample as f64 * step));
        let poles = solve(&samples, step, &knots, tangents)?;
        let error = |sample: usize| (at(&poles, &knots, sample as f64 * step) - samples[sample]).norm();
        let spans = breaks.windows(2).filter(|span| span[1] - span[0] >= 2 * LEAST_SAMPLES);
        let errors = Vec::from_iter(
            spans.map(|span| ((span[0] + span[1]) / 2, (span[0]..span[1]).map(error).fold(0.0, f64::max))),
        );
        let worst = errors.iter().map(|it| it.1).fold(0.0, f64::max);
        if worst <= tolerance {
            return Some(divide(poles, knots));
        }
        // Halving the worst spans often mends their neighbours too.
        breaks.extend(errors.iter().filter(|it| it.1 > tolerance.max(0.7 * worst)).map(|it| it.0));
        breaks.sort_unstable();
    }
}

/// The same curve in pieces of few spans, by Boehm's knot insertion.
fn divide(mut poles: Vec<Place>, mut knots: Vec<f64>) -> Vec<Curve> {
    let mut pieces = Vec::new();
    while poles.len() - 3 > MOST_SPANS {
        let spans = poles.len() - 3;
        let joint = 3 + spans / spans.div_ceil(MOST_SPANS);
        let knot = knots[joint];
        for last in joint..joint + 2 {
            let blend =
                |k: usize| poles[k - 1].lerp(&poles[k], (knot - knots[k]) / (knots[k + 3] - knots[k]));
            let blends = [last - 2, last - 1, last].map(blend);
            poles.splice(last - 2..last, blends);
            knots.insert(last, knot);
        }
        pieces.push(Curve::Spline {
            poles: poles[..joint].into(),
            knots: [&knots[..joint + 3], &[knot]].concat(),
        });
        poles.drain(..joint - 1);
        knots.splice(..joint, [knot]);
    }
    pieces.push(Curve::Spline { poles, knots });
    pieces
}

pub fn at(poles: &[Place], knots: &[f64], parameter: f64) -> Place {
    let (first, weights) = basis(knots, parameter);
    (0..4).map(|k| weights[k] * poles[first + k]).sum()
}

fn resample(path: &[Place], count: usize, step: f64) -> Vec<Place> {
    let (mut samples, mut passed) = (Vec::new(), 0.0);
    for side in path.windows(2) {
        let reach = length(side);
        while samples.len() < count && (samples.len() as f64) * step < passed + reach {
            samples.push(side[0].lerp(&side[1], (samples.len() as f64 * step - passed) / reach));
        }
        passed += reach;
    }
    samples.resize(count + 1, path[path.len() - 1]);
    samples
}

fn solve(samples: &[Place], step: f64, knots: &[f64], tangents: Option<[Place; 2]>) -> Option<Vec<Place>> {
    let count = knots.len() - 4;
    let mut poles = vec![samples[0]; count];
    poles[count - 1] = samples[samples.len() - 1];
    if let Some([first, last]) = tangents {
        poles[1] += first * knots[4] / 3.0;
        poles[count - 2] = poles[count - 1] - last * (knots[count] - knots[count - 1]) / 3.0;
    }
    let held = 1 + usize::from(tangents.is_some());
    let free = held..count - held;
    let (mut normal, mut right) = (DMatrix::zeros(count, count), DMatrix::<f64>::zeros(count, 2));
    for (index, sample) in samples.iter().enumerate() {
        let (first, weights) = basis(knots, index as f64 * step);
        let miss = sample - at(&poles, knots, index as f64 * step);
        for row in 0..4 {
            (0..4).for_each(|column| normal[(first + row, first + column)] += weights[row] * weights[column]);
            (0..2).for_each(|axis| right[(first + row, axis)] += weights[row] * miss[axis]);
        }
    }
    let normal: DMatrix<f64> = normal.view_range(free.clone(), free.clone()).into();
    let moves = normal.cholesky()?.solve(&right.rows_range(free.clone()));
    poles[free].iter_mut().zip(moves.row_iter()).for_each(|(pole, row)| *pole += Place::new(row[0], row[1]));
    Some(poles)
}

/// The first of the four poles that count at a `parameter`, and their weights, by Cox and de Boor's recurrence.
fn basis(knots: &[f64], parameter: f64) -> (usize, [f64; 4]) {
    let span = knots.partition_point(|&knot| knot <= parameter).clamp(4, knots.len() - 4) - 1;
    let mut weights = [1.0, 0.0, 0.0, 0.0];
    for degree in 1..4 {
        let mut carried = 0.0;
        for k in 0..degree {
            let (low, high) = (knots[span + 1 + k - degree], knots[span + 1 + k]);
            let share = weights[k] / (high - low);
            weights[k] = carried + (high - parameter) * share;
            carried = (parameter - low) * share;
        }
        weights[degree] = carried;
    }
    (span - 3, weights)
}
