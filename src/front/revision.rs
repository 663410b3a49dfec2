//! Designs that were not verified when their jobs ended, and what becomes of them once they are.

use super::job::{Outcome, Start, Status};
use super::state::Front;
use super::transitions::storable;

impl Front {
    /// Gives the status `Unverified` to each whole design that is not verified. Format 2 had no such status.
    pub fn demand_verification(&mut self) {
        for id in 0..self.entries.len() {
            if let Some(outcome) = &mut self.entries[id].outcome
                && !outcome.is_verified
                && (outcome.status.is_feasible() || outcome.status == Status::Infeasible)
            {
                outcome.status = Status::Unverified;
                self.reset_bars(id);
            }
        }
    }

    /// Each unverified candidate, and the job whose design it holds.
    pub fn unverified(&self) -> Vec<(usize, usize)> {
        let waiting = self.candidates().into_iter().filter(|it| it.outcome.status == Status::Unverified);
        waiting.filter_map(|candidate| Some((candidate.id, candidate.design?))).collect()
    }

    /// Judges a candidate's design anew by this outcome of its verification.
    pub fn revise(&mut self, id: usize, verified: Outcome) {
        let verified = storable(verified, self.scales.len());
        let entry = &mut self.entries[id];
        let (Some(held), Some(job)) = (&mut entry.outcome, entry.design) else { return };
        if verified.status == Status::Failed {
            return;
        }
        let misses_a_limit = verified.status == Status::Infeasible;
        *held = Outcome { steps: held.steps, fitted: std::mem::take(&mut held.fitted), ..verified };
        entry.misses = 0;
        self.reset_bars(id);
        // It was shaped with no verification to correct its limits, so a try with that may well meet them.
        let has_a_try = self.open_jobs().into_iter().any(|place| self.batch[place].candidate == id);
        if misses_a_limit && !has_a_try && self.is_worth_retrying(id) {
            self.add_job(self.retry(id, Start::Design { job, candidate: id }));
        }
    }

    /// A job that is still to end must beat the candidate's design as that is now judged.
    fn reset_bars(&mut self, id: usize) {
        for place in self.open_jobs() {
            if self.batch[place].candidate == id {
                self.batch[place] = self.with_bars(self.batch[place].clone());
            }
        }
    }
}
