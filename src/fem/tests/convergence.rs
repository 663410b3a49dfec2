//! How the error and the solver's work change as the mesh gets finer.

use crate::fem::{Accuracy, add_scaled};
use crate::mesh::simplex::{Point, centroid};
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, POISSON, SIZE, YOUNG, block, model};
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

/// The root mean square error at the cells' centres.
fn error<const D: usize>(comm: &Comm, counts: [usize; D], distortion: f64, refinements: u32) -> f64 {
    let clamped = CANTILEVER.replace(r#""x0""#, r#"["x0", "x1", "y0", "y1"; "z0", "z1"]"#);
    let refine = format!("mesh.refine={refinements}");
    // The case needs a load that the supports do not take, though the solve below brings its own.
    let weight = format!("case.0.loads=[{{ body_force = {:?} }}]", [1.0; D]);
    let mut structure = model::<D>(comm, block(&counts, distortion), &clamped, &[&refine, &weight]).structure;
    let (mut load, mut solution) = (structure.space.zero_field(), structure.space.zero_field());
    let mesh = structure.space.mesh.clone();
    for (cell, volume) in mesh.cells.iter().zip(&structure.space.volumes) {
        let force = body_force(centroid(&mesh.points, cell));
        cell.iter().for_each(|&node| add_scaled(&mut load[node as usize], volume / (D + 1) as f64, force));
    }
    structure.update(|_, _| 1.0).unwrap();
    structure.solve(0, &mut load, &mut solution, Accuracy { tolerance: 1e-6, verify: true }).unwrap();
    let squared = |cell: usize| {
        let exact = bump::<D>(centroid(&mesh.points, &mesh.cells[cell]), &[]);
        let mean = |axis: usize| {
            mesh.cells[cell].iter().map(|&node| solution[node as usize][axis]).sum::<f64>() / (D + 1) as f64
        };
        (0..D).map(|axis| (mean(axis) - AMPLITUDE[axis] * exact).powi(2)).sum()
    };
    (structure.space.integrate(squared) / structure.space.total_volume).sqrt()
}

#[test]
fn displacement_converges_at_second_order() {
    on_ranks(&[1, 3], |comm| {
        for distortion in [0.0, 0.2] {
            let plane = [2, 3].map(|refinements| error(comm, [4, 3], distortion, refinements));
            let solid = [1, 2].map(|refinements| error(comm, [3, 3, 3], distortion, refinements));
            for [coarse, fine] in [plane, solid] {
                let order = (coarse / fine).log2();
                assert!((1.8..2.2).contains(&order), "order {order}, from {coarse} to {fine}");
            }
        }
    });
}

/// The iterations that gain eight digits on the cantilever.
fn iterations<const D: usize>(comm: &Comm, counts: [usize; D], refinements: u32) -> usize {
    let overrides = [&format!("mesh.refine={refinements}"), "solver.tolerance=1e-8"];
    let mut model = model::<D>(comm, block(&counts, 0.2), CANTILEVER, &overrides);
    model.analyse_solid().unwrap();
    model.structure.iterations()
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
