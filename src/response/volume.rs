//! The volume of material, ∫θ, whole or as the designed share of the mesh.

use super::{Derivative, Response, State};
use crate::fem::Space;

pub struct Volume {
    /// What a unit volume of material counts in each cell.
    pub weights: Vec<f64>,
}

impl Volume {
    pub fn designed_share<const D: usize>(space: &Space<D>, solid: &[bool]) -> Self {
        Self {
            weights: solid.iter().map(|&solid| if solid { 0.0 } else { 1.0 / space.total_volume }).collect(),
        }
    }
}

impl<const D: usize> Response<D> for Volume {
    fn value(&self, State { structure, .. }: State<D>) -> f64 {
        structure.space.integrate(|cell| self.weights[cell] * structure.theta[cell])
    }

    fn derive(&self, _: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        derivative
            .by_theta
            .iter_mut()
            .zip(&self.weights)
            .for_each(|(slope, weight)| *slope += factor * weight);
    }
}
