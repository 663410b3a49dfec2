//! A candidate's limits, the end of its front and its aim, all as bounds on the model's values.

use super::{Evolution, Progress};
use crate::front::Aim;
use crate::optimiser::{Bound, Enforcement, merit};
use crate::problem::{Limit, VolumeControl};
use crate::score::Score;

/// Share of a limit that a verified design aims to stay inside, and as much again for each round, since verified values scatter.
const MARGIN: f64 = 0.003;
/// Share of an aim's half width to which a design is held. The rest is room for what the steps cannot predict.
const FREE_PLAY: f64 = 0.5;

impl<const D: usize> Evolution<D> {
    /// In the order of their multipliers: the limits, the light end of the front, and the aim.
    pub(super) fn bounds(&self, progress: &Progress) -> Vec<Bound> {
        let mut bounds = Vec::from_iter(self.limits.iter().map(|limit| self.corrected(limit, progress)));
        if let Some((axis, least)) = self.model.problem.front.lightest_value(&self.scales) {
            bounds.push(self.bound(self.row(axis, -1.0), -least, FREE_PLAY * MARGIN * least));
        }
        bounds.extend(progress.aim.iter().flat_map(|aim| self.of_aim(aim)));
        bounds
    }

    /// For a design with these `values`, which are those of the objectives and then of the constraints.
    pub(super) fn merit(&self, progress: &Progress, bounds: &[Bound], values: &[f64]) -> f64 {
        merit(Score::of(values, &progress.reference_weights, &self.scales).value, bounds, values)
    }

    /// Those of the problem, on verified values.
    pub(super) fn true_bounds(&self) -> Vec<Bound> {
        self.limits.iter().map(|limit| self.of_limit(limit, 1.0, 1.0)).collect()
    }

    /// The bound on the model's value that puts the verified one just inside the `limit`.
    fn corrected(&self, limit: &Limit, progress: &Progress) -> Bound {
        match progress.corrections.get(limit.constraint).filter(|_| !limit.is_on_volume) {
            Some(&correction) => {
                let margin = MARGIN * (1 + progress.rounds) as f64;
                self.of_limit(limit, correction, 1.0 - margin * (limit.sign * limit.bound).signum())
            }
            None => self.of_limit(limit, 1.0, 1.0),
        }
    }

    fn of_limit(&self, limit: &Limit, on_value: f64, on_bound: f64) -> Bound {
        let response = self.scales.len() + limit.constraint;
        let row = self.row(response, on_value * limit.sign);
        let bound =
            self.bound(row, on_bound * limit.sign * limit.bound, FREE_PLAY * limit.tolerance * limit.scale());
        match self.model.problem.level_set.volume_control {
            VolumeControl::AugmentedLagrangian { penalty } if limit.is_on_volume && limit.sign > 0.0 => {
                let penalty = penalty * self.model.analysis.on_share(*limit).bound / limit.bound;
                Bound { enforcement: Enforcement::Lagrangian { penalty }, ..bound }
            }
            _ => Bound {
                is_limit: true,
                is_steady: !self.model.analysis.responses[response].is_local(),
                ..bound
            },
        }
    }

    fn of_aim(&self, aim: &Aim) -> Vec<Bound> {
        let axes = aim.axes();
        let half_width = (axes.len() as f64).sqrt().recip();
        let side = |axis: &[f64], sign: f64| {
            let mut row = Vec::from_iter(axis.iter().map(|factor| sign * factor));
            let middle: f64 = row.iter().zip(&aim.target).map(|(factor, target)| factor * target).sum();
            row.resize(self.model.analysis.responses.len(), 0.0);
            self.bound(row, middle + FREE_PLAY * half_width, (1.0 - FREE_PLAY) * half_width)
        };
        axes.iter().flat_map(|axis| [side(axis, 1.0), side(axis, -1.0)]).collect()
    }

    fn row(&self, response: usize, factor: f64) -> Vec<f64> {
        (0..self.model.analysis.responses.len()).map(|it| if it == response { factor } else { 0.0 }).collect()
    }

    fn bound(&self, factors: Vec<f64>, limit: f64, slack: f64) -> Bound {
        let mut terms = factors.iter().zip(&self.model.analysis.responses);
        let is_linear = terms.all(|(&factor, response)| factor == 0.0 || response.is_geometric());
        Bound {
            factors,
            limit,
            slack,
            is_limit: false,
            is_steady: false,
            enforcement: if is_linear { Enforcement::Exact } else { Enforcement::Linearised },
        }
    }
}
