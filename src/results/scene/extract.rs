//! A rank's part of a scene's surface: the boundary of a 3D mesh, or the cells of a 2D one.

use super::surface::{FIRST_FIELD, Goal, Surface};
use super::{Nodal, Scene};
use crate::mesh::simplex::{Simplices, difference, facet, facet_key};
use crate::mesh::{Domain, Mesh};
use crate::results::fields::Precision;
use crate::sparse::marks;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// For all ranks together. The second holds a part that is too intricate for the first.
const GOALS: [Goal; 2] = [Goal { triangles: 20_000, error: 1e-3 }, Goal { triangles: 200_000, error: 1.0 }];

/// Fills in the labels of the `scene`.
pub fn surface(scene: &mut Scene, domain: &Domain, mesh: &Mesh, fields: &[Nodal]) -> Surface {
    let triangles = if mesh.dimension() == 2 { mesh.cells.clone() } else { mesh.surface() };
    let members = members(scene, domain, mesh, &triangles);
    let own: BTreeSet<_> = members.iter().collect::<BTreeSet<_>>().into_iter().cloned().collect();
    scene.labels = Vec::from_iter(BTreeSet::from_iter(mesh.comm().gather_all(&own).into_iter().flatten()));

    let width = FIRST_FIELD + fields.iter().map(|nodal| nodal.field.components()).sum::<usize>();
    let (mut surface, mut numbers) = (Surface::empty(width), FxHashMap::default());
    // Ranks keep the vertices that they share, so that their parts still meet.
    let mut seams = BTreeSet::new();
    let place = |row: &[f32]| [row[0], row[1], row[2]].map(f32::to_bits);
    for (corners, regions) in triangles.iter().zip(&members) {
        let label = scene.labels.binary_search(regions).expect("every rank's sets are among the labels");
        for node in corners.iter().map(|&node| node as usize) {
            let number = *numbers.entry((node, label)).or_insert_with(|| {
                let point = difference(mesh.points[node], scene.origin).map(|it| (it / scene.scale) as f32);
                seams.extend((node >= mesh.nodes.interior).then(|| place(&point)));
                surface.vertices.extend(point.into_iter().chain([label as f32]));
                let shares = fields.iter().flat_map(|field| field.shares(node));
                surface.vertices.extend(shares.map(|share| Precision::Other.round(share.into()) as f32));
                (surface.vertices.len() / width - 1) as u32
            });
            surface.triangles.push(number);
        }
    }
    let scalars = Scene::scalars(&Vec::from_iter(fields.iter().map(|nodal| &nodal.field)));
    let total = mesh.comm().total(triangles.len()).max(1);
    for (pass, goal) in GOALS.into_iter().enumerate() {
        let goal = Goal { triangles: goal.triangles * triangles.len() / total, ..goal };
        if pass == 0 || surface.triangle_count() > goal.triangles {
            let is_shared = |vertex: usize| seams.contains(&place(surface.row(vertex as u32)));
            surface = surface.decimated(goal, &scalars, is_shared);
        }
    }
    surface
}

/// For each triangle, the scene's regions that hold it or the cell behind it.
fn members(scene: &Scene, domain: &Domain, mesh: &Mesh, triangles: &Simplices) -> Vec<Vec<usize>> {
    let index: FxHashMap<_, usize> = triangles.iter().map(facet_key).zip(0..).collect();
    let is_outer = marks(triangles.flat(), mesh.points.len());
    let mut members = vec![Vec::new(); triangles.len()];
    for (number, name) in scene.regions.iter().map(|region| &region.name).enumerate() {
        let mut add = |nodes: &[u32]| {
            if nodes.len() == 3
                && nodes.iter().all(|&node| is_outer[node as usize])
                && let Some(&triangle) = index.get(&facet_key(nodes))
                && members[triangle].last() != Some(&number)
            {
                members[triangle].push(number);
            }
        };
        let patch = domain.patch(mesh, std::slice::from_ref(name));
        patch.iter().filter(|(_, part)| part.share() >= 0.5).for_each(|(facet, _)| add(facet));
        let named = domain.region_names.iter().zip(&mesh.regions).filter(|(other, _)| *other == name);
        for cell in named.flat_map(|(_, region)| &region.cells).map(|&cell| &mesh.cells[cell as usize]) {
            match cell.len() {
                3 => add(cell),
                _ => (0..4).for_each(|corner| add(&facet(cell, corner))),
            }
        }
    }
    members
}
