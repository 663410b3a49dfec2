//! Which design a job starts from, and which candidates deserve another try.

use super::job::Start;
use super::pareto::{Ranges, dominates};
use super::state::{Entry, Front};
use super::tuning::{
    BARELY_BEATEN, CLEARLY_BEATEN, COPY, FURTHER_PASSES, MAX_MISSES, REPAIR_OF_RESOLUTION, REPAIR_OF_SCORE,
};

/// A feasible design, scored under another candidate's weights.
struct Source {
    candidate: usize,
    job: usize,
    score: f64,
}

impl Front {
    /// The better feasible end of the edge that `entry` halves, or failing that the best design of all.
    pub(super) fn neighbour(&self, entry: &Entry) -> Start {
        best(self.sources(entry, entry.parents.into_iter().flatten()))
            .or_else(|| best(self.sources(entry, 0..self.entries.len())))
            .unwrap_or(Start::Solid)
    }

    /// For a new candidate that starts from one feasible end of its edge, the design at the other.
    pub(super) fn other_end(&self, entry: &Entry, start: Start) -> Option<usize> {
        let Start::Design { job, .. } = start else { return None };
        let ends =
            self.sources(entry, entry.parents.filter(|_| entry.outcome.is_none()).into_iter().flatten());
        ends.map(|end| end.job).find(|&other| other != job)
    }

    pub(super) fn is_dominated(&self, candidate: usize) -> bool {
        let others = || (0..self.entries.len()).filter_map(|other| self.objectives(other));
        self.objectives(candidate).is_some_and(|own| others().any(|other| dominates(other, own)))
    }

    /// The level's next pass of repair.
    pub(super) fn repairs(&self, max_edge: f64) -> Vec<(usize, Start)> {
        if self.repair_passes > FURTHER_PASSES {
            return Vec::new();
        }
        let ranges = Ranges::new(&self.points(), &self.scales);
        let repair = |(id, entry): (usize, &Entry)| {
            let resolution = ranges.resolution(&entry.weights, &self.scales, max_edge);
            Some((id, self.second_start(entry, resolution)?))
        };
        self.entries.iter().enumerate().filter_map(repair).collect()
    }

    /// With two objectives, hands the designs round so that they stand in the order of the weights.
    ///
    /// No other assignment has a lower sum of scores. Designs that are too nearly tied to be repaired
    /// would otherwise make the edges run back and forth along the front.
    pub(super) fn handovers(&self) -> Vec<(usize, Start)> {
        let lean = |id: usize| {
            self.objectives(id)
                .filter(|values| values.len() == 2)
                .map(|j| j[0] / self.scales[0] - j[1] / self.scales[1])
        };
        let mut takers: Vec<usize> = (0..self.entries.len()).filter(|&id| lean(id).is_some()).collect();
        takers.sort_by(|&a, &b| self.entries[b].weights[0].total_cmp(&self.entries[a].weights[0]));
        let mut givers: Vec<(f64, usize)> = takers.iter().filter_map(|&id| Some((lean(id)?, id))).collect();
        givers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let differs = |&(taker, (given, _)): &(usize, (f64, usize))| {
            lean(taker).is_some_and(|own| (own - given).abs() > COPY)
        };
        let handover = |(taker, (_, candidate)): (usize, (f64, usize))| {
            Some((taker, Start::Handover { job: self.entries[candidate].design?, candidate }))
        };
        takers.into_iter().zip(givers).filter(differs).filter_map(handover).collect()
    }

    /// The best design that beats `entry` and that it has not yet started from.
    fn second_start(&self, entry: &Entry, resolution: Option<f64>) -> Option<Start> {
        let sources = self.sources(entry, 0..self.entries.len());
        let untried = |source: &Source| !entry.sources.contains(&source.job);
        let patient = entry.misses < MAX_MISSES;
        let Some(own) = entry.feasible() else { return best(sources.filter(untried)).filter(|_| patient) };

        let size = own.score_size(&entry.weights, &self.scales);
        let threshold = (REPAIR_OF_SCORE * size).min(REPAIR_OF_RESOLUTION * resolution.unwrap_or(f64::MAX));
        let beaten = if self.repair_passes == 0 { 1.0 } else { CLEARLY_BEATEN };
        let score = own.score(&entry.weights, &self.scales);
        let better = sources.filter(|source| {
            let trails_by = |thresholds: f64| score - source.score > thresholds * threshold;
            let dominated =
                || self.objectives(source.candidate).is_some_and(|j| dominates(j, &own.objectives));
            trails_by(beaten) || trails_by(BARELY_BEATEN) && dominated()
        });
        if patient { best(better.filter(untried)) } else { best(lowest(better).filter(untried).into_iter()) }
    }

    fn sources(&self, entry: &Entry, ids: impl Iterator<Item = usize>) -> impl Iterator<Item = Source> {
        ids.filter_map(|candidate| {
            let other = &self.entries[candidate];
            let score = other.feasible()?.score(&entry.weights, &self.scales);
            Some(Source { candidate, job: other.design?, score })
        })
    }
}

fn lowest(sources: impl Iterator<Item = Source>) -> Option<Source> {
    sources.min_by(|a, b| a.score.total_cmp(&b.score))
}

fn best(sources: impl Iterator<Item = Source>) -> Option<Start> {
    lowest(sources).map(|Source { job, candidate, .. }| Start::Design { job, candidate })
}
