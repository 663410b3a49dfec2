//! Holes that no cell fits into. The model sees only some softer cells there, and nobody could make them.

use super::zones::Zones;
use crate::fem::Space;
use crate::mesh::Pieces;

/// φ in a pinhole that has been filled.
const FILLED: f64 = 0.05;

/// Raises `next` and `floor` in each of them. Says whether there was one.
pub fn fill<const D: usize>(space: &Space<D>, zones: &Zones, next: &mut [f64], floor: &mut [f64]) -> bool {
    let is_void = Vec::from_iter(next.iter().map(|&phi| phi <= 0.0));
    let empty = space.mesh.cells.iter().filter(|cell| cell.iter().all(|&node| is_void[node as usize]));
    let declared = (0..next.len() as u32).filter(|&node| zones.pins[node as usize] < 0.0);
    let holes = Pieces::new(space.nodes(), space.pattern(), |node| is_void[node]);
    let (is_open, mut has_filled) = (holes.holding(empty.map(|cell| cell[0]).chain(declared)), false);
    for node in (0..next.len()).filter(|&node| is_void[node] && !is_open[node]) {
        (next[node], floor[node], has_filled) = (FILLED, FILLED, true);
    }
    space.comm().any(has_filled)
}
