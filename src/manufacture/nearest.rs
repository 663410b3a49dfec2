//! A vector distance transform on a distributed mesh: each node learns the nearest of some discs from its neighbours.

use crate::mesh::simplex::{Point, difference, dot};
use crate::parallel::Layout;
use crate::sparse::Rows;
use std::collections::VecDeque;

/// A small piece of a surface, or with no radius a point.
#[derive(Clone, Copy)]
pub struct Disc {
    pub centre: Point,
    pub normal: Point,
    pub radius: f64,
}

impl Disc {
    /// How far `point` lies in front of its plane.
    #[inline]
    pub fn height(&self, point: Point) -> f64 {
        dot(difference(point, self.centre), self.normal)
    }

    /// The square of the distance to `point`, if that is below `most`.
    #[inline]
    fn square_distance(&self, point: Point, most: f64) -> Option<f64> {
        let offset = difference(point, self.centre);
        let (square, above) = (dot(offset, offset), dot(offset, self.normal).powi(2));
        if above >= most {
            return None;
        }
        let beyond = ((square - above).max(0.0).sqrt() - self.radius).max(0.0);
        Some(above + beyond * beyond).filter(|&square| square < most)
    }
}

/// The edges along which the transform goes.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub points: &'a [Point],
    pub edges: &'a Rows<u32>,
    pub nodes: &'a Layout,
}

/// The nearest disc to each node within some reach.
pub struct Nearest {
    discs: Vec<Disc>,
    /// By node: the square of the distance or else of the reach, and the disc or else `u32::MAX`.
    found: Vec<(f64, u32)>,
}

impl Nearest {
    /// No node has a disc yet. Those that are not `is_open` will get none.
    pub fn within(graph: Graph, reach: f64, is_open: impl Fn(usize) -> bool) -> Self {
        let unreached = |node: usize| (if is_open(node) { reach * reach } else { 0.0 }, u32::MAX);
        Self { discs: Vec::new(), found: (0..graph.points.len()).map(unreached).collect() }
    }

    /// Shows a disc to some nodes near it. Says whether it is now the nearest to any.
    pub fn offer(&mut self, graph: Graph, disc: Disc, nodes: &[u32]) -> bool {
        self.discs.push(disc);
        let index = self.discs.len() as u32 - 1;
        nodes.iter().filter(|&&node| self.take(graph, node as usize, index)).count() > 0
    }

    #[inline(always)]
    fn take(&mut self, graph: Graph, node: usize, disc: u32) -> bool {
        let (nearest, own) = self.found[node];
        if own == disc || nearest == 0.0 {
            return false;
        }
        let nearer = self.discs[disc as usize].square_distance(graph.points[node], nearest);
        nearer.map(|square| self.found[node] = (square, disc)).is_some()
    }

    /// Passes the discs on, on each rank and then between them, until no node learns of a nearer one.
    pub fn spread(mut self, graph: Graph) -> Self {
        let (nodes, count) = (graph.nodes, self.found.len());
        let mut queue: VecDeque<usize> = (0..count).filter(|&node| self.found[node].1 != u32::MAX).collect();
        let mut is_queued = vec![false; count];
        queue.iter().for_each(|&node| is_queued[node] = true);
        loop {
            while let Some(node) = queue.pop_front() {
                is_queued[node] = false;
                for other in graph.edges[node].iter().map(|&other| other as usize) {
                    if self.take(graph, other, self.found[node].1)
                        && !std::mem::replace(&mut is_queued[other], true)
                    {
                        queue.push_back(other);
                    }
                }
            }
            let row = |node: usize| {
                self.get(node).map_or(
                    [f64::INFINITY; 8],
                    |(_, Disc { centre: [x, y, z], normal: [u, v, w], radius })| {
                        [self.found[node].0, x, y, z, u, v, w, radius]
                    },
                )
            };
            let mut rows: Vec<_> = (nodes.interior..count).map(row).collect();
            nodes.combine_shared(&mut rows, |a, b| if b < a { b } else { a });
            for (node, [square, x, y, z, u, v, w, radius]) in (nodes.interior..).zip(rows) {
                let disc = Disc { centre: [x, y, z], normal: [u, v, w], radius };
                if square < self.found[node].0 && self.offer(graph, disc, &[node as u32]) {
                    queue.push_back(node);
                }
            }
            if !nodes.comm.any(!queue.is_empty()) {
                return self;
            }
        }
    }

    /// The discs of those of the `nodes` that have one.
    #[inline]
    pub fn discs_of(&self, nodes: impl Iterator<Item = usize>) -> impl Iterator<Item = &Disc> {
        nodes.filter_map(|node| self.discs.get(self.found[node].1 as usize))
    }

    /// The distance from a node to its disc, and that disc.
    #[inline]
    pub fn get(&self, node: usize) -> Option<(f64, Disc)> {
        let (square, disc) = self.found[node];
        self.discs.get(disc as usize).map(|&disc| (square.sqrt(), disc))
    }
}
