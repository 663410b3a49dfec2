mod adaptation;
mod migration;
mod probes;
mod refinement;

use super::Mesh;
use super::simplex::{Simplices, area_normal, difference, edges, facet, norm, signed_volume};
use crate::parallel::Key;

/// All ranks' simplices by the sorted keys of their nodes, in order.
fn by_keys(mesh: &Mesh, simplices: &Simplices) -> Vec<Vec<Key>> {
    let keys = |simplex: &[u32]| {
        let mut keys: Vec<Key> = simplex.iter().map(|&node| mesh.nodes.keys[node as usize]).collect();
        keys.sort_unstable();
        keys
    };
    let mut all = mesh.comm().gather_all(&simplices.iter().map(keys).collect::<Vec<_>>()).concat();
    all.sort_unstable();
    all
}

/// Each side of a cell is on the boundary or is a side of one other cell, and ranks agree on where nodes are.
fn assert_conforming(mesh: &Mesh) {
    let mut sides = mesh.boundary.clone();
    for cell in mesh.cells.iter() {
        (0..cell.len()).for_each(|corner| sides.push(&facet(cell, corner)[..mesh.dimension()]));
    }
    assert!(by_keys(mesh, &sides).chunk_by(|a, b| a == b).all(|same| same.len() == 2));
    let mut points = mesh.points.clone();
    mesh.nodes.update_ghosts(&mut points);
    assert_eq!(points, mesh.points);
}

/// The volume and the surface of the mesh, then of each region its volume, its area and its summed normal.
fn measures(mesh: &Mesh) -> Vec<f64> {
    let volume = |cell: usize| signed_volume(&mesh.points, &mesh.cells[cell]);
    let area = |facets: &Simplices| facets.iter().map(|facet| norm(area_normal(&mesh.points, facet))).sum();
    let mut measures = vec![(0..mesh.cells.len()).map(volume).sum(), area(&mesh.boundary)];
    for region in &mesh.regions {
        measures.extend([region.cells.iter().map(|&cell| volume(cell as usize)).sum(), area(&region.facets)]);
        let normals = region.facets.iter().map(|facet| area_normal(&mesh.points, facet));
        measures.extend((0..3).map(|axis| normals.clone().map(|normal| normal[axis]).sum::<f64>()));
    }
    measures.into_iter().map(|part| mesh.comm().sum(part)).collect()
}

/// The least ratio of a cell's signed volume to that of a cube on its longest edge.
fn quality(mesh: &Mesh) -> f64 {
    let ratio = |cell: &[u32]| {
        let length = |ends: &[usize; 2]| {
            let [from, to] = ends.map(|corner| mesh.points[cell[corner] as usize]);
            norm(difference(to, from))
        };
        let longest = edges(cell.len()).iter().map(length).fold(0.0, f64::max);
        signed_volume(&mesh.points, cell) / longest.powi(mesh.dimension() as i32)
    };
    -mesh.comm().max(-mesh.cells.iter().map(ratio).fold(f64::MAX, f64::min))
}
