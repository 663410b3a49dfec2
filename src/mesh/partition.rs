//! Shares cells among ranks by recursive coordinate bisection, and orders them so that neighbours are near in memory.
//!
//! All sums are of whole numbers, so a partition depends on the cells alone, and not on where they were.

use super::simplex::{Bounds, Point, Simplices, difference};
use crate::parallel::Comm;
use std::ops::Range;

/// A cut is sought in so many histograms, each of one bin of the last.
const PASSES: usize = 4;
const BINS: usize = 128;
/// Cuts lean by this much, so that they can part the nodes of one plane of a box.
const TILT: f64 = 1.0 / 512.0;

/// The plane between each rank and the next: its height, and the axis that it lies across.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Partition {
    pub cuts: Vec<(f64, usize)>,
}

/// The height of a cell's lowest corner on each axis. Ranks that part cells by it share a single layer of nodes.
pub fn heights(points: &[Point], cells: &Simplices) -> Vec<Point> {
    let tilted = |p: &Point| [0, 1, 2].map(|k| p[k] + TILT * (p[(k + 1) % 3] + TILT * p[(k + 2) % 3]));
    let nodes = Vec::from_iter(points.iter().map(tilted));
    cells.iter().map(|cell| Bounds::around(cell.iter().map(|&node| nodes[node as usize])).low).collect()
}

fn middle(ranks: &Range<usize>) -> usize {
    ranks.start.midpoint(ranks.end)
}

impl Partition {
    /// Gives each of so many `ranks` an even share of the `work` in the cells of all of `comm`, which have these `heights`.
    pub fn new(comm: &Comm, ranks: usize, heights: &[Point], work: impl Fn(usize) -> u64) -> Self {
        let mut partition = Self { cuts: vec![(0.0, 0); ranks - 1] };
        // Each stretch of ranks that is still to be halved, with its cells.
        let mut open = vec![(0..ranks, Vec::from_iter(0..heights.len() as u32))];
        loop {
            open.retain(|(ranks, _)| ranks.len() > 1);
            if open.is_empty() {
                return partition;
            }
            let mut searches = Search::along_longest_sides(comm, &open, heights);
            for _ in 0..PASSES {
                let mut histograms = vec![[0; BINS + 2]; open.len()];
                for ((search, (_, cells)), histogram) in searches.iter().zip(&open).zip(&mut histograms) {
                    for cell in cells.iter().map(|&cell| cell as usize) {
                        histogram[search.bin(heights[cell])] += work(cell);
                    }
                }
                comm.count_each(histograms.as_flattened_mut());
                for ((search, (ranks, _)), histogram) in searches.iter_mut().zip(&open).zip(&histograms) {
                    search.narrow(histogram, (middle(ranks) - ranks.start) as f64 / ranks.len() as f64);
                }
            }
            let halve = |((ranks, cells), Search { axis, cut, .. }): ((Range<usize>, Vec<u32>), Search)| {
                partition.cuts[middle(&ranks) - 1] = (cut, axis);
                let (low, high) = cells.into_iter().partition(|&cell| heights[cell as usize][axis] < cut);
                [(ranks.start..middle(&ranks), low), (middle(&ranks)..ranks.end, high)]
            };
            open = open.into_iter().zip(searches).flat_map(halve).collect();
        }
    }

    pub fn ranks(&self) -> usize {
        self.cuts.len() + 1
    }

    /// That of a cell with these `heights`.
    pub fn rank_of(&self, heights: Point) -> usize {
        let mut ranks = 0..self.ranks();
        while ranks.len() > 1 {
            let (cut, axis) = self.cuts[middle(&ranks) - 1];
            if heights[axis] < cut { ranks.end = middle(&ranks) } else { ranks.start = middle(&ranks) }
        }
        ranks.start
    }
}

/// The search for one weighted median.
struct Search {
    axis: usize,
    /// Where the first bin begins, and the width of each.
    low: f64,
    width: f64,
    cut: f64,
}

impl Search {
    fn along_longest_sides(comm: &Comm, parts: &[(Range<usize>, Vec<u32>)], heights: &[Point]) -> Vec<Self> {
        let extremes = |(_, cells): &(_, Vec<u32>)| {
            let Bounds { low, high } = Bounds::around(cells.iter().map(|&cell| heights[cell as usize]));
            [low.map(|x| -x), high]
        };
        let mut extremes = Vec::from_iter(parts.iter().map(extremes));
        comm.max_each(extremes.as_flattened_mut().as_flattened_mut());
        let search = |[low, high]: [Point; 2]| {
            let low = low.map(|x| -x);
            let sides = difference(high, low);
            let axis = (0..3).rev().max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or(0);
            let (low, width) = if sides[axis] > 0.0 { (low[axis], sides[axis]) } else { (0.0, 1.0) };
            Self { axis, low, width: width / (BINS - 1) as f64, cut: low }
        };
        extremes.into_iter().map(search).collect()
    }

    /// The first and the last are for what lies outside.
    fn bin(&self, heights: Point) -> usize {
        (((heights[self.axis] - self.low) / self.width + 1.0) as usize).min(BINS + 1)
    }

    /// Goes on in the bin in which the work reaches this `share`.
    fn narrow(&mut self, histogram: &[u64], share: f64) {
        let (mut lacking, mut bin) = (share * histogram.iter().sum::<u64>() as f64 - histogram[0] as f64, 1);
        while bin < BINS && (histogram[bin] as f64) < lacking {
            (lacking, bin) = (lacking - histogram[bin] as f64, bin + 1);
        }
        self.low += self.width * (bin - 1) as f64;
        // Clear of the bin's edge, so that rounding cannot move a node across.
        self.cut = self.low + self.width * if 2.0 * lacking > histogram[bin] as f64 { 1.5 } else { -0.5 };
        self.width /= BINS as f64;
    }
}

/// The position of a point along a Z-shaped curve that fills `bounds`.
pub fn curve_position(bounds: &Bounds, point: Point) -> u64 {
    const MASKS: [(u32, u64); 5] = [
        (32, 0x001f_0000_0000_ffff),
        (16, 0x001f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    let scale = f64::from((1 << 20) - 1) / bounds.longest_side();
    let spread = |axis: usize| {
        let steps = ((point[axis] - bounds.low[axis]) * scale) as u64;
        MASKS.iter().fold(steps, |bits, &(shift, mask)| (bits | bits << shift) & mask)
    };
    spread(0) << 2 | spread(1) << 1 | spread(2)
}
