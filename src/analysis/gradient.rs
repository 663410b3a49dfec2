//! The gradient of each response, and that of the design's flexibility, which bounds a step.

use super::{Analysis, Attention, EASING, Solution};
use crate::error::Result;
use crate::physics::{BENDING, Spectrum};
use crate::problem::Case;
use crate::response::{Compliance, Derivative};

/// The derivatives by each cell's τ, and by its θ other than through τ, per unit volume.
/// The first is given only where there is material.
pub struct Gradient {
    pub by_tau: Vec<f64>,
    pub by_theta: Vec<f64>,
}

impl<const D: usize> Analysis<D> {
    /// That of a response with this `value`, with p-norms of the exponent `sharpness` in the place of maxima.
    pub fn gradient(
        &mut self,
        solution: &mut Solution<D>,
        response: usize,
        value: f64,
        sharpness: f64,
    ) -> Result<Gradient> {
        let sign = self.problem.objectives.get(response).map_or(1.0, |objective| objective.sign());
        let mut derivative = Derivative::new(self.space(), response, self.problem.cases.len(), sharpness);
        self.responses[response].derive(solution.state(&self.structure), sign * value, sign, &mut derivative);
        // The stand-in for a peak gives only a direction.
        let easing = EASING.powi(if self.responses[response].has_profile() { 2 } else { 1 });
        let accuracy = self.eased(easing, |other| other == response);
        for equation in self.equations.iter().rev() {
            equation.adjoint(&mut self.structure, solution, &mut derivative, accuracy)?;
        }
        let Derivative { mut by_tau, by_theta, force_multiples, .. } = derivative;
        for (case, multiple) in force_multiples.into_iter().enumerate().filter(|(_, it)| *it != 0.0) {
            by_tau
                .iter_mut()
                .zip(self.energy(solution, case))
                .for_each(|(sum, energy)| *sum -= multiple * energy);
        }
        Ok(Gradient { by_tau, by_theta })
    }

    /// The mean logarithm of how soft the design is under each case or, with no case, in each lowest mode.
    pub fn flexibility(&self, solution: &Solution<D>) -> f64 {
        let of_case = |(case, own): (usize, &Case)| {
            // A break raises the energy under a load, and lowers it under a displacement.
            self.work(solution, case).ln() * if own.loads.is_empty() { -1.0 } else { 1.0 }
        };
        let mut terms = Vec::from_iter(self.problem.cases.iter().enumerate().map(of_case));
        if terms.is_empty() {
            terms.extend(self.structure.spectra.iter().map(|spectrum| -spectrum.eigenvalues[0].ln()));
        }
        terms.iter().sum::<f64>() / terms.len() as f64
    }

    /// The same against buckling, while that takes part in the steps. A brace carries no load, and shows only here.
    pub fn instability(&self) -> Option<f64> {
        self.lowest_factor().map(|factor| -factor.ln() / BENDING)
    }

    fn lowest_factor(&self) -> Option<f64> {
        self.followed().map(|spectrum| spectrum.eigenvalues[0]).reduce(f64::min)
    }

    /// The buckling modes that the watched responses need.
    fn followed(&self) -> impl Iterator<Item = &Spectrum<D>> {
        self.structure.stabilities.iter().filter(|spectrum| {
            self.problem.quantities().zip(&self.attention).any(|(quantity, &attention)| {
                attention == Attention::Watched && quantity.buckles_under(spectrum.case)
            })
        })
    }

    /// The part of the gradient of both that comes from the stiffness. It needs no adjoint.
    pub fn softening(&self, solution: &Solution<D>) -> Gradient {
        let (cases, spectra) = (self.problem.cases.len(), &self.structure.spectra);
        let mut by_tau = vec![0.0; self.space().cell_count()];
        let mut add = |energies: &[f64], factor: f64| {
            by_tau.iter_mut().zip(energies).for_each(|(sum, energy)| *sum -= factor * energy);
        };
        (0..cases).for_each(|case| {
            add(self.energy(solution, case), 1.0 / self.work(solution, case) / cases as f64)
        });
        for spectrum in spectra.iter().filter(|_| cases == 0) {
            add(&self.energy_of(&spectrum.modes[0]), 1.0 / spectra.len() as f64);
        }
        if let Some(lowest) = self.lowest_factor() {
            let modes = || self.followed().flat_map(|it| it.weighted(lowest, BENDING));
            let total: f64 = modes().map(|(.., weight)| BENDING * weight).sum();
            modes().for_each(|(mode, _, weight)| add(&self.energy_of(mode), weight / total));
        }
        Gradient { by_theta: vec![0.0; by_tau.len()], by_tau }
    }

    /// Twice the energy of a case.
    fn work(&self, solution: &Solution<D>, case: usize) -> f64 {
        Compliance { case }.works(solution.state(&self.structure)).iter().sum::<f64>().max(1e-300)
    }

    fn energy(&self, solution: &Solution<D>, case: usize) -> &[f64] {
        let all = self.energies.get_or_init(|| {
            self.structure.strain_works(&Vec::from_iter(solution.displacements.iter().map(|it| [&it[..]; 2])))
        });
        &all[case]
    }

    fn energy_of(&self, displacement: &[[f64; D]]) -> Vec<f64> {
        self.structure.strain_works(&[[displacement; 2]]).remove(0)
    }
}
