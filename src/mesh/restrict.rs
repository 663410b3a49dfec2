//! The mesh of the material alone: cut along the zero of a field, without the void and without loose pieces.

use super::components::lowest_connected;
use super::local::{inverse, lay_out};
use super::refine::Edges;
use super::simplex::{Simplices, facet, facet_key};
use super::{Mesh, Region};
use std::rc::Rc;

/// A cut stays this share of its edge away from the ends, so that no cell is flat.
const LEAST_CUT: f64 = 0.01;

impl Mesh {
    /// This mesh with a node wherever an edge crosses φ = 0, and which of its cells lie where φ > 0.
    pub fn cut_at_zero(&self, phi: &[f64]) -> (Self, Vec<bool>) {
        let edges = Edges::of(self);
        let crossing = |mut ends: [u32; 2]| {
            ends.sort_unstable_by_key(|&end| self.nodes.keys[end as usize]);
            let [from, to] = ends.map(|end| phi[end as usize]);
            ((from > 0.0) != (to > 0.0)).then(|| (from / (from - to)).clamp(LEAST_CUT, 1.0 - LEAST_CUT))
        };
        let cut = self.split_edges(&edges, &edges.iter().map(crossing).collect::<Vec<_>>(), 0);
        let is_inside = |&node: &u32| matches!(cut.coarser[0].interpolation[node as usize], [(old, _)] if phi[old as usize] > 0.0);
        let inside = cut.cells.iter().map(|cell| cell.iter().any(is_inside)).collect();
        (cut, inside)
    }

    /// Whether each node is joined through cells to one of the `seeds`, on any rank.
    pub fn joined_to(&self, seeds: &[u32]) -> Vec<bool> {
        let lowest = lowest_connected(self.cells.iter(), self.points.len());
        let mut joined = vec![0u8; lowest.len()];
        seeds.iter().for_each(|&node| joined[node as usize] = 1);
        loop {
            let before = joined.clone();
            self.nodes.combine(&mut joined, u8::max);
            (0..lowest.len()).for_each(|node| joined[lowest[node] as usize] |= joined[node]);
            (0..lowest.len()).for_each(|node| joined[node] = joined[lowest[node] as usize]);
            if !self.comm().any(joined != before) {
                return joined.into_iter().map(|joined| joined == 1).collect();
            }
        }
    }

    /// The `kept` cells, with what they hold of the old boundary and of each region.
    pub fn restricted(&self, kept: &[bool]) -> Self {
        let mut cells = self.cells.filtered(|cell, _| kept[cell]);
        let sides =
            cells.iter().flat_map(|cell| (0..cell.len()).map(move |corner| facet_key(&facet(cell, corner))));
        let sides: rustc_hash::FxHashSet<_> = sides.collect();
        let (nodes, index) =
            lay_out(self.comm(), &mut cells, self.points.len(), |node| self.nodes.keys[node]);
        let facets = |facets: &Simplices| {
            let mut remaining = facets.filtered(|_, nodes| sides.contains(&facet_key(nodes)));
            remaining.flat_mut().iter_mut().for_each(|node| *node = index[*node as usize]);
            remaining
        };
        let mut next = 0..;
        let cell_index: Vec<Option<u32>> =
            kept.iter().map(|&kept| if kept { next.next() } else { None }).collect();
        let region = |region: &Region| Region {
            nodes: region
                .nodes
                .iter()
                .map(|&node| index[node as usize])
                .filter(|&node| node != u32::MAX)
                .collect(),
            lines: Simplices::new(2),
            facets: facets(&region.facets),
            cells: region.cells.iter().filter_map(|&cell| cell_index[cell as usize]).collect(),
            ..*region
        };
        Self {
            points: inverse(&index, nodes.len()).into_iter().map(|node| self.points[node]).collect(),
            generations: vec![0; nodes.len()],
            nodes: Rc::new(nodes),
            cells,
            roots: self.roots.iter().zip(kept).filter_map(|(&root, &kept)| kept.then_some(root)).collect(),
            boundary: facets(&self.boundary),
            regions: self.regions.iter().map(region).collect(),
            coarser: Vec::new(),
        }
    }
}
