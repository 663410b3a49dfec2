//! How the front moves on: it records the outcomes of a batch, and plans the next.

use super::explore::Exploration;
use super::job::{Job, Order, Outcome, Start, Status};
use super::lattice;
use super::refine::Survey;
use super::state::{Entry, Front, Spare};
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
            exploration: Exploration::default(),
            spares: Vec::new(),
            tried: Vec::new(),
            levels: Vec::new(),
            gaps: Vec::new(),
            ending: None,
        };
        front.retry((0..settings.weights.len()).map(|id| (id, Start::Solid)).collect(), settings);
        front
    }

    /// Takes in the result of a job of the batch. The order does not matter, and a repeat changes nothing.
    pub fn record(&mut self, job_number: usize, outcome: Outcome) {
        let Some(index) = self.pending_index(job_number) else { return };
        self.pending[index] = false;
        let outcome = storable(outcome, self.scales.len());
        let job = &self.batch[index];
        self.exploration.note(job, &outcome, &self.scales);
        let entry = &mut self.entries[job.candidate];
        let steps = outcome.steps + entry.outcome.as_ref().map_or(0, |earlier| earlier.steps);
        let accepted = job.accepts(&outcome, &self.scales);
        let is_miss = !matches!(job.start, Start::Afresh { .. });
        entry.misses =
            if accepted && outcome.status.is_feasible() { 0 } else { entry.misses + usize::from(is_miss) };
        let weights = if outcome.weights.is_empty() { &job.weights } else { &outcome.weights }.clone();
        let (mut design, mut weights, mut spare) = (Some(job_number), weights, Some(outcome));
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
        if self.ending.is_none()
            && (settings.repair && self.plan_retries(settings) || self.plan_keeping(settings))
        {
            return Ok(true);
        }

        let halving = self.survey(settings)?;
        let Survey { summary, gaps, ending, midpoints, targets } =
            if settings.aims { self.survey_spacing(settings, halving) } else { halving };
        self.levels.truncate(self.level - 1);
        self.levels.push(summary);
        (self.gaps, self.ending) = (gaps, ending);
        let mut orders = Vec::new();
        if ending.is_none() {
            self.level += 1;
            self.repair_passes = 0;
            for entry in midpoints {
                let solid = Order::new(entry.weights.clone(), Start::Solid);
                orders.push((
                    self.entries.len(),
                    if settings.neighbour_start { self.halve(&entry) } else { solid },
                ));
                self.entries.push(entry);
            }
            let mut idle = self.idle_candidates().into_iter();
            for target in targets {
                self.tried.push(target.stretch);
                orders.push((idle.next().unwrap_or_else(|| self.add_candidate(&target.order)), target.order));
            }
        }
        self.plan(orders, settings);
        Ok(ending.is_none())
    }

    /// Plans the level's next fresh starts or repairs, if there are any.
    fn plan_retries(&mut self, settings: &FrontSettings) -> bool {
        let worthy: Vec<_> = (0..self.entries.len()).filter(|&id| self.is_worth_retrying(id)).collect();
        let mut starts = self.exploration.next_round(self.level, worthy.into_iter());
        // Keeping ends a level. Format 1 ended it with the same kind of job.
        if starts.is_empty() && !self.batch.iter().any(|job| matches!(job.start, Start::Handover { .. })) {
            starts = self.repairs(settings.max_edge);
            self.repair_passes += usize::from(!starts.is_empty());
        }
        !starts.is_empty() && {
            self.retry(starts, settings);
            true
        }
    }

    fn plan_keeping(&mut self, settings: &FrontSettings) -> bool {
        let (orders, mut idle) =
            (self.keep_spares(settings.merge_distance), self.idle_candidates().into_iter());
        let assign = |order: Order| (idle.next().unwrap_or_else(|| self.add_candidate(&order)), order);
        let orders: Vec<_> = orders.into_iter().map(assign).collect();
        !orders.is_empty() && {
            self.plan(orders, settings);
            true
        }
    }

    /// Aimed and kept candidates whose designs are dominated or not feasible. New jobs take their places.
    fn idle_candidates(&self) -> Vec<usize> {
        let is_idle = |&id: &usize| {
            self.entries[id].position.is_empty() && (self.objectives(id).is_none() || self.is_dominated(id))
        };
        (0..self.entries.len()).filter(is_idle).collect()
    }

    fn add_candidate(&mut self, order: &Order) -> usize {
        self.entries.push(Entry { level: self.level, weights: order.weights.clone(), ..Entry::default() });
        self.entries.len() - 1
    }

    pub(super) fn pending_index(&self, job_number: usize) -> Option<usize> {
        let index = job_number.checked_sub(self.batch.first()?.number)?;
        self.pending.get(index)?.then_some(index)
    }

    /// Makes a batch in which candidates are solved for their own weights.
    fn retry(&mut self, starts: Vec<(usize, Start)>, settings: &FrontSettings) {
        let order = |(id, start): (usize, Start)| (id, Order::new(self.entries[id].weights.clone(), start));
        self.plan(starts.into_iter().map(order).collect(), settings);
    }

    /// Makes a batch with one job for each candidate in `orders`.
    fn plan(&mut self, orders: Vec<(usize, Order)>, settings: &FrontSettings) {
        let ranges = self.extents();
        self.pending = vec![true; orders.len()];
        self.batch.clear();
        for (candidate, Order { weights, aim, start, other_end }) in orders {
            let is_dominated = self.is_dominated(candidate);
            let entry = &mut self.entries[candidate];
            let is_idle = is_dominated && entry.position.is_empty();
            if let (None, Start::Design { job, .. }) = (other_end, start) {
                entry.sources.push(job);
            }
            let score = |held: &Outcome| if is_idle { f64::MAX } else { held.score(&weights, &self.scales) };
            let held = entry.outcome.as_ref().filter(|held| held.status != Status::Failed);
            self.batch.push(Job {
                number: self.jobs_planned,
                candidate,
                level: self.level,
                aim,
                start,
                other_end,
                start_counts: is_dominated && !is_idle,
                to_beat: entry.feasible().map(score),
                usage_to_beat: held.filter(|held| !held.status.is_feasible()).map(|held| held.usage),
                resolution: ranges
                    .resolution(&weights, &self.scales, settings.max_edge)
                    .filter(|_| self.level > 1),
                weights,
            });
            self.jobs_planned += 1;
        }
    }
}

/// JSON cannot hold a number that is not finite, so an outcome with one has failed.
fn storable(mut outcome: Outcome, objectives: usize) -> Outcome {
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
