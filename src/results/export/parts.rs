//! The separate parts of a fitted mesh.

use crate::formats::write::Shape;
use crate::mesh::lowest_connected;
use crate::mesh::simplex::signed_volume;
use std::collections::BTreeMap;

/// Cells that hold together by their facets.
#[derive(Clone, Default)]
pub struct Part {
    pub cells: Vec<u32>,
    pub volume: f64,
}

/// Largest first.
pub fn parts_of(mesh: &Shape) -> Vec<Part> {
    let pairs: Vec<[u32; 2]> = mesh.facets.inner().collect();
    let lowest = lowest_connected(pairs.iter().map(|pair| &pair[..]), mesh.cells.len());
    let mut parts = BTreeMap::<u32, Part>::new();
    for ((cell, nodes), lowest) in (0..).zip(mesh.cells.iter()).zip(lowest) {
        let part = parts.entry(lowest).or_default();
        part.cells.push(cell);
        part.volume += signed_volume(&mesh.points, nodes);
    }
    let mut parts: Vec<Part> = parts.into_values().collect();
    parts.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    parts
}
