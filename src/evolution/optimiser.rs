//! Takes a candidate from its start to its final design, a step at a time.

use super::perturbation::Perturbation;
use super::stopping::{DAMPING_FACTOR, Verdict, is_feasible};
use super::volume::Scratch;
use super::wave::Wave;
use super::{Candidate, Model, Record, Values};
use crate::error::Result;
use crate::mesh::{Domain, Mesh};
use crate::parallel::Comm;
use crate::problem::Problem;
use std::rc::Rc;

/// The residual of the scalar solves, unless the problem sets one. They give a step, not a result.
const STEP_TOLERANCE: f64 = 1e-4;
/// Adapting the final mesh and solving tightly may move a value, so a result is allowed this many times more excess.
const FINAL_ALLOWANCE: f64 = 1.9;

/// What a group of ranks needs to evolve candidates. Nothing in it depends on the candidates before.
pub struct Optimiser<const D: usize> {
    pub model: Model<D>,
    /// J*.
    pub scales: Vec<f64>,
    pub(super) perturbation: Perturbation<D>,
    pub(super) wave: Wave,
    pub(super) scratch: Scratch,
    /// Those on meshes that are gone.
    pub(super) earlier_iterations: usize,
    /// The mesh before adaptation, and the work by coarsest cell that it was partitioned for.
    pub(super) uniform: (Rc<Mesh>, Option<Vec<u32>>),
}

impl<const D: usize> Optimiser<D> {
    pub fn new(comm: &Comm, problem: &Rc<Problem>, domain: &Rc<Domain>) -> Result<Self> {
        let mesh = Rc::new(domain.distribute(comm, &domain.partition(comm.size(), None)));
        let model = Model::checked(problem, domain, mesh.clone())?;
        let (perturbation, wave) = Self::operators(&model)?;
        Ok(Self {
            model,
            scales: Vec::new(),
            perturbation,
            wave,
            scratch: Scratch::default(),
            earlier_iterations: 0,
            uniform: (mesh, None),
        })
    }

    pub(super) fn operators(model: &Model<D>) -> Result<(Perturbation<D>, Wave)> {
        let tolerance = model.problem.solver_tolerance.unwrap_or(STEP_TOLERANCE);
        Ok((
            Perturbation::new(model, tolerance)?,
            Wave::new(model.space(), &model.problem.level_set, &model.zones, tolerance)?,
        ))
    }

    pub fn mesh(&self) -> &Rc<Mesh> {
        &self.model.space().mesh
    }

    /// The elasticity solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.earlier_iterations + self.model.structure.iterations()
    }

    /// Analyses the design and moves it. Once it is final, says whether it converged.
    pub fn step(&mut self, candidate: &mut Candidate<D>) -> Result<Option<bool>> {
        let (problem, Candidate { progress, fields }) = (self.model.problem.clone(), &mut *candidate);
        let values = self.model.analyse(&fields.phi, &mut fields.displacements, self.model.loose())?;
        if let Some(before) = progress.history[progress.watch.since..].last() {
            progress.weights.advance(&problem.weights, &before.objectives, &values.objectives, &self.scales);
        }
        let Values { objectives, constraints, volume_fraction, .. } = values.clone();
        progress.history.push(Record {
            objectives,
            weights: progress.weights.values(),
            constraints,
            volume_fraction,
        });
        let verdict = progress.judge(&problem, &self.scales);
        if progress.is_at_best() {
            fields.best.copy_from_slice(&fields.phi);
        }
        let steps_left = problem.level_set.max_steps.saturating_sub(progress.history.len());
        let unrefined = progress.levels < problem.mesh.adapt_levels;
        // The coarse mesh leaves a quarter of the steps to the fine one.
        let ends = matches!(verdict, Verdict::Converged)
            || steps_left <= if unrefined { problem.level_set.max_steps / 4 } else { 0 };
        if (ends || matches!(verdict, Verdict::Settle))
            && let Some(best) = progress.watch.best.as_ref().filter(|_| problem.level_set.settle)
        {
            fields.phi.copy_from_slice(&fields.best);
            fields.previous.copy_from_slice(&fields.best);
            progress.multipliers.clone_from(&best.multipliers);
        }
        if ends && unrefined {
            self.refine(candidate)?;
            return Ok((steps_left == 0).then_some(false));
        } else if ends {
            return Ok(Some(matches!(verdict, Verdict::Converged)));
        } else if matches!(verdict, Verdict::Settle) {
            progress.damping *= DAMPING_FACTOR;
        } else {
            self.advance(progress, fields, &values)?;
            self.follow_boundary(candidate)?;
        }
        Ok(None)
    }

    /// Solves the final design accurately, and says whether it keeps its limits.
    pub fn finish(&mut self, candidate: &mut Candidate<D>) -> Result<(Values, bool)> {
        self.resolve_boundary(candidate)?;
        let values = self.model.analyse(
            &candidate.fields.phi,
            &mut candidate.fields.displacements,
            self.model.tight(),
        )?;
        let feasible = is_feasible(&self.model.problem, &values.constraints, FINAL_ALLOWANCE);
        Ok((values, feasible))
    }
}
