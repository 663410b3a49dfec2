//! How the front moves on: it records the outcomes of a batch, and plans the next.

use super::job::{Outcome, Start, Status};
use super::lattice;
use super::refine::Survey;
use super::state::{Ending, Entry, Front, Spare};
use crate::error::{Error, Result};
use crate::problem::FrontSettings;
use std::mem::swap;

impl Front {
    /// A front whose first batch solves the initial weights. `scales` holds J*, all positive.
    pub fn new(settings: &FrontSettings, scales: Vec<f64>) -> Self {
        let entries = (settings.weights.iter().cloned().zip(lattice::initial(&settings.weights)))
            .map(|(weights, position)| Entry { level: 1, weights, position, ..Entry::default() })
            .collect();
        let mut front = Self {
            scales,
            ranges: settings.ranges.clone(),
            entries,
            batch: Vec::new(),
            pending: Vec::new(),
            jobs_planned: 0,
            level: 1,
            repair_passes: 0,
            spares: Vec::new(),
            tried: Vec::new(),
            levels: Vec::new(),
            gaps: Vec::new(),
            ending: None,
        };
        let orders = (0..settings.weights.len()).map(|id| front.retry(id, Start::Solid)).collect();
        front.plan(orders);
        front
    }

    /// Takes in the result of a job of the batch. The order does not matter, and a repeat changes nothing.
    pub fn record(&mut self, job_number: usize, outcome: Outcome) {
        let Some(index) = self.pending_index(job_number) else { return };
        self.pending[index] = false;
        let outcome = storable(outcome, self.scales.len());
        let job = &self.batch[index];
        let entry = &mut self.entries[job.candidate];
        let steps = outcome.steps + entry.outcome.as_ref().map_or(0, |earlier| earlier.steps);
        let accepted = job.accepts(&outcome, &self.scales);
        let is_miss = !matches!(job.start, Start::Afresh { .. });
        entry.misses =
            if accepted && outcome.status.is_feasible() { 0 } else { entry.misses + usize::from(is_miss) };
        let weights = if outcome.weights.is_empty() { &job.weights } else { &outcome.weights }.clone();
        let (mut design, mut weights, mut spare) = (Some(job_number), weights, Some(outcome));
        // Whichever design the candidate does not take is left in these three.
        if accepted {
            swap(&mut entry.design, &mut design);
            swap(&mut entry.weights, &mut weights);
            swap(&mut entry.outcome, &mut spare);
        }
        if let Some((job_number, spare)) = design.zip(spare.as_ref()).filter(|it| it.1.status.is_feasible()) {
            let objectives = spare.objectives.clone();
            self.spares.push(Spare { job: job_number, candidate: job.candidate, weights, objectives });
            self.spares.sort_by_key(|spare| spare.job);
        }
        entry.outcome = entry.outcome.take().or(spare).map(|outcome| Outcome { steps, ..outcome });
    }

    /// Plans the next batch once this one is recorded; false if there is none.
    /// A finished front goes on if `settings` now ask for more.
    pub fn advance(&mut self, settings: &FrontSettings) -> Result<bool> {
        if self.pending.contains(&true) {
            return Err(Error::failure("the front cannot advance before all of its batch is solved"));
        }
        self.ranges.clone_from(&settings.ranges);
        let mut orders = if self.ending.is_none() { self.rest_of_level(settings) } else { Vec::new() };
        if orders.is_empty() {
            let halving = self.survey(settings)?;
            let Survey { summary, gaps, ending, midpoints, targets } =
                if settings.aims { self.survey_spacing(settings, halving) } else { halving };
            self.levels.truncate(self.level - 1);
            self.levels.push(summary);
            (self.gaps, self.ending) = (gaps, ending);
            if ending.is_none() {
                orders = self.next_level(midpoints, targets, settings);
            }
        }
        self.plan(orders);
        Ok(self.ending.is_none())
    }

    /// Finishes the front with the designs that it has.
    pub fn cut_short(&mut self) {
        self.ending.get_or_insert(Ending::Request);
    }

    /// Has a finished front look at its last level again, and go on if that leaves anything to do.
    pub fn reopen(&mut self) {
        self.ending = None;
    }

    pub(super) fn pending_index(&self, job_number: usize) -> Option<usize> {
        let index = job_number.checked_sub(self.batch.first()?.number)?;
        self.pending.get(index)?.then_some(index)
    }
}

/// JSON cannot hold a number that is not finite, so an outcome with one has failed.
pub(super) fn storable(mut outcome: Outcome, objectives: usize) -> Outcome {
    let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
    if !finite(&outcome.fitted) {
        outcome.fitted.clear();
    }
    // `min` also replaces what is no number.
    outcome.usage = outcome.usage.min(f64::MAX);
    let sound = outcome.objectives.len() == objectives
        && finite(&outcome.objectives)
        && finite(&outcome.constraints)
        && finite(&outcome.model)
        && finite(&outcome.weights)
        && outcome.volume_fraction.is_finite();
    if sound && outcome.status != Status::Failed { outcome } else { Outcome::failed(outcome.steps) }
}
