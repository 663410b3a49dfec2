//! The state equations of a problem. Each may use the fields of those before it, so adjoints run the other way.

use super::{Attention, Solution};
use crate::error::Result;
use crate::linalg::Accuracy;
use crate::physics::{MODES, ROUGH, Structure, Wanted, reported_change};
use crate::problem::Problem;
use crate::response::Derivative;

/// The relative error of a frequency's eigenvalue while a design evolves.
const TOLERANCE_OF_EIGENVALUES: f64 = 1e-3;
/// That of a buckling factor that is reported.
const TOLERANCE_OF_FACTORS: f64 = 3e-3;
/// The buckling modes that a step follows. In a light design many members buckle at nearly the same load.
const BUCKLING_MODES: usize = 6;
/// What an iteration may still change their factor by.
const CHANGE_IN_A_STEP: f64 = 1e-2;

pub trait Equation<const D: usize> {
    /// Solves for its fields in `solution`, from the guesses there.
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        attention: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()>;

    /// Turns the partial derivatives by its fields into those by the design, and by the fields that it depends on.
    /// An eigenproblem has none, since an eigenvalue is stationary in its mode.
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

pub fn of<const D: usize>(problem: &Problem) -> Vec<Box<dyn Equation<D>>> {
    let tolerance = problem.solver_tolerance.unwrap_or(TOLERANCE_OF_EIGENVALUES);
    vec![Box::new(Statics), Box::new(Vibration { tolerance }), Box::new(Buckling::new(problem))]
}

/// The displacements under each case.
struct Statics;

impl<const D: usize> Equation<D> for Statics {
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        _: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()> {
        structure.extend_motions(&mut solution.extensions, accuracy)?;
        structure.solve_cases(&mut solution.displacements, accuracy)
    }

    fn adjoint(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        derivative: &mut Derivative<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        derivative.complete(
            structure,
            &solution.displacements,
            &mut solution.adjoints[derivative.response],
            accuracy,
        )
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
        _: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()> {
        let tolerance =
            if accuracy.is_reported() { accuracy.tolerance.min(self.tolerance) } else { self.tolerance };
        let mut spectra = solution.modes.chunks_mut(MODES).enumerate();
        spectra.try_for_each(|(spectrum, modes)| {
            structure.vibrate(spectrum, modes, Accuracy { tolerance, ..accuracy })
        })
    }
}

/// The lowest buckling modes of some cases, under the stresses that `Statics` has found.
struct Buckling {
    /// For each such case, the responses that need it, and the factor above which an estimate will do for them.
    cases: Vec<(Vec<usize>, f64)>,
    tolerance: Option<f64>,
}

impl Buckling {
    fn new(problem: &Problem) -> Self {
        let needs = |case: usize| {
            let users = problem.quantities().enumerate().filter(|(_, it)| it.buckles_under(case));
            let users = Vec::from_iter(users.map(|(response, _)| response));
            let below = users.iter().map(|&response| problem.estimated_above(response)).fold(0.0, f64::max);
            (users, below)
        };
        Self {
            cases: problem.buckling_cases().into_iter().map(needs).collect(),
            tolerance: problem.solver_tolerance,
        }
    }
}

impl<const D: usize> Equation<D> for Buckling {
    fn solve(
        &self,
        structure: &mut Structure<D>,
        solution: &mut Solution<D>,
        attention: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()> {
        for (index, ((users, below), modes)) in self.cases.iter().zip(&mut solution.buckling).enumerate() {
            let mut attention = users.iter().map(|&response| attention[response]);
            let zero = || structure.space.zero_field();
            let wanted = if attention.clone().all(|it| matches!(it, Attention::Deferred(_))) {
                continue;
            } else if accuracy.is_reported() {
                let change = reported_change(self.tolerance.unwrap_or(TOLERANCE_OF_FACTORS));
                // The mode of an earlier estimate may be that of a member that is no longer the weakest.
                if modes.len() <= 1 {
                    *modes = vec![zero(); if below.is_finite() { 1 } else { 2 }];
                }
                // A model that steps have followed is calibrated by this value, however high it is.
                let is_followed = modes.len() == BUCKLING_MODES;
                Wanted { change, below: if is_followed { f64::INFINITY } else { *below } }
            } else if attention.any(|it| it == Attention::Watched) {
                modes.resize_with(BUCKLING_MODES, zero);
                Wanted { change: self.tolerance.unwrap_or(CHANGE_IN_A_STEP), below: f64::INFINITY }
            } else {
                *modes = vec![zero()];
                Wanted { change: ROUGH, below: *below }
            };
            let displacement = &solution.displacements[structure.stabilities[index].case];
            structure.buckle(index, displacement, modes, wanted)?;
        }
        Ok(())
    }
}
