//! The volume of material, ∫θ, whole or as the designed share of the mesh; and its mass.

use super::{Derivative, Response, Site, State};
use crate::fem::solids::Solids;
use crate::physics::Materials;
use crate::problem::Kind;

pub struct Volume {
    /// What a unit volume of material counts in each cell.
    weights: Vec<f64>,
    /// What the solid regions add to that sum, if they do not count.
    given: f64,
}

impl Volume {
    pub fn whole<const D: usize>(Site { space, .. }: Site<D>) -> Self {
        Self { weights: vec![1.0; space.cell_count()], given: 0.0 }
    }

    pub fn mass<const D: usize>(Site { problem, space, .. }: Site<D>) -> Self {
        let materials = Materials::new(space, problem);
        Self { weights: (0..space.cell_count()).map(|cell| materials.density(cell)).collect(), given: 0.0 }
    }

    pub fn designed_share<const D: usize>(Site { problem, space, .. }: Site<D>) -> Self {
        let solids = Solids::new(space, &problem.design.solid.names);
        if problem.objectives.iter().any(|it| it.quantity.kind == Kind::OutputDisplacement) {
            // A mechanism's front is more ragged when its solid regions have a price.
            let weights = solids.is_filled.iter().map(|&solid| f64::from(!solid) / space.total_volume);
            return Self { weights: weights.collect(), given: solids.rind(space) };
        }
        // Their material has a price too, or φ would rise in them and spread beyond them.
        let given = space.integrate(|cell| solids.share(space, cell)) / space.total_volume;
        Self { weights: vec![1.0 / space.total_volume; space.cell_count()], given }
    }
}

impl<const D: usize> Response<D> for Volume {
    fn value(&self, State { structure, .. }: State<D>) -> f64 {
        structure.space.integrate(|cell| self.weights[cell] * structure.theta[cell]) - self.given
    }

    fn derive(&self, _: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        derivative
            .by_theta
            .iter_mut()
            .zip(&self.weights)
            .for_each(|(slope, weight)| *slope += factor * weight);
    }

    fn tolerance(&self) -> f64 {
        1.0
    }

    fn weights(&self) -> Option<(&[f64], f64)> {
        Some((&self.weights, self.given))
    }
}
