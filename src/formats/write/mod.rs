//! Writes a design's shape for CAD, a printer or another solver.

mod inp;
pub mod job;
mod msh;
mod names;
mod outline;
mod stl;
mod vtu;

use crate::mesh::Facets;
use crate::mesh::simplex::{Point, Simplices};
use crate::problem::Material;

/// A whole mesh of material, with no unused node.
pub struct Shape {
    pub points: Vec<Point>,
    pub cells: Simplices,
    pub facets: Facets,
    /// The last holds every cell.
    pub regions: Vec<Region>,
    pub material: Material,
}

pub struct Region {
    pub name: String,
    pub nodes: Vec<u32>,
    pub facets: Simplices,
    pub cells: Vec<u32>,
}

impl Region {
    /// Its cells whose corners are all among its nodes. The others reach out of it, or only share its name.
    fn filled_cells<'a>(&'a self, cells: &'a Simplices) -> impl Iterator<Item = &'a u32> {
        let nodes: rustc_hash::FxHashSet<&u32> = self.nodes.iter().collect();
        self.cells.iter().filter(move |&&cell| cells[cell as usize].iter().all(|node| nodes.contains(node)))
    }
}

impl Shape {
    pub fn dimension(&self) -> usize {
        self.cells.corners() - 1
    }
}

pub struct Format {
    pub extension: &'static str,
    pub kind: Kind,
    /// Gives the file's bytes, and may add notes for the user.
    pub write: fn(&Shape, &mut Vec<String>) -> Vec<u8>,
}

#[derive(PartialEq)]
pub enum Kind {
    Surface,
    Outline,
    Mesh,
}

pub const FORMATS: [Format; 6] = [
    Format { extension: "stl", kind: Kind::Surface, write: stl::write },
    Format { extension: "svg", kind: Kind::Outline, write: outline::svg },
    Format { extension: "dxf", kind: Kind::Outline, write: outline::dxf },
    Format { extension: "vtu", kind: Kind::Mesh, write: vtu::write },
    Format { extension: "msh", kind: Kind::Mesh, write: msh::write },
    Format { extension: "inp", kind: Kind::Mesh, write: inp::write },
];
