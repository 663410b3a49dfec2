//! The aggregated stress P = (∫ (σ_vM / f_y)ᵖ / V₀)^(1/p), over the material.

use super::{Derivative, Response, State};
use crate::fem::Barycentric;
use crate::linalg::vectorised;
use crate::mesh::simplex::{Point, centroid};
use crate::problem::{Norm, Quantity};

pub struct StressNorm {
    case: usize,
    norm: Norm,
    is_softened: bool,
}

/// The p-norm mean of a case's von Mises stress times a `factor` by cell.
pub struct Aggregate<'a, const D: usize, F> {
    pub state: State<'a, D>,
    pub case: usize,
    pub exponent: f64,
    pub factor: F,
}

impl<const D: usize, F: Fn(usize) -> f64> Aggregate<'_, D, F> {
    fn power(&self, ratio: f64) -> f64 {
        if ratio == 0.0 {
            0.0
        } else if self.exponent == f64::from(self.exponent as i32) {
            ratio.powi(self.exponent as i32)
        } else {
            ratio.powf(self.exponent)
        }
    }

    /// The ersatz material has none: a high power would undo any small weight on its large strains.
    #[inline(always)]
    fn stress(&self, cell: usize, at: &Barycentric) -> f64 {
        let (structure, deformation) = (self.state.structure, self.state.deformation(self.case));
        match structure.carrying_share(cell) {
            0.0 => 0.0,
            _ => {
                (self.factor)(cell)
                    * structure.materials.elastic(cell).von_mises(&structure.strain_at(cell, at, deformation))
            }
        }
    }

    /// At each point of the quadrature, cell after cell, and the number of those in a cell.
    fn stresses(&self) -> (Vec<f64>, usize) {
        let space = &self.state.structure.space;
        let points: Vec<_> = space.element.quadrature(D + 1).collect();
        let mut stresses = Vec::with_capacity(points.len() * space.cell_count());
        vectorised(
            #[inline(always)]
            |_| {
                for cell in 0..space.cell_count() {
                    for at in &points {
                        stresses.push(self.stress(cell, at));
                    }
                }
            },
        );
        (stresses, points.len())
    }

    /// This rank's largest stress, and its cell.
    fn largest(&self) -> Option<(f64, usize)> {
        let (stresses, each) = self.stresses();
        stresses
            .into_iter()
            .zip(0..)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(stress, at)| (stress, at / each))
    }

    pub fn value(&self) -> f64 {
        let (structure, space) = (self.state.structure, &self.state.structure.space);
        let (stresses, each) = self.stresses();
        // Powers of the share of the peak cannot overflow.
        let peak = space.comm().max(stresses.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        let sum = space.integrate(|cell| {
            let powers = stresses[cell * each..][..each].iter().map(|stress| self.power(stress / peak));
            powers.sum::<f64>() * structure.carrying_share(cell)
        });
        peak * (sum / each as f64 / space.total_volume).powf(1.0 / self.exponent)
    }

    /// Adds `weight` times the partial derivatives of the logarithm, where the mean has this `value`.
    pub fn derive_logarithm(&self, value: f64, weight: f64, derivative: &mut Derivative<D>) {
        let (structure, deformation) = (self.state.structure, self.state.deformation(self.case));
        let space = &structure.space;
        // A rank with no material joins the solve too.
        derivative.adjoint_load(structure, self.case);
        for cell in (0..space.cell_count()).filter(|&cell| structure.carrying_share(cell) > 0.0) {
            let strain = structure.strain_of(cell, deformation);
            let stress = structure.materials.elastic(cell).von_mises(&strain);
            if stress > 0.0 && value > 0.0 {
                let share = weight * self.power((self.factor)(cell) * stress / value) / space.total_volume;
                derivative.by_tau[cell] += share / self.exponent;
                let (slope, load) = (
                    structure.materials.elastic(cell).von_mises_slope(&strain),
                    derivative.adjoint_load(structure, self.case),
                );
                structure.add_strain_slope(
                    cell,
                    &slope,
                    share * structure.carrying_share(cell) / (stress * stress),
                    load,
                );
            }
        }
    }
}

impl StressNorm {
    pub fn new(case: usize, quantity: &Quantity, is_softened: bool) -> Self {
        Self { case, norm: quantity.norm.expect("this kind requires its norm"), is_softened }
    }

    fn aggregate<'a, const D: usize>(
        &self,
        state: State<'a, D>,
    ) -> Aggregate<'a, D, impl Fn(usize) -> f64 + use<D>> {
        let factor = 1.0 / self.norm.yield_stress;
        Aggregate { state, case: self.case, exponent: self.norm.exponent, factor: move |_| factor }
    }
}

impl<const D: usize> Response<D> for StressNorm {
    fn value(&self, state: State<D>) -> f64 {
        self.aggregate(state).value()
    }

    /// A high norm is followed as a peak is: through a softer one first.
    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        let most = if self.is_softened { derivative.sharpness } else { f64::INFINITY };
        let softer = Aggregate { exponent: self.norm.exponent.min(most), ..self.aggregate(state) };
        let own = if softer.exponent == self.norm.exponent { value } else { softer.value() };
        softer.derive_logarithm(own, factor * value, derivative);
    }

    fn is_local(&self) -> bool {
        true
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        let space = &state.structure.space;
        let own = self
            .aggregate(state)
            .largest()
            .map(|(stress, cell)| (stress, centroid(&space.mesh.points, space.cell(cell))));
        Some(space.comm().gather_all(&own).into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }
}
