//! Dominance, distance and merging in objective space.

use super::tuning::{FLAT_OF_SCALE, FLAT_OF_SIZE, ROUNDING};

/// A candidate's id and its objectives.
pub type Point<'a> = (usize, &'a [f64]);

/// Whether `a` is nowhere worse than `b` and somewhere better.
pub fn dominates(a: &[f64], b: &[f64]) -> bool {
    let is_no_worse =
        |a: &[f64], b: &[f64], slack: f64| a.iter().zip(b).all(|(a, b)| *a <= b + slack * b.abs());
    is_no_worse(a, b, ROUNDING) && (!is_no_worse(b, a, ROUNDING) || is_no_worse(a, b, 0.0) && a != b)
}

pub fn middle(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect()
}

pub fn non_dominated<'a>(points: &[Point<'a>]) -> Vec<Point<'a>> {
    points.iter().filter(|point| !points.iter().any(|other| dominates(other.1, point.1))).copied().collect()
}

/// How far each objective varies; zero where that is no more than noise.
pub struct Ranges(Vec<f64>);

impl Ranges {
    pub fn new(points: &[Point], scales: &[f64]) -> Self {
        let range = |(axis, scale): (usize, &f64)| {
            let values = || points.iter().map(|point| point.1[axis]);
            let low = values().reduce(f64::min).unwrap_or(0.0);
            let high = values().reduce(f64::max).unwrap_or(0.0);
            let noise = (FLAT_OF_SIZE * low.abs().max(high.abs())).max(FLAT_OF_SCALE * scale);
            if high - low > noise { high - low } else { 0.0 }
        };
        Self(scales.iter().enumerate().map(range).collect())
    }

    pub fn each(&self) -> &[f64] {
        &self.0
    }

    /// Measures only one objective, in its own unit.
    pub fn along(&self, axis: usize) -> Self {
        Self((0..self.0.len()).map(|other| f64::from(other == axis)).collect())
    }

    /// The objectives that vary.
    fn axes(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&axis| self.0[axis] > 0.0)
    }

    pub fn are_flat(&self) -> bool {
        self.axes().next().is_none()
    }

    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.axes().fold(0.0, |sum, axis| sum + ((a[axis] - b[axis]) / self.0[axis]).powi(2)).sqrt()
    }

    /// The change of score along an edge of length `max_edge`, unless these weights see no change at all.
    pub fn resolution(&self, weights: &[f64], scales: &[f64], max_edge: f64) -> Option<f64> {
        let extent: f64 = self.axes().map(|axis| weights[axis] * self.0[axis] / scales[axis]).sum();
        Some(max_edge * extent).filter(|resolution| resolution.is_normal())
    }
}

/// The Gabriel graph: the pairs that have no third point in the ball of which they are a diameter.
///
/// On a front of two objectives these are the consecutive points. With more they are the Delaunay edges that
/// lie in the front's surface, and need no projection of it.
pub fn neighbours<'a>(points: &[Point<'a>], ranges: &Ranges) -> Vec<[Point<'a>; 2]> {
    let square = |a: usize, b: usize| ranges.distance(points[a].1, points[b].1).powi(2);
    let mut edges = Vec::new();
    for a in 0..points.len() {
        let mut others: Vec<_> = (0..points.len()).filter(|&b| b != a).map(|b| (square(a, b), b)).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, &(whole, b)) in others.iter().enumerate().filter(|(_, other)| a < other.1) {
            if others[..rank].iter().all(|&(part, between)| part + square(between, b) >= whole) {
                edges.push([points[a], points[b]]);
            }
        }
    }
    edges
}

/// The non-dominated points, sorted by objectives. Of those within `merge_distance` of one another one
/// stays, but the best in each objective always does.
pub fn efficient(points: &[Point], scales: &[f64], merge_distance: f64) -> Vec<usize> {
    let ranges = Ranges::new(points, scales);
    let mut sorted = non_dominated(points);
    sorted.sort_by(|a, b| a.1.partial_cmp(b.1).unwrap_or(std::cmp::Ordering::Equal));

    let best_in = |axis: usize| sorted.iter().min_by(|a, b| a.1[axis].total_cmp(&b.1[axis])).copied();
    let mut kept: Vec<Point> = ranges.axes().filter_map(best_in).collect();
    for &point in &sorted {
        if kept.iter().all(|other| ranges.distance(point.1, other.1) > merge_distance) {
            kept.push(point);
        }
    }
    sorted.iter().map(|point| point.0).filter(|&id| kept.iter().any(|point| point.0 == id)).collect()
}
