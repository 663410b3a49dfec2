//! What objectives and constraints measure. Each kind is a file with a [`Response`], and a line in [`build`].

mod buckling;
mod cases;
mod compliance;
mod critical_distance;
mod derivative;
mod displacement;
mod frequency;
mod output_displacement;
mod peak;
mod peak_stress;
mod strain_energy;
mod stress_norm;
mod temperature;
#[cfg(test)]
mod tests;
mod volume;

pub use compliance::Compliance;
pub use critical_distance::critical_distance;
pub use derivative::Derivative;
pub use peak::larger;

use crate::fem::{Field, Space};
use crate::linalg::add_multiple;
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::physics::{Conduction, Deformation, Scalars, Structure};
use crate::problem::{Kind, Problem, Quantity, Selection};
use std::borrow::Cow;

/// A design, solved.
#[derive(Clone, Copy)]
pub struct State<'a, const D: usize> {
    pub structure: &'a Structure<D>,
    pub conduction: &'a Conduction<D>,
    /// By case.
    pub displacements: &'a [Field<D>],
    /// The part of those that a temperature gives, up to the last case that has one.
    pub expansions: &'a [Field<D>],
    /// By heat case, the temperature over its datum.
    pub rises: &'a [Scalars],
    /// By node, the logarithm of a factor on the values of a [`Response::profile`].
    pub amplification: &'a [f64],
}

impl<'a, const D: usize> State<'a, D> {
    pub fn deformation(self, case: usize) -> Deformation<'a, D> {
        self.structure.deformation(case, &self.displacements[case])
    }

    /// A case's displacement without its temperature.
    pub fn under_loads(self, case: usize) -> Cow<'a, [[f64; D]]> {
        let mut displacement = Cow::from(&self.displacements[case]);
        self.expansions.get(case).inspect(|expansion| add_multiple(displacement.to_mut(), -1.0, expansion));
        displacement
    }
}

/// What a response is built on.
#[derive(Clone, Copy)]
pub struct Site<'a, const D: usize> {
    pub problem: &'a Problem,
    pub space: &'a Space<D>,
    /// The mesh of the whole design space, where `space` may be of the material alone.
    pub design_space: &'a Mesh,
}

pub trait Response<const D: usize> {
    /// On linear or quadratic elements.
    fn value(&self, state: State<D>) -> f64;

    /// Adds `factor` times the partial derivatives on linear elements, where the response has this `value`.
    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>);

    /// How large the value would be if nothing in it cancelled.
    fn magnitude(&self, state: State<D>) -> f64 {
        self.value(state).abs()
    }

    /// The relative residual of the solves that its value needs.
    fn tolerance(&self) -> f64;

    /// Where a design must have material for it to be measured.
    fn region(&self) -> Option<&Selection> {
        None
    }

    /// What a unit volume of material counts in each cell, and what is taken off the sum, if that is all that it measures.
    fn weights(&self) -> Option<(&[f64], f64)> {
        None
    }

    /// Whether the level set gives it exactly, so that no solve of the shape can improve on it.
    fn is_geometric(&self) -> bool {
        self.weights().is_some()
    }

    /// Whether its value takes a solve of its own, which a step should spare while a limit on it is far off.
    fn is_costly(&self) -> bool {
        false
    }

    /// The power of a member's thickness that it goes with. The model's error is judged by the thickness that it amounts to.
    fn order(&self) -> f64 {
        1.0
    }

    /// Whether it rewards a motion, so that the best design is a mechanism.
    fn rewards_motion(&self) -> bool {
        false
    }

    /// Whether a few small places decide it, so that its gradient is a few spikes.
    fn is_local(&self) -> bool {
        self.has_profile()
    }

    /// Whether the design's surface counts, and not only its material. Its gradient then follows the boundary's curvature,
    /// and does not show what a whole member is worth.
    fn is_on_surface(&self) -> bool {
        false
    }

    /// Whether it has a [`Self::profile`].
    fn has_profile(&self) -> bool {
        false
    }

    /// The values at nodes that it is the peak of, if verification should correct the model's place by place.
    fn profile(&self, _: State<D>) -> Option<Vec<f64>> {
        None
    }

    /// Where it is at its worst, if it is the largest of something.
    fn position(&self, _: State<D>) -> Option<Point> {
        None
    }
}

/// Energies converge as the square of the residual.
const TOLERANCE_OF_ENERGIES: f64 = 1e-3;

pub fn build<const D: usize>(quantity: &Quantity, site: Site<D>) -> Box<dyn Response<D>> {
    use cases::{largest, sum};
    match quantity.kind {
        Kind::Compliance => sum(quantity, |case| Compliance { case }),
        Kind::StrainEnergy => sum(quantity, |case| strain_energy::StrainEnergy::new(case, site)),
        Kind::OutputDisplacement => {
            sum(quantity, |case| output_displacement::OutputDisplacement::new(case, quantity, site))
        }
        Kind::Displacement => largest(quantity, |case| displacement::Displacement::new(case, quantity, site)),
        Kind::StressNorm => largest(quantity, |case| {
            stress_norm::StressNorm::new(case, quantity, site.problem.level_set.guard)
        }),
        Kind::PeakStress => {
            let surface = site.space.mesh.surface();
            largest(quantity, |case| peak_stress::PeakStress::new(case, quantity, site, &surface))
        }
        Kind::Frequency => Box::new(frequency::Frequency::new(quantity, site)),
        Kind::Buckling => Box::new(buckling::Buckling::new(quantity, site)),
        Kind::Temperature | Kind::MeanTemperature => {
            largest(quantity, |case| temperature::Temperature::new(case, quantity, site))
        }
        Kind::Mass => Box::new(volume::Volume::mass(site)),
        Kind::Volume => Box::new(volume::Volume::whole(site)),
        Kind::VolumeShare => Box::new(volume::Volume::designed_share(site)),
    }
}
