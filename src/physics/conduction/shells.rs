//! Tells the outside of a mesh from the walls of its closed cavities.

use crate::mesh::simplex::{Simplices, area_normal, dot};
use crate::mesh::{Mesh, Pieces};
use crate::sparse::Rows;
use std::collections::BTreeMap;

/// This rank's facets of the surface, but for those of the shells that enclose no material: by Gauss, a negative volume.
pub fn outer_shells(mesh: &Mesh) -> Simplices {
    let surface = mesh.surface();
    let pairs =
        surface.iter().flat_map(|it| it.iter().flat_map(move |&a| it.iter().map(move |&b| (a as usize, b))));
    let edges = Rows::grouped(mesh.points.len(), pairs);
    let mut is_on_surface = Vec::from_iter(edges.iter().map(|others| u8::from(!others.is_empty())));
    mesh.nodes.combine(&mut is_on_surface, u8::max);
    let shells = Pieces::new(&mesh.nodes, &edges, |node| is_on_surface[node] == 1);
    let shell = |facet: &[u32]| shells.label(facet[0] as usize);
    let [mut own, mut volumes] = [BTreeMap::new(), BTreeMap::new()];
    for facet in surface.iter() {
        *own.entry(shell(facet)).or_insert(0.0) +=
            dot(mesh.points[facet[0] as usize], area_normal(&mesh.points, facet));
    }
    for (shell, part) in mesh.comm().gather_all(&own).into_iter().flatten() {
        *volumes.entry(shell).or_insert(0.0) += part;
    }
    surface.filtered(|_, facet| volumes[&shell(facet)] > 0.0)
}
