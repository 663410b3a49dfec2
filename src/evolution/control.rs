//! Stopping, settling and pacing: a state machine that sees only the history of a candidate's values.

use super::Record;
use super::tuning::*;
use crate::problem::Limit;
use crate::score::Score;

/// What a candidate does after the step that has just been analysed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Move,
    /// Go back to the best design, at rest and with more damping.
    Settle,
    /// Go back to the best design, and on with it on a finer mesh.
    Refine,
    Stop {
        converged: bool,
    },
}

/// What stays the same from step to step.
pub struct Rules<'a> {
    /// w* and J*.
    pub weights: &'a [f64],
    pub scales: &'a [f64],
    pub limits: &'a [Limit],
    pub from_solid: bool,
    pub settles: bool,
    pub max_steps: usize,
    /// Whether a finer mesh is still to come.
    pub is_forming: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Control {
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
    /// Whether the warm-up is over.
    pub opened: bool,
}

/// The feasible design with the lowest score so far.
#[derive(Clone, Debug)]
pub struct Best {
    pub step: usize,
    pub score: f64,
    pub multipliers: Vec<f64>,
}

impl Control {
    pub fn new(resolution: Option<f64>) -> Self {
        Self { resolution, ..Self::default() }
    }

    /// Forgets the scores so far, which another mesh has made void.
    pub fn start_over(&mut self, step: usize) {
        *self = Self { since: step, opened: true, ..Self::new(self.resolution) };
    }

    pub fn is_best(&self, step: usize) -> bool {
        self.best.as_ref().is_some_and(|best| best.step == step)
    }

    /// Takes in the last step of `history`, which was made with these `multipliers`, one for each limit.
    pub fn next(&mut self, rules: &Rules, history: &[Record], multipliers: &[f64]) -> Action {
        let action = self.judge(rules, history, multipliers);
        let reserve =
            if rules.is_forming { (STEPS_ON_FINEST_MESH * rules.max_steps as f64) as usize } else { 0 };
        let converged = matches!(action, Action::Stop { .. });
        match (converged || history.len() + reserve >= rules.max_steps, rules.is_forming) {
            (false, _) => action,
            (true, true) => Action::Refine,
            (true, false) => Action::Stop { converged },
        }
    }

    fn judge(&mut self, rules: &Rules, history: &[Record], multipliers: &[f64]) -> Action {
        let (step, record) = (history.len() - 1, &history[history.len() - 1]);
        let Score { value: score, size } = Score::of(&record.objectives, rules.weights, rules.scales);
        let is_feasible = rules.limits.iter().all(|limit| limit.holds(&record.constraints, 1.0));
        self.opened |= has_opened(rules, history);
        let counts = self.opened || step == 0 && self.start_counts;
        if counts && is_feasible && self.best.as_ref().is_none_or(|best| score < best.score) {
            self.best = Some(Best { step, score, multipliers: multipliers.to_vec() });
        }
        if !self.opened {
            return Action::Move;
        }

        let narrow =
            self.resolution.map_or(f64::INFINITY, |resolution| LEAST_GAIN_IN_RESOLUTIONS * resolution);
        let gain = narrow.clamp(LEAST_GAIN * size / 100.0, LEAST_GAIN * size);
        if is_feasible && self.last_gain.is_none_or(|(before, _)| score < before - gain) {
            self.last_gain = Some((score, step));
        }
        let patience = if rules.from_solid && self.since == 0 { FIRST_PATIENCE } else { 1 };
        let recent = history[self.since..].rchunks_exact(patience * STEADY_STEPS).next();
        if is_feasible
            && is_complementary(rules.limits, &record.constraints, multipliers)
            && recent.is_some_and(|recent| is_steady(recent, 2.0 * gain / size))
        {
            return Action::Stop { converged: true };
        }

        let Some((_, gained)) = &mut self.last_gain else { return Action::Move };
        *gained += usize::from(!is_feasible && !step.is_multiple_of(INFEASIBLE_PATIENCE));
        if !rules.settles || step < *gained + patience * STALLED_STEPS {
            return Action::Move;
        }
        (*gained, self.since) = (step, step + 1);
        self.settlings += 1;
        if self.settlings > MOST_SETTLINGS { Action::Stop { converged: true } } else { Action::Settle }
    }
}

fn has_opened(rules: &Rules, history: &[Record]) -> bool {
    let step = history.len() - 1;
    let lost = history[0].volume_fraction - history[step].volume_fraction;
    match rules.from_solid {
        true => step >= WARM_UP[0] && (lost.abs() > OPENING_LOSS || step >= LONGEST_OPENING),
        false => step >= WARM_UP[1],
    }
}

/// Whether no objective has varied by more than this `share` of itself.
fn is_steady(recent: &[Record], share: f64) -> bool {
    recent[recent.len() - 1].objectives.iter().enumerate().all(|(objective, latest)| {
        let values = recent.iter().map(|record| record.objectives[objective]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min) <= share * latest.abs()
    })
}

/// Whether each limit that pushes on the design is active, as at a stationary point.
fn is_complementary(limits: &[Limit], constraints: &[f64], multipliers: &[f64]) -> bool {
    let mut pushing = limits
        .iter()
        .zip(multipliers)
        .filter(|(limit, multiplier)| !limit.is_on_volume && **multiplier != 0.0);
    pushing.all(|(limit, _)| limit.usage(constraints) >= 1.0 - ACTIVE_SLACK)
}

/// The largest usage of any limit but those on the volume.
pub fn tightest(limits: &[Limit], constraints: &[f64]) -> f64 {
    limits
        .iter()
        .filter(|limit| !limit.is_on_volume)
        .map(|limit| limit.usage(constraints))
        .fold(0.0, f64::max)
}

/// The share of its usual rate at which a design may lose material.
pub fn pace(limits: &[Limit], constraints: &[f64]) -> f64 {
    if tightest(limits, constraints) > NEAR_LIMIT { PACE_NEAR_LIMIT } else { 1.0 }
}
