//! Moves the level set by one step, with the multipliers that keep it within its limits.

use super::candidate::Fields;
use super::perturbation::Factors;
use super::volume::VolumeSearch;
use super::{Model, Optimiser, Progress, Values};
use crate::error::Result;
use crate::problem::{Quantity, VolumeControl};
use crate::timing::{self, Phase};

/// V falls by at most this much a step, and by at most this share of itself.
const VOLUME_RATE: (f64, f64) = (0.015, 0.03);
/// A step that would lose this many times more is held back.
const LARGEST_LOSS: f64 = 1.5;
/// From a solid start λV grows by at most this much a step, so that holes open where the force is least.
const MULTIPLIER_RAMP: f64 = 0.03;
const LARGEST_MULTIPLIER: f64 = 1e6;
/// The penalty on ln(P / limit), and the rate at which its multiplier follows.
const STRESS_PENALTY: f64 = 0.3;
const STRESS_RATE: f64 = 0.02;
/// Above this share of a stress limit, material goes at this share of the rate. Else members break
/// before the multiplier has grown.
const NEAR_LIMIT: (f64, f64) = (0.7, 0.25);

impl<const D: usize> Optimiser<D> {
    /// Moves the design that has just been analysed, and has these `values`.
    pub(super) fn advance(
        &mut self,
        progress: &mut Progress,
        fields: &mut Fields<D>,
        values: &Values,
    ) -> Result<()> {
        let problem = self.model.problem.clone();
        let objectives = progress
            .weights
            .values()
            .iter()
            .zip(&self.scales)
            .map(|(weight, scale)| weight / scale)
            .collect();
        let mut constraints = vec![0.0; problem.constraints.len()];
        let (mut volume_limit, mut pace) = (None, progress.style.pace);
        for (index, (limit, &value)) in problem.constraints.iter().zip(&values.constraints).enumerate() {
            if matches!(limit.quantity, Quantity::VolumeShare) {
                volume_limit = Some((index, limit.max));
            } else if value > 0.0 {
                let (excess, multiplier) = ((value / limit.max).ln(), &mut progress.multipliers[index]);
                if value > NEAR_LIMIT.0 * limit.max {
                    pace = pace.min(NEAR_LIMIT.1);
                }
                constraints[index] = (*multiplier + STRESS_PENALTY * excess).max(0.0) / value;
                *multiplier = (*multiplier + STRESS_RATE * excess).max(0.0);
            }
        }
        self.perturbation.compute(
            &mut self.model,
            fields,
            values,
            Factors { objectives, constraints },
            &self.scales,
        )?;
        let _timer = timing::enter(Phase::LevelSet);
        self.perturbation.load.iter_mut().for_each(|[load]| *load *= progress.style.force);
        self.wave.step(
            [&fields.phi, &fields.previous],
            &mut self.perturbation.load,
            progress.damping,
            &self.model.mirrors,
            &self.model.zones,
        )?;
        let multiplier = self.volume_multiplier(progress, values.designed_share, volume_limit, pace);
        std::mem::swap(&mut fields.phi, &mut fields.previous);
        fields.phi.iter_mut().enumerate().for_each(|(node, value)| *value = self.wave.next(node, multiplier));
        Ok(())
    }

    /// λ for this step, from the share V now, and the volume limit with its place among the constraints.
    fn volume_multiplier(
        &mut self,
        progress: &mut Progress,
        share: f64,
        limit: Option<(usize, f64)>,
        pace: f64,
    ) -> f64 {
        let _timer = timing::enter(Phase::Volume);
        let (Model { problem, zones, structure, .. }, wave) = (&self.model, &self.wave);
        let settings = &problem.level_set;
        if let (Some((index, max)), VolumeControl::AugmentedLagrangian { penalty }) =
            (limit, settings.volume_control)
        {
            progress.multipliers[index] = (progress.multipliers[index] + penalty * (share - max)).max(0.0);
            return progress.multipliers[index];
        }
        let phi = |node: usize, multiplier: f64| wave.next(node, multiplier);
        let mut search =
            VolumeSearch { space: &structure.space, zones, settings, phi, scratch: &mut self.scratch };
        let mut rate = pace * VOLUME_RATE.1 * share;
        let (mut multiplier, mut next) = (0.0, 0.0);
        if let Some((index, max)) = limit {
            rate = rate.min(VOLUME_RATE.0);
            let ramp = if progress.from_solid {
                progress.style.force * MULTIPLIER_RAMP * progress.history.len() as f64 / share
            } else {
                f64::INFINITY
            };
            let reach = 1.25 * progress.multipliers[index] + 0.05;
            (multiplier, next) = search.find(max.max(share - rate), 0.0, ramp.min(LARGEST_MULTIPLIER), reach);
            progress.multipliers[index] = multiplier;
        }
        let least = share - LARGEST_LOSS * rate;
        // A design that starts far above its limit, or has no limit, could otherwise lose a whole member at once.
        if next < least { search.find(least, multiplier, -LARGEST_MULTIPLIER, 0.25).0 } else { multiplier }
    }
}
