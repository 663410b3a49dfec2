//! When a candidate has converged, and when it should go back to its best design with more damping.

use super::Progress;
use crate::problem::{Constraint, Problem, Quantity, VolumeControl};
use crate::score::Score;
use serde::{Deserialize, Serialize};

/// Steps before which a design does not count: from a solid start, and from another design.
const WARM_UP: [usize; 2] = [30, 5];
/// A solid start that has lost less material than this has not opened yet, for at most so many steps.
const OPENING: (f64, usize) = (0.002, 120);
/// A gain in the score is too small to matter below this share of the score, or of the front's resolution.
const LEAST_GAIN: f64 = 1e-3;
const LEAST_GAIN_IN_RESOLUTIONS: f64 = 0.05;
/// Converged: no objective varied by more than twice the least gain over so many steps.
const STEADY_STEPS: usize = 10;
/// After so many steps without a gain the damping grows by a factor, at most so many times.
const STALLED_STEPS: usize = 15;
/// A solid start waits this many times longer for either, the first time: each thin member that it
/// sheds sets it back for a few dozen steps.
const FIRST_PATIENCE: usize = 3;
const INFEASIBLE_PATIENCE: usize = 4;
pub const DAMPING_FACTOR: f64 = 4.0;
const MOST_SETTLINGS: usize = 3;
/// The share by which a stress may pass its limit, and by which it may stay below an active one.
const STRESS_EXCESS: f64 = 0.005;
const STRESS_SLACK: f64 = 0.01;

pub enum Verdict {
    Go,
    /// Go back to the best design, at rest and with more damping.
    Settle,
    Converged,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Watch {
    /// The change in the score that is too small to see on the front, if that is known.
    pub resolution: Option<f64>,
    /// The first step since which the history is one unbroken motion.
    pub since: usize,
    /// Whether the design that it starts from may be its result.
    pub start_counts: bool,
    pub best: Option<Best>,
    /// The score and the step of the last gain that mattered.
    pub last_gain: Option<(f64, usize)>,
    pub settlings: usize,
    pub opened: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Best {
    pub step: usize,
    pub score: f64,
    pub multipliers: Vec<f64>,
}

impl Watch {
    pub fn new(resolution: Option<f64>) -> Self {
        Self {
            resolution,
            since: 0,
            start_counts: false,
            best: None,
            last_gain: None,
            settlings: 0,
            opened: false,
        }
    }

    /// Forgets the scores so far, which another mesh has made void.
    pub fn start_over(&mut self, step: usize) {
        *self = Self { since: step, opened: true, ..Self::new(self.resolution) };
    }
}

/// Whether all limits hold, where `allowance` scales the excess that is let through.
pub fn is_feasible(problem: &Problem, constraints: &[f64], allowance: f64) -> bool {
    let excess = |limit: &Constraint| match (&limit.quantity, problem.level_set.volume_control) {
        (Quantity::VolumeShare, VolumeControl::Exact) => 1e-4,
        (Quantity::VolumeShare, _) => 1e-3,
        _ => STRESS_EXCESS,
    };
    problem
        .constraints
        .iter()
        .zip(constraints)
        .all(|(limit, &value)| value <= limit.max * (1.0 + allowance * excess(limit)))
}

impl Progress {
    /// Whether the latest step is the best so far.
    pub fn is_at_best(&self) -> bool {
        self.watch.best.as_ref().is_some_and(|best| best.step + 1 == self.history.len())
    }

    /// Judges the latest step of the history, and remembers it if it is the best.
    pub fn judge(&mut self, problem: &Problem, scales: &[f64]) -> Verdict {
        let (step, record) = (self.history.len() - 1, &self.history[self.history.len() - 1]);
        let Score { value: score, size } = Score::of(&record.objectives, &self.reference_weights, scales);
        let watch = &mut self.watch;
        let lost = self.history[0].volume_fraction - record.volume_fraction;
        watch.opened |= match self.from_solid {
            true => step >= WARM_UP[0] && (lost.abs() > OPENING.0 || step >= OPENING.1),
            false => step >= WARM_UP[1],
        };
        let narrow =
            watch.resolution.map_or(f64::INFINITY, |resolution| LEAST_GAIN_IN_RESOLUTIONS * resolution);
        let least_gain = narrow.clamp(LEAST_GAIN * size / 100.0, LEAST_GAIN * size);
        let feasible = is_feasible(problem, &record.constraints, 1.0);
        let counts = watch.opened || step == 0 && watch.start_counts;
        if counts && feasible && watch.best.as_ref().is_none_or(|best| score < best.score) {
            watch.best = Some(Best { step, score, multipliers: self.multipliers.clone() });
        }
        if !watch.opened {
            return Verdict::Go;
        }
        if feasible && watch.last_gain.is_none_or(|(before, _)| score < before - least_gain) {
            watch.last_gain = Some((score, step));
        }

        let patience = if self.from_solid && watch.since == 0 { FIRST_PATIENCE } else { 1 };
        let window = &self.history[watch.since..];
        let steady = |objective: usize| {
            let recent = window[window.len() - patience * STEADY_STEPS..]
                .iter()
                .map(|record| record.objectives[objective]);
            let spread = recent.clone().fold(f64::MIN, f64::max) - recent.fold(f64::MAX, f64::min);
            spread <= 2.0 * least_gain / size * record.objectives[objective].abs()
        };
        let limits = problem.constraints.iter().zip(&record.constraints).zip(&self.multipliers);
        let mut stresses = limits.filter(|((limit, _), _)| !matches!(limit.quantity, Quantity::VolumeShare));
        let complementary = stresses.all(|((limit, &value), &multiplier)| {
            multiplier == 0.0 || value >= limit.max * (1.0 - STRESS_SLACK)
        });
        if feasible
            && complementary
            && window.len() >= patience * STEADY_STEPS
            && (0..scales.len()).all(steady)
        {
            return Verdict::Converged;
        }
        // A multiplier is slow to bring a stress back to its limit. Only every few of those steps count as stalled.
        if let Some((_, gained)) =
            watch.last_gain.as_mut().filter(|_| !feasible && !step.is_multiple_of(INFEASIBLE_PATIENCE))
        {
            *gained += 1;
        }
        match &mut watch.last_gain {
            Some((_, gained)) if problem.level_set.settle && step >= *gained + patience * STALLED_STEPS => {
                (*gained, watch.since) = (step, step + 1);
                watch.settlings += 1;
                if watch.settlings > MOST_SETTLINGS { Verdict::Converged } else { Verdict::Settle }
            }
            _ => Verdict::Go,
        }
    }
}
