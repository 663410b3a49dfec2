//! Uniform refinement, and cutting along a zero.

use super::{assert_conforming, measures, quality};
use crate::mesh::input::{Group, Members};
use crate::mesh::simplex::{Point, facet, signed_volume};
use crate::mesh::{BoxGrid, Domain, Mesh, Slices};
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, SIZE, assert_near, block, distributed, setup};
use std::rc::Rc;

fn refined_grid(comm: &Comm, grid: &BoxGrid, refinements: u32) -> Rc<Mesh> {
    distributed(comm, &Domain::new(Slices::new(comm, &grid.slice(comm.part())), refinements, Vec::new()))
}

/// All ranks' cells by the places of their corners, in order.
fn by_places(mesh: &Mesh) -> Vec<Vec<[i64; 3]>> {
    let places = |cell: &[u32]| {
        let rounded = |&node: &u32| mesh.points[node as usize].map(|x| (x * 1e6).round() as i64);
        let mut places: Vec<_> = cell.iter().map(rounded).collect();
        places.sort_unstable();
        places
    };
    let mut all = mesh.comm().gather_all(&mesh.cells.iter().map(places).collect::<Vec<_>>()).concat();
    all.sort_unstable();
    all
}

#[test]
fn a_halved_and_refined_box_is_the_box_itself() {
    on_ranks(&[1, 3], |comm| {
        for (size, counts) in [
            (&[3.0, 2.0][..], &[3, 2][..]),
            (&[0.3, 40.0], &[1, 5]),
            (&[1.0, 1.0, 1.0], &[1, 1, 1]),
            (&[9.0, 0.4, 1.0], &[3, 2, 1]),
        ] {
            let fine: Vec<usize> = counts.iter().map(|count| 4 * count).collect();
            let refined = refined_grid(comm, &BoxGrid::new(size, counts), 2);
            assert!(by_places(&refined) == by_places(&refined_grid(comm, &BoxGrid::new(size, &fine), 0)));
            assert_conforming(&refined);
        }
    });
}

#[test]
fn halving_keeps_the_edge_of_what_is_removed() {
    on_ranks(&[3], |comm| {
        let grid = BoxGrid::new(&[1.0, 1.0], &[160, 160]);
        let halvings = |edge: f64| grid.coarsest(comm, Some(&|[x, y, _]: Point| x > edge && y > edge)).1;
        assert_eq!([80.0, 82.0, 81.0].map(|cells| halvings(cells / 160.0)), [2, 1, 0]);
        assert_eq!(grid.coarsest(comm, None).0.cells(), 2.0 * 40.0 * 40.0);
    });
}

#[test]
fn refining_a_distorted_mesh_keeps_its_regions_and_its_quality() {
    on_ranks(&[1, 3], |comm| {
        for (counts, refinements) in [(&[3, 3][..], 4), (&[2, 2, 2], 3)] {
            let coarse = distributed(comm, &setup(comm, block(counts, 0.2), CANTILEVER, &[]).domain);
            let fine = (1..refinements).fold(coarse.refined(), |mesh, _| mesh.refined());
            assert_eq!(fine.cells.len(), coarse.cells.len() << (counts.len() * refinements));
            assert_eq!(
                fine.nodes.total(),
                counts.iter().map(|count| (count << refinements) + 1).product::<usize>()
            );
            measures(&fine).into_iter().zip(measures(&coarse)).for_each(|(a, b)| assert_near(a, b, 1e-11));
            assert!(quality(&fine) > quality(&coarse) / 3.0);
        }
    });
}

#[test]
fn a_cut_along_a_plane_leaves_the_volume_behind_it() {
    on_ranks(&[1, 3], |comm| {
        for counts in [&[5, 4][..], &[3, 3, 2]] {
            let mesh = distributed(comm, &setup(comm, block(counts, 0.0), CANTILEVER, &[]).domain);
            let depth = if counts.len() == 2 { 1.0 } else { SIZE[2] };
            let phi: Vec<f64> = mesh.points.iter().map(|[x, y, _]| 0.83 - x - 0.2 * y).collect();
            let (mut cut, _) = mesh.material(&phi, &mesh.warp(&phi, &|_| None), &|_| None, &[]);
            // Its boundary is the block's faces and the plane, so any other side must have a cell on either hand.
            let faces: [fn(Point) -> f64; 6] = [
                |p| p[0],
                |p| p[1],
                |p| p[1] - SIZE[1],
                |p| 0.83 - p[0] - 0.2 * p[1],
                |p| p[2],
                |p| p[2] - SIZE[2],
            ];
            for (cell, corner) in
                cut.cells.iter().flat_map(|cell| (0..cell.len()).map(move |corner| (cell, corner)))
            {
                let side = &facet(cell, corner)[..counts.len()];
                let lies_in = |face: &fn(Point) -> f64| {
                    side.iter().all(|&node| face(cut.points[node as usize]).abs() < 1e-12)
                };
                if faces[..2 * counts.len()].iter().any(lies_in) {
                    cut.boundary.push(side);
                }
            }
            assert_conforming(&cut);
            assert!(cut.cells.iter().all(|cell| signed_volume(&cut.points, cell) > 0.0));
            assert_near(measures(&cut)[0], 0.73 * depth, 1e-12);
        }
    });
}

#[test]
fn a_node_set_on_two_faces_stays_on_them_where_cells_are_removed() {
    let is_on_faces = |&[x, y, _]: &Point| x == 0.0 || y == SIZE[1];
    on_ranks(&[1, 3], |comm| {
        let mut input = block(&[4, 3], 0.0);
        let nodes = (0..).zip(&input.points).filter(|(_, point)| is_on_faces(point)).map(|(node, _)| node);
        let members = Members::NodeSet(nodes.collect());
        input.groups.push(Group { labels: vec!["faces".into()], any_case: false, members });
        let text = format!(
            "mesh.refine = 1\nmesh.remove = 'end'\nregions.end.box = [[1.125, 0], [1.5, 1]]{CANTILEVER}"
        );
        let domain = setup(comm, input, &text, &[]).domain;
        let mesh = distributed(comm, &domain);
        let expected = (0..).zip(&mesh.points).filter(|(_, point)| is_on_faces(point)).map(|(node, _)| node);
        assert_eq!(domain.select(&mesh, &["faces".into()]).nodes, expected.collect::<Vec<u32>>());
    });
}
