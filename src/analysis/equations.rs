//! The state equations of a problem. Each may use the fields of those before it, so adjoints run the other way.

use super::Solution;
use crate::error::Result;
use crate::linalg::{Accuracy, MODES};
use crate::physics::Structure;
use crate::problem::Problem;
use crate::response::Derivative;

/// The relative error of the lowest eigenvalue while a design evolves. It is a bound, and the true error far less.
const TOLERANCE_OF_EIGENVALUES: f64 = 1e-3;

pub trait Equation<const D: usize> {
    /// Solves for its fields in `solution`, from the guesses there.
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        accuracy: Accuracy,
    ) -> Result<()>;

    /// Turns the partial derivatives by its fields into those by the design, and by the fields that it depends on.
    fn adjoint(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        derivative: &mut Derivative<D>,
        accuracy: Accuracy,
    ) -> Result<()>;
}

pub fn of<const D: usize>(problem: &Problem) -> Vec<Box<dyn Equation<D>>> {
    let tolerance = problem.solver_tolerance.unwrap_or(TOLERANCE_OF_EIGENVALUES);
    vec![Box::new(Statics), Box::new(Vibration { tolerance })]
}

/// The displacements under each case.
struct Statics;

impl<const D: usize> Equation<D> for Statics {
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        structure.extend_motions(&mut solution.extensions, accuracy)?;
        let mut cases = solution.displacements.iter_mut().enumerate();
        cases.try_for_each(|(case, displacement)| structure.solve_case(case, displacement, accuracy))
    }

    fn adjoint(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        derivative: &mut Derivative<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        derivative.complete(structure, &solution.displacements, &mut solution.adjoints, accuracy)
    }
}

/// The lowest modes under each set of supports.
struct Vibration {
    /// For a step.
    tolerance: f64,
}

impl<const D: usize> Equation<D> for Vibration {
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let tolerance = if accuracy.is_reported() { accuracy.tolerance } else { self.tolerance };
        let mut spectra = solution.modes.chunks_mut(MODES).enumerate();
        spectra.try_for_each(|(spectrum, modes)| {
            structure.vibrate(spectrum, modes, Accuracy { tolerance, ..accuracy })
        })
    }

    /// An eigenvalue is stationary in its mode.
    fn adjoint(
        &self,
        _: &mut Structure<D>,
        _: &mut Solution<D>,
        _: &mut Derivative<D>,
        _: Accuracy,
    ) -> Result<()> {
        Ok(())
    }
}
