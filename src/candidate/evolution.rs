//! Takes a candidate from its start to its final design, a step at a time.

use super::method::Method;
use super::uniform::Uniform;
use super::{Assessment, Candidate, Draft, Model, Progress, Record, Room, Stage, Values};
use crate::analysis::Responses;
use crate::error::Result;
use crate::level_set::Wave;
use crate::mesh::{Domain, Mesh};
use crate::optimiser::{Bound, Descent, Enforcement, LAST_LEVEL, Verdict, is_breaking};
use crate::parallel::Comm;
use crate::problem::{Limit, Problem};
use crate::score::Score;
use std::rc::Rc;

/// The residual of the wave's solves, unless the problem sets one. They give a step, not a result.
const WAVE_TOLERANCE: f64 = 1e-3;
/// Under the augmented Lagrangian a design does not count while its volume is this far off, and moves by this share a step.
const RINGING: [f64; 2] = [0.02, 1e-4];
/// Share of `max_steps` that is kept for a finer mesh, or for correcting the limits.
const RESERVED_STEPS: f64 = 0.25;

/// What a group of ranks needs to evolve candidates. Nothing in it depends on the candidates before.
pub struct Evolution<const D: usize> {
    pub model: Model<D>,
    /// J*.
    pub scales: Vec<f64>,
    pub room: Room,
    /// A design that the last step found feasible and went on from, for the caller to take.
    pub passed: Option<(Draft, Assessment<D>)>,
    pub(super) method: Method,
    pub(super) limits: Vec<Limit>,
    pub(super) wave: Wave,
    /// Those on meshes that are gone.
    pub(super) earlier_iterations: usize,
    pub(super) uniform: Uniform,
    /// [`Self::error_of_solid`], once that has been needed.
    pub(super) solid_error: Option<f64>,
}

impl<const D: usize> Evolution<D> {
    pub fn new(comm: &Comm, problem: &Rc<Problem>, domain: &Rc<Domain>) -> Result<Self> {
        let uniform = Uniform::new(comm, domain);
        let model = Model::checked(problem, domain, uniform.mesh.clone())?;
        Ok(Self {
            wave: Self::wave_on(&model)?,
            model,
            scales: Vec::new(),
            room: Room::UNLIMITED,
            passed: None,
            method: Method::new(problem, domain),
            limits: problem.limits(),
            earlier_iterations: 0,
            uniform,
            solid_error: None,
        })
    }

    /// Goes on with a `problem` that has other limits.
    pub fn pose(&mut self, problem: &Rc<Problem>) -> Result<()> {
        self.limits = problem.limits();
        self.model.pose(problem)
    }

    pub(super) fn wave_on(model: &Model<D>) -> Result<Wave> {
        let tolerance = model.problem.solver_tolerance.unwrap_or(WAVE_TOLERANCE);
        Wave::new(model.space(), &model.problem.level_set, &model.projection.zones.pins, tolerance)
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
    /// The tests come before the motion, so that a design is stored as it was analysed.
    pub fn step(&mut self, candidate: &mut Candidate<D>) -> Result<Option<bool>> {
        let bounds = self.bounds(&candidate.progress);
        candidate.progress.multipliers.resize(1 + bounds.len(), 0.0);
        self.attend(&candidate.progress, &bounds);
        if candidate.progress.stage == Stage::Relaxed {
            return self.relax(candidate, &bounds).map(|()| None);
        }
        let values = self.analyse(candidate, false)?;
        self.update_weights(candidate, &values);
        let (steps, most) = (candidate.progress.history.len(), self.model.problem.level_set.max_steps);
        if steps < most && self.rejects(candidate, &values) {
            return self.undo(candidate).map(|()| None);
        }
        let is_reserve = steps + (RESERVED_STEPS * most as f64) as usize == most;
        match self.judge(candidate, &values, &bounds) {
            Verdict::GoOn if steps >= most => self.end_descent(candidate, Verdict::GoOn),
            Verdict::GoOn if is_reserve && self.has_more_to_do(&candidate.progress) => {
                self.end_descent(candidate, Verdict::Stalled)
            }
            Verdict::GoOn => {
                self.advance(candidate, &values, &bounds)?;
                self.follow_design(candidate).map(|()| None)
            }
            verdict => self.end_descent(candidate, verdict),
        }
    }

    pub fn analyse(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        is_reported: bool,
    ) -> Result<Values> {
        let accuracy = if is_reported { self.model.analysis.tight() } else { self.model.analysis.loose() };
        let is_lenient = !is_reported && progress.stage == Stage::Opening;
        self.model.analyse(&fields.phi, &mut fields.solution, accuracy, is_lenient)
    }

    pub(super) fn is_guarded(&self, progress: &Progress) -> bool {
        self.method.is_guarded && progress.stage != Stage::Opening
    }

    /// Swings the weights by the objectives' latest change (the paper's sections 2.4 and 3.1), and adds the step to the history.
    pub(super) fn update_weights(&mut self, Candidate { progress, .. }: &mut Candidate<D>, values: &Values) {
        let Responses { objectives, constraints } = values.responses.clone();
        let is_unbroken = progress.last_step.is_some() || progress.stage == Stage::Relaxed;
        if let Some(before) = progress.history.last().filter(|_| is_unbroken) {
            progress.weights.advance(
                &self.model.problem.weights,
                &before.objectives,
                &objectives,
                &self.scales,
            );
        }
        let (weights, volume_fraction) = (progress.weights.values(), values.volume_fraction);
        let record = Record { objectives, weights, constraints, volume_fraction };
        self.note_reading(&mut progress.reading, &record);
        progress.history.push(record);
    }

    /// Whether the last motion has cut a member that the design needs. That place is then kept.
    fn rejects(&self, Candidate { progress, fields }: &mut Candidate<D>, values: &Values) -> bool {
        let Model { analysis, projection, .. } = &self.model;
        let score = Score::of(&values.responses.objectives, &progress.reference_weights, &self.scales);
        let now = [Some(score.value), Some(analysis.flexibility(&fields.solution)), analysis.instability()];
        let now = Vec::from_iter(now.into_iter().flatten());
        let before = progress.last_step.replace(now.clone()).filter(|_| self.is_guarded(progress));
        let is_bounded = progress.multipliers[0] > 0.0 || self.is_pushed(progress);
        let is_rejected = before
            .is_some_and(|before| is_breaking(&before, &now, score.size.max(before[0].abs()), is_bounded))
            && projection.keep_cuts(analysis, &fields.previous, &fields.phi, &mut fields.kept);
        progress.last_step.take_if(|_| is_rejected);
        is_rejected
    }

    /// Takes the design into its descent, and keeps it if it is the best.
    fn judge(
        &self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
        bounds: &[Bound],
    ) -> Verdict {
        let is_within_aim =
            progress.aim.as_ref().is_some_and(|aim| aim.miss(&values.responses.objectives) == 0.0);
        if progress.history.len() == 1 && !progress.descent.is_cold && is_within_aim {
            // Between two finished designs little is left to gain, and with light damping it would flicker out of its aim.
            progress.descent = Descent::at(LAST_LEVEL);
        }
        let values = Vec::from_iter(values.responses.iter());
        let is_off = |bound: &Bound| {
            matches!(bound.enforcement, Enforcement::Lagrangian { .. })
                && bound.excess(&values).abs() > RINGING[0]
        };
        if let [.., before, now] = &progress.history[..]
            && (now.volume_fraction / before.volume_fraction - 1.0).abs() > RINGING[1]
            && bounds.iter().any(is_off)
        {
            return Verdict::GoOn;
        }
        let merit = self.merit(progress, bounds, &values);
        if progress.descent.note(merit, &progress.multipliers) {
            fields.best.copy_from_slice(&fields.phi);
        }
        progress.descent.verdict(self.model.problem.level_set.settle)
    }
}
