//! Refines the front in objective space: it measures the edges between neighbouring designs, and aims at the long ones.

use super::aim::Aim;
use super::job::Order;
use super::pareto::{self, Point, Ranges};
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

        // Each new design shortens the mean alike, so only as many edges are split as that takes, longest first.
        let dimension = self.scales.len() as i32 - 1;
        let lacking = points.len() as f64 * ((summary.mean_edge / settings.max_edge).powi(dimension) - 1.0);
        let (mut gaps, mut splits) = (Vec::new(), Vec::<Target>::new());
        for &([a, b], length) in edges.iter().take_while(|edge| edge.1 > settings.max_edge) {
            let is_needed = length > LONGEST_EDGE * settings.max_edge || (splits.len() as f64) < lacking;
            match self.split([a, b], &ranges, settings) {
                None => gaps.push(Gap { ends: [a.0.min(b.0), a.0.max(b.0)], length }),
                Some(split) if is_needed && splits.len() < MAX_NEW_CANDIDATES => {
                    let middle = split.middle();
                    let crowds =
                        |other: &Target| ranges.distance(&other.middle(), &middle) < CROWDED * length;
                    if !splits.iter().any(crowds) {
                        splits.push(split);
                    }
                }
                Some(_) => {}
            }
        }
        gaps.sort_by_key(|gap| gap.ends);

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

    /// A job for the middle of an edge: first from both ends or the better one, and then from the other.
    fn split(&self, ends: [Point; 2], ranges: &Ranges, settings: &FrontSettings) -> Option<Target> {
        let stretch = ends.map(|end| end.1.to_vec());
        let weights = self.weights_between(ends.map(|end| end.0), 0.5);
        let mut starts: Vec<_> = self.sources(&weights, ends.iter().map(|end| end.0)).collect();
        starts.sort_by(|a, b| a.score.total_cmp(&b.score));
        let (start, other_end) = match self.tries_at(&stretch, ranges) {
            0 => (starts[0].start(), Some(starts[1].job)),
            1 => (starts[1].start(), None),
            _ => return None,
        };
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

impl Target {
    fn middle(&self) -> Vec<f64> {
        self.stretch[0].iter().zip(&self.stretch[1]).map(|(a, b)| a.midpoint(*b)).collect()
    }
}
