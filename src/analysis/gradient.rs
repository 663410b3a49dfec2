//! The gradient of each response.

use super::equations::Physics;
use super::{Analysis, EASING, Solution};
use crate::error::Result;
use crate::response::Derivative;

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
        let mut derivative = Derivative::new(self.state(solution), response, sharpness);
        self.responses[response].derive(self.state(solution), sign * value, sign, &mut derivative);
        // The stand-in for a peak gives only a direction.
        let easing = EASING.powi(if self.responses[response].has_profile() { 2 } else { 1 });
        let accuracy = self.eased(easing, |other| other == response);
        for equation in self.equations.iter().rev() {
            let physics = Physics { structure: &mut self.structure, conduction: &mut self.conduction };
            equation.adjoint(physics, solution, &mut derivative, accuracy)?;
        }
        let Derivative { mut by_tau, mut by_theta, force_multiples, .. } = derivative;
        for (case, multiple) in force_multiples.into_iter().enumerate().filter(|(_, it)| *it != 0.0) {
            self.structure.add_body_work(
                case,
                &self.state(solution).under_loads(case),
                multiple,
                &mut by_theta,
            );
            by_tau
                .iter_mut()
                .zip(self.energy(solution, case))
                .for_each(|(sum, energy)| *sum -= multiple * energy);
        }
        Ok(Gradient { by_tau, by_theta })
    }
}
