//! The lowest linear buckling factor of some cases.

use super::{Derivative, Response, Site, State};
use crate::physics::{BENDING, Spectrum, Structure};
use crate::problem::Quantity;

/// The factor on the exponent of peaks. Members that are still some way from buckling must count, or they would take turns.
const SOFTENING: f64 = 0.5;

pub struct Buckling {
    stabilities: Vec<usize>,
    is_objective: bool,
}

impl Buckling {
    pub fn new<const D: usize>(quantity: &Quantity, Site { problem, .. }: Site<D>) -> Self {
        let all = problem.buckling_cases();
        Self {
            stabilities: quantity.cases.iter().map(|case| all.partition_point(|it| it < case)).collect(),
            is_objective: problem.objectives.iter().any(|it| std::ptr::eq(&it.quantity, quantity)),
        }
    }

    fn spectra<'a, const D: usize>(
        &self,
        structure: &'a Structure<D>,
    ) -> impl Iterator<Item = &'a Spectrum<D>> {
        self.stabilities.iter().map(|&index| &structure.stabilities[index])
    }
}

impl<const D: usize> Response<D> for Buckling {
    fn value(&self, State { structure, .. }: State<D>) -> f64 {
        self.spectra(structure).map(|spectrum| spectrum.eigenvalues[0]).fold(f64::MAX, f64::min)
    }

    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        let (structure, exponent) = (state.structure, SOFTENING * derivative.sharpness);
        let total: f64 =
            self.spectra(structure).flat_map(|it| it.weighted(value, exponent)).map(|it| it.2).sum();
        for spectrum in self.spectra(structure) {
            let scaled = |(mode, own, weight): (_, _, f64)| (mode, own, factor * value * weight / total);
            let modes = Vec::from_iter(spectrum.weighted(value, exponent).map(scaled));
            if !modes.is_empty() {
                let (slopes, load) = derivative.parts(structure, spectrum.case);
                structure.add_buckling_slopes(
                    (spectrum, &state.displacements[spectrum.case]),
                    &modes,
                    slopes,
                    load,
                );
            }
        }
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }

    fn order(&self) -> f64 {
        BENDING
    }

    fn is_costly(&self) -> bool {
        true
    }

    /// At its highest, more members buckle together than there are modes, and the gradient leaps among them.
    fn is_local(&self) -> bool {
        self.is_objective
    }
}
