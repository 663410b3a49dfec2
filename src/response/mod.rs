//! Objectives and constraints. A new one is a file with a [`Response`], and a line in [`build`].

mod compliance;
mod derivative;
mod output_displacement;
mod strain_energy;
mod stress_norm;
#[cfg(test)]
mod tests;
mod volume;

pub use derivative::Derivative;

use crate::fem::{Field, Space, Structure};
use crate::problem::{Problem, Quantity};

/// A design, solved.
#[derive(Clone, Copy)]
pub struct State<'a, const D: usize> {
    pub structure: &'a Structure<D>,
    /// By case.
    pub displacements: &'a [Field<D>],
}

pub trait Response<const D: usize> {
    fn value(&self, state: State<D>) -> f64;

    /// Adds `factor` times the partial derivatives, where the response has this `value`.
    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>);

    /// How large the value would be if nothing in it cancelled.
    fn magnitude(&self, state: State<D>) -> f64 {
        self.value(state).abs()
    }
}

/// `solid` marks the cells that are not designed.
pub fn build<const D: usize>(
    quantity: &Quantity,
    problem: &Problem,
    space: &Space<D>,
    solid: &[bool],
) -> Box<dyn Response<D>> {
    match *quantity {
        Quantity::Compliance { case } => Box::new(compliance::Compliance { case }),
        Quantity::StrainEnergy { case } => Box::new(strain_energy::StrainEnergy {
            case,
            has_springs: !problem.cases[case].springs.is_empty(),
        }),
        Quantity::OutputDisplacement { case, ref on, direction } => {
            Box::new(output_displacement::OutputDisplacement::new(space, case, on, direction))
        }
        Quantity::Volume => Box::new(volume::Volume { weights: vec![1.0; solid.len()] }),
        Quantity::VolumeShare => Box::new(volume::Volume::designed_share(space, solid)),
        Quantity::StressNorm { case, exponent, yield_stress } => {
            Box::new(stress_norm::StressNorm { case, exponent, yield_stress })
        }
    }
}
