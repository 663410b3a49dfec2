//! The paper's decomposition: measures a complete level, and chooses the edges of weights that the next one halves.

use super::lattice;
use super::pareto::{Ranges, dominates, middle, non_dominated};
use super::spacing::Target;
use super::state::{Ending, Entry, Front, Gap, Level};
use super::triangulate::{edges, triangulate};
use super::tuning::{
    GAP_OF_RESOLUTION, HOLE, MAX_DETOURS, MAX_NEW_CANDIDATES, STALL_HALVINGS, STALL_LENGTH, max_candidates,
};
use crate::error::Result;
use crate::problem::FrontSettings;
use std::collections::{BTreeMap, BTreeSet};

type Edge = [usize; 2];

pub(super) struct Survey {
    pub summary: Level,
    pub gaps: Vec<Gap>,
    pub ending: Option<Ending>,
    /// The next level's candidates: halves of edges of weights, and jobs aimed at the objectives.
    pub midpoints: Vec<Entry>,
    pub targets: Vec<Target>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    /// Halved, along with the short edges of its simplices.
    Long,
    /// Long, and hardly shortened by the latest halvings.
    Stalled,
    Short,
    Gap,
    /// Halved to look for feasible designs near an infeasible one.
    Detour,
    Closed,
}

impl Front {
    pub(super) fn survey(&self, settings: &FrontSettings) -> Result<Survey> {
        let placed = self.entries.iter().enumerate().filter(|(_, entry)| !entry.position.is_empty());
        let (ids, positions): (Vec<_>, Vec<_>) =
            placed.map(|(id, entry)| (id, entry.position.clone())).unzip();
        let mut simplices = triangulate(&positions)?;
        simplices.iter_mut().flatten().for_each(|corner| *corner = ids[*corner]);
        let points = self.points();
        let ranges = Ranges::new(&points, &self.scales);
        let ruler = Ruler { front: self, ranges, max_edge: settings.max_edge };
        let mut verdicts = BTreeMap::new();
        for edge in simplices.iter().flat_map(|simplex| edges(simplex)) {
            verdicts.entry(edge).or_insert_with(|| ruler.judge(edge));
        }

        let mut lengths: Vec<f64> = verdicts.keys().filter_map(|&edge| ruler.length(edge)).collect();
        let summary = self.summary(&lengths);
        // Edges between copies of one design must not make the front look finer than it is.
        lengths.retain(|&length| length > settings.merge_distance);
        let distinct = self.summary(&lengths);
        let wanted = wanted_edges(&simplices, &verdicts);
        // One poor local optimum among the initial weights looks the same, hence the second level.
        let no_conflict = self.level > 1
            && points.len() > self.scales.len()
            && Ranges::new(&non_dominated(&points), &self.scales).are_flat();
        let endings = [
            (distinct.edges > 0 && distinct.mean_edge <= settings.max_edge, Ending::MeanEdge),
            (no_conflict, Ending::NoConflict),
            (wanted.is_empty(), Ending::NothingToSplit),
        ];
        let ending = endings.into_iter().find_map(|(reached, ending)| reached.then_some(ending));
        let ending = ending.or(self.limit_reached(settings));
        // An edge that had stalled when the front ended is a gap too, though a longer run would split it.
        let is_gap = |verdict| verdict == Verdict::Gap || verdict == Verdict::Stalled && ending.is_some();
        // So is a hole that the mean hides, in a front that is otherwise fine enough.
        let is_hole = |edge| {
            self.scales.len() == 2
                && ending == Some(Ending::MeanEdge)
                && ruler.length(edge) > Some(HOLE * settings.max_edge)
        };
        let gaps = (verdicts
            .iter()
            .filter(|(edge, verdict)| (is_gap(**verdict) || is_hole(**edge)) && self.is_trade_off(**edge)))
        .filter_map(|(&ends, _)| Some(Gap { ends, length: ruler.length(ends)? }))
        .collect();
        let chosen = ruler.widest(wanted, self.room().min(MAX_NEW_CANDIDATES));
        let mut taken: BTreeSet<_> = positions.into_iter().collect();
        let midpoints = (chosen.into_iter().map(|edge| self.midpoint(edge)))
            .filter(|entry| taken.insert(entry.position.clone()))
            .collect();
        Ok(Survey { summary, gaps, ending, midpoints, targets: Vec::new() })
    }

    /// The candidates that may still be added.
    pub(super) fn room(&self) -> usize {
        max_candidates(self.scales.len()).saturating_sub(self.entries.len())
    }

    pub(super) fn limit_reached(&self, settings: &FrontSettings) -> Option<Ending> {
        let full = (self.room() == 0).then_some(Ending::MaxCandidates);
        (self.level >= settings.max_levels).then_some(Ending::MaxLevels).or(full)
    }

    /// Where one end dominates the other, the jump leads to a poor design and not along the front.
    fn is_trade_off(&self, edge: Edge) -> bool {
        matches!(edge.map(|end| self.objectives(end)), [Some(a), Some(b)] if !dominates(a, b) && !dominates(b, a))
    }

    pub(super) fn summary(&self, lengths: &[f64]) -> Level {
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            lengths.iter().fold(0.0, |sum, &length| sum + term(length)) / lengths.len().max(1) as f64
        };
        let mean_edge = mean_of(&|length| length);
        Level {
            level: self.level,
            candidates: self.entries.len(),
            edges: lengths.len(),
            mean_edge,
            std_edge: mean_of(&|length| (length - mean_edge).powi(2)).sqrt(),
            steps: self.candidates().iter().map(|candidate| candidate.outcome.steps).sum(),
        }
    }

    fn midpoint(&self, edge: Edge) -> Entry {
        let [a, b] = edge.map(|end| &self.entries[end]);
        Entry {
            level: self.level + 1,
            weights: middle(&a.weights, &b.weights),
            position: lattice::midpoint(&a.position, &b.position),
            parents: Some(edge),
            depth: a.depth.max(b.depth) + 1,
            detours: a.detours.max(b.detours) + usize::from(a.feasible().and(b.feasible()).is_none()),
            ..Entry::default()
        }
    }
}

fn wanted_edges(simplices: &[Vec<usize>], verdicts: &BTreeMap<Edge, Verdict>) -> BTreeSet<Edge> {
    let is_long = |edge: Edge| matches!(verdicts[&edge], Verdict::Long | Verdict::Stalled);
    let coarse = simplices.iter().filter(|simplex| edges(simplex).any(is_long));
    let halved =
        coarse.flat_map(|simplex| edges(simplex)).filter(|&e| is_long(e) || verdicts[&e] == Verdict::Short);
    halved.chain(verdicts.keys().copied().filter(|edge| verdicts[edge] == Verdict::Detour)).collect()
}

/// Measures edges against the ranges of a complete level.
struct Ruler<'a> {
    front: &'a Front,
    ranges: Ranges,
    max_edge: f64,
}

impl Ruler<'_> {
    /// In objective space, if both ends are feasible.
    fn length(&self, [a, b]: Edge) -> Option<f64> {
        Some(self.ranges.distance(self.front.objectives(a)?, self.front.objectives(b)?))
    }

    /// In weight space.
    fn span(&self, [a, b]: Edge) -> f64 {
        lattice::distance(&self.front.entries[a].position, &self.front.entries[b].position)
    }

    fn judge(&self, edge: Edge) -> Verdict {
        let [a, b] = edge.map(|end| &self.front.entries[end]);
        let divisible = a.depth.max(b.depth) < lattice::max_depth(a.weights.len());
        let allowed_detours = if a.feasible().or(b.feasible()).is_some() { MAX_DETOURS } else { 1 };
        match self.length(edge) {
            Some(length) if length > self.max_edge => match (divisible, self.has_stalled(edge, length)) {
                (true, false) => Verdict::Long,
                (true, true) if !self.weights_are_close(edge) => Verdict::Stalled,
                _ => Verdict::Gap,
            },
            Some(_) if divisible => Verdict::Short,
            None if divisible && a.detours.max(b.detours) < allowed_detours => Verdict::Detour,
            _ => Verdict::Closed,
        }
    }

    /// Σ |Δw ΔJ| / J* is at least four times what a design between two optima can gain over both.
    fn weights_are_close(&self, edge: Edge) -> bool {
        let scales = &self.front.scales;
        let [a, b] = edge.map(|end| &self.front.entries[end].weights);
        let [Some(at_a), Some(at_b)] = edge.map(|end| self.front.objectives(end)) else { return false };
        let stake: f64 = (0..a.len()).map(|i| ((a[i] - b[i]) * (at_a[i] - at_b[i])).abs() / scales[i]).sum();
        let share = GAP_OF_RESOLUTION * (a.len() - 1) as f64;
        let resolutions = [a, b].map(|weights| self.ranges.resolution(weights, scales, self.max_edge));
        resolutions.into_iter().flatten().all(|resolution| stake <= share * resolution)
    }

    /// Undoes the latest halvings, to see whether they shortened the edge. On a straight stretch of front
    /// the weights are as close as at a gap, and only this tells the two apart.
    fn has_stalled(&self, mut edge: Edge, length: f64) -> bool {
        let wide = self.span(edge) * 2f64.powi(STALL_HALVINGS);
        while self.span(edge) < wide {
            let (older, newer) = (edge[0].min(edge[1]), edge[0].max(edge[1]));
            let parents = self.front.entries[newer].parents.into_iter().flatten();
            let others = parents.filter(|&parent| parent != older);
            let measured = others.filter_map(|parent| Some((parent, self.length([parent, newer])?)));
            let Some((nearest, _)) = measured.min_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
            edge = [older, nearest];
        }
        self.length(edge).is_some_and(|earlier| length >= STALL_LENGTH * earlier)
    }

    /// Up to `count` edges. Length alone would spend them all on gaps, so the span counts too.
    fn widest(&self, edges: BTreeSet<Edge>, count: usize) -> Vec<Edge> {
        let size = |edge| self.span(edge) * self.length(edge).unwrap_or(self.max_edge);
        let mut sized: Vec<_> = edges.into_iter().map(|edge| (edge, size(edge))).collect();
        sized.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut chosen: Vec<_> = sized.into_iter().take(count).map(|(edge, _)| edge).collect();
        chosen.sort_unstable();
        chosen
    }
}
