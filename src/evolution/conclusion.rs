//! What follows when a design has stopped moving: a finer mesh, a correction of its limits, or the end.

use super::control::{is_pushed, tightest};
use super::tuning::*;
use super::{Assessment, Candidate, Optimiser, Progress, Stage, Verification};
use crate::analysis::Reach;
use crate::error::Result;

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
    /// The design moves on with its limits corrected by what verification showed, or has been patched.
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

/// Why such a design gets no finer mesh.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Setting,
    Memory,
    Steps,
    /// The last refinement gained too little, as under a point load.
    Futility,
}

impl<const D: usize> Optimiser<D> {
    /// Verifies a design whose motion has ended, and decides whether it is final.
    ///
    /// One that `is_exacting` takes a finer mesh for a smaller error of the model, and does not complain if it gets none.
    pub fn conclude(&mut self, candidate: &mut Candidate<D>, is_exacting: bool) -> Result<Conclusion<D>> {
        self.resolve_boundary(candidate)?;
        self.model.remove_islands(&mut candidate.fields.phi);
        let assessment = self.assess(candidate)?;
        if self.is_calibrated() {
            self.learn(candidate, &assessment);
        }
        let progress = &mut candidate.progress;
        let complaint_above = |most_error: f64| {
            let coarseness = self.coarseness(&assessment, most_error)?;
            Some((coarseness, self.obstacle(progress, coarseness)))
        };
        let [complaint, doubt] = [false, is_exacting]
            .map(|is_exacting| complaint_above(MOST_MODEL_ERROR[usize::from(is_exacting)]));
        if let Some((coarseness, None)) = doubt {
            progress.converged = None;
            progress.model_error = coarseness.error();
            let generations = progress.generations + 1;
            return self.refine(candidate, generations).map(|()| Conclusion::Refined(coarseness));
        }
        if doubt.is_none() {
            // Refinement has done its work, so it is not futile for a design that starts from this one.
            progress.model_error = None;
        }
        let complaint = complaint.and_then(|(coarseness, obstacle)| Some((coarseness, obstacle?)));
        if !self.is_calibrated() {
            return Ok(Conclusion::Final(assessment.into(), complaint));
        }
        if self.patch(candidate, &assessment) {
            return Ok(Conclusion::Corrected);
        }
        let progress = &mut candidate.progress;
        let usage = tightest(&self.limits, &assessment.reported.constraints);
        let is_slack = usage < 1.0 - VERIFIED_SLACK && is_pushed(&self.limits, &progress.multipliers);
        let is_off = usage > 1.0 || is_slack;
        if (is_off || progress.converged == Some(false))
            && !assessment.is_broken()
            && self.has_steps_left(progress)
            && progress.control.go_round_again()
        {
            (progress.converged, progress.control.patches) = (None, 0);
            return Ok(Conclusion::Corrected);
        }
        Ok(Conclusion::Final(self.fall_back(candidate, assessment)?.into(), complaint))
    }

    /// Verifies the best design that a candidate has had, which becomes final with no further step.
    pub fn cut_short(&mut self, candidate: &mut Candidate<D>) -> Result<Assessment<D>> {
        let Candidate { progress, fields } = candidate;
        if progress.converged.is_none() && progress.control.best.is_some() {
            fields.phi.copy_from_slice(&fields.best);
        }
        progress.converged.get_or_insert(false);
        match progress.stage {
            Stage::Relaxed => self.end_relaxation(candidate)?,
            Stage::Coarse => self.leave_mesh(candidate, 0)?,
            Stage::Final => self.resolve_boundary(candidate)?,
        }
        self.model.remove_islands(&mut candidate.fields.phi);
        let assessment = self.assess(candidate)?;
        self.fall_back(candidate, assessment)
    }

    fn coarseness(&self, assessment: &Assessment<D>, most_error: f64) -> Option<Coarseness> {
        let floors =
            self.scales.iter().map(|scale| LEAST_VALUE * scale).chain(std::iter::repeat(f64::MIN_POSITIVE));
        let pairs = assessment.model.responses.iter().zip(assessment.reported.iter()).zip(floors);
        // A local value is calibrated instead: finer cells would only show it a finer notch.
        let whole = pairs
            .zip(&self.model.analysis.responses)
            .filter(|(_, response)| response.reach() == Reach::Whole);
        let error = whole
            .map(|(((own, verified), floor), _)| (own - verified).abs() / verified.abs().max(floor))
            .fold(0.0, f64::max);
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
        progress.history.len() + STALLED_STEPS[0] <= self.model.problem.level_set.max_steps
    }

    /// The best feasible one among the present design, the safest and the solid one; or else the nearest to feasible.
    fn fall_back(&mut self, candidate: &mut Candidate<D>, present: Assessment<D>) -> Result<Assessment<D>> {
        let control = &candidate.progress.control;
        let mut is_beaten =
            control.proven().is_some_and(|proven| proven < self.merit(&candidate.progress, &present));
        let mut solid = vec![1.0; candidate.fields.phi.len()];
        self.model.zones.pin(&mut solid);
        let allows_solid = self.limits.iter().all(|&limit| {
            !limit.is_on_volume || limit.sign < 0.0 || self.model.analysis.on_share(limit).bound >= 1.0
        });
        let others =
            [control.safest.as_ref().map(|_| candidate.fields.safest.clone()), allows_solid.then_some(solid)];

        let (mut best, mut kept) = (present, candidate.fields.phi.clone());
        for phi in others.into_iter().flatten() {
            if !std::mem::take(&mut is_beaten) && self.keeps_limits(&best) {
                break;
            }
            candidate.fields.phi = phi;
            self.model.remove_islands(&mut candidate.fields.phi);
            let other = self.assess(candidate)?;
            if self.standing(&candidate.progress, &other) < self.standing(&candidate.progress, &best) {
                (best, kept) = (other, candidate.fields.phi.clone());
            } else {
                // The model must hold the design that is reported.
                candidate.fields.phi.clone_from(&kept);
                self.analyse(candidate, true)?;
            }
        }
        Ok(best)
    }

    /// Lower is better: feasible designs by merit, verified ones first, then whole ones by how far they are beyond their limits.
    fn standing(&self, progress: &Progress, assessment: &Assessment<D>) -> (u8, f64) {
        if self.keeps_limits(assessment) {
            return (u8::from(assessment.shape().is_none()), self.merit(progress, assessment));
        }
        let usages = self.limits.iter().map(|limit| limit.usage(&assessment.reported.constraints));
        (2 + u8::from(assessment.is_broken()), usages.fold(0.0, f64::max))
    }
}
