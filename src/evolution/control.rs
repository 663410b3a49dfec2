//! Stopping and settling: a state machine that sees only the history of a candidate's values.

use super::Record;
use super::tuning::*;
use crate::front::Aim;
use crate::problem::Limit;
use crate::score::Score;

/// What a candidate does after the step that has just been analysed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Move,
    /// Undo the last motion, which broke a member.
    TakeBack,
    /// Verify the design, and correct the model by it.
    Verify,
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
    /// Whether a peak shapes the design. The model gets that right only by being verified again and again.
    pub follows_peak: bool,
    /// Whether members have a least thickness. Each step digs into that, the less the more it is damped.
    pub is_thickened: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Control {
    /// The first step since which the history is one unbroken motion.
    pub since: usize,
    /// Whether the warm-up is over.
    pub opened: bool,
    pub best: Option<Best>,
    /// The merit and the step of the last gain that mattered.
    pub last_gain: Option<(f64, usize)>,
    pub settlings: usize,
    /// How often it has gone on after it had stopped, with corrected limits.
    pub rounds: usize,
    /// How often material has been added to its hot spots since it last moved.
    pub patches: usize,
    pub safest: Option<Safest>,
    /// The lowest score that a verification has shown at this damping; `None` before the first.
    pub verified: Option<f64>,
    /// By case, of the last design that was whole; empty after a leap.
    pub flexibilities: Vec<f64>,
    /// The steps that were taken back since a member broke.
    pub breaks: usize,
    /// Where on the front the design should end, and what that has added to the logarithms of the weights.
    pub aim: Option<Aim>,
    pub lean: Vec<f64>,
}

/// The design with the lowest merit so far, among those that keep the volume's limits.
#[derive(Clone, Debug)]
pub struct Best {
    pub step: usize,
    pub score: f64,
    pub multipliers: Vec<f64>,
}

/// The design to fall back on: the best that was verified as feasible, or until then the furthest inside its limits.
#[derive(Clone, Debug)]
pub struct Safest {
    pub usage: f64,
    pub verified_merit: Option<f64>,
}

impl Control {
    /// Takes in the last step of `history`, which was made with these `multipliers`, one for each limit.
    pub fn next(
        &mut self,
        rules: &Rules,
        history: &[Record],
        multipliers: &[f64],
        flexibilities: Vec<f64>,
    ) -> Action {
        let has_broken =
            self.flexibilities.iter().zip(&flexibilities).any(|(before, now)| *now > BREAKING_JUMP * before);
        if has_broken && self.breaks < MOST_BREAKS && history.len() < rules.max_steps {
            self.breaks += 1;
            return Action::TakeBack;
        }
        let has_more_to_do =
            rules.is_forming || self.rounds == 0 && rules.limits.iter().any(|limit| !limit.is_on_volume);
        let reserve = (RESERVED_STEPS * rules.max_steps as f64) as usize;
        // A motion that began within the reserve is the one that it was kept for.
        let reserve = if has_more_to_do && (rules.is_forming || self.since + reserve < rules.max_steps) {
            reserve
        } else {
            0
        };
        let action = self.judge(rules, history, multipliers);
        let converged = matches!(action, Action::Stop { .. });
        let action = match (converged || history.len() + reserve >= rules.max_steps, rules.is_forming) {
            (false, _) => action,
            (true, true) => Action::Refine,
            (true, false) => Action::Stop { converged },
        };
        self.flexibilities =
            if matches!(action, Action::Move | Action::Verify) { flexibilities } else { Vec::new() };
        action
    }

    fn judge(&mut self, rules: &Rules, history: &[Record], multipliers: &[f64]) -> Action {
        let (step, record) = (history.len() - 1, &history[history.len() - 1]);
        let usage = tightest(rules.limits, &record.constraints);
        let miss = self.miss(&record.objectives);
        let score = merit(history, &record.objectives, rules.weights, rules.scales, usage, miss);
        let counts = keeps_volume(rules.limits, record);
        // A design between two others has no weights to get used to.
        let is_between = self.aim.is_some() && self.settlings > 0;
        self.opened |= step >= WARM_UP[usize::from(!rules.from_solid)] || is_between;
        let is_too_thin = |best: &Best| {
            rules.is_thickened && (best.step + 1..=step).contains(&(self.since + STEPS_TO_THICKEN))
        };
        if counts
            && self.opened
            && self.best.as_ref().is_none_or(|best| score < best.score || is_too_thin(best))
        {
            self.best = Some(Best { step, score, multipliers: multipliers.to_vec() });
        }
        if !self.opened {
            return Action::Move;
        }
        if miss > 0.0 && self.has_leant_fully() {
            return Action::Stop { converged: true };
        }
        if rules.follows_peak {
            return self.judge_by_schedule(history);
        }

        let gain = LEAST_GAIN * Score::of(&record.objectives, rules.weights, rules.scales).size;
        if counts && self.last_gain.is_none_or(|(before, _)| score < before - gain) {
            self.last_gain = Some((score, step));
        }
        let patience = if rules.from_solid && self.since == 0 { FIRST_PATIENCE } else { 1 };
        let recent = history[self.since..].rchunks_exact(patience * STEADY_STEPS).next();
        if miss == 0.0
            && rules.limits.iter().all(|limit| limit.holds(&record.constraints, 1.0))
            && recent.is_some_and(|recent| is_steady(recent, 2.0 * LEAST_GAIN))
        {
            return Action::Stop { converged: true };
        }
        if miss == 0.0 && patience == 1 && self.is_drifting(rules, history) {
            return Action::Stop { converged: true };
        }
        let stalled = patience * STALLED_STEPS[self.settlings.min(MOST_SETTLINGS)];
        match &mut self.last_gain {
            Some((_, gained)) if rules.settles && step >= *gained + stalled => {
                (*gained, self.since) = (step, step + 1);
                self.settlings += 1;
                if self.settlings > MOST_SETTLINGS {
                    Action::Stop { converged: true }
                } else {
                    Action::Settle
                }
            }
            _ => Action::Move,
        }
    }

    /// Whether the score has risen at every step for a while. That is surface tension at work, which damping only slows.
    fn is_drifting(&self, rules: &Rules, history: &[Record]) -> bool {
        let since = self.best.as_ref().map_or(history.len(), |best| best.step.max(self.since));
        let score = |record: &Record| Score::of(&record.objectives, rules.weights, rules.scales).value;
        rules.settles
            && rules.limits.iter().all(|limit| limit.is_on_volume)
            && (history[since..].rchunks_exact(DRIFTING_STEPS + 1).next())
                .is_some_and(|recent| recent.iter().map(score).is_sorted_by(|a, b| a < b))
    }

    /// The model's peak is too noisy to stop by, so verifications decide, at fixed intervals once the design has formed.
    fn judge_by_schedule(&self, history: &[Record]) -> Action {
        let is_due = match self.verified {
            _ if self.patches > 0 => true,
            Some(_) => history.len() >= self.since + STEPS_BETWEEN_VERIFICATIONS,
            None => history.rchunks_exact(STEADY_STEPS + 1).next().is_some_and(|recent| {
                recent[0].volume_fraction < FORMED * recent[STEADY_STEPS].volume_fraction
            }),
        };
        match (is_due, self.settlings < MOST_SETTLINGS) {
            (false, _) => Action::Move,
            (true, true) => Action::Verify,
            (true, false) => Action::Stop { converged: true },
        }
    }

    /// Takes in the score of a verified design. Says whether it is time to settle.
    pub fn note_verified(&mut self, score: f64) -> bool {
        let has_stalled =
            self.verified.is_some_and(|lowest| score > lowest - LEAST_VERIFIED_GAIN * lowest.abs());
        self.settlings += usize::from(has_stalled);
        self.verified = Some(if has_stalled { f64::MAX } else { score });
        has_stalled
    }

    /// Says whether the design of this `record` is now the one to fall back on.
    pub fn note_safety(&mut self, limits: &[Limit], record: &Record) -> bool {
        let usage = tightest(limits, &record.constraints);
        let is_safest =
            keeps_volume(limits, record) && self.safest.as_ref().is_none_or(|safest| usage < safest.usage);
        if is_safest {
            self.safest = Some(Safest { usage, verified_merit: None });
        }
        is_safest
    }

    /// The merit of the best design that was verified as feasible.
    pub fn proven(&self) -> Option<f64> {
        self.safest.as_ref()?.verified_merit
    }

    /// Says whether a design that has stopped may go on once more.
    pub fn go_round_again(&mut self) -> bool {
        self.rounds += 1;
        self.rounds <= MOST_ROUNDS[usize::from(self.proven().is_none())]
    }

    /// Forgets the merits so far, which corrected limits have made void.
    pub fn forget_merits(&mut self, step: usize) {
        (self.best, self.last_gain, self.since) = (None, None, step);
    }

    /// Forgets all that another mesh has made void.
    pub fn start_over(&mut self, step: usize) {
        let (safest, aim, lean) = (self.safest.take(), self.aim.take(), self.lean.clone());
        *self = Self { since: step, opened: true, safest, aim, lean, ..Self::default() };
    }

    /// The exponent of the p-norms that stand in for maxima.
    pub fn sharpness(&self) -> f64 {
        (FIRST_SHARPNESS * SHARPENING.powi(self.settlings.min(MOST_SETTLINGS) as i32)).round()
    }
}

/// Whether no objective has varied by more than this `share` of itself.
fn is_steady(recent: &[Record], share: f64) -> bool {
    recent[recent.len() - 1].objectives.iter().enumerate().all(|(objective, latest)| {
        let values = recent.iter().map(|record| record.objectives[objective]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min) <= share * latest.abs()
    })
}

fn keeps_volume(limits: &[Limit], record: &Record) -> bool {
    limits.iter().filter(|limit| limit.is_on_volume).all(|limit| limit.holds(&record.constraints, 1.0))
}

/// Whether any limit but the volume's has a multiplier.
pub fn is_pushed(limits: &[Limit], multipliers: &[f64]) -> bool {
    limits.iter().zip(multipliers).any(|(limit, multiplier)| !limit.is_on_volume && *multiplier != 0.0)
}

/// The largest usage of any limit but those on the volume.
pub fn tightest(limits: &[Limit], constraints: &[f64]) -> f64 {
    limits
        .iter()
        .filter(|limit| !limit.is_on_volume)
        .map(|limit| limit.usage(constraints))
        .fold(0.0, f64::max)
}

/// The score of a design with this `history`, with a penalty for a `usage` beyond the limits, and for a `miss` of the aim.
pub fn merit(
    history: &[Record],
    objectives: &[f64],
    weights: &[f64],
    scales: &[f64],
    usage: f64,
    miss: f64,
) -> f64 {
    let [score, first] = [objectives, &history[0].objectives].map(|it| Score::of(it, weights, scales));
    // A mechanism that has collapsed has a score of no size, and would miss its aim for nothing.
    let missed = score.size.max(first.size) * miss.ln_1p();
    score.value + EXCESS_PENALTY * (score.size * usage.max(1.0).ln() + missed)
}
