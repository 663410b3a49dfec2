//! How the front moves on: it records the outcomes of a batch, and plans the next.

use super::explore::Exploration;
use super::job::{Job, Outcome, Start, Status};
use super::lattice;
use super::pareto::Ranges;
use super::refine::Survey;
use super::state::{Entry, Front};
use crate::error::{Error, Result};
use crate::problem::FrontSettings;

impl Front {
    /// A front whose first batch solves the initial weights. `scales` holds J*, all positive.
    pub fn new(settings: &FrontSettings, scales: Vec<f64>) -> Self {
        let entries = (settings.weights.iter().cloned().zip(lattice::initial(&settings.weights)))
            .map(|(weights, position)| Entry { level: 1, weights, position, ..Entry::default() })
            .collect();
        let mut front = Self {
            scales,
            entries,
            batch: Vec::new(),
            pending: Vec::new(),
            jobs_planned: 0,
            level: 1,
            repair_passes: 0,
            exploration: Exploration::default(),
            levels: Vec::new(),
            gaps: Vec::new(),
            ending: None,
        };
        front.plan((0..settings.weights.len()).map(|id| (id, Start::Solid)).collect(), settings);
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
        if accepted {
            entry.design = Some(job_number);
            entry.outcome = None;
        }
        entry.outcome.get_or_insert(outcome).steps = steps;
    }

    /// Plans the next batch once this one is recorded; false if there is none.
    /// A finished front goes on if `settings` now ask for more.
    pub fn advance(&mut self, settings: &FrontSettings) -> Result<bool> {
        if self.pending.contains(&true) {
            return Err(Error::failure("the front cannot advance before all of its batch is solved"));
        }
        if settings.repair && self.ending.is_none() {
            let tries = self.exploration.next_round(self.level, self.entries.len());
            if !tries.is_empty() {
                self.plan(tries, settings);
                return Ok(true);
            }
            let in_order = self.batch.iter().any(|job| matches!(job.start, Start::Handover { .. }));
            let mut repairs = if in_order { Vec::new() } else { self.repairs(settings.max_edge) };
            if repairs.is_empty() && !in_order {
                repairs = self.handovers();
            }
            if !repairs.is_empty() {
                self.repair_passes += 1;
                self.plan(repairs, settings);
                return Ok(true);
            }
        }

        let Survey { summary, gaps, ending, midpoints } = self.survey(settings)?;
        self.levels.truncate(self.level - 1);
        self.levels.push(summary);
        (self.gaps, self.ending) = (gaps, ending);
        let mut starts = Vec::new();
        if ending.is_none() {
            self.level += 1;
            self.repair_passes = 0;
            for entry in midpoints {
                let start = if settings.neighbour_start { self.neighbour(&entry) } else { Start::Solid };
                starts.push((self.entries.len(), start));
                self.entries.push(entry);
            }
        }
        self.plan(starts, settings);
        Ok(ending.is_none())
    }

    pub(super) fn pending_index(&self, job_number: usize) -> Option<usize> {
        let index = job_number.checked_sub(self.batch.first()?.number)?;
        self.pending.get(index)?.then_some(index)
    }

    /// Makes a batch with one job for each candidate in `starts`.
    fn plan(&mut self, starts: Vec<(usize, Start)>, settings: &FrontSettings) {
        let ranges = Ranges::new(&self.points(), &self.scales);
        self.pending = vec![true; starts.len()];
        self.batch.clear();
        for (candidate, start) in starts {
            let other_end = self.other_end(&self.entries[candidate], start);
            let start_counts = self.is_dominated(candidate);
            let entry = &mut self.entries[candidate];
            if other_end.is_none()
                && let Start::Design { job, .. } = start
            {
                entry.sources.push(job);
            }
            let resolution = ranges.resolution(&entry.weights, &self.scales, settings.max_edge);
            self.batch.push(Job {
                number: self.jobs_planned,
                candidate,
                level: self.level,
                weights: entry.weights.clone(),
                start,
                other_end,
                start_counts,
                to_beat: entry
                    .feasible()
                    .filter(|_| !matches!(start, Start::Handover { .. }))
                    .map(|outcome| outcome.score(&entry.weights, &self.scales)),
                resolution: resolution.filter(|_| self.level > 1),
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
    let sound = outcome.objectives.len() == objectives
        && finite(&outcome.objectives)
        && finite(&outcome.constraints)
        && finite(&outcome.model)
        && outcome.volume_fraction.is_finite();
    if sound && outcome.status != Status::Failed { outcome } else { Outcome::failed(outcome.steps) }
}
