//! The state equations of a problem. Each may use the fields of those before it, so adjoints run the other way.

use super::{Attention, EASING, LOOSEST, Solution};
use crate::error::Result;
use crate::linalg::{Accuracy, Demand, add_multiple};
use crate::physics::{Conduction, MODES, ROUGH, Structure, Wanted, reported_change};
use crate::problem::{Case, Problem, Warming};
use crate::response::Derivative;

/// The relative error of a frequency's eigenvalue while a design evolves.
const TOLERANCE_OF_EIGENVALUES: f64 = 1e-3;
/// That of a buckling factor that is reported.
const TOLERANCE_OF_FACTORS: f64 = 3e-3;
/// The buckling modes that a step follows. In a light design many members buckle at nearly the same load.
const BUCKLING_MODES: usize = 6;
/// What an iteration may still change their factor by.
const CHANGE_IN_A_STEP: f64 = 1e-2;

pub struct Physics<'a, const D: usize> {
    pub structure: &'a mut Structure<D>,
    pub conduction: &'a mut Conduction<D>,
}

pub trait Equation<const D: usize> {
    /// Solves for its fields in `solution`, from the guesses there.
    fn solve(
        &self,
        physics: Physics<D>,
        solution: &mut Solution<D>,
        attention: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()>;

    /// Turns the partial derivatives by its fields into those by the design, and by the fields that it depends on.
    /// An eigenproblem has none, since an eigenvalue is stationary in its mode.
    fn adjoint(&self, _: Physics<D>, _: &mut Solution<D>, _: &mut Derivative<D>, _: Accuracy) -> Result<()> {
        Ok(())
    }
}

pub fn of<const D: usize>(problem: &Problem) -> Vec<Box<dyn Equation<D>>> {
    let tolerance = problem.solver_tolerance.unwrap_or(TOLERANCE_OF_EIGENVALUES);
    vec![
        Box::new(Heat::new(problem)),
        Box::new(Statics),
        Box::new(Vibration { tolerance }),
        Box::new(Buckling::new(problem)),
    ]
}

/// The temperatures in each heat case, and from those the rises that expand each load case.
struct Heat {
    /// For each load case that has any: a uniform rise, and the heat case whose own adds to that.
    warmings: Vec<(usize, f64, Option<usize>)>,
}

impl Heat {
    fn new(problem: &Problem) -> Self {
        let warming = |(index, case): (usize, &Case)| {
            Some(match case.warming? {
                Warming::Uniform(rise) => (index, rise, None),
                Warming::Of(heat) => {
                    (index, problem.heat_cases[heat].datum() - problem.reference_temperature, Some(heat))
                }
            })
        };
        Self { warmings: problem.cases.iter().enumerate().filter_map(warming).collect() }
    }
}

impl<const D: usize> Equation<D> for Heat {
    fn solve(
        &self,
        Physics { structure, conduction }: Physics<D>,
        solution: &mut Solution<D>,
        _: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()> {
        conduction.solve_cases(&mut solution.rises, accuracy)?;
        for &(case, uniform, heat) in &self.warmings {
            let mesh = &structure.space.mesh;
            let own = heat
                .map_or(vec![0.0; mesh.points.len()], |it| conduction.at_vertices(&solution.rises[it], mesh));
            structure.rises[case] = own.into_iter().map(|rise| rise + uniform).collect();
        }
        Ok(())
    }

    fn adjoint(
        &self,
        Physics { conduction, .. }: Physics<D>,
        solution: &mut Solution<D>,
        derivative: &mut Derivative<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        for &(case, _, heat) in &self.warmings {
            heat.inspect(|&heat| derivative.chain(&conduction.space, case, heat));
        }
        // It gives only a direction.
        let easing = if accuracy.demand == Demand::Energy { EASING } else { 1.0 };
        let accuracy = Accuracy {
            tolerance: (easing * accuracy.tolerance).min(LOOSEST.max(accuracy.tolerance)),
            ..accuracy
        };
        let adjoints = &mut solution.heat_adjoints[derivative.response];
        derivative.complete_conduction(conduction, &solution.rises, adjoints, accuracy)
    }
}

/// The displacements under each case: that of its loads, and added to it that of its temperature.
struct Statics;

impl<const D: usize> Equation<D> for Statics {
    fn solve(
        &self,
        Physics { structure, .. }: Physics<D>,
        Solution { displacements, expansions, extensions, .. }: &mut Solution<D>,
        _: &[Attention],
        accuracy: Accuracy,
    ) -> Result<()> {
        structure.extend_motions(extensions, accuracy)?;
        displacements.iter_mut().zip(&*expansions).for_each(|(total, part)| add_multiple(total, -1.0, part));
        let solved = structure
            .solve_cases(displacements, accuracy)
            .and_then(|()| structure.expand(expansions, accuracy));
        displacements.iter_mut().zip(&*expansions).for_each(|(total, part)| add_multiple(total, 1.0, part));
        solved
    }

    fn adjoint(
        &self,
        Physics { structure, .. }: Physics<D>,
        solution: &mut Solution<D>,
        derivative: &mut Derivative<D>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let adjoints = &mut solution.adjoints[derivative.response];
        derivative.complete_statics(structure, &solution.displacements, adjoints, accuracy)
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
        Physics { structure, .. }: Physics<D>,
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
        Physics { structure, .. }: Physics<D>,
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
