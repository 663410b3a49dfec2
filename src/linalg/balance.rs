//! How well a solution x balances its load b, by the exact matrix A.

use super::matrix::dot;
use crate::parallel::Layout;
use std::borrow::Cow;

pub struct Balance<'a, const B: usize> {
    /// b − Ax.
    pub unbalanced: Cow<'a, [[f64; B]]>,
    /// Its norm.
    pub residual: f64,
    /// b·x.
    pub work: f64,
    /// x·Ax.
    pub energy: f64,
}

impl<'a, const B: usize> Balance<'a, B> {
    /// That of no solution, under a `load` of this `size`.
    pub fn at_rest(load: &'a [[f64; B]], size: f64) -> Self {
        Self { unbalanced: load.into(), residual: size, work: 0.0, energy: 0.0 }
    }

    /// `forces` is Ax. If it `scales`, x first becomes its best multiple.
    pub fn new(
        nodes: &Layout,
        load: &[[f64; B]],
        x: &mut [[f64; B]],
        mut forces: Vec<[f64; B]>,
        scales: bool,
    ) -> Self {
        let [work, energy] = nodes.comm.sums([dot(nodes, load, x), dot(nodes, &forces, x)]);
        let factor = if scales { scale(x, work, energy) } else { 1.0 };
        let entries = forces.as_flattened_mut().iter_mut().zip(load.as_flattened());
        entries.for_each(|(force, load)| *force = load - factor * *force);
        let residual = nodes.comm.sum(dot(nodes, &forces, &forces)).sqrt();
        Self { unbalanced: forces.into(), residual, work: factor * work, energy: factor * factor * energy }
    }

    pub fn is_within(&self, residual: f64) -> bool {
        self.residual <= residual && self.energy >= 0.0
    }

    /// Whether the energy is the work of the load, to this share. x corrects a solution that has the energy `before`.
    pub fn stores_work(&self, share: f64, before: f64) -> bool {
        (self.work - self.energy).abs() <= share * (self.energy * (self.energy + before)).sqrt()
    }

    pub fn scale(&self, x: &mut [[f64; B]]) {
        scale(x, self.work, self.energy);
    }
}

/// Takes the best multiple of a solution, whose compliance has an error of second order in the residual.
fn scale<const B: usize>(x: &mut [[f64; B]], work: f64, energy: f64) -> f64 {
    let factor = if energy > 0.0 { work / energy } else { 0.0 };
    x.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
    factor
}
