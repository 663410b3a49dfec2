//! Fresh starts, which keep one early topology and its flaws from being handed down the whole front.

use super::job::{Job, Outcome, STYLES, Start};
use super::tuning::{EXPLORING_LEVEL, EXPLORING_ROUNDS, RUGGED};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exploration {
    pub rounds: usize,
    /// Whether the latest round showed that the way of starting matters.
    pub rugged: bool,
}

impl Exploration {
    /// The next round's jobs. Each round gives a candidate another style.
    pub fn next_round(
        &mut self,
        level: usize,
        candidates: impl Iterator<Item = usize>,
    ) -> Vec<(usize, Start)> {
        let wanted = (self.rounds == 0 || self.rugged) && self.rounds < EXPLORING_ROUNDS;
        if level != EXPLORING_LEVEL || !wanted {
            return Vec::new();
        }
        let round = self.rounds;
        *self = Self { rounds: round + 1, rugged: false };
        (candidates.take(STYLES).enumerate())
            .map(|(place, id)| (id, Start::Afresh { style: (place + 2 * round) % STYLES }))
            .collect()
    }

    pub fn note(&mut self, job: &Job, outcome: &Outcome, scales: &[f64]) {
        if let (Start::Afresh { .. }, Some(before)) =
            (job.start, job.to_beat.filter(|_| outcome.status.is_feasible()))
        {
            let size = outcome.score_size(&job.weights, scales);
            self.rugged |= (outcome.score(&job.weights, scales) - before).abs() > RUGGED * size;
        }
    }
}
