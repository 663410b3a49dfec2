//! Loose solves use single precision, and must keep their tolerance all the same.

use crate::linalg::{Accuracy, Demand, dot};
use crate::parallel::{Comm, testing::on_ranks};
use crate::specimen::{CANTILEVER, assert_near, block, model};

/// The compliance of a cantilever whose block is drawn out to `stretch` times its length, in metres times `unit`.
fn compliance(comm: &Comm, stretch: usize, unit: f64, accuracy: Accuracy) -> f64 {
    let mut mesh = block(&[6 * stretch, 4], 0.2);
    mesh.points
        .iter_mut()
        .for_each(|point| *point = [point[0] * stretch as f64 * unit, point[1] * unit, 0.0]);
    let mut structure = model::<2>(comm, mesh, CANTILEVER, &["mesh.refine=1"]).analysis.structure;
    let mut displacement = structure.space.zero_field();
    // The second solve starts from the first one's solution.
    let is_low =
        |cell: &[u32]| cell.iter().all(|&node| structure.space.mesh.points[node as usize][1] < 0.4 * unit);
    let is_low: Vec<bool> = structure.space.mesh.cells.iter().map(is_low).collect();
    for shares in [[0.8, 0.7], [1.0, 1.0]] {
        structure.update(|cell, _| shares[usize::from(is_low[cell])]).unwrap();
        structure.solve_cases(std::slice::from_mut(&mut displacement), accuracy).unwrap();
    }
    comm.sum(dot(&structure.space.mesh.nodes, &structure.forces[0], &displacement))
}

#[test]
fn a_loose_solve_matches_an_exact_one_however_slender_the_part() {
    on_ranks(&[3], |comm| {
        // Alone, a rank uses the direct solver.
        let alone = comm.split(comm.rank());
        for (stretch, unit) in [(1, 1.0), (1, 1e-6), (1, 1e6), (10, 1.0), (60, 1.0)] {
            let exact =
                compliance(&alone, stretch, unit, Accuracy { tolerance: 1e-10, demand: Demand::Residual });
            for demand in [Demand::Residual, Demand::Energy, Demand::Verified] {
                assert_near(
                    compliance(comm, stretch, unit, Accuracy { tolerance: 1e-3, demand }) / exact,
                    1.0,
                    1e-5,
                );
            }
        }
    });
}

#[test]
fn a_reported_solution_meets_its_tolerance_or_is_refused() {
    on_ranks(&[3], |comm| {
        // A slender part on which CG's own residual drifts from the true one, and one that rounding ruins.
        for (stretch, is_solvable) in [(40.0, true), (1e4, false)] {
            let mut mesh = block(&[24, 4], 0.2);
            mesh.points.iter_mut().for_each(|point| point[0] *= stretch);
            let mut structure = model::<2>(comm, mesh, CANTILEVER, &[]).analysis.structure;
            let (mut load, mut solution) = (structure.space.zero_field(), structure.space.zero_field());
            // Only the last cells are stiff, which leaves the rest a soft spring that rounding competes with.
            let is_last = |cell: usize| {
                structure.space.mesh.points[structure.space.cell(cell)[0] as usize][0] > stretch
            };
            let tau: Vec<f64> = (0..structure.tau.len())
                .map(|cell| if is_solvable || is_last(cell) { 1.0 } else { 1e-9 })
                .collect();
            let accuracy = Accuracy { tolerance: 1e-8, demand: Demand::Reported };
            let solved = structure
                .update(|cell, _| tau[cell])
                .and_then(|()| structure.solve_cases(std::slice::from_mut(&mut solution), accuracy));
            assert_eq!(solved.is_ok(), is_solvable, "{solved:?}");
            if is_solvable {
                // The internal forces, summed cell by cell and not by the matrix.
                for cell in 0..tau.len() {
                    let stress = structure.materials.main().stress(&structure.strain(cell, &solution));
                    structure.add_stress_load(cell, &stress, -1.0, &mut load);
                }
                let (nodes, forces) = (structure.space.nodes(), &structure.forces[0]);
                nodes.add_up(&mut load);
                for (node, fixed) in structure.fixed_directions(0).into_iter().enumerate() {
                    load[node] = [0, 1]
                        .map(|axis| if fixed == 0.0 { load[node][axis] + forces[node][axis] } else { 0.0 });
                }
                let residual =
                    (comm.sum(dot(nodes, &load, &load)) / comm.sum(dot(nodes, forces, forces))).sqrt();
                assert!(residual < 1e-7, "{residual}");
            }
        }
    });
}
