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

    /// Orthogonal parts of the offset, each as factors on J - `target`.
    pub fn axes(&self) -> Vec<Vec<f64>> {
        let count = self.gauge.len();
        let mut directions: Vec<Vec<f64>> = Vec::new();
        for column in 0..count {
            let (mut rest, _) =
                normalised(self.gauge.iter().map(|row| row[column] / self.largest_in(column)).collect());
            for direction in &directions {
                let along: f64 = rest.iter().zip(direction).map(|(a, b)| a * b).sum();
                rest.iter_mut().zip(direction).for_each(|(part, other)| *part -= along * other);
            }
            let (direction, length) = normalised(rest);
            directions.extend((length > 1e-6).then_some(direction));
        }
        let factor = |direction: &[f64], column: usize| {
            direction.iter().zip(&self.gauge).map(|(a, row)| a * row[column]).sum()
        };
        directions
            .iter()
            .map(|direction| (0..count).map(|column| factor(direction, column)).collect())
            .collect()
    }

    fn largest_in(&self, column: usize) -> f64 {
        self.gauge.iter().fold(f64::MIN_POSITIVE, |most, row| most.max(row[column].abs()))
    }
}

/// A vector's direction and its length, which is kept above zero.
fn normalised(vector: Vec<f64>) -> (Vec<f64>, f64) {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt().max(f64::EPSILON);
    (vector.iter().map(|part| part / length).collect(), length)
}
