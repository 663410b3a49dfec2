//! A rank's part of a named region.

use super::Mesh;
use super::shape::Shape;
use super::simplex::{Simplices, centroid};
use serde::{Deserialize, Serialize};

/// Each facet and cell is on one rank. Nodes are on every rank that has them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Region {
    pub nodes: Vec<u32>,
    pub lines: Simplices,
    /// Facing out of the mesh where they lie on its boundary.
    pub facets: Simplices,
    pub cells: Vec<u32>,
    /// Whether whatever lies between two of its nodes is in it too.
    pub filled: bool,
    /// Whether its cells only share its name, so that their nodes are not its own.
    pub has_cells_apart: bool,
    /// Whether, on any rank, it has a facet between two cells.
    pub has_inner_facets: bool,
}

impl Region {
    pub fn empty(dimension: usize) -> Self {
        let (lines, facets) = (Simplices::new(2), Simplices::new(dimension));
        Self {
            nodes: Vec::new(),
            lines,
            facets,
            cells: Vec::new(),
            filled: false,
            has_cells_apart: false,
            has_inner_facets: false,
        }
    }

    pub fn in_shape(mesh: &Mesh, shape: &Shape, tolerance: f64) -> Self {
        let inside: Vec<bool> = mesh.points.iter().map(|&point| shape.contains(point, tolerance)).collect();
        let holds_cell =
            |&cell: &u32| shape.contains(centroid(&mesh.points, &mesh.cells[cell as usize]), tolerance);
        Self {
            nodes: (0..inside.len() as u32).filter(|&node| inside[node as usize]).collect(),
            facets: mesh.boundary.filtered(|_, facet| facet.iter().all(|&node| inside[node as usize])),
            cells: (0..mesh.cells.len() as u32).filter(holds_cell).collect(),
            filled: true,
            ..Self::empty(mesh.dimension())
        }
    }

    /// The nodes, facets and cells of any of `parts`, each once.
    pub fn union<'a>(dimension: usize, parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut union = Self::empty(dimension);
        let mut seen = rustc_hash::FxHashSet::default();
        for part in parts {
            union.nodes.extend(&part.nodes);
            union.cells.extend(&part.cells);
            union.has_inner_facets |= part.has_inner_facets;
            let fresh = part.facets.iter().filter(|facet| seen.insert(super::simplex::facet_key(facet)));
            fresh.for_each(|facet| union.facets.push(facet));
        }
        for list in [&mut union.nodes, &mut union.cells] {
            list.sort_unstable();
            list.dedup();
        }
        union
    }

    /// Adds the nodes of its lines, facets and cells, and those that other ranks count in.
    pub(super) fn complete_nodes(&mut self, mesh: &Mesh) {
        let mut member = vec![0u8; mesh.points.len()];
        // A filled region's cells may reach out of it, as those of a shape do.
        let of_cells = self
            .cells
            .iter()
            .filter(|_| !self.filled && !self.has_cells_apart)
            .flat_map(|&cell| &mesh.cells[cell as usize]);
        let nodes = self.nodes.iter().chain(self.lines.flat()).chain(self.facets.flat()).chain(of_cells);
        nodes.for_each(|&node| member[node as usize] = 1);
        mesh.nodes.combine(&mut member, u8::max);
        self.nodes = (0..member.len() as u32).filter(|&node| member[node as usize] == 1).collect();
    }
}
