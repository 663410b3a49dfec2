//! Loose solves use single precision, and must keep their tolerance all the same.

use crate::fem::{Accuracy, dot};
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, assert_near, block, model};

/// The compliance of a cantilever whose block is drawn out to `stretch` times its length, in metres times `unit`.
fn compliance(comm: &Comm, stretch: usize, unit: f64, tolerance: f64) -> f64 {
    let mut mesh = block(&[6 * stretch, 4], 0.2);
    mesh.points
        .iter_mut()
        .for_each(|point| *point = [point[0] * stretch as f64 * unit, point[1] * unit, 0.0]);
    let mut structure = model::<2>(comm, mesh, CANTILEVER, &["mesh.refine=1"]).structure;
    let mut displacement = structure.space.zero_field();
    // The second solve starts from the first one's solution.
    for share in [0.8, 1.0] {
        structure.update(|_, _| share).unwrap();
        structure.solve_case(0, &mut displacement, Accuracy { tolerance, verify: false }).unwrap();
    }
    comm.sum(dot(&structure.space.mesh.nodes, &structure.forces[0], &displacement))
}

#[test]
fn a_loose_solve_matches_an_exact_one_however_slender_the_part() {
    on_ranks(&[3], |comm| {
        // Alone, a rank uses the direct solver.
        let alone = comm.split(comm.rank());
        for (stretch, unit) in [(1, 1.0), (1, 1e-6), (1, 1e6), (10, 1.0), (60, 1.0)] {
            let ratio = compliance(comm, stretch, unit, 1e-3) / compliance(&alone, stretch, unit, 1e-10);
            assert_near(ratio, 1.0, 1e-5);
        }
    });
}
