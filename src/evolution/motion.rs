//! The force on the level set and its step, with the multipliers that keep it within its limits.

use super::control::pace;
use super::tuning::*;
use super::volume::VolumeSearch;
use super::{Candidate, Model, Optimiser, Progress, Values};
use crate::analysis::Responses;
use crate::error::Result;
use crate::problem::VolumeControl;
use crate::timing::{self, Phase};

const LARGEST_MULTIPLIER: f64 = 1e6;

impl<const D: usize> Optimiser<D> {
    /// Computes F for the design that has just been analysed, and has these `values`.
    pub(super) fn perturb(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
    ) -> Result<()> {
        let objectives = progress
            .weights
            .values()
            .iter()
            .zip(&self.scales)
            .map(|(weight, scale)| weight / scale)
            .collect();
        let mut constraints = vec![0.0; values.responses.constraints.len()];
        for (limit, multiplier) in self.limits.iter().zip(&mut progress.multipliers) {
            let usage = limit.usage(&values.responses.constraints);
            if !limit.is_on_volume && usage > 0.0 {
                let value = limit.sign * values.responses.constraints[limit.constraint]
                    + (limit.scale() - limit.sign * limit.bound);
                constraints[limit.constraint] +=
                    limit.sign * (*multiplier + LIMIT_PENALTY * usage.ln()).max(0.0) / value;
                *multiplier = (*multiplier + LIMIT_RATE * usage.ln()).max(0.0);
            }
        }
        self.perturbation.compute(
            &mut self.model,
            fields,
            values,
            Responses { objectives, constraints },
            &self.scales,
        )
    }

    /// Moves φ by one step of the wave equation.
    pub(super) fn advance(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
    ) -> Result<()> {
        let _timer = timing::enter(Phase::LevelSet);
        let (load, Model { mirrors, zones, .. }) = (&mut self.perturbation.load, &self.model);
        load.iter_mut().for_each(|[load]| *load *= progress.style.force);
        self.wave.step([&fields.phi, &fields.previous], load, progress.damping, mirrors, zones)?;
        let multiplier = self.volume_multiplier(progress, values);
        std::mem::swap(&mut fields.phi, &mut fields.previous);
        fields.phi.iter_mut().enumerate().for_each(|(node, value)| *value = self.wave.next(node, multiplier));
        Ok(())
    }

    /// λ for this step.
    fn volume_multiplier(&mut self, progress: &mut Progress, values: &Values) -> f64 {
        let _timer = timing::enter(Phase::Volume);
        let (Model { problem, zones, analysis, .. }, wave) = (&self.model, &self.wave);
        let (settings, share) = (&problem.level_set, values.designed_share);
        let limit = self.limits.iter().enumerate().find(|(_, limit)| limit.is_on_volume && limit.sign > 0.0);
        let limit = limit.map(|(index, limit)| (index, limit.bound));
        if let (Some((index, max)), VolumeControl::AugmentedLagrangian { penalty }) =
            (limit, settings.volume_control)
        {
            progress.multipliers[index] = (progress.multipliers[index] + penalty * (share - max)).max(0.0);
            return progress.multipliers[index];
        }
        let phi = |node: usize, multiplier: f64| wave.next(node, multiplier);
        let mut search =
            VolumeSearch { space: analysis.space(), zones, settings, phi, scratch: &mut self.scratch };
        let mut rate = progress.style.pace.min(pace(&self.limits, &values.responses.constraints))
            * LOSS_OF_MATERIAL
            * share;
        let (mut multiplier, mut next) = (0.0, 0.0);
        if let Some((index, max)) = limit {
            rate = rate.min(LOSS_OF_MESH);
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
        if next < least { search.find(least, multiplier, -LARGEST_MULTIPLIER, 0.25).0 } else { multiplier }
    }
}
