//! Holes that no cell fits into. The model sees only some softer cells there, and nobody could make them.

use super::zones::Zones;
use crate::fem::Space;
use crate::mesh::Pieces;
use crate::sparse::Rows;

/// φ in a pinhole that has been filled.
const FILLED: f64 = 0.05;

/// Stands for a corner that is not in the material.
const NONE: u64 = u64::MAX;

/// Raises `next` and `floor` in each that material encloses. Says whether there was one.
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

/// Closes each that is one node wide and goes through a wall, with the φ that is usual around it. Says whether there was one.
pub fn plug<const D: usize>(space: &Space<D>, zones: &Zones, phi: &mut [f64]) -> bool {
    let nodes = space.nodes();
    // For each void corner of each cut cell: the cell's material corners, and their highest φ.
    let mut rows = Vec::new();
    for cell in space.mesh.cells.iter() {
        let material = cell.iter().map(|&node| node as usize).filter(|&node| phi[node] > 0.0);
        let Some(highest) = material.clone().map(|node| phi[node].to_bits()).max() else { continue };
        let mut row = [NONE, NONE, NONE, highest];
        row[..3].iter_mut().zip(material).for_each(|(name, node)| *name = nodes.name(node));
        row[..3].sort_unstable();
        let is_free = |&&node: &&u32| phi[node as usize] <= 0.0 && zones.pins[node as usize] >= 0.0;
        rows.extend(cell.iter().filter(is_free).map(|&node| (node, row)));
    }
    rows.extend(nodes.share_rows(&rows));
    let by_node = Rows::grouped(phi.len(), rows.iter().map(|&(node, row)| (node as usize, row)));
    let mut has_plugged = false;
    for (node, around) in by_node.iter().enumerate().filter(|(_, around)| is_ring(around)) {
        let mut values = Vec::from_iter(around.iter().map(|row| row[3]));
        let middle = values.len() / 2;
        (phi[node], has_plugged) = (f64::from_bits(*values.select_nth_unstable(middle).1), true);
    }
    space.comm().any(has_plugged)
}

/// Whether some points, edges and triangles, each given by its sorted corners, close a loop: their Euler characteristic says so.
fn is_ring(simplices: &[[u64; 4]]) -> bool {
    let parts = |&[a, b, c, _]: &[u64; 4]| {
        let edges = [[a, b], [a, c], [b, c]].into_iter().filter(|edge| edge[1] != NONE);
        let points = [a, b, c].into_iter().filter(|&point| point != NONE);
        let odd = points.map(|point| [point, NONE, NONE]).chain((c != NONE).then_some([a, b, c]));
        odd.map(|part| (part, 1)).chain(edges.map(|[from, to]| ([from, to, NONE], -1)))
    };
    let mut all = Vec::from_iter(simplices.iter().flat_map(parts));
    all.sort_unstable();
    all.dedup();
    !all.is_empty() && all.iter().map(|part| part.1).sum::<i32>() <= 0
}
