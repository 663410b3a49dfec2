//! One motion of a design: its gradients, its force, the multipliers that keep it within its bounds, and its projection.

use super::method::{Parameters, Spread};
use super::{Candidate, Evolution, Model, Progress, Record, Values};
use crate::analysis::{Gradient, Solution};
use crate::error::Result;
use crate::level_set::{Force, Motion, Source, Thickening, working};
use crate::optimiser::{Bound, Outline, Subproblem, wanted};
use crate::problem::{LevelSet, Normalisation};
use crate::response::larger;
use crate::timing::{self, Phase};

/// What is raised to keep a design whole changes its values, which are then met again, so often at most.
/// In the first half of those tries only the crest of a member is propped up.
const MOST_TRIES: usize = 4;
/// A design chooses its members for so many steps, and until its volume falls by less than this share in as many.
const CHOOSING: (usize, f64) = (50, 0.02);

impl<const D: usize> Evolution<D> {
    /// Moves the design that has just been analysed, and has these `values`.
    pub(super) fn advance(
        &mut self,
        candidate: &mut Candidate<D>,
        values: &Values,
        bounds: &[Bound],
    ) -> Result<()> {
        let (Candidate { progress, fields }, share) = (candidate, values.volume_fraction);
        let (values, mut objective) =
            (Vec::from_iter(values.responses.iter()), self.objective_factors(progress));
        let wanted = wanted(&values, &objective, bounds, &progress.multipliers);
        let used = || self.model.analysis.responses.iter().zip(&wanted).filter(|it| *it.1).map(|it| it.0);
        let is_on_surface = used().any(|response| response.is_on_surface());
        let spread = match used().any(|response| response.is_local()) {
            true => Spread::InSpikes,
            false if is_on_surface => Spread::OnSurface,
            false => Spread::InMaterial,
        };
        let Parameters { strength, steepening, damping, radius, sharpness } =
            self.method.at(progress, share, spread);
        let (sources, outlines) = self.sources(&mut fields.solution, &values, &wanted, sharpness)?;

        let (_timer, is_guarded) = (timing::enter(Phase::LevelSet), self.is_guarded(progress));
        let Model { problem, analysis, projection } = &self.model;
        let (space, settings) = (analysis.space(), &problem.level_set);
        if settings.normalisation == Normalisation::Each {
            for ((factor, source), scale) in objective.iter_mut().zip(&sources).zip(&self.scales) {
                let size = space.integrate(|cell| source.printed.get(cell).map_or(0.0, |it| it.abs()));
                *factor *= scale / size.max(f64::MIN_POSITIVE);
            }
        }
        let subproblem = Subproblem {
            values: &values,
            objective: &objective,
            bounds,
            outlines: &outlines,
            radius,
            is_cold: progress.descent.is_cold,
            is_normalised: !self.method.is_printed,
        };
        let (factors, compression) =
            (subproblem.factors(&progress.multipliers), settings.filter.map_or(0.0, |it| it.compression));
        let force = match self.method.is_printed {
            true => Force::printed(space, &sources, factors, [strength, compression]),
            false => Force::new(analysis.theta(), &sources, factors, [strength, steepening]),
        };
        let push = strength * self.wave.mobility(damping);
        let state = [&fields.phi[..], &fields.previous];
        let mut motion =
            Motion::new((analysis, projection, settings), &force, &mut self.wave, state, damping)?;
        let is_choosing = projection.making.thickness.is_some() && is_choosing(progress);
        let energies =
            || self.model.material().gains(&sources[values.len()].gradient, outlines[values.len()].size);
        // A fin goes only as its tip recedes.
        let worth = (projection.making.thickness.is_some() && !is_on_surface)
            .then(|| force.worth(self.model.material()));
        let worth = match worth {
            Some(worth) if !is_choosing => projection.making.once_formed(space, worth, &energies()),
            worth => worth,
        };
        if motion.shape(&fields.phi, Thickening { worth: worth.as_deref(), push }) {
            // It is stiffer than it may be, and must not pass for the best.
            progress.descent.best = None;
            progress.descent.window.take_if(|_| is_choosing);
        }

        let _timer = timing::enter(Phase::Volume);
        let last = progress.multipliers.clone();
        // Until it has one, holes must be free to begin small.
        let has_layout = !self.method.is_printed && (progress.descent.level > 0 || !progress.descent.is_cold);
        let kept = space
            .comm()
            .any(fields.kept.iter().any(|&it| it > 0.0))
            .then(|| working(&fields.kept, &energies()));
        for tries in 0..MOST_TRIES {
            progress.multipliers.clone_from(&last);
            subproblem.solve(&mut progress.multipliers, |factors| motion.predict(factors))?;
            fields.previous = motion.design(&subproblem.factors(&progress.multipliers))?;
            // No gradient shows what a fin is worth that would break off.
            let limbs =
                (is_on_surface && has_layout).then(|| projection.breaking_off(analysis, &fields.previous));
            let kept = [kept.clone(), limbs].into_iter().flatten().reduce(larger);
            let kept = kept.as_deref().map(|kept| (kept, 2 * tries < MOST_TRIES));
            let has_filled = is_guarded && has_layout && motion.fill_pinholes(&mut fields.previous);
            let has_joined = is_guarded && motion.join(&fields.phi, kept, &mut fields.previous);
            let has_propped = has_layout && motion.prop_tips(&mut fields.previous);
            if !(has_filled || has_joined || has_propped) {
                break;
            }
        }
        std::mem::swap(&mut fields.phi, &mut fields.previous);
        if is_guarded {
            projection.remove_islands(analysis, &mut fields.phi);
        }
        let is_aimed = progress.multipliers[1 + self.limits.len()..].iter().any(|&it| it > 0.0);
        progress.aimed_weights =
            is_aimed.then(|| weights_of(&subproblem.factors(&progress.multipliers), &self.scales));
        Ok(())
    }

    /// w / J*, at the weights of this step.
    pub(super) fn objective_factors(&self, progress: &Progress) -> Vec<f64> {
        progress.weights.values().iter().zip(&self.scales).map(|(weight, scale)| weight / scale).collect()
    }

    fn is_local(&self, response: usize) -> bool {
        self.model.analysis.responses[response].is_local()
    }

    /// The gradient of each value that is `wanted`, and then that of the softening.
    fn sources(
        &mut self,
        solution: &mut Solution<D>,
        values: &[f64],
        wanted: &[bool],
        sharpness: f64,
    ) -> Result<(Vec<Source>, Vec<Outline>)> {
        let _timer = timing::enter(Phase::Sensitivities);
        let (softening, mut sources) =
            (self.source(self.model.analysis.softening(solution), None), Vec::new());
        for (response, &is_wanted) in wanted.iter().enumerate() {
            let gradient = is_wanted
                .then(|| self.model.analysis.gradient(solution, response, values[response], sharpness));
            let mut source =
                gradient.transpose()?.map(|it| self.source(it, Some(response))).unwrap_or_default();
            let is_local = is_wanted && self.is_local(response);
            if is_local {
                self.model.material().tame(&mut source.gradient, &softening.gradient);
            }
            sources.push((source, is_local));
        }
        let outlined = |(source, is_local): (Source, bool)| {
            let [size, net] = self.model.material().size_and_net(&source.gradient);
            let outline = Outline { size, net, is_price: source.is_price, is_local };
            (source, outline)
        };
        Ok(sources.into_iter().chain([(softening, false)]).map(outlined).unzip())
    }

    fn source(&self, Gradient { mut by_tau, by_theta }: Gradient, response: Option<usize>) -> Source {
        let (analysis, LevelSet { penalty, void_stiffness, guard, .. }) =
            (&self.model.analysis, &self.model.problem.level_set);
        let is_price = response.is_some_and(|it| analysis.responses[it].is_geometric());
        let total = |slopes: &[f64]| {
            let terms = slopes.iter().zip(&by_tau).zip(&by_theta);
            Vec::from_iter(
                terms.map(|((slope, by_tau), by_theta)| (1.0 - void_stiffness) * slope * by_tau + by_theta),
            )
        };
        let by_cell =
            |slope: &dyn Fn(f64) -> f64| Vec::from_iter(analysis.theta().iter().map(|&theta| slope(theta)));
        // The paper's ∂τ/∂θ is a θ. A boundary feels that on one side and the price on both, so with a under 2 it would recede too far.
        let least = if *guard { 2.0 } else { 0.0 };
        let is_in_sum = !is_price || response.is_some_and(|it| it < self.scales.len());
        let printed = (self.method.is_printed && is_in_sum)
            .then(|| total(&by_cell(&|theta| penalty.max(least) * theta)));
        let gradient = if *penalty == 1.0 {
            by_tau
                .iter_mut()
                .zip(by_theta)
                .for_each(|(it, by_theta)| *it = (1.0 - void_stiffness) * *it + by_theta);
            by_tau
        } else {
            total(&by_cell(&|theta| penalty * theta.powf(penalty - 1.0)))
        };
        Source { gradient, printed: printed.unwrap_or_default(), is_price }
    }
}

/// The weights that have the objectives' `factors`, as far as those are positive.
fn weights_of(factors: &[f64], scales: &[f64]) -> Vec<f64> {
    let parts = Vec::from_iter(
        factors.iter().zip(scales).map(|(factor, scale)| (factor * scale).max(f64::MIN_POSITIVE)),
    );
    parts.iter().map(|part| part / parts.iter().sum::<f64>()).collect()
}

/// Whether the design still chooses its members: until it first stalls, while it is new or its volume moves.
fn is_choosing(Progress { history, descent, .. }: &Progress) -> bool {
    let (steps, least) = CHOOSING;
    let is_falling =
        |recent: &[Record]| recent[0].volume_fraction > (1.0 + least) * recent[steps - 1].volume_fraction;
    descent.level == 0 && history.rchunks_exact(steps).next().is_none_or(is_falling)
}
