//! What the rest of the program may read of a front, in the middle of a batch too.

use super::job::{Job, Outcome, Start};
use super::pareto::{self, Point};
use super::state::{Ending, Front, Gap, Level};
use std::cmp::Reverse;

/// A reference weight that has been solved at least once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate<'a> {
    pub id: usize,
    pub level: usize,
    pub weights: &'a [f64],
    /// That of its current design, with the steps of all its jobs.
    pub outcome: &'a Outcome,
    /// The job that gave its current design; `None` if all have failed.
    pub design: Option<usize>,
}

impl Front {
    /// J*.
    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// Jobs that can run side by side, recorded ones included. Empty once the front is finished.
    pub fn batch(&self) -> &[Job] {
        &self.batch
    }

    /// The places in the batch of the jobs still to be solved, with those that should take longest first.
    ///
    /// Groups then finish more nearly together. The order changes no result.
    pub fn open_jobs(&self) -> Vec<usize> {
        let length = |&place: &usize| match self.batch[place].start {
            Start::Solid | Start::Handover { .. } => 0,
            // Later styles move more slowly.
            Start::Afresh { style } => style,
            // Where one design was slow to settle, so are its neighbours.
            Start::Design { candidate, .. } => {
                self.candidate(candidate).map_or(0, |source| source.outcome.steps)
            }
        };
        let mut open: Vec<usize> = (0..self.batch.len()).filter(|&place| self.pending[place]).collect();
        open.sort_by_key(|place| Reverse(length(place)));
        open
    }

    pub fn open_job_of(&self, candidate: usize) -> Option<&Job> {
        let mut jobs = self.batch.iter().zip(&self.pending);
        jobs.find_map(|(job, &is_open)| (is_open && job.candidate == candidate).then_some(job))
    }

    pub fn is_finished(&self) -> bool {
        self.ending.is_some()
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// The level being solved, or the last one. Counts from 1.
    pub fn level(&self) -> usize {
        self.level
    }

    /// The levels that are complete.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// As of the last complete level.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    pub fn candidate(&self, id: usize) -> Option<Candidate<'_>> {
        let entry = self.entries.get(id)?;
        let outcome = entry.outcome.as_ref()?;
        Some(Candidate { id, level: entry.level, weights: &entry.weights, outcome, design: entry.design })
    }

    /// In the order of their ids.
    pub fn candidates(&self) -> Vec<Candidate<'_>> {
        (0..self.entries.len()).filter_map(|id| self.candidate(id)).collect()
    }

    /// The ids of the feasible, non-dominated, merged candidates within the ranges, sorted by the first objective.
    pub fn efficient(&self, merge_distance: f64) -> Vec<usize> {
        let points = self.points();
        // Without ranges, merging is measured against all feasible designs.
        let points =
            if self.ranges.is_empty() { points } else { self.wanted(pareto::non_dominated(&points)) };
        pareto::efficient(&points, &self.scales, merge_distance)
    }

    /// Whether these values are within the objectives' ranges.
    pub fn is_wanted(&self, objectives: &[f64]) -> bool {
        self.ranges.iter().zip(objectives).all(|(&[low, high], value)| (low..=high).contains(value))
    }

    pub(super) fn wanted<'a>(&self, mut points: Vec<Point<'a>>) -> Vec<Point<'a>> {
        points.retain(|point| self.is_wanted(point.1));
        points
    }

    /// The optimiser's own objectives of a feasible candidate, in which an aim must be given.
    pub(super) fn model_objectives(&self, id: usize) -> &[f64] {
        let outcome = self.entries[id].feasible().expect("only feasible designs are aimed between");
        outcome.model.get(..self.scales.len()).unwrap_or(&outcome.objectives)
    }

    /// The objectives of a candidate, if it is feasible.
    pub(super) fn objectives(&self, id: usize) -> Option<&[f64]> {
        Some(&self.entries[id].feasible()?.objectives)
    }

    /// The feasible candidates.
    pub(super) fn points(&self) -> Vec<Point<'_>> {
        (0..self.entries.len()).filter_map(|id| Some((id, self.objectives(id)?))).collect()
    }
}
