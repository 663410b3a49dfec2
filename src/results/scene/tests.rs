use super::surface::LABEL;
use super::*;
use crate::mesh::simplex::{cross, difference, dot};
use crate::parallel::testing::on_ranks;
use crate::specimen::{CANTILEVER, SIZE, assert_near, block, distributed, setup};
use std::collections::BTreeMap;

fn corners(scene: &Scene, surface: &Surface, triangle: &[u32]) -> [Point; 3] {
    std::array::from_fn(|k| {
        std::array::from_fn(|axis| scene.scale * f64::from(surface.row(triangle[k])[axis]))
    })
}

#[test]
fn the_parts_of_all_ranks_join_to_a_closed_surface_with_its_regions_and_its_peak() {
    on_ranks(&[1, 3], |comm| {
        for (counts, refine) in [(&[30, 20][..], "mesh.refine=3"), (&[9, 6, 5], "mesh.refine=3")] {
            let domain = setup(comm, block(counts, 0.1), CANTILEVER, &[refine]).domain;
            let (mesh, is_solid) = (distributed(comm, &domain), counts.len() == 3);
            let bump = |point: &Point| (-20.0 * norm(difference(*point, [0.6, 0.4, 0.0]))).exp();
            let values = Vec::from_iter(mesh.points.iter().map(bump));
            let field = Nodal::new(&mesh, (FieldKind::Scalar, "bump"), None, |node| &values[node..=node]);
            let (scene, part) = Scene::of(&domain, &mesh, |name| name == "x1" || name == "near", vec![field]);
            let whole = comm.total(if is_solid { mesh.boundary.len() } else { mesh.cells.len() });
            let near = &mesh.regions[domain.region_names.iter().position(|it| it == "near").unwrap()];
            let measure =
                |&cell: &u32| crate::mesh::simplex::signed_volume(&mesh.points, &mesh.cells[cell as usize]);
            let near = comm.sum(near.cells.iter().map(measure).sum());
            let surface = part.gathered(comm);
            if !comm.is_first() {
                assert_eq!(surface.triangle_count(), 0);
                continue;
            }
            assert!(surface.is_sound() && surface.triangle_count() <= whole.min(20_000), "{whole}");
            assert!(surface.rows().any(|row| row[FIRST_FIELD] == 1.0));

            let (mut areas, mut volume, mut edges) = (BTreeMap::new(), 0.0, BTreeMap::new());
            for triangle in surface.triangles.chunks(3) {
                let [a, b, c] = corners(&scene, &surface, triangle);
                let normal = cross(difference(b, a), difference(c, a));
                volume += dot(a, normal) / 6.0;
                for &region in &scene.labels[surface.row(triangle[0])[LABEL] as usize] {
                    *areas.entry(&*scene.regions[region].name).or_insert(0.0) += norm(normal) / 2.0;
                }
                for ends in [[a, b], [b, c], [c, a]].map(|ends| ends.map(|point| point.map(f64::to_bits))) {
                    *edges.entry(ends).or_insert(0) += 1;
                    *edges.entry([ends[1], ends[0]]).or_insert(0) -= 1;
                }
            }
            let end = scene.regions.iter().find(|region| region.name == "x1").unwrap();
            assert_near(end.centre[1], SIZE[1] / 2.0, 1e-9);
            assert!(end.spots.len() > 8 && end.spots.iter().all(|[_, normal]| normal[0] > 0.999));
            if is_solid {
                assert!(edges.values().all(|&count| count == 0));
                assert_near(volume, SIZE.iter().product(), 1e-5);
                assert_near(areas["x1"], SIZE[1] * SIZE[2], 1e-5);
            } else {
                assert_near(areas["near"], near, 1e-3);
            }
        }
    });
}
