//! Takes a candidate from its start to its final design, a step at a time.

use super::control::{Action, Rules};
use super::perturbation::Perturbation;
use super::tuning::{DAMPING_FACTOR, TRAVEL_POWER, WARM_UP};
use super::uniform::Uniform;
use super::volume::Scratch;
use super::wave::Wave;
use super::{Candidate, Model, Record, Room, Stage, Values};
use crate::analysis::Responses;
use crate::error::Result;
use crate::mesh::{Domain, Mesh};
use crate::parallel::Comm;
use crate::problem::{Limit, Problem};
use std::rc::Rc;

/// The residual of the scalar solves, unless the problem sets one. They give a step, not a result.
/// Without the guard, and with it.
const STEP_TOLERANCES: [f64; 2] = [1e-4, 1e-3];

/// What a group of ranks needs to evolve candidates. Nothing in it depends on the candidates before.
pub struct Optimiser<const D: usize> {
    pub model: Model<D>,
    /// J*.
    pub scales: Vec<f64>,
    pub room: Room,
    pub(super) limits: Vec<Limit>,
    pub(super) perturbation: Perturbation,
    pub(super) wave: Wave,
    pub(super) scratch: Scratch,
    /// Those on meshes that are gone.
    pub(super) earlier_iterations: usize,
    pub(super) uniform: Uniform,
}

impl<const D: usize> Optimiser<D> {
    pub fn new(comm: &Comm, problem: &Rc<Problem>, domain: &Rc<Domain>) -> Result<Self> {
        let uniform = Uniform::new(comm, domain, None);
        let model = Model::checked(problem, domain, uniform.mesh.clone())?;
        let (perturbation, wave) = Self::operators(&model)?;
        Ok(Self {
            model,
            scales: Vec::new(),
            room: Room::UNLIMITED,
            limits: problem.limits(),
            perturbation,
            wave,
            scratch: Scratch::default(),
            earlier_iterations: 0,
            uniform,
        })
    }

    pub(super) fn operators(model: &Model<D>) -> Result<(Perturbation, Wave)> {
        let tolerance = model
            .problem
            .solver_tolerance
            .unwrap_or(STEP_TOLERANCES[usize::from(model.problem.level_set.guard)]);
        Ok((
            Perturbation::new(model, tolerance)?,
            Wave::new(model.space(), &model.problem.level_set, &model.zones, tolerance)?,
        ))
    }

    pub fn mesh(&self) -> &Rc<Mesh> {
        &self.model.space().mesh
    }

    /// The state solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.earlier_iterations + self.model.analysis.iterations()
    }

    /// The inner loop of the paper's Algorithm 1. Once the motion ends, says whether it converged.
    ///
    /// Sections are the paper's, and headings those of docs/method.md. The test comes before the motion,
    /// so that a design is stored as it was analysed.
    pub fn step(&mut self, candidate: &mut Candidate<D>) -> Result<Option<bool>> {
        // "The start".
        if candidate.progress.stage == Stage::Relaxed {
            return self.relax(candidate).map(|()| None);
        }
        // Solve the states, and evaluate the objectives and the constraints: section 2.1, "The model".
        let values = self.analyse(candidate, false)?;
        // Update the weights: sections 2.4 and 3.1.
        self.update_weights(candidate, &values);
        // Test for stationarity: "Stopping".
        match self.test(candidate) {
            Action::Move => {
                // Solve the adjoints, and aggregate the perturbation: section 2.2, "A step".
                self.perturb(candidate, &values)?;
                // Update the level set: section 3.1, "A step".
                self.advance(candidate, &values)?;
                // Remesh: docs/adaptive.md.
                self.follow_boundary(candidate)?;
            }
            // "Keeping a design whole".
            Action::TakeBack => self.undo(candidate)?,
            // "Limits".
            Action::Verify => self.verify_on_the_way(candidate)?,
            Action::Settle => self.settle(candidate)?,
            Action::Refine => {
                self.leave_mesh(candidate, self.model.problem.mesh.generations)?;
                return Ok((candidate.progress.history.len() >= self.model.problem.level_set.max_steps)
                    .then_some(false));
            }
            Action::Stop { converged } => return Ok(Some(converged)),
        }
        Ok(None)
    }

    pub fn analyse(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        is_reported: bool,
    ) -> Result<Values> {
        self.model.is_lenient = self.model.is_mechanism()
            && !is_reported
            && progress.from_solid
            && progress.history.len() < WARM_UP[0];
        let accuracy = if is_reported { self.model.analysis.tight() } else { self.model.analysis.loose() };
        self.model.analyse(&fields.phi, &mut fields.solution, accuracy)
    }

    fn settle(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        candidate.progress.damping *= DAMPING_FACTOR;
        if self.is_calibrated() { self.calibrate(candidate).map(drop) } else { Ok(()) }
    }

    /// Swings the weights by the objectives' latest change, and adds the step to the history.
    pub(super) fn update_weights(&self, Candidate { progress, .. }: &mut Candidate<D>, values: &Values) {
        let Responses { objectives, constraints } = values.responses.clone();
        self.follow_aim(progress, &objectives);
        if let Some(before) = progress.history[progress.control.since..].last() {
            progress.weights.advance(
                &self.model.problem.weights,
                &before.objectives,
                &objectives,
                &self.scales,
            );
        }
        let (weights, volume_fraction) = (progress.weights.values(), values.volume_fraction);
        progress.history.push(Record { objectives, weights, constraints, volume_fraction });
    }

    /// Decides what follows the latest step. Keeps the best design, and goes back to it unless the motion goes on.
    fn test(&self, Candidate { progress, fields }: &mut Candidate<D>) -> Action {
        let (problem, limits) = (&self.model.problem, self.corrected_limits(progress));
        if self.is_calibrated()
            && progress.control.note_safety(&self.limits, &progress.history[progress.history.len() - 1])
        {
            fields.safest.copy_from_slice(&fields.phi);
        }
        let rules = Rules {
            weights: &progress.reference_weights,
            scales: &self.scales,
            limits: &limits,
            follows_peak: self.follows_peak(progress),
            is_thickened: self.model.making.thickness.is_some(),
            from_solid: progress.from_solid,
            settles: problem.level_set.settle,
            max_steps: problem.level_set.max_steps,
            is_forming: progress.stage == Stage::Coarse || progress.generations < problem.mesh.generations,
        };
        let mut flexibilities = Vec::new();
        if self.model.is_guarded() {
            flexibilities = self.model.analysis.flexibilities(&fields.solution);
            // Springs hide a mechanism's broken link from its loads, but its travel is lost.
            let power = if self.is_formed_mechanism(progress) { TRAVEL_POWER } else { 1 };
            let latest = self
                .model
                .analysis
                .responses
                .iter()
                .zip(&progress.history[progress.history.len() - 1].objectives);
            flexibilities.extend(
                latest
                    .filter(|(response, _)| response.rewards_motion())
                    .map(|(_, value)| (-value).max(1e-70).powi(-power)),
            );
        }
        let action = progress.control.next(&rules, &progress.history, &progress.multipliers, flexibilities);
        if progress.control.best.as_ref().is_some_and(|best| best.step + 1 == progress.history.len()) {
            fields.best.copy_from_slice(&fields.phi);
        }
        if let Some(best) = progress.control.best.as_ref().filter(|_| {
            matches!(action, Action::Settle | Action::Refine | Action::Stop { .. }) && rules.settles
        }) {
            fields.phi.copy_from_slice(&fields.best);
            fields.previous.copy_from_slice(&fields.best);
            progress.multipliers.clone_from(&best.multipliers);
        }
        action
    }
}
