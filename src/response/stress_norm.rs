//! The aggregated stress P = (∫ (σ_vM / f_y)ᵖ τ / V₀)^(1/p).

use super::{Derivative, Response, State};
use crate::fem::Barycentric;
use crate::problem::{Norm, Quantity};

pub struct StressNorm {
    case: usize,
    /// p.
    exponent: f64,
    /// f_y.
    yield_stress: f64,
}

impl StressNorm {
    pub fn new(case: usize, quantity: &Quantity) -> Self {
        let Norm { exponent, yield_stress } = quantity.norm.expect("this kind requires its norm");
        Self { case, exponent, yield_stress }
    }

    fn power(&self, ratio: f64) -> f64 {
        if self.exponent.fract() == 0.0 {
            ratio.powi(self.exponent as i32)
        } else {
            ratio.powf(self.exponent)
        }
    }
}

impl<const D: usize> Response<D> for StressNorm {
    fn value(&self, State { structure, displacements }: State<D>) -> f64 {
        let space = &structure.space;
        let stress = |cell: usize, at: &Barycentric| {
            structure.elastic.von_mises(&structure.strain_at(cell, at, &displacements[self.case]))
        };
        // Powers of the share of the peak cannot overflow.
        let within = |cell: usize| space.element.quadrature(D + 1).map(move |at| stress(cell, &at));
        let peak =
            space.comm().max((0..space.cell_count()).flat_map(within).fold(f64::MIN_POSITIVE, f64::max));
        let mean = space.integrate_at(|cell, at| self.power(stress(cell, at) / peak) * structure.tau[cell])
            / space.total_volume;
        peak / self.yield_stress * mean.powf(1.0 / self.exponent)
    }

    fn derive(
        &self,
        State { structure, displacements }: State<D>,
        value: f64,
        factor: f64,
        derivative: &mut Derivative<D>,
    ) {
        let space = &structure.space;
        // A rank with no cells joins the solve too.
        derivative.adjoint_load(space, self.case);
        for cell in 0..space.cell_count() {
            let strain = structure.strain(cell, &displacements[self.case]);
            let stress = structure.elastic.von_mises(&strain);
            if stress > 0.0 {
                let share =
                    factor * value * self.power(stress / (self.yield_stress * value)) / space.total_volume;
                derivative.by_tau[cell] += share / self.exponent;
                let (slope, load) =
                    (structure.elastic.von_mises_slope(&strain), derivative.adjoint_load(space, self.case));
                structure.add_stress_load(
                    cell,
                    &slope,
                    share * structure.tau[cell] / (stress * stress),
                    load,
                );
            }
        }
    }

    fn tolerance(&self) -> f64 {
        1e-6
    }
}
