//! Fills the notches that keep a design beyond its limit on a peak.
//!
//! Each step of the wave moves the whole boundary, and leaves other notches of a fraction of a cell. A patch leaves all
//! but the hot spots as they were verified, so it makes no new ones elsewhere.

use super::tuning::{MOST_PATCHES, PATCH_DEPTH, PATCHED_USAGE};
use super::{Assessment, Candidate, Optimiser};
use crate::analysis::Reach;
use crate::problem::Limit;
use crate::score::Score;

impl<const D: usize> Optimiser<D> {
    /// Adds material where the `assessment` finds a peak beyond its limit, unless that cannot give the best design.
    /// Says whether it did.
    pub(super) fn patch(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        assessment: &Assessment<D>,
    ) -> bool {
        let (analysis, values) = (&self.model.analysis, &assessment.reported);
        let response = |limit: &Limit| values.objectives.len() + limit.constraint;
        let (peaks, others): (Vec<&Limit>, Vec<_>) = (self.limits.iter()).partition(|limit| {
            limit.sign > 0.0 && analysis.responses[response(limit)].reach() == Reach::Peak
        });
        let score = Score::of(&values.objectives, &progress.reference_weights, &self.scales).value;
        let is_worth_it = progress.control.patches < MOST_PATCHES
            && peaks.iter().any(|limit| limit.usage(&values.constraints) > 1.0)
            && others.iter().all(|limit| limit.holds(&values.constraints, 1.0))
            && progress.control.proven().is_none_or(|proven| score < proven);
        let Some(shape) = assessment.shape().filter(|_| is_worth_it) else { return false };

        let bounds = peaks.iter().map(|limit| (response(limit), PATCHED_USAGE * limit.bound));
        let [gain, most] = PATCH_DEPTH;
        let rise = |(value, excess): (&f64, f64)| (value + (gain * excess).min(most)).min(1.0);
        let mut excess = analysis.excess(shape, bounds);
        self.model.mirrors.iter().for_each(|mirror| mirror.average(&mut excess));
        let mut phi: Vec<f64> = fields.phi.iter().zip(excess).map(rise).collect();
        self.model.making.columns.iter().for_each(|columns| columns.project(&fields.phi, &mut phi));
        self.model.mirrors.iter().for_each(|mirror| mirror.copy(&mut phi));
        self.model.zones.pin(&mut phi);
        if let Some(most) = self.most_share(progress).filter(|&most| self.model.designed_share(&phi) > most) {
            self.shift_to_share(&mut phi, most);
        }
        fields.previous.clone_from(&phi);
        fields.phi = phi;
        progress.control.patches += 1;
        true
    }
}
