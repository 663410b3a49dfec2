//! Refines the front in objective space: it measures the edges between neighbouring designs, and aims at the long ones.

use super::aim::Aim;
use super::holes::holes;
use super::job::Order;
use super::pareto::{self, Point, Ranges, middle};
use super::refine::Survey;
use super::state::{Ending, Front, Gap};
use super::tuning::*;
use crate::problem::FrontSettings;

/// A place on the front that lacks a design, and the job that would go there.
pub(super) struct Target {
    /// The objectives at the two ends of the stretch to be entered.
    pub stretch: [Vec<f64>; 2],
    pub order: Order,
}

impl Front {
    /// `halving` is what the paper's decomposition would do next.
    pub(super) fn survey_spacing(&self, settings: &FrontSettings, halving: Survey) -> Survey {
        let efficient = self.efficient(settings.merge_distance).into_iter();
        let points: Vec<Point> = efficient.filter_map(|id| Some((id, self.objectives(id)?))).collect();
        let ranges = Ranges::new(&points, &self.scales);
        let mut edges: Vec<_> = (pareto::neighbours(&points, &ranges).into_iter())
            .map(|[a, b]| ([a, b], ranges.distance(a.1, b.1)))
            .collect();
        edges.sort_by(|a, b| b.1.total_cmp(&a.1));
        let summary = self.summary(&Vec::from_iter(edges.iter().map(|edge| edge.1)));

        let (mut splits, gaps) = self.splits(&points, &edges, &ranges, summary.mean_edge, settings);
        let mut targets = self.reach_for_ends(settings);
        let is_fine = targets.is_empty() && splits.is_empty() && summary.edges > 0;
        let is_fine = is_fine && summary.mean_edge <= settings.max_edge;
        let mut midpoints = halving.midpoints;
        if self.level >= HALVED_LEVELS || midpoints.is_empty() {
            // Objectives say nothing of the weights at which no design is feasible.
            midpoints
                .retain(|entry| entry.parents.iter().flatten().any(|&end| self.objectives(end).is_none()));
            targets.append(&mut splits);
        }
        let ending = match halving.ending {
            _ if is_fine => Some(Ending::MeanEdge),
            Some(Ending::NoConflict) if targets.is_empty() => Some(Ending::NoConflict),
            _ if targets.is_empty() && midpoints.is_empty() => Some(Ending::NothingToSplit),
            _ => self.limit_reached(settings),
        };
        targets.truncate(self.room().saturating_sub(midpoints.len()));
        Survey { summary, gaps, ending, midpoints, targets }
    }

    /// The jobs for the long `edges`, which come longest first, and for the holes. Also the edges that are gaps.
    fn splits(
        &self,
        points: &[Point],
        edges: &[([Point; 2], f64)],
        ranges: &Ranges,
        mean_edge: f64,
        settings: &FrontSettings,
    ) -> (Vec<Target>, Vec<Gap>) {
        // Each new design shortens the mean alike, so only as many edges are split as that takes.
        let dimension = self.scales.len().min(settings.weights.len()) as i32 - 1;
        let lacking = points.len() as f64 * ((mean_edge / settings.max_edge).powi(dimension) - 1.0);
        // Where a better topology is spreading, new designs displace old ones as the last did.
        let displaced = (0..self.entries.len()).filter(|&id| self.is_idle(id)).count();
        let lacking = if lacking > 0.0 { lacking + displaced as f64 } else { lacking };
        let (mut splits, mut gaps, mut taken) = (Vec::new(), Vec::new(), Vec::<Vec<f64>>::new());
        // A wide gap raises the mean so far that only splitting shorter edges brings it down.
        for &([a, b], length) in edges.iter().take_while(|edge| edge.1 > settings.max_edge / 2.0) {
            let is_long = length > settings.max_edge;
            if !is_long && gaps.is_empty() {
                break;
            }
            let Some(split) = self.split([a, b], ranges, settings) else {
                gaps.extend(is_long.then_some(Gap { ends: [a.0.min(b.0), a.0.max(b.0)], length }));
                continue;
            };
            let is_needed = length > LONGEST_EDGE * settings.max_edge || (splits.len() as f64) < lacking;
            let place = middle(a.1, b.1);
            if is_needed && taken.iter().all(|other| ranges.distance(other, &place) >= CROWDED * length) {
                splits.push(split);
                taken.push(place);
            }
        }
        if dimension > 1 && splits.len() < MAX_NEW_CANDIDATES {
            // A hole gets one job only: it may be a bay in the front's rim.
            taken.extend(self.tried.iter().map(|[a, b]| middle(a, b)));
            let holes = holes(points, &taken, ranges, LONGEST_EDGE * settings.max_edge / 2.0);
            splits.extend(holes.into_iter().filter_map(|ends| self.split(ends, ranges, settings)));
        }
        splits.truncate(MAX_NEW_CANDIDATES);
        gaps.sort_by_key(|gap| gap.ends);
        (splits, gaps)
    }

    /// A job for the middle of an edge: from half way, and then from each end alone. At a step the better end comes first.
    fn split(&self, ends: [Point; 2], ranges: &Ranges, settings: &FrontSettings) -> Option<Target> {
        let stretch = ends.map(|end| end.1.to_vec());
        let weights = self.weights_between(ends.map(|end| end.0), 0.5);
        let mut starts: Vec<_> = self.sources(&weights, ends.iter().map(|end| end.0)).collect();
        starts.sort_by(|a, b| a.score.total_cmp(&b.score));
        // Half way loses a member that only one end has.
        let mut tries = [(&starts[0], Some(starts[1].job)), (&starts[0], None), (&starts[1], None)];
        tries.swap(0, usize::from(self.scales.len() == 2 && self.is_step(ends)));
        let (start, other_end) =
            tries.get(self.tries_at(&stretch, ranges)).map(|(it, other)| (it.start(), *other))?;
        let [a, b] = ends.map(|end| self.model_objectives(end.0));
        // The optimiser meets a volume exactly, and on a curve that tells the place as well as anything.
        let aim = match settings.volume.filter(|&axis| a.len() == 2 && a[axis] != b[axis]) {
            Some(axis) => {
                let quarter = (b[axis] - a[axis]) / 4.0;
                Aim::on_objective(axis, 2, [a[axis] + quarter, b[axis] - quarter])
            }
            None => Aim::between(a, b, ranges.each()),
        };
        Some(Target { stretch, order: Order { aim: Some(aim), other_end, ..Order::new(weights, start) } })
    }

    /// Whether an edge of a curve steps down to a better layout, so that half way is no design of either.
    fn is_step(&self, [a, b]: [Point; 2]) -> bool {
        [[a, b], [b, a]].into_iter().any(|[(id, own), (_, other)]| {
            let gains =
                (0..own.len()).map(|k| self.entries[id].weights[k] * (own[k] - other[k]) / self.scales[k]);
            gains.clone().map(|gain| gain.max(0.0)).sum::<f64>()
                > STEP * gains.map(|gain| (-gain).max(0.0)).sum::<f64>()
        })
    }

    /// The weights that lie this `share` of the way from one candidate's to another's.
    pub(super) fn weights_between(&self, ends: [usize; 2], share: f64) -> Vec<f64> {
        let [a, b] = ends.map(|end| &self.entries[end].weights);
        a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect()
    }

    /// How many jobs were aimed into this stretch, and left it much as it was.
    pub(super) fn tries_at(&self, [a, b]: &[Vec<f64>; 2], ranges: &Ranges) -> usize {
        let near = UNCHANGED * ranges.distance(a, b);
        let is_same = |[from, to]: &&[Vec<f64>; 2]| ranges.distance(a, from) + ranges.distance(b, to) <= near;
        self.tried.iter().filter(is_same).count()
    }
}
