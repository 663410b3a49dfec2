//! The place on the front that a job is aimed at: bounds on one objective, or the middle of an edge.

use super::pareto::middle;
use serde::{Deserialize, Serialize};

/// Bounds on the optimiser's own objectives J: the offset `gauge` (J - `target`) may be at most 1 long.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aim {
    pub target: Vec<f64>,
    /// A row for each objective. More weight on that objective lowers that part of the offset.
    pub gauge: Vec<Vec<f64>>,
}

impl Aim {
    /// Holds the objective `axis`, one of `count`, between two values.
    pub fn on_objective(axis: usize, count: usize, [from, to]: [f64; 2]) -> Self {
        let mut aim = Self { target: vec![0.0; count], gauge: vec![vec![0.0; count]; count] };
        (aim.target[axis], aim.gauge[axis][axis]) = (from.midpoint(to), 2.0 / (to - from).abs());
        aim
    }

    /// Holds a design to a quarter of an edge's length from its middle, with each objective over its range.
    ///
    /// One direction is left free: that across the edge in which all objectives get better most alike.
    pub fn between(a: &[f64], b: &[f64], ranges: &[f64]) -> Self {
        let axes = || 0..a.len();
        let units: Vec<f64> =
            ranges.iter().map(|&range| if range > 0.0 { range.recip() } else { 0.0 }).collect();
        let (along, length) = normalised(axes().map(|i| (b[i] - a[i]) * units[i]).collect());
        let slant: f64 = along.iter().sum();
        let (free, _) = normalised(axes().map(|i| f64::from(units[i] > 0.0) - slant * along[i]).collect());
        let entry = |i: usize, j: usize| (f64::from(i == j) - free[i] * free[j]) * units[j] / (length / 4.0);
        Self { target: middle(a, b), gauge: axes().map(|i| axes().map(|j| entry(i, j)).collect()).collect() }
    }

    /// Which way a design lies from the target, as a unit vector, and how far: 1 at the bounds.
    pub fn offset(&self, objectives: &[f64]) -> (Vec<f64>, f64) {
        let away = || objectives.iter().zip(&self.target).map(|(value, target)| value - target);
        normalised(self.gauge.iter().map(|row| row.iter().zip(away()).map(|(a, b)| a * b).sum()).collect())
    }

    /// How far a design is beyond the bounds, in the same measure.
    pub fn miss(&self, objectives: &[f64]) -> f64 {
        (self.offset(objectives).1 - 1.0).max(0.0)
    }

    /// The objective that is bounded, if it is only one.
    pub fn axis(&self) -> Option<usize> {
        let mut axes =
            (0..self.gauge.len()).filter(|&axis| self.gauge[axis].iter().any(|&entry| entry != 0.0));
        axes.next().filter(|_| axes.next().is_none())
    }
}

/// A vector's direction and its length, which is kept above zero.
fn normalised(vector: Vec<f64>) -> (Vec<f64>, f64) {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt().max(f64::EPSILON);
    (vector.iter().map(|part| part / length).collect(), length)
}
