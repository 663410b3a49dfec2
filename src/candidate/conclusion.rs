//! What follows when a design has stopped moving: a finer mesh, a correction of its limits, or the end.

use super::{Assessment, Candidate, Evolution, Progress, Stage, Verification};
use crate::error::Result;
use crate::optimiser::Verdict;
use crate::problem::LevelSet;

/// Halvings that a run makes unasked, in 2D and 3D. Each multiplies the work of a step by 2 or by 4.
pub const MOST_OWN_GENERATIONS: [u32; 2] = [3, 2];
/// Share of a verified value. A model that is further off has optimised something else, and needs a finer mesh.
/// The second is for a single design's last tries: a finer mesh gains about as much as the model was off.
/// The third is for a design that is still being corrected, whose passing flaws count too.
const MOST_MODEL_ERROR: [f64; 3] = [0.1, 0.03, 0.3];
/// Share of the model's error. Halving the cells should halve it; if more than this is left, it has another cause.
const USEFUL_REFINEMENT: f64 = 0.8;
/// Share of a limit within which it binds. Also that of J* under which a value has all but cancelled.
const BINDING: f64 = 0.02;
/// Rounds after a design has first converged, with a feasible one in hand and with none. Each costs a verification.
const MOST_ROUNDS: [usize; 2] = [2, 3];
/// With fewer steps left, neither a round nor a finer mesh would come to anything.
const LEAST_STEPS: usize = 15;

/// Whether a design may take enough steps to stop, and then to go on with finer cells.
pub fn has_steps_to_refine(settings: &LevelSet) -> bool {
    settings.max_steps > LEAST_STEPS
}

/// What the memory of a group of ranks allows.
#[derive(Clone, Copy)]
pub struct Room {
    pub generations: u32,
    /// The cells of a verified shape on one rank.
    pub shape_cells: f64,
}

impl Room {
    pub const UNLIMITED: Self = Self { generations: u32::MAX, shape_cells: f64::INFINITY };
}

pub enum Conclusion<const D: usize> {
    /// The design moves on with its limits corrected by what verification showed.
    Corrected,
    /// The design moves on, on a finer mesh.
    Refined(Coarseness),
    Final(Box<Assessment<D>>, Option<(Coarseness, Obstacle)>),
}

/// How a mesh has shown itself too coarse for a design.
#[derive(Clone, Copy)]
pub enum Coarseness {
    Broken,
    /// The model is off by this share.
    Misjudged(f64),
    /// Its members are mostly cut cells.
    Thin,
    /// Its export misses the limit of manufacture with this flaw, by this share.
    Flawed(&'static str, f64),
}

impl Coarseness {
    /// The share that finer cells should lessen.
    fn error(self) -> Option<f64> {
        match self {
            Self::Misjudged(share) | Self::Flawed(_, share) => Some(share),
            _ => None,
        }
    }
}

/// How far a least-mass design is from its tightest limit.
pub struct Slack {
    pub usage: f64,
    /// Whether a limit held it back all the same.
    pub was_pushed: bool,
}

/// Why such a design gets no finer mesh.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Setting,
    Memory,
    Steps,
    /// The last refinement gained too little, as under a point load.
    Futility,
}

impl<const D: usize> Evolution<D> {
    /// Verifies a design whose motion has ended, and decides whether it is final.
    ///
    /// One that `is_exacting` takes a finer mesh for a smaller error of the model, and does not complain if it gets none.
    pub fn conclude(&mut self, candidate: &mut Candidate<D>, is_exacting: bool) -> Result<Conclusion<D>> {
        self.resolve_boundary(candidate)?;
        self.plug_walls(&mut candidate.fields.phi)?;
        self.model.remove_islands(&mut candidate.fields.phi);
        let assessment = self.assess(candidate)?;
        let assessment = self.fill_notches(candidate, assessment)?;
        let usage = self.tightest(&assessment.reported.constraints);
        let is_calibrated = usage > 1.0 || self.needs_calibration(&candidate.progress);
        let is_first_correction = candidate.progress.corrections.is_empty();
        if is_calibrated {
            self.learn(candidate, &assessment);
        }
        let most_error = self.most_error(&candidate.progress, &assessment)?;
        let progress = &mut candidate.progress;
        let complaint_above = |most_error: f64| {
            let coarseness = self.coarseness(&assessment, most_error)?;
            Some((coarseness, self.obstacle(progress, coarseness)))
        };
        let [complaint, doubt] =
            [most_error, if is_exacting { MOST_MODEL_ERROR[1] } else { most_error }].map(complaint_above);
        if let Some((coarseness, None)) = doubt {
            progress.converged = None;
            progress.model_error = coarseness.error();
            let generations = progress.generations + 1;
            let draft = self.feasible_draft(candidate, &assessment);
            self.refine(candidate, generations)?;
            self.passed = draft.zip(Some(assessment));
            return Ok(Conclusion::Refined(coarseness));
        }
        if doubt.is_none() {
            // Refinement has done its work, so it is not futile for a design that starts from this one.
            progress.model_error = None;
        }
        let complaint = complaint.and_then(|(coarseness, obstacle)| Some((coarseness, obstacle?)));
        if !is_calibrated {
            return Ok(Conclusion::Final(assessment.into(), complaint));
        }
        let is_slack = usage < 1.0 - BINDING && self.is_pushed(progress);
        let has_rounds = progress.rounds < MOST_ROUNDS[usize::from(progress.incumbent.is_none())];
        if (usage > 1.0 || is_slack) && !assessment.is_broken() && self.has_steps_left(progress) && has_rounds
        {
            (progress.converged, progress.rounds) = (None, progress.rounds + 1);
            // A first correction may be large, and the design must be free to follow it.
            let first = progress.descent.after_correction(Verdict::Converged).filter(|_| is_first_correction);
            progress.descent = first.unwrap_or_else(|| progress.descent.last_round());
            self.passed = self.feasible_draft(candidate, &assessment).zip(Some(assessment));
            return Ok(Conclusion::Corrected);
        }
        Ok(Conclusion::Final(self.fall_back(candidate, assessment)?.into(), complaint))
    }

    /// Refines the mesh of a design that is still being corrected, if the model is too far off for corrections to mend.
    pub(super) fn refine_if_misjudged(
        &mut self,
        candidate: &mut Candidate<D>,
        found: &Assessment<D>,
    ) -> Result<()> {
        let progress = &mut candidate.progress;
        match self.coarseness(found, MOST_MODEL_ERROR[2]) {
            Some(it @ Coarseness::Misjudged(_)) if self.obstacle(progress, it).is_none() => {
                (progress.model_error, progress.corrections) = (it.error(), Vec::new());
                let generations = progress.generations + 1;
                self.refine(candidate, generations)
            }
            _ => Ok(()),
        }
    }

    /// Verifies the best design that a candidate has had, which becomes final with no further step.
    pub fn cut_short(&mut self, candidate: &mut Candidate<D>) -> Result<Assessment<D>> {
        candidate.return_to_best();
        candidate.progress.converged.get_or_insert(false);
        match candidate.progress.stage {
            Stage::Relaxed => self.end_relaxation(candidate)?,
            Stage::Coarse => self.leave_mesh(candidate, 0)?,
            Stage::Opening | Stage::Final => self.resolve_boundary(candidate)?,
        }
        self.model.remove_islands(&mut candidate.fields.phi);
        let assessment = self.assess(candidate)?;
        self.fall_back(candidate, assessment)
    }

    /// Why no limit binds on a design that only minimises its material, if none does.
    pub fn slack(&self, progress: &Progress, assessment: &Assessment<D>) -> Option<Slack> {
        let usages = self.limits.iter().map(|limit| limit.usage(&assessment.reported.constraints));
        let usage = usages.fold(0.0, f64::max);
        let is_slack = self.model.problem.minimises_material_alone() && usage < 1.0 - 2.5 * BINDING;
        is_slack.then_some(Slack { usage, was_pushed: self.is_pushed(progress) })
    }

    /// Whether a limit that verification corrects has a multiplier.
    pub(super) fn is_pushed(&self, progress: &Progress) -> bool {
        let mut limits = self.limits.iter().zip(progress.multipliers.get(1..).unwrap_or_default());
        limits.any(|(limit, &multiplier)| !limit.is_on_volume && multiplier > 0.0)
    }

    /// The share by which the model misjudges a design.
    fn model_error(&self, assessment: &Assessment<D>) -> f64 {
        let Assessment { model, reported, .. } = assessment;
        let pairs = model.responses.objectives.iter().zip(&reported.objectives).zip(&self.scales);
        // A peak is calibrated instead: finer cells would only show it a finer notch.
        let whole = pairs.zip(&self.model.analysis.responses).filter(|(_, response)| !response.has_profile());
        let errors = whole.map(|(((own, verified), scale), response)| {
            (own - verified).abs() / verified.abs().max(BINDING * scale) / response.order()
        });
        errors.fold(assessment.flexibility_error, f64::max)
    }

    /// The error that a design may have and keep its mesh. What the solid design has too, as at a bolt, favours no design over another.
    fn most_error(&mut self, progress: &Progress, assessment: &Assessment<D>) -> Result<f64> {
        let most = MOST_MODEL_ERROR[0];
        let may_decide =
            progress.generations == 0 && (most..2.0 * most).contains(&self.model_error(assessment));
        Ok(most + if may_decide { self.error_of_solid()? } else { 0.0 })
    }

    fn coarseness(&self, assessment: &Assessment<D>, most_error: f64) -> Option<Coarseness> {
        let error = self.model_error(assessment);
        let flaw = assessment
            .worst_flaw()
            .map(|(limit, share)| Coarseness::Flawed(self.model.problem.design.flaws()[limit], share));
        [
            (matches!(assessment.verification, Verification::Broken(_)), Coarseness::Broken),
            (flaw.is_some(), flaw.unwrap_or(Coarseness::Broken)),
            (error > most_error, Coarseness::Misjudged(error.min(f64::MAX))),
        ]
        .into_iter()
        .find_map(|(holds, coarseness)| holds.then_some(coarseness))
    }

    fn obstacle(&self, progress: &Progress, coarseness: Coarseness) -> Option<Obstacle> {
        let is_futile = coarseness
            .error()
            .zip(progress.model_error)
            .is_some_and(|(error, before)| error > USEFUL_REFINEMENT * before);
        [
            (!self.model.problem.mesh.adapts_as_needed, Obstacle::Setting),
            (is_futile || progress.generations >= MOST_OWN_GENERATIONS[D - 2], Obstacle::Futility),
            (progress.generations >= self.room.generations, Obstacle::Memory),
            (!self.has_steps_left(progress), Obstacle::Steps),
        ]
        .into_iter()
        .find_map(|(holds, obstacle)| holds.then_some(obstacle))
    }

    fn has_steps_left(&self, progress: &Progress) -> bool {
        progress.history.len() + LEAST_STEPS <= self.model.problem.level_set.max_steps
    }
}
