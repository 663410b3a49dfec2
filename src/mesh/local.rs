//! One rank's share of a mesh.

use super::Region;
use super::simplex::{Point, Simplices, signed_volume};
use crate::parallel::{Comm, Key, Layout};
use crate::sparse::Rows;
use std::rc::Rc;

/// For each node, the coarser nodes that its value is made of, with their weights.
pub type Interpolation = Rows<(u32, f32)>;

/// A coarser set of nodes, for multigrid.
pub struct Coarser {
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// From these nodes to those of the next finer mesh.
    pub interpolation: Interpolation,
}

/// Each cell is on one rank, which also holds the cell's nodes.
pub struct Mesh {
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// The generation of adaptive refinement that made each node; 0 for the others.
    pub generations: Vec<u8>,
    pub cells: Simplices,
    /// The cell of the coarsest mesh that each cell lies in. Those of one root stand together.
    pub roots: Vec<u32>,
    pub boundary: Simplices,
    /// In the order of the domain's region names.
    pub regions: Vec<Region>,
    /// The meshes that this one was refined from, finest first.
    pub coarser: Vec<Rc<Coarser>>,
}

impl Mesh {
    pub fn comm(&self) -> &Comm {
        &self.nodes.comm
    }

    pub fn dimension(&self) -> usize {
        self.cells.corners() - 1
    }

    /// The area or volume of this rank's cells.
    pub fn measure(&self) -> f64 {
        self.cells.iter().map(|cell| signed_volume(&self.points, cell)).sum()
    }

    /// The most cells on a rank, over the mean.
    pub fn imbalance(&self) -> f64 {
        let (comm, cells) = (self.comm(), self.cells.len() as f64);
        comm.max(cells) * comm.size() as f64 / comm.sum(cells).max(1.0)
    }

    /// For each root on any rank, the sum of its cells' `count`.
    pub fn sum_by_root(&self, count: impl Fn(usize) -> u32) -> Vec<u32> {
        let roots = self.comm().max(self.roots.iter().max().map_or(0.0, |&last| f64::from(last) + 1.0));
        let mut counts = vec![0; roots as usize];
        self.roots.iter().enumerate().for_each(|(cell, &root)| counts[root as usize] += count(cell));
        self.comm().max_each(&mut counts);
        counts
    }

    /// Numbers the cells whatever the partition: by root, then in their order within it.
    pub fn cell_numbers(&self) -> Vec<u64> {
        let start = |next: &mut u64, count: u32| Some(std::mem::replace(next, *next + u64::from(count)));
        let mut next: Vec<u64> = self.sum_by_root(|_| 1).into_iter().scan(0, start).collect();
        self.roots.iter().filter_map(|&root| start(&mut next[root as usize], 1)).collect()
    }
}

/// Lays out the nodes that `cells` use in order of first use, and renumbers `cells` to match.
///
/// Also returns the new index of each of the `count` old nodes, which is `u32::MAX` for one not used.
pub(super) fn lay_out(
    comm: &Comm,
    cells: &mut Simplices,
    count: usize,
    key: impl Fn(usize) -> Key,
) -> (Layout, Vec<u32>) {
    let mut index = renumber(cells, count);
    let (layout, position) = Layout::new(comm, &Vec::from_iter(inverse(&index).into_iter().map(key)));
    let used = index.iter_mut().filter(|index| **index != u32::MAX);
    used.chain(cells.flat_mut()).for_each(|node| *node = position[*node as usize]);
    (layout, index)
}

/// As [`lay_out`], for a whole mesh.
pub(super) fn renumber(cells: &mut Simplices, count: usize) -> Vec<u32> {
    let (mut index, mut used) = (vec![u32::MAX; count], 0);
    for node in cells.flat_mut() {
        if index[*node as usize] == u32::MAX {
            (index[*node as usize], used) = (used, used + 1);
        }
        *node = index[*node as usize];
    }
    index
}

/// The old node at each new index.
pub(super) fn inverse(index: &[u32]) -> Vec<usize> {
    let mut old = vec![0; index.iter().filter(|&&new| new != u32::MAX).count()];
    for (node, &new) in index.iter().enumerate().filter(|(_, new)| **new != u32::MAX) {
        old[new as usize] = node;
    }
    old
}
