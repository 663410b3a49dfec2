//! The aggregated stress P = (∫ (σ_vM / f_y)ᵖ τ / V₀)^(1/p).

use super::{Derivative, Response, State};

pub struct StressNorm {
    pub case: usize,
    /// p.
    pub exponent: f64,
    /// f_y.
    pub yield_stress: f64,
}

impl StressNorm {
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
        let stress =
            |cell: usize| structure.elastic.von_mises(&space.strain(cell, &displacements[self.case]));
        // Powers of the share of the peak cannot overflow.
        let peak = space.comm().max((0..space.cell_count()).map(stress).fold(f64::MIN_POSITIVE, f64::max));
        let mean = space.integrate(|cell| self.power(stress(cell) / peak) * structure.tau[cell])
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
            let strain = space.strain(cell, &displacements[self.case]);
            let stress = structure.elastic.von_mises(&strain);
            if stress > 0.0 {
                let share =
                    factor * value * self.power(stress / (self.yield_stress * value)) / space.total_volume;
                derivative.by_tau[cell] += share / self.exponent;
                let (slope, load) =
                    (structure.elastic.von_mises_slope(&strain), derivative.adjoint_load(space, self.case));
                space.add_stress_load(cell, &slope, share * structure.tau[cell] / (stress * stress), load);
            }
        }
    }
}
