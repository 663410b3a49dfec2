//! What must hold after any sequence of refining and coarsening.

use super::{assert_conforming, by_keys, measures, quality};
use crate::candidate::Model;
use crate::mesh::local::Lineage;
use crate::mesh::simplex::{Point, difference, dot, norm, signed_volume};
use crate::mesh::{Mesh, Nodal};
use crate::parallel::{Comm, testing::on_ranks};
use crate::run::Setup;
use crate::specimen::{Random, SIZE, assert_near, block, distributed, setup};
use std::rc::Rc;

/// A case for each kind of load, on groups and on shapes.
const PROBLEM: &str = r#"
regions.lid.box = [[0, 1; 0], [1.5, 1; 1]]
regions.edge.box = [[1.5, 0; 0], [1.5, 0; 1]]
regions.ball.sphere = { centre = [1, 0.5; 0.3], radius = 0.4 }
regions.slab.box = [[0.61, 0.13; 0], [1.17, 0.71; 0.47]]
support = [{ on = "x0", fix = "all" }]
case = [
    { name = "traction", loads = [{ on = "x1", traction = [1, 2; 3] }] },
    { name = "pressure", loads = [{ on = "lid", pressure = 2 }] },
    { name = "force", loads = [{ on = "edge", force = [3, -1; 2] }] },
    { name = "weight", loads = [{ on = ["slab", "near"], body_force = [0, -1; 1] }] },
]
objective = [{ kind = "compliance", case = "force" }, { kind = "volume" }]
"#;

fn linear(point: Point) -> f64 {
    dot(point, [1.0, -2.0, 3.0]) + 0.5
}

/// A ball, a half space or a thin plate, anywhere in the block.
fn random_shape(random: &mut Random, dimension: usize, kind: usize) -> impl Fn(Point) -> f64 + use<> {
    let [centre, other] = [(); 2].map(|()| random.point_in_block(dimension));
    let (normal, radius) = (difference(other, centre), random.between(0.2, 0.5));
    move |point| {
        let offset = difference(point, centre);
        let height = dot(offset, normal) / norm(normal);
        [radius - norm(offset), height, radius / 5.0 - height.abs()][kind % 3]
    }
}

/// Puts `shape` on the nodes of `old`, beside the linear field of `carried`, and adapts to it.
fn follow(
    uniform: &Rc<Mesh>,
    (old, carried): &(Rc<Mesh>, Nodal),
    shape: impl Fn(Point) -> f64,
    levels: u32,
) -> (Rc<Mesh>, Nodal) {
    let rows = old.points.iter().zip(carried.column(1)).flat_map(|(&point, carried)| [shape(point), carried]);
    uniform.adapted(old, &Nodal { values: rows.collect(), width: 2 }, 1, levels, &[])
}

fn unadapted(uniform: &Rc<Mesh>) -> (Rc<Mesh>, Nodal) {
    let values = uniform.points.iter().flat_map(|&point| [1.0, linear(point)]).collect();
    (uniform.clone(), Nodal { values, width: 2 })
}

fn total_forces<const D: usize>(Setup { problem, domain, .. }: &Setup, mesh: &Rc<Mesh>) -> Vec<f64> {
    let model = Model::<D>::checked(problem, domain, mesh.clone()).unwrap();
    let total = |case: usize| {
        let forces = &model.analysis.structure.applied_forces(case)[..mesh.nodes.owned];
        mesh.comm().sums::<D>(std::array::from_fn(|axis| forces.iter().map(|force| force[axis]).sum()))
    };
    (0..problem.cases.len()).flat_map(total).collect()
}

/// The nodes of a face's region are those on the face, on every rank.
fn assert_regions_hold_their_nodes(Setup { domain, .. }: &Setup, mesh: &Mesh) {
    for (name, axis) in [("x1", 0), ("lid", 1)] {
        let on_face = (0..).zip(&mesh.points).filter(|(_, point)| point[axis] == SIZE[axis]);
        assert!(on_face.map(|(node, _)| node).eq(domain.select(mesh, &[name.into()]).nodes));
    }
}

fn assert_same(rebuilt: &Mesh, mesh: &Mesh) {
    let parts = |mesh: &Mesh| {
        let regions: Vec<_> =
            mesh.regions.iter().map(|it| (it.nodes.clone(), it.facets.clone(), it.cells.clone())).collect();
        let coarser: Vec<_> =
            mesh.coarser.iter().map(|it| (it.nodes.keys.clone(), it.interpolation.entries.clone())).collect();
        let nodes = (mesh.nodes.keys.clone(), mesh.points.clone(), mesh.generations.clone());
        (nodes, mesh.cells.clone(), mesh.lineages.clone(), mesh.boundary.clone(), regions, coarser)
    };
    assert!(parts(rebuilt) == parts(mesh));
}

fn check_sequence<const D: usize>(
    comm: &Comm,
    counts: [usize; D],
    distortion: f64,
    levels: u32,
    steps: usize,
) {
    let setup = setup(comm, block(&counts, distortion), PROBLEM, &[]);
    let (first, whole) =
        (distributed(comm, &setup.domain), distributed(&comm.split(comm.rank()), &setup.domain));
    let kept = |mesh: &Rc<Mesh>| [measures(mesh), total_forces::<D>(&setup, mesh)].concat();
    let (expected, mut random) = (kept(&whole), Random(counts[0] as u64));
    let (mut shared, mut alone) = (unadapted(&first), unadapted(&whole));
    for step in 0..steps {
        // Cells go to ranks at random, and every other time the last rank gets none.
        let ranks = (comm.size() - step % 2).max(1) as f64;
        let scattered = |mesh: &Mesh| {
            let rank = |it: &Lineage| Random(it.path << 8 | step as u64).between(0.0, ranks) as usize;
            mesh.migrated(&Vec::from_iter(mesh.lineages.iter().map(rank)))
        };
        let uniform = Rc::new(scattered(&first));
        let shape = random_shape(&mut random, D, step);
        shared = follow(&uniform, &shared, &shape, levels);
        let (mesh, fields) = &shared;

        assert_conforming(mesh);
        kept(mesh)
            .into_iter()
            .zip(&expected)
            .for_each(|(found, &expected)| assert_near(found, expected, 1e-11));
        assert_regions_hold_their_nodes(&setup, mesh);
        mesh.points
            .iter()
            .zip(fields.column(1))
            .for_each(|(&point, value)| assert_near(value, linear(point), 1e-14));
        assert!(quality(mesh) > quality(&whole) / 3.0);
        // A restart must round as the first run did, so even the order on each rank is the same.
        let generations =
            Nodal { values: mesh.generations.iter().copied().map(f64::from).collect(), width: 1 };
        assert_same(&uniform.rebuilt(&generations.to_table(mesh), levels), mesh);
        assert_same(&scattered(&first.rebuilt(&generations.to_table(mesh), levels)), &scattered(mesh));
        if comm.size() > 1 {
            alone = follow(&whole, &alone, &shape, levels);
            assert!(by_keys(mesh, &mesh.cells) == by_keys(&alone.0, &alone.0.cells));
            assert!(alone.1.to_table(&alone.0).look_up(&mesh.nodes.keys) == fields.values);
        }
        // The next one follows a mesh whose cells have left the ranks of their parents.
        let moved = Rc::new(scattered(mesh));
        shared = (moved.clone(), Nodal::from_table(&moved, &fields.to_table(mesh)));
    }
    assert!(comm.total(shared.0.cells.len()) > 2 * whole.cells.len());
    assert!(follow(&first, &shared, |_| 1.0, levels).0.cells == first.cells);
}

#[test]
fn triangles_keep_their_properties_through_any_sequence() {
    on_ranks(&[1, 3], |comm| {
        check_sequence(comm, [6, 4], 0.0, 2, 6);
        check_sequence(comm, [5, 4], 0.25, 3, 9);
    });
}

#[test]
fn tetrahedra_keep_their_properties_through_any_sequence() {
    on_ranks(&[1, 3], |comm| {
        check_sequence(comm, [4, 3, 2], 0.0, 1, 3);
        check_sequence(comm, [3, 2, 2], 0.2, 2, 5);
    });
}

#[test]
fn the_finest_cells_move_with_the_zero() {
    on_ranks(&[1, 3], |comm| {
        for counts in [&[12, 3][..], &[12, 2, 1]] {
            let domain = setup(comm, block(counts, 0.0), PROBLEM, &[]).domain;
            let uniform = distributed(comm, &domain);
            let mut state = unadapted(&uniform);
            for zero in [0.2, 1.3, 0.7] {
                state = follow(&uniform, &state, |point| zero - point[0], 2);
                let mesh = &state.0;
                for (cell, lineage) in mesh.cells.iter().zip(&mesh.lineages) {
                    let sides = cell.iter().map(|&node| mesh.points[node as usize][0] - zero);
                    let share = signed_volume(&mesh.points, cell) * domain.cells() / domain.measure();
                    assert_near(share, 0.5f64.powi(lineage.halvings as i32), 1e-12);
                    if sides.clone().any(|side| side < 0.0) && sides.clone().any(|side| side > 0.0) {
                        assert_near(share, 0.25f64.powi(counts.len() as i32), 1e-12);
                    } else if sides.clone().all(|side| side.abs() > 0.65) {
                        assert_near(share, 1.0, 1e-12);
                    }
                }
            }
        }
    });
}

#[test]
fn a_member_that_the_uniform_mesh_cannot_see_survives() {
    on_ranks(&[1, 3], |comm| {
        for counts in [&[6, 4][..], &[3, 2, 1]] {
            let uniform = distributed(comm, &setup(comm, block(counts, 0.0), PROBLEM, &[]).domain);
            // Only nodes of the second level lie in the plate.
            let spacing = SIZE[0] / counts[0] as f64;
            let height = |point: Point| point[0] - 1.25 * spacing;
            let mut state = follow(&uniform, &unadapted(&uniform), height, 2);
            state = follow(&uniform, &state, |point| (0.1 - height(point).abs() / spacing).max(-0.15), 2);
            for _ in 0..2 {
                state = uniform.adapted(&state.0, &state.1, 1, 2, &[]);
            }
            let phi = state.1.column(0);
            let (material, _) = state.0.material(&phi, &state.0.warp(&phi, &|_| None), &|_| None, &[]);
            let section: f64 = SIZE[1..counts.len()].iter().product();
            assert_near(measures(&material)[0], 0.2 * spacing * section, 1e-12);
        }
    });
}
