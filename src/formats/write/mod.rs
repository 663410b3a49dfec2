//! Writes a design's shape for CAD, a printer or another solver.

pub mod heat;
mod inp;
pub mod job;
mod msh;
mod names;
pub mod notes;
mod outline;
mod sections;
pub mod step;
mod stl;
mod vtu;

use crate::mesh::Facets;
use crate::mesh::simplex::{Point, Simplices, signed_volume};
use crate::problem::Material;
pub use outline::rings;
pub use sections::THINNEST;

/// A whole mesh of material, with no unused node.
pub struct Shape {
    pub points: Vec<Point>,
    pub cells: Simplices,
    pub facets: Facets,
    pub regions: Vec<Region>,
    /// The region that holds every cell.
    pub design: usize,
    /// That of all cells, unless there are `sections`.
    pub material: Material,
    /// Each material, and the region that has its cells.
    pub sections: Vec<(usize, Material)>,
    /// For the head of a deck.
    pub remarks: Vec<String>,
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

    /// Returns the new region's index. Its `name` gives way to any that is taken.
    pub fn add_region(&mut self, name: &str, nodes: Vec<u32>, cells: Vec<u32>) -> usize {
        let name = names::unlike(name, self.regions.iter().map(|region| &region.name));
        self.regions.push(Region { name, nodes, facets: Simplices::new(self.dimension()), cells });
        self.regions.len() - 1
    }

    /// The thickness of a 2D shape over the mean size of its cells.
    pub fn thickness_in_cells(&self) -> f64 {
        let area: f64 = self.cells.iter().map(|cell| signed_volume(&self.points, cell)).sum();
        self.material.thickness / (2.0 * area / self.cells.len() as f64).sqrt()
    }
}

pub struct Format {
    pub extension: &'static str,
    pub kind: Kind,
    /// `None` for STEP, which is written from a prism.
    pub write: Option<Writer>,
}

/// Gives the file's bytes, with a blank stamp, and may add notes for the user.
type Writer = fn(&Shape, &mut Vec<String>) -> Vec<u8>;

#[derive(PartialEq)]
pub enum Kind {
    Surface,
    Outline,
    Mesh,
}

pub const FORMATS: [Format; 8] = [
    Format { extension: "stl", kind: Kind::Surface, write: Some(stl::write) },
    Format { extension: "step", kind: Kind::Surface, write: None },
    Format { extension: "stp", kind: Kind::Surface, write: None },
    Format { extension: "svg", kind: Kind::Outline, write: Some(outline::svg) },
    Format { extension: "dxf", kind: Kind::Outline, write: Some(outline::dxf) },
    Format { extension: "vtu", kind: Kind::Mesh, write: Some(vtu::write) },
    Format { extension: "msh", kind: Kind::Mesh, write: Some(msh::write) },
    Format { extension: "inp", kind: Kind::Mesh, write: Some(inp::write) },
];
