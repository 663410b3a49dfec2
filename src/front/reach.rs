//! Takes the front to the ends of the stretch that is wanted.

use super::aim::Aim;
use super::job::{Order, Start};
use super::pareto::{self, Point, Ranges};
use super::spacing::Target;
use super::state::Front;
use super::tuning::{END_OF_RANGE, LEAST_WEIGHT};
use crate::problem::FrontSettings;

/// A value of one objective at which the front should end.
#[derive(Clone, Copy)]
struct End {
    axis: usize,
    value: f64,
    /// A design that lies between `value` and this has reached it.
    inner: f64,
}

impl End {
    /// 0 at the end, 1 at `inner`, and negative outside the range.
    fn depth(&self, point: &Point) -> f64 {
        (point.1[self.axis] - self.value) / (self.inner - self.value)
    }

    fn has(&self, point: &Point) -> bool {
        (0.0..=1.0).contains(&self.depth(point))
    }
}

impl Front {
    /// Jobs for the ends of the ranges that no design stands at yet.
    pub(super) fn reach_for_ends(&self, settings: &FrontSettings) -> Vec<Target> {
        let points = pareto::non_dominated(&self.points());
        let ranges = Ranges::new(&points, &self.scales);
        let (ends, mut targets) = (self.ends(&ranges), Vec::new());
        let edges = if ends.is_empty() { Vec::new() } else { pareto::neighbours(&points, &ranges) };
        for end in ends {
            let is_at_end = |point: &Point| end.has(point);
            let crossing = edges.iter().filter(|[a, b]| end.depth(a) * end.depth(b) < 0.0);
            let mut open: Vec<_> = crossing.filter(|edge| !edge.iter().any(is_at_end)).copied().collect();
            if open.is_empty() && !points.iter().any(is_at_end) {
                open.extend(nearest(&points, end).map(|point| [point; 2]));
            }
            targets.extend(open.into_iter().filter_map(|edge| self.reach(edge, end, &ranges, settings)));
        }
        if let Some((axis, value)) = settings.lightest_value(&self.scales) {
            let end = End { axis, value, inner: value / (1.0 - END_OF_RANGE) };
            if points.iter().all(|point| end.depth(point) > 1.0) {
                targets.extend(
                    nearest(&points, end).and_then(|point| self.reach([point; 2], end, &ranges, settings)),
                );
            }
        }
        targets
    }

    /// Each objective whose range has an end at which no efficient design stands, as where that lies in a gap.
    /// With it come the least and the most that those in the range have, or all if none is in it.
    pub fn unreached(&self) -> Vec<(usize, [f64; 2])> {
        let points = pareto::non_dominated(&self.points());
        let mut ends = self.ends(&Ranges::new(&points, &self.scales));
        ends.retain(|end| !points.iter().any(|point| end.has(point)));
        ends.dedup_by_key(|end| end.axis);
        let span = |End { axis, .. }| {
            let (all, [low, high]) = (|| points.iter().map(|point| point.1[axis]), self.ranges[axis]);
            let is_inside = |value: &f64| (low..=high).contains(value);
            let has_inside = all().any(|value| is_inside(&value));
            let values = || all().filter(|value| is_inside(value) || !has_inside);
            Some((axis, [values().reduce(f64::min)?, values().reduce(f64::max)?]))
        };
        ends.into_iter().filter_map(span).collect()
    }

    /// The finite ends of the ranges.
    fn ends(&self, ranges: &Ranges) -> Vec<End> {
        let mut ends = Vec::new();
        for (axis, &[low, high]) in self.ranges.iter().enumerate() {
            let extent =
                Some(ranges.each()[axis]).filter(|&extent| extent > 0.0).unwrap_or(self.scales[axis]);
            let slack = END_OF_RANGE * (high - low).min(extent);
            let both =
                [(low, low + slack), (high, high - slack)].map(|(value, inner)| End { axis, value, inner });
            ends.extend(both.into_iter().filter(|end| end.value.abs() < f64::MAX && end.value != end.inner));
        }
        ends
    }

    /// A job for where an edge crosses an end, or for beyond a design: first from the nearer design, then from solid.
    fn reach(&self, edge: [Point; 2], end: End, ranges: &Ranges, settings: &FrontSettings) -> Option<Target> {
        let [a, b] = edge.map(|point| end.depth(&point));
        let share = if a == b { 0.0 } else { a / (a - b) };
        let (id, from) = edge[usize::from(share > 0.5)];
        let mut to = from.to_vec();
        to[end.axis] = end.value;
        let stretch = [from.to_vec(), to];
        let start = match self.tries_at(&stretch, &ranges.along(end.axis)) {
            0 => Start::Design { job: self.entries[id].design?, candidate: id },
            1 => Start::Solid,
            _ => return None,
        };
        // An objective with no weight at all could never gain any.
        let mut weights = self.weights_between(edge.map(|point| point.0), share);
        weights.iter_mut().for_each(|weight| *weight = weight.max(LEAST_WEIGHT));
        let sum: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= sum);

        let (axis, bounds) =
            match settings.volume.filter(|&axis| axis != end.axis && from.len() == 2 && a != b) {
                // A design can reach a value of anything else just by being poor. One of a given volume is as good as it can be.
                Some(axis) => {
                    let volume_at = |depth: f64| {
                        edge[0].1[axis] + (a - depth) / (a - b) * (edge[1].1[axis] - edge[0].1[axis])
                    };
                    (axis, [0.4, 0.6].map(volume_at))
                }
                None => (end.axis, [end.value, end.inner]),
            };
        let ratio = self.model_objectives(id)[axis] / from[axis];
        let ratio = if ratio.is_normal() && ratio > 0.0 { ratio } else { 1.0 };
        let aim = Aim::on_objective(axis, from.len(), bounds.map(|bound| ratio * bound));
        Some(Target { stretch, order: Order { aim: Some(aim), ..Order::new(weights, start) } })
    }
}

fn nearest<'a>(points: &[Point<'a>], end: End) -> Option<Point<'a>> {
    points.iter().copied().min_by(|a, b| end.depth(a).abs().total_cmp(&end.depth(b).abs()))
}
