//! Which design a job starts from, and which candidates deserve another try.

use super::job::{Order, Start};
use super::pareto::dominates;
use super::state::{Entry, Front};
use super::tuning::*;

/// A feasible design, scored under some weights.
pub(super) struct Source {
    candidate: usize,
    pub job: usize,
    pub score: f64,
}

impl Source {
    pub fn start(&self) -> Start {
        Start::Design { job: self.job, candidate: self.candidate }
    }
}

impl Front {
    /// The job of a new candidate, from the better feasible end of the edge that it halves, or else the best design of all.
    pub(super) fn halve(&self, entry: &Entry) -> Order {
        let ends = || self.sources(&entry.weights, entry.parents.into_iter().flatten());
        let source = lowest(ends()).or_else(|| lowest(self.sources(&entry.weights, 0..self.entries.len())));
        let other_end = source.as_ref().and_then(|source| ends().find(|end| end.job != source.job));
        let start = source.map_or(Start::Solid, |source| source.start());
        Order { other_end: other_end.map(|end| end.job), ..Order::new(entry.weights.clone(), start) }
    }

    pub fn is_dominated(&self, candidate: usize) -> bool {
        let others = || (0..self.entries.len()).filter_map(|other| self.objectives(other));
        self.objectives(candidate).is_some_and(|own| others().any(|other| dominates(other, own)))
    }

    /// The level's one pass of repair: the candidates that another's design beats, each with that design.
    pub(super) fn repairs(&self) -> Vec<(usize, Start)> {
        if self.repair_passes > 0 {
            return Vec::new();
        }
        let repair = |id: usize| Some((id, self.second_start(id)?));
        (0..self.entries.len()).filter(|&id| self.is_worth_retrying(id)).filter_map(repair).collect()
    }

    /// Whether a candidate stands for its weights. An aimed or a kept one does not, nor one outside the ranges.
    pub(super) fn is_worth_retrying(&self, id: usize) -> bool {
        !self.entries[id].position.is_empty()
            && self.objectives(id).is_none_or(|values| self.is_wanted(values))
    }

    /// The best design that beats a candidate and that it has not yet started from.
    fn second_start(&self, id: usize) -> Option<Start> {
        let entry = &self.entries[id];
        if entry.misses >= MAX_MISSES {
            return None;
        }
        let (tried, untried): (Vec<_>, Vec<_>) = self
            .sources(&entry.weights, 0..self.entries.len())
            .partition(|source| entry.sources.contains(&source.job));
        // Unless it is lost to the front, it is not worth a start like one before, which would lead where that did.
        let tried = if self.is_dominated(id) { Vec::new() } else { tried };
        let to_beat = entry.feasible().map(|own| {
            let best =
                tried.iter().map(|it| it.score).fold(own.score(&entry.weights, &self.scales), f64::min);
            best - REPAIR_OF_SCORE * own.score_size(&entry.weights, &self.scales)
        });
        lowest(untried.into_iter())
            .filter(|source| to_beat.is_none_or(|score| source.score < score))
            .map(|source| source.start())
    }

    pub(super) fn sources(
        &self,
        weights: &[f64],
        ids: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Source> {
        ids.filter_map(|candidate| {
            let other = &self.entries[candidate];
            let score = other.feasible()?.score(weights, &self.scales);
            Some(Source { candidate, job: other.design?, score })
        })
    }
}

fn lowest(sources: impl Iterator<Item = Source>) -> Option<Source> {
    sources.min_by(|a, b| a.score.total_cmp(&b.score))
}
