//! The place on the front that a job is aimed at: bounds on one objective, or on the position along an edge.

use serde::{Deserialize, Serialize};

/// Bounds on a linear function of the optimiser's own objectives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aim {
    /// A design is within the bounds if Σ `factors` J is within 1 of `centre`.
    pub factors: Vec<f64>,
    pub centre: f64,
    /// The unit vector along which that sum grows, with each objective over its range.
    pub direction: Vec<f64>,
}

impl Aim {
    /// Holds the objective `axis`, one of `count`, between two values.
    pub fn on_objective(axis: usize, count: usize, [from, to]: [f64; 2]) -> Self {
        let direction: Vec<f64> = (0..count).map(|other| f64::from(other == axis)).collect();
        let factors = direction.iter().map(|unit| unit * 2.0 / (to - from).abs()).collect();
        Self { factors, centre: (from + to) / (to - from).abs(), direction }
    }

    /// Holds a design to the middle half of the edge from `a` to `b`. An objective whose range is zero takes no part.
    pub fn between(a: &[f64], b: &[f64], ranges: &[f64]) -> Self {
        let scaled = |value: f64, range: f64| if range > 0.0 { value / range } else { 0.0 };
        let chord: Vec<f64> = (0..a.len()).map(|axis| scaled(b[axis] - a[axis], ranges[axis])).collect();
        let length = chord.iter().map(|part| part * part).sum::<f64>().sqrt().max(f64::EPSILON);
        let direction: Vec<f64> = chord.iter().map(|part| part / length).collect();
        let factors: Vec<f64> =
            direction.iter().zip(ranges).map(|(unit, &range)| scaled(4.0 * unit / length, range)).collect();
        let centre = (0..a.len()).map(|axis| factors[axis] * a[axis].midpoint(b[axis])).sum();
        Self { factors, centre, direction }
    }

    /// Where a design lies: -1 and 1 at the bounds.
    pub fn offset(&self, objectives: &[f64]) -> f64 {
        self.factors.iter().zip(objectives).map(|(factor, value)| factor * value).sum::<f64>() - self.centre
    }

    /// How far a design is beyond the bounds, in the same measure.
    pub fn miss(&self, objectives: &[f64]) -> f64 {
        (self.offset(objectives).abs() - 1.0).max(0.0)
    }

    /// The objective that is bounded, if it is only one.
    pub fn axis(&self) -> Option<usize> {
        let mut axes = (0..self.factors.len()).filter(|&axis| self.factors[axis] != 0.0);
        axes.next().filter(|_| axes.next().is_none())
    }
}
