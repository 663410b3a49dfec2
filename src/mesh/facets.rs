//! Which cells of one rank meet at which facet.

use super::simplex::{Simplices, facet, facet_key};
use crate::sparse::{Rows, marks};
use rustc_hash::FxHashMap;

/// A facet, as a cell and the corner opposite it.
pub type Side = (u32, u8);

/// Every side of every cell, sorted so that the two sides of an inner facet stand together.
pub struct Facets(Vec<([u32; 3], Side)>);

impl Facets {
    pub fn of(cells: &Simplices) -> Self {
        let sides = (0..cells.len() as u32)
            .flat_map(|cell| (0..cells.corners() as u8).map(move |corner| (cell, corner)));
        let key = |(cell, corner): Side| facet_key(&facet(&cells[cell as usize], corner.into()));
        let entries = sides.map(|side| (key(side), side)).map(|entry| (entry.0[0] as usize, entry));
        let mut by_node =
            Rows::grouped(cells.flat().iter().max().map_or(0, |&last| last as usize + 1), entries);
        for node in 0..by_node.len() {
            let span = by_node.span(node);
            by_node.entries[span].sort_unstable();
        }
        Self(by_node.entries)
    }

    pub fn boundary(&self) -> Vec<Side> {
        self.0.chunk_by(|a, b| a.0 == b.0).filter(|sides| sides.len() == 1).map(|sides| sides[0].1).collect()
    }

    /// The boundary's facets, facing outwards.
    pub fn surface(&self, cells: &Simplices) -> Simplices {
        let mut surface = Simplices::new(cells.corners() - 1);
        for (cell, corner) in self.boundary() {
            surface.push(&facet(&cells[cell as usize], corner.into())[..cells.corners() - 1]);
        }
        surface
    }

    /// The two cells at each inner facet.
    pub fn inner(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        self.0.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1.0, pair[1].1.0])
    }

    /// A side with these nodes, and whether the facet lies between two cells.
    pub fn find(&self, nodes: &[u32]) -> Option<(Side, bool)> {
        let key = facet_key(nodes);
        let mut sides =
            self.0[self.0.partition_point(|entry| entry.0 < key)..].iter().take_while(|entry| entry.0 == key);
        Some((sides.next()?.1, sides.next().is_some()))
    }
}

/// For each of a few `facets`, the one of the `cells` that it faces out of, or else into, if any. They have `count` nodes.
pub(super) fn cells_behind(cells: &Simplices, count: usize, facets: &Simplices) -> Vec<Option<usize>> {
    if facets.is_empty() {
        return Vec::new();
    }
    let is_corner = marks(facets.flat(), count);
    let is_near = |cell: &[u32]| cell.iter().filter(|&&node| !is_corner[node as usize]).count() < 2;
    let near = cells.iter().enumerate().filter(|(_, nodes)| is_near(nodes));
    // A facet from its lowest node on, which names it in one orientation.
    let turned = |facet: &[u32]| match *facet {
        [a, b, c] => [[a, b, c], [b, c, a], [c, a, b]].into_iter().min().unwrap_or_default(),
        _ => [u32::MAX, facet[0], facet[1]],
    };
    let sides =
        near.flat_map(|(cell, nodes)| (0..nodes.len()).map(move |corner| (facet(nodes, corner), cell)));
    let sides = sides.map(|(nodes, cell)| (turned(&nodes[..facets.corners()]), cell));
    let behind: FxHashMap<_, usize> =
        sides.filter(|(nodes, _)| nodes[1..].iter().all(|&node| is_corner[node as usize])).collect();
    let find = |[a, b, c]: [u32; 3]| behind.get(&[a, b, c]).or_else(|| behind.get(&[a, c, b])).copied();
    facets.iter().map(turned).map(find).collect()
}
