//! Which cells meet at which facets: a mesh's boundary and its separate parts.

use super::fit::Fitted;
use crate::mesh::simplex::{Simplices, facet, facet_key, signed_volume};

/// The facet opposite `corner` of `cell`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Face {
    key: [u32; 3],
    pub cell: u32,
    pub corner: u8,
}

/// Every face of every cell, with those of one facet side by side.
pub struct Faces(Vec<Face>);

/// Cells that hold together by their facets.
#[derive(Clone, Default)]
pub struct Part {
    pub cells: Vec<u32>,
    pub volume: f64,
}

impl Faces {
    pub fn new(cells: &Simplices) -> Self {
        let mut faces = Vec::with_capacity(cells.flat().len());
        for (cell, nodes) in (0..).zip(cells.iter()) {
            let face = |corner| Face { key: facet_key(&facet(nodes, corner)), cell, corner: corner as u8 };
            faces.extend((0..nodes.len()).map(face));
        }
        faces.sort_unstable();
        Self(faces)
    }

    /// A face with these nodes, if a cell has one.
    pub fn find(&self, nodes: &[u32]) -> Option<Face> {
        let key = facet_key(nodes);
        self.0.get(self.0.partition_point(|face| face.key < key)).copied().filter(|face| face.key == key)
    }

    /// The facets of just one cell, facing outwards.
    pub fn boundary(&self, cells: &Simplices) -> Simplices {
        let mut boundary = Simplices::new(cells.corners() - 1);
        for shared in self.by_facet() {
            if let [face] = shared {
                boundary.push(&facet(&cells[face.cell as usize], face.corner.into())[..cells.corners() - 1]);
            }
        }
        boundary
    }

    /// The parts of `mesh`, largest first.
    pub fn parts(&self, mesh: &Fitted) -> Vec<Part> {
        let mut parents: Vec<u32> = (0..mesh.cells.len() as u32).collect();
        for shared in self.by_facet() {
            if let [first, second] = shared {
                let [a, b] = [first, second].map(|face| root(&mut parents, face.cell));
                parents[a.max(b) as usize] = a.min(b);
            }
        }
        let mut parts = std::collections::BTreeMap::<u32, Part>::new();
        for (cell, nodes) in (0..).zip(mesh.cells.iter()) {
            let part = parts.entry(root(&mut parents, cell)).or_default();
            part.cells.push(cell);
            part.volume += signed_volume(&mesh.points, nodes);
        }
        let mut parts: Vec<Part> = parts.into_values().collect();
        parts.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        parts
    }

    fn by_facet(&self) -> impl Iterator<Item = &[Face]> {
        self.0.chunk_by(|a, b| a.key == b.key)
    }
}

fn root(parents: &mut [u32], mut cell: u32) -> u32 {
    while parents[cell as usize] != cell {
        parents[cell as usize] = parents[parents[cell as usize] as usize];
        cell = parents[cell as usize];
    }
    cell
}
