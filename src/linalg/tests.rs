//! The direct solver and the coarse grids, on the graph of a distorted block.

use super::cholesky::Cholesky;
use super::hierarchy::Hierarchy;
use super::matrix::BlockMatrix;
use super::multigrid::Multigrid;
use super::stacked::precondition;
use super::{Accuracy, Demand, Graph, Ordering, Solver, Task, add_scaled, dot};
use crate::parallel::testing::on_ranks;
use crate::parallel::{Comm, Key};
use crate::petsc::Method;
use crate::sparse::Rows;
use crate::specimen::{self, Random, assert_near};
use std::rc::Rc;

fn graph(comm: &Comm, counts: &[usize]) -> Graph {
    let domain = specimen::setup(comm, specimen::block(counts, 0.15), specimen::CANTILEVER, &[]).domain;
    let mesh = specimen::distributed(comm, &domain);
    let corners =
        mesh.cells.iter().flat_map(|cell| cell.iter().flat_map(move |&a| cell.iter().map(move |&b| (a, b))));
    let joined = Rows::grouped(
        mesh.points.len(),
        corners.map(|(a, b)| (a as usize, b)).collect::<Vec<_>>().into_iter(),
    );
    let pattern = Rows::pattern(joined.len(), |row, set| set.add(joined[row].iter().copied()));
    Graph::new(
        counts.len(),
        mesh.nodes.clone(),
        mesh.points.clone(),
        Rc::new(pattern),
        Vec::new(),
        Ordering::by_dissection(),
    )
}

/// Numbers between -1 and 1 that every rank draws alike for `key`.
fn drawn<const B: usize>(key: Key) -> [f64; B] {
    let mut random = Random((key >> 96) as u64 ^ (key as u64).rotate_left(32));
    std::array::from_fn(|_| random.between(-1.0, 1.0))
}

/// A spring I + vvᵀ on each edge, and one of stiffness `ground` at each node. That is then the least eigenvalue.
fn springs<const B: usize>(graph: &Graph, ground: f64) -> BlockMatrix<B> {
    let (nodes, mut matrix) = (&graph.nodes, BlockMatrix::<B>::zero(&graph.nodes, &graph.pattern));
    for (row, columns) in graph.pattern.iter().enumerate() {
        let blocks = &mut matrix.blocks[graph.pattern.span(row)];
        let diagonal = columns.binary_search(&(row as u32)).unwrap();
        for (slot, &column) in columns.iter().enumerate().filter(|&(slot, _)| slot != diagonal) {
            let v = drawn::<B>(nodes.keys[row] ^ nodes.keys[column as usize]);
            for (i, j) in (0..B * B).map(|k| (k / B, k % B)) {
                blocks[slot][i][j] = -f64::from(i == j) - v[i] * v[j];
                blocks[diagonal][i][j] -= blocks[slot][i][j];
            }
        }
        (0..B).filter(|_| row < nodes.owned).for_each(|k| blocks[diagonal][k][k] += ground);
    }
    matrix
}

/// A solution, and the load that it balances.
fn known<const B: usize>(matrix: &BlockMatrix<B>) -> [Vec<[f64; B]>; 2] {
    let solution: Vec<_> = matrix.nodes.keys.iter().map(|&key| drawn(key)).collect();
    let load = matrix.multiply(&[&solution]).remove(0);
    [solution, load]
}

fn check_cholesky<const B: usize>(graph: &Graph, ordering: &Ordering) {
    let mut cholesky = Cholesky::new(&springs::<B>(graph, 1.0), graph.dimension, ordering);
    // One plan serves for each matrix, also after one that it refused.
    for ground in [1.0, -1e-3, 1e-2, -50.0, 3.0] {
        let matrix = springs::<B>(graph, ground);
        assert_eq!(cholesky.factorise(&matrix, 0.0), ground > 0.0, "least eigenvalue {ground}");
        if ground > 0.0 {
            let [solution, mut vector] = known(&matrix);
            vector[graph.nodes.owned..].fill([0.0; B]);
            cholesky.solve(&mut vector);
            let pairs = vector.as_flattened().iter().zip(solution.as_flattened());
            pairs.for_each(|(&found, &expected)| assert_near(found, expected, 1e-11));
        }
    }
}

#[test]
fn cholesky_finds_a_known_solution_and_refuses_an_indefinite_matrix() {
    on_ranks(&[1, 3, 5], |comm| {
        for counts in [&[1, 1][..], &[23, 17], &[7, 6, 5]] {
            let graph = graph(comm, counts);
            for ordering in [Ordering::by_degree(), Ordering::by_dissection()] {
                check_cholesky::<1>(&graph, &ordering);
                check_cholesky::<2>(&graph, &ordering);
                check_cholesky::<3>(&graph, &ordering);
            }
        }
    });
}

#[test]
fn both_solvers_leave_empty_rows_out_and_refuse_a_load_on_them() {
    on_ranks(&[1, 3], |comm| {
        let graphs = [graph(comm, &[14, 9, 8]), graph(comm, &[30, 20])];
        for (graph, method) in graphs.iter().flat_map(|it| [(it, Method::Direct), (it, Method::Multigrid)]) {
            let all = vec![true; graph.nodes.len()];
            let mut solver = Solver::<3>::new(graph, "", 10.0, method).unwrap();
            // The same solver serves as the void moves.
            for axis in [0, 1] {
                let is_void = |node: usize| (7.0 * graph.points[node][axis]).sin() > 0.3;
                let mut matrix = springs::<3>(graph, 1.0);
                for (row, columns) in graph.pattern.iter().enumerate() {
                    let entries = graph.pattern.span(row).zip(columns);
                    let cleared = entries.filter(|&(_, &column)| is_void(row) || is_void(column as usize));
                    cleared.for_each(|(entry, _)| matrix.blocks[entry] = [[0.0; 3]; 3]);
                }
                let [expected, load] = known(&matrix);
                solver.matrix().unwrap().blocks = matrix.blocks;
                solver.update(&all).unwrap();
                let (mut found, accuracy) =
                    (expected.clone(), Accuracy { tolerance: 1e-12, demand: Demand::Reported });
                found.reverse();
                graph.nodes.update_ghosts(&mut found);
                solver.solve(vec![Task::new(&load, &mut found)], accuracy).unwrap();
                for (node, k) in (0..found.len()).flat_map(|node| [0, 1, 2].map(|k| (node, k))) {
                    assert_near(found[node][k], if is_void(node) { 0.0 } else { expected[node][k] }, 1e-8);
                }
                assert!(
                    solver
                        .solve(vec![Task::new(&expected, &mut found)], accuracy)
                        .unwrap_err()
                        .message
                        .contains("no stiffness")
                );
            }
        }
    });
}

#[test]
fn the_coarsest_grid_is_bounded_however_few_nodes_a_rank_has() {
    // Ranks that each coarsen their own nodes keep at least a simplex each, which is 16 or more here.
    const MOST: usize = 15;
    on_ranks(&[8], |comm| {
        for counts in [&[30, 20][..], &[12, 8, 6]] {
            let graph = graph(comm, counts);
            let (hierarchy, mut points) = (Hierarchy::down_to(&graph, MOST), &graph.points);
            let sizes: Vec<_> = hierarchy.transfers.iter().map(|grid| grid.coarse.nodes.total()).collect();
            assert!(sizes[sizes.len() - 1] <= MOST, "{sizes:?}");
            // Each grid holds linear fields, and so the rigid-body modes.
            for coarse in hierarchy.transfers.iter().map(|finer| &finer.coarse) {
                for (sources, point) in coarse.interpolation.iter().zip(points) {
                    let mut miss = *point;
                    for &(node, weight) in sources {
                        add_scaled(&mut miss, -f64::from(weight), coarse.points[node as usize]);
                    }
                    miss.into_iter().for_each(|miss| assert_near(miss, 0.0, 1e-6));
                }
                points = &coarse.points;
            }
            let error = error_after_cycles(&graph, hierarchy, 20);
            assert!(error < 1e-3, "{error}");
        }
    });
}

/// The largest error that some cycles leave of a smooth solution, which only the coarse grids can find.
fn error_after_cycles(graph: &Graph, hierarchy: Hierarchy, cycles: usize) -> f64 {
    let (nodes, matrix) = (&*graph.nodes, springs::<1>(graph, 1e-3));
    let mut multigrid = Multigrid::new(graph, Rc::new(hierarchy), 10.0);
    assert!(multigrid.update(&matrix, &vec![true; nodes.len()]));
    let mut error: Vec<_> = graph.points.iter().map(|point| [(2.0 * point[0] + point[1]).cos()]).collect();
    for _ in 0..cycles {
        let load = matrix.multiply(&[&error]).remove(0);
        let size = nodes.comm.sum(dot(nodes, &load, &load)).sqrt();
        let change = precondition(&mut multigrid, nodes, &[(&load, size)]).remove(0);
        error.iter_mut().zip(&change).for_each(|(error, &change)| add_scaled(error, -1.0, change));
    }
    nodes.comm.max(error.iter().fold(0.0, |most, [error]| error.abs().max(most)))
}

#[test]
fn loads_of_any_size_that_are_solved_together_each_meet_the_tolerance() {
    on_ranks(&[1, 3], |comm| {
        let graph = graph(comm, &[14, 9, 8]);
        let (matrix, mut solver) =
            (springs::<3>(&graph, 1e-2), Solver::new(&graph, "", 10.0, Method::Multigrid).unwrap());
        let solution = |index: i32| -> Vec<[f64; 3]> {
            graph
                .nodes
                .keys
                .iter()
                .map(|&key| drawn(key ^ index as Key).map(|it| it * 1e5f64.powi(index - 3)))
                .collect()
        };
        let expected = Vec::from_iter((0..7).map(solution));
        let loads = matrix.multiply(&Vec::from_iter(expected.iter().map(Vec::as_slice)));
        solver.matrix().unwrap().blocks = matrix.blocks;
        solver.update(&vec![true; graph.nodes.len()]).unwrap();
        for (count, demand) in
            [(2, Demand::Energy), (3, Demand::Residual), (5, Demand::Verified), (7, Demand::Energy)]
        {
            let mut found = vec![vec![[0.0; 3]; graph.nodes.len()]; count];
            let tasks = loads.iter().zip(&mut found).map(|(load, solution)| Task::new(load, solution));
            solver.solve(tasks.collect(), Accuracy { tolerance: 1e-3, demand }).unwrap();
            for (mut error, expected) in found.into_iter().zip(&expected) {
                super::add_multiple(&mut error, -1.0, expected);
                let energy = |it: &[[f64; 3]]| comm.sum(dot(&graph.nodes, it, &solver.multiply(&[it])[0]));
                assert!(energy(&error) < 4e-6 * energy(expected), "{count} {demand:?}");
            }
        }
    });
}
