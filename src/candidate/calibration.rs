//! Corrects the model by verification, so that limits hold on the exported shape.

use super::{Assessment, Candidate, Evolution, Progress, Verification};
use crate::analysis::Solved;
use crate::error::Result;

/// Factor on a limit's tolerance for the result, since the last mesh and the tight solve move the values.
const FINAL_ALLOWANCE: f64 = 1.9;
/// Factor by which the correction of a peak may rise at once. A higher peak is a passing notch, which is corrected in its place.
const MOST_RISE: f64 = 1.1;
/// Share of J*. An output that travels less stands still: a mechanism that has lost its anchor leaves about half of this.
const LEAST_TRAVEL: f64 = 1e-3;

impl<const D: usize> Evolution<D> {
    /// A design that will move on is only verified as far as that can change its way.
    pub fn assess(&mut self, Candidate { progress, fields }: &mut Candidate<D>) -> Result<Assessment<D>> {
        let (accuracy, is_final) = (self.model.analysis.settled(), progress.converged.is_some());
        let values = self.model.analyse(&fields.phi, &mut fields.solution, accuracy, false)?;
        let solved = Solved { solution: &fields.solution, is_final };
        let mut found = self.model.verify(&fields.phi, values, solved, self.room.shape_cells)?;
        if is_final || self.keeps_limits(&found) {
            self.model.audit(&fields.phi, &mut found);
        }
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

    /// The share by which the model misjudges the solid design's flexibility on the uniform mesh; zero if that cannot be verified.
    pub(super) fn error_of_solid(&mut self) -> Result<f64> {
        if let Some(error) = self.solid_error {
            return Ok(error);
        }
        // A model of its own, since the present one must go on holding the design.
        let mut model = self.model.on(self.uniform.mesh.clone())?;
        let (values, solution) = model.estimate_solid()?;
        let solved = Solved { solution: &solution, is_final: false };
        let found = model.verify(&model.solid(), values, solved, self.room.shape_cells)?;
        Ok(*self.solid_error.insert(found.flexibility_error))
    }

    pub fn keeps_limits(&self, assessment: &Assessment<D>) -> bool {
        !assessment.is_broken()
            && assessment.worst_flaw().is_none()
            && self.limits.iter().all(|limit| limit.holds(&assessment.reported.constraints, FINAL_ALLOWANCE))
    }

    /// Whether the design is shaped by a value that verification corrects: that of a limit with a multiplier, or a peak.
    pub(super) fn needs_calibration(&self, progress: &Progress) -> bool {
        let mut objectives = self.model.analysis.responses.iter().zip(&progress.reference_weights);
        !progress.corrections.is_empty()
            || objectives.any(|(response, &weight)| weight > 0.0 && response.has_profile())
            || self.is_pushed(progress)
    }

    /// Corrects the model by an assessment of the present design.
    /// Keeps that design if it is the best that has been verified as feasible.
    pub(super) fn learn(
        &self,
        Candidate { progress, fields }: &mut Candidate<D>,
        assessment: &Assessment<D>,
    ) {
        let own = match assessment.shape() {
            Some(shape) => self.model.analysis.calibrate(&mut fields.solution, shape),
            None => assessment.reported.constraints.clone(),
        };
        let responses = &self.model.analysis.responses[self.scales.len()..];
        let correction = |(index, (verified, own)): (usize, (&f64, f64))| {
            let ratio = if verified / own > 0.0 { (verified / own).clamp(0.1, 10.0) } else { 1.0 };
            let most = MOST_RISE * progress.corrections.get(index).unwrap_or(&1.0);
            if responses[index].has_profile() { ratio.min(most) } else { ratio }
        };
        progress.corrections =
            assessment.reported.constraints.iter().zip(own).enumerate().map(correction).collect();
        progress.last_step = None;
        let merit = self.verified_merit(progress, assessment);
        if self.keeps_limits(assessment) && progress.incumbent.is_none_or(|best| merit < best) {
            progress.incumbent = Some(merit);
            fields.incumbent.copy_from_slice(&fields.phi);
        }
    }

    pub(super) fn verified_merit(
        &self,
        progress: &Progress,
        Assessment { reported, model, .. }: &Assessment<D>,
    ) -> f64 {
        let merit = self.merit(progress, &self.true_bounds(), &Vec::from_iter(reported.iter()));
        // An aim is at the model's values.
        merit + progress.aim.as_ref().map_or(0.0, |aim| aim.miss(&model.responses.objectives))
    }

    /// The largest usage of any limit but those on the volume.
    pub(super) fn tightest(&self, constraints: &[f64]) -> f64 {
        self.limits
            .iter()
            .filter(|limit| !limit.is_on_volume)
            .map(|limit| limit.usage(constraints))
            .fold(0.0, f64::max)
    }
}
