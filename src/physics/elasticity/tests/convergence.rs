//! How the error and the solver's work change as the mesh gets finer.

use crate::fem::{Barycentric, Element, Space};
use crate::linalg::{Accuracy, Demand, add_scaled};
use crate::mesh::simplex::{Point, edges};
use crate::parallel::{Comm, testing::on_ranks};
use crate::petsc::Method;
use crate::physics::{Bores, Structure};
use crate::run::Setup;
use crate::specimen::{CANTILEVER, POISSON, SIZE, YOUNG, block, distributed, model, setup};
use std::f64::consts::PI;

const AMPLITUDE: Point = [1.0, -0.6, 0.4];

/// A product of sines that is zero on the block's faces, differentiated along each of the axes `by`.
fn bump<const D: usize>(point: Point, by: &[usize]) -> f64 {
    let factor = |axis: usize| {
        let (number, order) = (PI / SIZE[axis], by.iter().filter(|&&other| other == axis).count());
        number.powi(order as i32) * (number * point[axis] + order as f64 * PI / 2.0).sin()
    };
    (0..D).map(factor).product()
}

/// The force -(λ + μ) ∇ div u - μ Δu that gives the displacement u = `AMPLITUDE` × `bump`.
fn body_force<const D: usize>(point: Point) -> [f64; D] {
    let shear = YOUNG / (2.0 + 2.0 * POISSON);
    let lame = YOUNG * POISSON / ((1.0 + POISSON) * (1.0 - 2.0 * POISSON));
    let term = |i: usize, j: usize| {
        (lame + shear) * AMPLITUDE[j] * bump::<D>(point, &[i, j])
            + shear * AMPLITUDE[i] * bump::<D>(point, &[j, j])
    };
    std::array::from_fn(|i| -(0..D).map(|j| term(i, j)).sum::<f64>())
}

/// The root mean square error.
fn error<const D: usize>(
    comm: &Comm,
    element: Element,
    counts: [usize; D],
    distortion: f64,
    refinements: u32,
) -> f64 {
    let clamped = CANTILEVER.replace(r#""x0""#, r#"["x0", "x1", "y0", "y1"; "z0", "z1"]"#);
    let Setup { problem, domain, .. } =
        setup(comm, block(&counts, distortion), &clamped, &[&format!("mesh.refine={refinements}")]);
    let space = Space::<D>::new(&domain, distributed(comm, &domain), 1.0, element);
    let (mut load, mut solution, count) = (space.zero_field(), space.zero_field(), element.node_count(D + 1));
    // The force is interpolated, so its load is the mass matrix times its values.
    let forces: Vec<[f64; D]> = space.graph.points.iter().map(|&point| body_force(point)).collect();
    for pair in (0..count).flat_map(|row| (0..count).map(move |column| [row, column])) {
        let mass = element.moment(D + 1, &pair);
        for (cell, &volume) in space.volumes.iter().enumerate() {
            let [row, column] = pair.map(|k| space.cell_nodes(cell)[k] as usize);
            add_scaled(&mut load[row], mass.over(volume), forces[column]);
        }
    }
    let bores = Bores::in_mesh(&problem, &space.domain, &space.mesh).unwrap();
    let mut structure = Structure::new(space.into(), &problem, bores, Method::Multigrid).unwrap();
    structure.update(|_, _| 1.0).unwrap();
    structure
        .solve(vec![(0, [&mut load, &mut solution])], Accuracy { tolerance: 1e-8, demand: Demand::Verified })
        .unwrap();
    let space = &structure.space;
    // At the nodes alone the error would fall faster than it does between them.
    let squared = |cell: usize, at: &Barycentric| {
        let point = std::array::from_fn(|axis| {
            (0..=D).map(|k| at[k] * space.mesh.points[space.cell(cell)[k] as usize][axis]).sum()
        });
        let mut error: [f64; D] = std::array::from_fn(|axis| -AMPLITUDE[axis] * bump::<D>(point, &[]));
        for (node, value) in space.cell_nodes(cell).iter().zip(shape_functions(element, &at[..=D])) {
            add_scaled(&mut error, value, solution[*node as usize]);
        }
        error.iter().map(|error| error * error).sum()
    };
    (space.integrate_at(squared) / space.total_volume).sqrt()
}

fn shape_functions(element: Element, at: &[f64]) -> Vec<f64> {
    let on_edges = edges(at.len()).iter().map(|&[i, j]| 4.0 * at[i] * at[j]);
    match element {
        Element::Linear => at.to_vec(),
        Element::Quadratic => at.iter().map(|own| own * (2.0 * own - 1.0)).chain(on_edges).collect(),
    }
}

fn check_order(comm: &Comm, element: Element, expected: std::ops::Range<f64>) {
    for distortion in [0.0, 0.2] {
        let plane = [2, 3].map(|refinements| error(comm, element, [4, 3], distortion, refinements));
        let solid = [1, 2].map(|refinements| error(comm, element, [3, 3, 3], distortion, refinements));
        for [coarse, fine] in [plane, solid] {
            let order = (coarse / fine).log2();
            assert!(expected.contains(&order), "order {order}, from {coarse} to {fine}");
        }
    }
}

#[test]
fn linear_elements_converge_at_second_order() {
    on_ranks(&[1, 3], |comm| check_order(comm, Element::Linear, 1.8..2.2));
}

#[test]
fn quadratic_elements_converge_at_third_order() {
    on_ranks(&[1, 3], |comm| check_order(comm, Element::Quadratic, 2.8..3.3));
}

/// The iterations that gain eight digits on the cantilever.
fn iterations<const D: usize>(comm: &Comm, counts: [usize; D], refinements: u32) -> usize {
    let overrides = [&format!("mesh.refine={refinements}"), "solver.tolerance=1e-8"];
    let mut model = model::<D>(comm, block(&counts, 0.2), CANTILEVER, &overrides);
    model.analyse_solid().unwrap();
    model.analysis.structure.iterations()
}

/// Without a coarse level that works, the count would double each time that the spacing halves.
#[track_caller]
fn assert_flat(counts: &[usize]) {
    assert!(counts.iter().all(|&count| count <= 50 && 2 * count <= 3 * counts[0] + 8), "{counts:?}");
}

#[test]
fn multigrid_iterations_stay_flat_with_refinement() {
    on_ranks(&[3], |comm| {
        assert_flat(&[1, 2, 4].map(|refinements| iterations(comm, [6, 4], refinements)));
        assert_flat(&[1, 2].map(|refinements| iterations(comm, [4, 3, 2], refinements)));
        // These have no coarser mesh to follow.
        assert_flat(&[1, 2, 8].map(|scale| iterations(comm, [12 * scale, 8 * scale], 0)));
        assert_flat(&[1, 2].map(|scale| iterations(comm, [8 * scale, 6 * scale, 4 * scale], 0)));
    });
}

#[test]
fn multigrid_iterations_stay_flat_with_ranks() {
    on_ranks(&[5], |comm| {
        let few = comm.split(usize::from(comm.is_first()));
        for (counts, refinements) in [([6, 4, 3], 1), ([12, 8, 6], 0)] {
            let by_rank = comm.gather_all(&iterations(&few, counts, refinements));
            assert_flat(&by_rank[..2]);
        }
    });
}
