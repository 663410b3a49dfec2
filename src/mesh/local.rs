//! One rank's share of a mesh.

use super::Region;
use super::simplex::{Point, Simplices, signed_volume};
use crate::parallel::{Comm, Key, Layout, places_in_order};
use crate::sparse::Rows;
use serde::{Deserialize, Serialize};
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

/// Where a cell comes from.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Lineage {
    /// The number of its coarsest cell, and then a digit for its place in each split. No other cell has the same.
    pub path: u64,
    pub body: u32,
    /// How often adaptive refinement has halved it.
    pub halvings: u32,
}

impl Lineage {
    /// That of one of the pieces of a split, which are never more than uniform refinement makes.
    pub(super) fn piece(self, dimension: usize, place: usize) -> Self {
        Self { path: self.path << dimension | place as u64, ..self }
    }
}

/// Each cell is on one rank, which also holds the cell's nodes.
pub struct Mesh {
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// The generation of adaptive refinement that made each node; 0 for the others.
    pub generations: Vec<u8>,
    pub cells: Simplices,
    /// By cell.
    pub lineages: Vec<Lineage>,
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

    /// Numbers the cells whatever the partition: in the order of the coarsest ones that they lie in.
    pub fn cell_numbers(&self) -> Vec<u64> {
        places_in_order(self.comm(), &Vec::from_iter(self.lineages.iter().map(|lineage| lineage.path)))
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
