//! Where the mesh comes from, and how it is refined.

use super::{Place, Selection};
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct MeshSettings {
    pub source: MeshSource,
    pub meshing: Meshing,
    pub remove: Selection,
    pub refine: u32,
    pub refine_place: Place,
    /// `mesh.adapt.levels`: how often cells at the boundary are halved; 0 keeps one mesh.
    pub generations: u32,
    /// Whether a design that its mesh misjudges may have more.
    pub adapts_as_needed: bool,
    pub adapt_place: Place,
    pub place: Place,
}

/// How a file becomes a mesh.
#[derive(Clone, Copy, Debug, Default)]
pub struct Meshing {
    /// Of the cells that a geometry is filled with.
    pub size: Option<f64>,
    pub merge: Option<Merge>,
}

/// Which nodes are joined.
#[derive(Clone, Copy, Debug)]
pub enum Merge {
    /// Those that only rounding keeps apart.
    Coincident,
    Within(f64),
}

#[derive(Clone, Debug)]
pub enum MeshSource {
    File(PathBuf),
    /// A box with one corner at the origin; an entry for each axis.
    Box {
        size: Vec<f64>,
        cells: Vec<usize>,
    },
}
