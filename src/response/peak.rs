//! The largest of some values at nodes.
//!
//! A maximum has no useful derivative, so the p-norm stands in for it there: ∂ ln max ≈ ∂ ln (Σ vᵖ)^(1/p).

use crate::fem::Space;
use crate::mesh::simplex::Point;

/// A value for each of a rank's nodes, ghosts included. None is negative.
pub struct Peak<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub values: Vec<f64>,
}

impl<const D: usize> Peak<'_, D> {
    pub fn value(&self) -> f64 {
        self.space.comm().max(self.values.iter().copied().fold(0.0, f64::max))
    }

    pub fn position(&self) -> Option<Point> {
        let peak = self.value();
        let here = self.values.iter().position(|&value| value == peak && value > 0.0);
        self.space
            .comm()
            .gather_all(&here.map(|node| self.space.graph.points[node]))
            .into_iter()
            .flatten()
            .next()
    }

    /// The derivative of the peak by each value.
    pub fn slopes(&self, exponent: f64) -> Vec<f64> {
        let peak = self.value().max(f64::MIN_POSITIVE);
        let power = |&value: &f64| {
            if value > 0.0 { (value / peak).powf(exponent - 1.0) } else { 0.0 }
        };
        let powers: Vec<f64> = self.values.iter().map(power).collect();
        let owned = powers.iter().zip(&self.values).take(self.space.nodes().owned);
        let total = self.space.comm().sum(owned.map(|(power, value)| power * value / peak).sum());
        powers.into_iter().map(|power| power / total.max(f64::MIN_POSITIVE)).collect()
    }
}

/// The larger of two profiles at each node.
pub fn larger(a: Vec<f64>, b: Vec<f64>) -> Vec<f64> {
    a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect()
}
