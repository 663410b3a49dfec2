//! A mesh of material is the same mesh on any ranks.

use super::{by_keys, measures};
use crate::mesh::simplex::{Point, Simplices};
use crate::mesh::{Domain, Mesh};
use crate::parallel::{Comm, Key, testing::on_ranks};
use crate::specimen::{CANTILEVER, block, distributed, setup};
use std::rc::Rc;

/// A wedge of the block that lies in one of its corners.
fn wedge(comm: &Comm, counts: &[usize]) -> (Rc<Domain>, Mesh) {
    let regions = "regions.middle.box = [[0.5, 0; 0], [1, 1; 1]]\ndesign.solid = 'near'";
    let text = format!("{regions}{}", CANTILEVER.replace("max = 0.5", "max = 0.9"));
    let domain = setup(comm, block(counts, 0.1), &text, &["mesh.refine=1"]).domain;
    let mesh = distributed(comm, &domain);
    let phi: Vec<f64> = mesh.points.iter().map(|&[x, y, z]: &Point| 0.95 - 0.8 * x - y - 0.4 * z).collect();
    let (material, _) = mesh.material(&phi, &mesh.warp(&phi, &|_| None), &|_| None, &[]);
    (domain, material)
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
            let (domain, mesh) = wedge(comm, counts);
            assert!(mesh.regions.iter().any(|region| comm.any(!region.cells.is_empty())));
            // Scattered, and all on one rank.
            for rank_of in [|root: u32| root % 3, |_| 1] {
                let partition: Vec<u32> = (0..domain.coarsest_cells() as u32).map(rank_of).collect();
                let moved = mesh.migrated(&partition);
                assert!(moved.roots.iter().all(|&root| rank_of(root) as usize == comm.rank()));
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
            let (domain, mesh) = wedge(comm, counts);
            assert!(mesh.imbalance() > 1.3, "{}", mesh.imbalance());
            let imbalance = mesh.balanced(&domain).imbalance();
            assert!(imbalance < 1.02, "{imbalance}");
        }
    });
}
