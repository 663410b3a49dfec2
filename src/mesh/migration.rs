//! Moves the cells of a mesh of material to other ranks.

use super::facets::cells_behind;
use super::local::{inverse, lay_out};
use super::simplex::{Point, Simplices};
use super::{Domain, Mesh, Region};
use crate::parallel::Key;
use crate::sparse::marks;
use bytemuck::Pod;
use rustc_hash::FxHashMap;

/// A shape moves if a rank has this many times the mean of its cells. In 2D, moving takes a twentieth of the time of solving it.
const MOST_IMBALANCE: f64 = 1.05;

impl Mesh {
    /// This mesh of material, shared out evenly. It is cut on the ranks of the design space, wherever the material lies in that.
    pub fn balanced(self, domain: &Domain) -> Self {
        if self.imbalance() <= MOST_IMBALANCE {
            return self;
        }
        self.migrated(&domain.partition_among(self.comm().size(), &self.sum_by_root(|_| 1)))
    }

    /// The same mesh, with the cells of each root on the rank that `partition` gives it.
    /// Like any mesh of material, it has no boundary, no lines and no coarser meshes.
    pub(super) fn migrated(&self, partition: &[u32]) -> Self {
        let rank_of = |cell: usize| partition[self.roots[cell] as usize];
        let key = |&node: &u32| self.nodes.keys[node as usize];
        let mut copies: Vec<(u32, u32)> = (self.cells.iter().enumerate())
            .flat_map(|(cell, nodes)| nodes.iter().map(move |&node| (node, rank_of(cell))))
            .collect();
        copies.sort_unstable();
        copies.dedup();

        // A node may arrive from several ranks, and only one of its copies is used.
        let keys: Vec<Key> = self.send(copies.iter().map(|(node, rank)| (*rank, [key(node)])));
        let points: Vec<Point> =
            self.send(copies.iter().map(|&(node, rank)| (rank, [self.points[node as usize]])));
        let arrived: FxHashMap<Key, u32> = keys.iter().copied().zip(0..).collect();
        let corners =
            self.send(self.cells.iter().enumerate().map(|(cell, it)| (rank_of(cell), it.iter().map(key))));
        let mut cells =
            Simplices::from_flat(self.cells.corners(), corners.iter().map(|key| arrived[key]).collect());
        let (nodes, index) = lay_out(self.comm(), &mut cells, keys.len(), |node| keys[node]);
        let local = |keys: Vec<Key>| keys.iter().map(|key| index[arrived[key] as usize]).collect();
        let mut mesh = Self {
            points: inverse(&index).into_iter().map(|node| points[node]).collect(),
            generations: vec![0; nodes.len()],
            nodes: nodes.into(),
            cells,
            roots: self.send(self.roots.iter().map(|&root| (partition[root as usize], [root]))),
            boundary: Simplices::new(self.dimension()),
            regions: Vec::new(),
            coarser: Vec::new(),
        };
        for region in &self.regions {
            let has_node = marks(&region.nodes, self.points.len());
            let has_cell = marks(&region.cells, self.cells.len());
            let nodes = copies.iter().filter(|(node, _)| has_node[*node as usize]);
            let behind = cells_behind(&self.cells, self.points.len(), &region.facets);
            let behind =
                behind.into_iter().map(|cell| cell.expect("a cut keeps only the sides of its cells"));
            let facets = region.facets.iter().zip(behind);
            let facets = facets.map(|(nodes, cell)| (rank_of(cell), nodes.iter().map(key)));
            let has_cell = self
                .send(has_cell.into_iter().enumerate().map(|(cell, has)| (rank_of(cell), [u8::from(has)])));
            let mut moved = Region {
                nodes: local(self.send(nodes.map(|(node, rank)| (*rank, [key(node)])))),
                lines: Simplices::new(2),
                facets: Simplices::from_flat(self.dimension(), local(self.send(facets))),
                cells: (0..).zip(has_cell).filter(|&(_, has)| has == 1).map(|(cell, _)| cell).collect(),
                ..*region
            };
            moved.complete_nodes(&mesh);
            mesh.regions.push(moved);
        }
        mesh
    }

    /// Sends each row to its rank, and joins those that arrive here in the order of their senders.
    fn send<T: Pod>(&self, rows: impl Iterator<Item = (u32, impl IntoIterator<Item = T>)>) -> Vec<T> {
        let mut outgoing = vec![Vec::new(); self.comm().size()];
        rows.for_each(|(rank, row)| outgoing[rank as usize].extend(row));
        self.comm().exchange(outgoing).concat()
    }
}
