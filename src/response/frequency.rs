//! The lowest natural frequency.

use super::{Derivative, Response, Site, State};
use crate::physics::contract;
use crate::problem::Quantity;

/// The factor on the exponent of peaks. The mode of a thinning member falls within a few steps, so it must count from afar.
const SOFTENING: f64 = 0.25;

pub struct Frequency {
    spectrum: usize,
}

impl Frequency {
    pub fn new<const D: usize>(quantity: &Quantity, Site { problem, .. }: Site<D>) -> Self {
        let case = problem.vibrating_case(quantity);
        Self { spectrum: problem.vibrating_cases().partition_point(|&other| other < case) }
    }
}

impl<const D: usize> Response<D> for Frequency {
    fn value(&self, State { structure, .. }: State<D>) -> f64 {
        structure.spectra[self.spectrum].frequency(0)
    }

    fn derive(
        &self,
        State { structure, .. }: State<D>,
        value: f64,
        factor: f64,
        derivative: &mut Derivative<D>,
    ) {
        let spectrum = &structure.spectra[self.spectrum];
        let modes = || spectrum.weighted(spectrum.eigenvalues[0], SOFTENING * derivative.sharpness);
        let total: f64 = modes().map(|(.., weight)| weight).sum();
        for (mode, eigenvalue, weight) in modes() {
            // ∂ ln λ = xᵀ(∂K - λ ∂M)x.
            let scale = 0.5 * factor * value * weight / total;
            for cell in (0..structure.theta.len()).filter(|&cell| structure.theta[cell] > 0.0) {
                let strain = structure.strain(cell, mode);
                let elastic = contract(&structure.materials.elastic(cell).stress(&strain), &strain);
                derivative.by_tau[cell] += scale * (elastic - eigenvalue * structure.mass_slope(cell, mode));
            }
        }
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }
}
