//! Corrects the model by verification, so that limits hold on the exported shape.

use super::control::{Safest, is_pushed, merit, tightest};
use super::tuning::{FINAL_ALLOWANCE, LEAST_TRAVEL, LIMIT_MARGIN, MOST_CORRECTION_RISE, PEAK_DAMPING};
use super::{Assessment, Candidate, Optimiser, Progress, Verification};
use crate::analysis::{Reach, Responses};
use crate::error::Result;
use crate::problem::Limit;
use crate::score::Score;

impl<const D: usize> Optimiser<D> {
    pub fn assess(&mut self, Candidate { fields, .. }: &mut Candidate<D>) -> Result<Assessment<D>> {
        let found = self.model.assess(&fields.phi, &mut fields.solution, self.room.shape_cells)?;
        let mut objectives =
            self.model.analysis.responses.iter().zip(&found.reported.objectives).zip(&self.scales);
        // It stores no energy, so nothing would dominate it.
        let is_motionless = objectives.any(|((response, value), scale)| {
            response.rewards_motion() && value.abs() < LEAST_TRAVEL * scale
        });
        Ok(match is_motionless && !found.is_broken() {
            true => Assessment {
                reported: found.model.responses.clone(),
                verification: Verification::Motionless,
                ..found
            },
            false => found,
        })
    }

    pub fn keeps_limits(&self, assessment: &Assessment<D>) -> bool {
        !assessment.is_broken()
            && assessment.worst_flaw().is_none()
            && self.limits.iter().all(|limit| limit.holds(&assessment.reported.constraints, FINAL_ALLOWANCE))
    }

    /// Whether verified values decide when a design is done: under a limit that takes a solve, or with a peak.
    pub(super) fn is_calibrated(&self) -> bool {
        self.limits.iter().any(|limit| !limit.is_on_volume) || self.model.analysis.reach() == Reach::Peak
    }

    /// Whether a peak has a weight or a multiplier, or will have one.
    pub(super) fn follows_peak(&self, progress: &Progress) -> bool {
        let is_peak = |index: usize| self.model.analysis.responses[index].reach() == Reach::Peak;
        let weights = &progress.reference_weights;
        let is_limited = self.limits.iter().any(|limit| is_peak(weights.len() + limit.constraint));
        self.model.problem.level_set.settle
            && ((0..weights.len()).any(|objective| is_peak(objective) && weights[objective] > 0.0)
                || is_limited
                    && (is_pushed(&self.limits, &progress.multipliers)
                        || progress.control.verified.is_some()))
    }

    /// The bounds on the model's values that put the verified ones just inside theirs.
    pub(super) fn corrected_limits(&self, progress: &Progress) -> Vec<Limit> {
        let margin = 1.0 + LIMIT_MARGIN * (1 + progress.control.rounds) as f64;
        let correct =
            |&limit: &Limit| match progress.corrections.get(limit.constraint).filter(|_| !limit.is_on_volume)
            {
                Some(correction) => Limit {
                    bound: limit.bound / correction * margin.powf(-(limit.sign * limit.bound).signum()),
                    ..limit
                },
                None => limit,
            };
        self.limits.iter().map(correct).collect()
    }

    /// The `max` on V, if there is one.
    pub(super) fn most_share(&self, progress: &Progress) -> Option<f64> {
        let limits = self.corrected_limits(progress).into_iter();
        limits
            .filter(|limit| limit.is_on_volume && limit.sign > 0.0)
            .map(|limit| self.model.analysis.on_share(limit).bound)
            .next()
    }

    /// Verifies a design that is still to move, so that it goes on towards its true limits.
    pub(super) fn calibrate(&mut self, candidate: &mut Candidate<D>) -> Result<Assessment<D>> {
        let assessment = self.assess(candidate)?;
        self.learn(candidate, &assessment);
        Ok(assessment)
    }

    /// Calibrates a design that follows a peak and patches it, and damps it more once that shows no gain.
    pub(super) fn verify_on_the_way(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let assessment = self.calibrate(candidate)?;
        if self.patch(candidate, &assessment) {
            return Ok(());
        }
        let (Responses { objectives, constraints }, progress) =
            (assessment.reported, &mut candidate.progress);
        progress.control.patches = 0;
        // The score that it would have at its limits, if material bought usage at par.
        let Score { value, size } = Score::of(&objectives, &progress.reference_weights, &self.scales);
        let excess = tightest(&self.limits, &constraints) - 1.0;
        let excess = if self.is_least_mass(progress) { excess } else { excess.max(0.0) };
        if progress.control.note_verified(value + size * excess) {
            progress.damping *= PEAK_DAMPING[1];
        }
        Ok(())
    }

    /// Corrects the model by an assessment of the present design, and keeps that design if it is the best proven one.
    pub(super) fn learn(
        &self,
        Candidate { progress, fields }: &mut Candidate<D>,
        assessment: &Assessment<D>,
    ) {
        let own = match assessment.shape() {
            Some(shape) => self.model.analysis.calibrate(&mut fields.solution, shape),
            None => assessment.reported.constraints.clone(),
        };
        let responses = &self.model.analysis.responses[progress.reference_weights.len()..];
        let correction = |(index, (verified, own)): (usize, (&f64, f64))| {
            let ratio = if verified / own > 0.0 { (verified / own).clamp(0.1, 10.0) } else { 1.0 };
            let earlier = progress.corrections.get(index).unwrap_or(&1.0);
            let is_peak = responses[index].reach() == Reach::Peak && assessment.shape().is_some();
            if is_peak { ratio.min(MOST_CORRECTION_RISE * earlier) } else { ratio }
        };
        progress.corrections =
            assessment.reported.constraints.iter().zip(own).enumerate().map(correction).collect();
        progress.control.forget_merits(progress.history.len());
        let merit = self.merit(progress, assessment);
        if self.keeps_limits(assessment) && progress.control.proven().is_none_or(|proven| merit < proven) {
            progress.control.safest = Some(Safest { usage: 0.0, verified_merit: Some(merit) });
            fields.safest.copy_from_slice(&fields.phi);
        }
        log::debug!("verified at step {}: {:?}", progress.history.len(), assessment.reported);
    }

    pub(super) fn merit(
        &self,
        progress: &Progress,
        Assessment { reported, model, .. }: &Assessment<D>,
    ) -> f64 {
        merit(
            &progress.history,
            &reported.objectives,
            &progress.reference_weights,
            &self.scales,
            tightest(&self.limits, &reported.constraints),
            progress.control.miss(&model.responses.objectives),
        )
    }
}
