//! A mesh of material is the same mesh on any ranks.

use super::{by_keys, measures};
use crate::mesh::Mesh;
use crate::mesh::simplex::{Point, Simplices};
use crate::parallel::{Comm, Key, testing::on_ranks};
use crate::specimen::{CANTILEVER, block, distributed, setup};

/// A wedge of the block that lies in one of its corners.
fn wedge(comm: &Comm, counts: &[usize]) -> Mesh {
    let regions = "regions.middle.box = [[0.5, 0; 0], [1, 1; 1]]\ndesign.solid = 'near'";
    let text = format!("{regions}{}", CANTILEVER.replace("max = 0.5", "max = 0.9"));
    let domain = setup(comm, block(counts, 0.1), &text, &["mesh.refine=1"]).domain;
    let mesh = distributed(comm, &domain);
    let phi: Vec<f64> = mesh.points.iter().map(|&[x, y, z]: &Point| 0.95 - 0.8 * x - y - 0.4 * z).collect();
    mesh.material(&phi, &mesh.warp(&phi, &|_| None), &|_| None, &[]).0
}

/// The cells in their order in a file, and each region's cells, facets and nodes.
fn contents(mesh: &Mesh) -> Vec<Vec<Vec<Key>>> {
    let key = |&node: &u32| mesh.nodes.keys[node as usize];
    let numbered = mesh.cell_numbers().into_iter().zip(mesh.cells.iter());
    let own: Vec<Vec<Key>> = numbered
        .map(|(number, cell)| [number.into()].into_iter().chain(cell.iter().map(key)).collect())
        .collect();
    let mut contents = vec![mesh.comm().gather_all(&own).concat()];
    contents[0].sort_unstable();
    for region in &mesh.regions {
        let cells = mesh.cells.filtered(|cell, _| region.cells.contains(&(cell as u32)));
        let mut nodes = by_keys(mesh, &Simplices::from_flat(1, region.nodes.clone()));
        nodes.dedup();
        contents.extend([by_keys(mesh, &cells), by_keys(mesh, &region.facets), nodes]);
    }
    contents
}

#[test]
fn cells_and_regions_outlast_any_migration() {
    on_ranks(&[3], |comm| {
        for counts in [&[6, 4][..], &[4, 3, 2]] {
            let mesh = wedge(comm, counts);
            assert!(mesh.regions.iter().any(|region| comm.any(!region.cells.is_empty())));
            // Scattered, and all on one rank.
            for rank_of in [|path: u64| path as usize % 3, |_| 1] {
                let moved = mesh.migrated(&Vec::from_iter(mesh.lineages.iter().map(|it| rank_of(it.path))));
                assert!(moved.lineages.iter().all(|it| rank_of(it.path) == comm.rank()));
                assert!(contents(&moved) == contents(&mesh));
                assert_eq!(by_keys(&moved, &moved.surface()), by_keys(&mesh, &mesh.surface()));
                assert!(measures(&moved).iter().zip(measures(&mesh)).all(|(a, b)| (a - b).abs() < 1e-12));
            }
        }
    });
}

#[test]
fn the_ranks_share_a_lopsided_shape_evenly() {
    on_ranks(&[2, 3], |comm| {
        for counts in [&[24, 16][..], &[8, 6, 4]] {
            let mesh = wedge(comm, counts);
            assert!(mesh.imbalance() > 1.3, "{}", mesh.imbalance());
            let imbalance = mesh.balanced().imbalance();
            assert!(imbalance < 1.02, "{imbalance}");
        }
    });
}

#[test]
fn two_coarsest_cells_are_shared_evenly_among_more_ranks() {
    on_ranks(&[5], |comm| {
        let mesh =
            distributed(comm, &setup(comm, block(&[1, 1], 0.0), CANTILEVER, &["mesh.refine=5"]).domain);
        assert!(mesh.imbalance() < 1.05, "{}", mesh.imbalance());
        // Each grid still holds linear fields.
        let mut points = &mesh.points;
        for coarser in &mesh.coarser {
            for (parents, point) in coarser.interpolation.iter().zip(points) {
                let x = parents
                    .iter()
                    .map(|&(parent, weight)| f64::from(weight) * coarser.points[parent as usize][0]);
                assert_eq!(x.sum::<f64>(), point[0]);
            }
            points = &coarser.points;
        }
        assert_eq!(mesh.coarser[4].nodes.total(), 4);
    });
}

#[test]
fn a_group_gets_the_same_mesh_from_any_number_of_ranks() {
    on_ranks(&[5], |comm| {
        let group = comm.split(comm.rank() / 3);
        let [a, b] = [comm, &group].map(|world| {
            let domain = setup(world, block(&[5, 4, 3], 0.2), CANTILEVER, &[]).domain;
            let mesh = distributed(&group, &domain);
            let regions = Vec::from_iter(mesh.regions.iter().map(|it| (it.nodes.clone(), it.facets.clone())));
            (domain.measure(), mesh.nodes.keys.clone(), mesh.cells.clone(), mesh.boundary.clone(), regions)
        });
        assert!(a == b);
    });
}
