//! The force on the level set and its step, with the multipliers that keep it within its limits.

use super::multipliers::{augment, relieve, share_out, usage};
use super::pacing::{Pace, Pacing};
use super::perturbation::Terms;
use super::props::Propping;
use super::tuning::{MOST_BREAKS, MULTIPLIER_RAMP, PROPPED_WORTH, SMOOTH_GAIN, STEEPENING, STEEPEST_FORCE};
use super::volume::VolumeSearch;
use super::{Candidate, Model, Optimiser, Progress, Values, wave_speed};
use crate::analysis::{Reach, Responses};
use crate::error::Result;
use crate::problem::{Limit, VolumeControl};
use crate::score::Score;
use crate::timing::{self, Phase};

const LARGEST_MULTIPLIER: f64 = 1e6;
/// What is taken back changes the volume, which is then met again, so often at most.
const MOST_TRIES: usize = 4;
/// In so many of those, only the crest of a member is propped up. If it still parts, all of its width is.
const SLIM_TRIES: usize = 2;

impl<const D: usize> Optimiser<D> {
    /// Computes F for the design that has just been analysed, and has these `values`.
    pub(super) fn perturb(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
    ) -> Result<()> {
        let is_least_mass = self.is_least_mass(progress);
        let weights = progress.weights.values();
        let objectives =
            if is_least_mass { vec![0.0; weights.len()] } else { self.objective_factors(progress) };
        let (limits, measured) = (self.corrected_limits(progress), &values.responses.constraints);
        let size = Score::of(&values.responses.objectives, &weights, &self.scales).size;
        let pulls = match is_least_mass {
            true => share_out(&limits, measured, &mut progress.multipliers),
            false => augment(&limits, measured, &mut progress.multipliers, size),
        };
        let mut constraints = vec![0.0; measured.len()];
        for (limit, pull) in limits.iter().zip(pulls) {
            constraints[limit.constraint] += pull * limit.sign / (limit.scale() * usage(limit, measured));
        }
        let terms = Terms {
            factors: Responses { objectives, constraints },
            sharpness: progress.control.sharpness(),
            steepening: self.steepening(progress),
            price: progress.price.max(0.0) / self.force_factor(progress, values),
        };
        self.perturbation.compute(&mut self.model, fields, values, &terms, &self.scales)
    }

    /// w / J*, at the weights of this step.
    pub(super) fn objective_factors(&self, progress: &Progress) -> Vec<f64> {
        progress.weights.values().iter().zip(&self.scales).map(|(weight, scale)| weight / scale).collect()
    }

    /// Whether all the weight is on the volume, so that only the limits give the design a shape.
    pub(super) fn is_least_mass(&self, progress: &Progress) -> bool {
        let mut weighted = self.model.analysis.responses.iter().zip(&progress.reference_weights);
        weighted.all(|(response, &weight)| weight == 0.0 || response.is_geometric())
            && self.limits.iter().any(Limit::asks_for_material)
    }

    /// Moves φ by one step of the wave equation, but for what would break the design or come loose from it.
    pub(super) fn advance(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
    ) -> Result<()> {
        let _timer = timing::enter(Phase::LevelSet);
        let force = self.force_factor(progress, values);
        let load = &mut self.perturbation.load;
        load.iter_mut().for_each(|[load]| *load *= force);
        self.wave.step(&self.model, [&fields.phi, &fields.previous], load, progress.damping)?;
        self.keep_makeable(progress, &fields.phi, force);
        std::mem::swap(&mut fields.phi, &mut fields.previous);

        let propping = self.propping(progress, force);
        let (multipliers, mut floor) = (progress.multipliers.clone(), vec![-1.0; fields.phi.len()]);
        for tries in 0..MOST_TRIES {
            progress.multipliers.clone_from(&multipliers);
            progress.price = self.volume_multiplier(progress, values, force, &floor);
            let next = |node: usize| self.wave.next(node, progress.price).max(floor[node]);
            fields.phi.iter_mut().enumerate().for_each(|(node, value)| *value = next(node));
            if !self.model.is_guarded() {
                return Ok(());
            }
            let earlier_floor = if self.model.mirrors.is_empty() { Vec::new() } else { floor.clone() };
            let is_propped = propping.as_ref().is_some_and(|propping| {
                self.model.prop_up(
                    propping,
                    tries < SLIM_TRIES,
                    &fields.previous,
                    &mut fields.phi,
                    &mut floor,
                )
            });
            if !self.model.take_back(&fields.previous, &mut fields.phi, &mut floor) && !is_propped {
                break;
            }
            for mirror in &self.model.mirrors {
                mirror.spread_floor(&earlier_floor, &mut floor, &fields.previous);
            }
        }
        self.model.remove_islands(&mut fields.phi);
        Ok(())
    }

    /// What must not be cut through, once a member has broken. F has the factor `force`.
    fn propping(&self, progress: &Progress, force: f64) -> Option<Propping> {
        let further_breaks = progress.control.breaks.checked_sub(1)?;
        // A mechanism that goes on breaking is being given up by its weights, and props would leave a sponge.
        if self.is_formed_mechanism(progress) && progress.control.breaks < MOST_BREAKS {
            return Some(Propping::Linkage);
        }
        let least = progress.price.max(0.0) / force * PROPPED_WORTH.powi(further_breaks as i32);
        let worth = self.perturbation.worth(&self.model);
        Some(Propping::Working(worth.into_iter().map(|worth| worth > least).collect()))
    }

    /// β, the share of the paper's push of φ towards ±1.
    fn steepening(&self, progress: &Progress) -> f64 {
        let [forming, clean] = STEEPENING;
        let is_forming = match self.model.analysis.reach() {
            Reach::Peak if self.model.is_guarded() => progress.control.verified.is_none(),
            _ if self.is_shaped_by_stiffness() => D == 3 && self.model.making.columns.is_empty(),
            _ => return 1.0,
        };
        if is_forming { forming } else { clean }
    }

    /// The factor on F. Its mean in the material grows as 1 / V, and the cells must be able to show the φ that it gives.
    fn force_factor(&self, progress: &Progress, values: &Values) -> f64 {
        let (settings, domain) = (&self.model.problem.level_set, &self.model.space().domain);
        let speed = wave_speed(settings, domain)[..D].iter().copied().fold(f64::MAX, f64::min);
        let cells =
            speed * domain.bounds.longest_side() / domain.spacing() * 2f64.powi(progress.generations as i32);
        let most = STEEPEST_FORCE * values.volume_fraction.max(f64::EPSILON) * cells * cells;
        let is_trusted = self.is_shaped_by_stiffness() || self.is_formed_mechanism(progress);
        let gain = if is_trusted { SMOOTH_GAIN } else { 1.0 };
        progress.style.force * if settings.guard { most.min(gain) } else { 1.0 }
    }

    /// λ for this step, in which F has the factor `force` and φ stays at or above `floor`.
    fn volume_multiplier(
        &mut self,
        progress: &mut Progress,
        values: &Values,
        force: f64,
        floor: &[f64],
    ) -> f64 {
        let _timer = timing::enter(Phase::Volume);
        let limits =
            self.corrected_limits(progress).into_iter().map(|limit| self.model.analysis.on_share(limit));
        let (limits, share) = (Vec::from_iter(limits), values.designed_share);
        let (Model { problem, zones, analysis, .. }, wave) = (&self.model, &self.wave);
        let (settings, on_volume) =
            (&problem.level_set, limits.iter().position(|limit| limit.is_on_volume && limit.sign > 0.0));
        if let (Some(index), VolumeControl::AugmentedLagrangian { penalty }) =
            (on_volume, settings.volume_control)
        {
            progress.multipliers[index] =
                (progress.multipliers[index] + penalty * (share - limits[index].bound)).max(0.0);
            return progress.multipliers[index];
        }
        let pacing = Pacing {
            limits: &limits,
            history: &progress.history,
            share,
            rate: progress.style.pace,
            from_solid: progress.from_solid,
            is_least_mass: self.is_least_mass(progress),
        };
        let (Pace { least, most, is_steered }, is_least_mass) =
            (self.pace_to_aim(progress, values, pacing.pace()), pacing.is_least_mass);

        let phi = |node: usize, multiplier: f64| wave.next(node, multiplier).max(floor[node]);
        let mut search =
            VolumeSearch { space: analysis.space(), zones, settings, phi, scratch: &mut self.scratch };
        let ramp = if progress.from_solid && progress.control.settlings == 0 {
            force * MULTIPLIER_RAMP * progress.history.len() as f64 / share
        } else {
            f64::INFINITY
        };
        let reach = 1.25 * progress.price.max(0.0) + 0.05;
        let (multiplier, next) =
            most.map_or((0.0, 0.0), |most| search.find(most, 0.0, ramp.min(LARGEST_MULTIPLIER), reach));
        on_volume.inspect(|&index| progress.multipliers[index] = multiplier);
        if next >= least - 1e-12 {
            return multiplier;
        }
        let multiplier = search.find(least, multiplier, -LARGEST_MULTIPLIER, 0.25).0;
        if is_steered && !is_least_mass {
            let size =
                Score::of(&values.responses.objectives, &progress.reference_weights, &self.scales).size;
            relieve(
                &limits,
                &values.responses.constraints,
                &mut progress.multipliers,
                size * (-multiplier).clamp(0.0, 1.0),
            );
        }
        multiplier
    }
}
