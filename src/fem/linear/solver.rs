//! One system: its matrix, the choice of method, and the checks on a solution.

use super::cholesky::Cholesky;
use super::matrix::{BlockMatrix, dot};
use super::multigrid::Multigrid;
use crate::error::{Error, Kind, Result};
use crate::fem::{Space, add_scaled};
use crate::mesh::Mesh;
use crate::petsc::{self, Guess, Ksp, Method, Operator};
use std::rc::Rc;

/// The most nodes for which factorising beats multigrid, in 2D and in 3D.
const MOST_NODES_FOR_DIRECT: [usize; 2] = [100_000, 600];
/// A solution that leaves more of the load than this unbalanced is no solution, whatever the solver says.
const LARGEST_RESIDUAL: f64 = 1e-2;
/// Single precision can be expected to reach this tolerance from a good guess.
const WITHIN_SINGLE_PRECISION: f64 = 1e-4;

pub fn choose_method(dimension: usize, nodes: usize, ranks: usize) -> Method {
    if ranks == 1 && nodes <= MOST_NODES_FOR_DIRECT[dimension - 2] {
        Method::Direct
    } else {
        Method::Multigrid
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Of the residual, relative to the load.
    pub tolerance: f64,
    /// Whether to compute the true residual afterwards.
    pub verify: bool,
}

pub struct Solver<const B: usize> {
    ksp: Option<Ksp>,
    prefix: &'static str,
    method: Method,
    mesh: Rc<Mesh>,
    system: System<B>,
    /// Work space for a correction and its load.
    correction: Vec<[f64; B]>,
    unbalanced: Vec<[f64; B]>,
    /// Over all solves so far.
    pub iterations: usize,
}

struct System<const B: usize> {
    matrix: BlockMatrix<B>,
    preconditioner: Preconditioner<B>,
    /// Whether the product may use the multigrid's single-precision copy of the matrix.
    is_rough: bool,
    load_size: f64,
    input: Vec<[f64; B]>,
    output: Vec<[f64; B]>,
}

enum Preconditioner<const B: usize> {
    Cholesky(Box<Cholesky<B>>),
    Multigrid(Box<Multigrid<B>>),
    /// The user named one of PETSc's, which needs PETSc's own copy of the matrix.
    Petsc(petsc::Matrix),
}

impl<const B: usize> Solver<B> {
    /// A solver that reads PETSc options with this `prefix`. `typical_entry` is about the size of the diagonal.
    pub fn new<const D: usize>(space: &Space<D>, prefix: &'static str, typical_entry: f64) -> Result<Self> {
        let (mesh, nodes) = (space.mesh.clone(), &space.mesh.nodes);
        let matrix = BlockMatrix::zero(nodes, &space.pattern);
        let mut method = choose_method(D, nodes.total(), nodes.comm.size());
        let (preconditioner, ksp) = if ["pc_", "mg_"].iter().any(|name| petsc::has_option(prefix, name)) {
            if petsc::has_option(prefix, "pc_factor") {
                method = Method::Direct;
            }
            (Preconditioner::Petsc(petsc_matrix(&matrix, &mesh)?), None)
        } else {
            let preconditioner = match method {
                Method::Direct => {
                    Preconditioner::Cholesky(Box::new(Cholesky::new(&matrix, &space.dissection)))
                }
                Method::Multigrid => Preconditioner::Multigrid(Box::new(Multigrid::new(
                    &matrix,
                    space.hierarchy(),
                    typical_entry,
                ))),
            };
            (preconditioner, Some(Ksp::around_operator(nodes.comm.raw(), nodes.owned * B, prefix, method)?))
        };
        let zero = || vec![[0.0; B]; nodes.len()];
        let system =
            System { matrix, preconditioner, is_rough: false, load_size: 1.0, input: zero(), output: zero() };
        let (correction, unbalanced) = (zero(), zero());
        Ok(Self { ksp, prefix, method, mesh, system, correction, unbalanced, iterations: 0 })
    }

    /// After a change, call [`Self::update`].
    pub fn matrix(&mut self) -> &mut BlockMatrix<B> {
        &mut self.system.matrix
    }

    /// Brings the preconditioner up to date with the `changed` rows.
    pub fn update(&mut self, changed: &[bool]) -> Result<()> {
        let System { matrix, preconditioner, .. } = &mut self.system;
        let positive = match preconditioner {
            Preconditioner::Cholesky(cholesky) => cholesky.factorise(matrix),
            Preconditioner::Multigrid(multigrid) => multigrid.update(matrix, changed),
            Preconditioner::Petsc(copy) => {
                copy.set_values(matrix.blocks.as_flattened().as_flattened())?;
                // Others may keep something of earlier matrices, which a restart could not rebuild.
                if !self.ksp.as_ref().map_or(Ok(false), Ksp::factorises)? {
                    self.ksp = None;
                    self.ksp =
                        Some(Ksp::around_matrix(matrix.nodes.comm.raw(), copy, self.prefix, self.method)?);
                }
                true
            }
        };
        if positive {
            Ok(())
        } else {
            Err(Error::new(Kind::Diverged, "the matrix is singular: some part is free to move"))
        }
    }

    /// Solves from the guess in `solution`. Both vectors hold ghosts too, with their owners' values.
    pub fn solve(&mut self, load: &[[f64; B]], solution: &mut [[f64; B]], accuracy: Accuracy) -> Result<()> {
        let (nodes, tolerance) = (self.mesh.nodes.clone(), accuracy.tolerance);
        let [load_size, guess_size] =
            nodes.comm.sums([dot(&nodes, load, load), dot(&nodes, solution, solution)]).map(f64::sqrt);
        if load_size == 0.0 {
            solution.fill([0.0; B]);
            return Ok(());
        }
        self.system.load_size = load_size;
        let is_multigrid = matches!(self.system.preconditioner, Preconditioner::Multigrid(_));
        if is_multigrid && tolerance >= WITHIN_SINGLE_PRECISION && !petsc::has_option(self.prefix, "ksp_") {
            self.correct_roughly(load, solution, guess_size > 0.0, tolerance);
            let balance = self.balance(load, solution);
            if balance.is_within(2.0 * tolerance) {
                balance.scale(solution);
                return Ok(());
            }
        }
        let ksp = self.ksp.as_mut().expect("the matrix was set before the solve");
        let owned = solution[..nodes.owned].as_flattened_mut();
        self.iterations +=
            ksp.solve(&mut self.system, load[..nodes.owned].as_flattened(), owned, Guess::Given, tolerance)?;
        nodes.update_ghosts(solution);
        if matches!(self.system.preconditioner, Preconditioner::Cholesky(_)) && !accuracy.verify {
            return Ok(());
        }
        let balance = self.balance(load, solution);
        if !balance.is_within(LARGEST_RESIDUAL.max(10.0 * tolerance)) {
            let cause = format!(
                "the linear solver diverged: it left a relative residual of {:.1e}",
                balance.residual
            );
            return Err(Error::new(Kind::Diverged, cause));
        }
        balance.scale(solution);
        Ok(())
    }

    /// Improves `solution` with the single-precision matrix, whose rounding thus acts on the correction alone.
    ///
    /// That matrix may be too rough for a slender part. The solution then stays short, for the exact one to finish.
    fn correct_roughly(
        &mut self,
        load: &[[f64; B]],
        solution: &mut [[f64; B]],
        has_guess: bool,
        tolerance: f64,
    ) {
        let Self { system, correction, unbalanced, .. } = self;
        let (nodes, mut size) = (&*self.mesh.nodes, system.load_size);
        if has_guess {
            system.matrix.multiply(solution, unbalanced);
            let entries = unbalanced.as_flattened_mut().iter_mut().zip(load.as_flattened());
            entries.for_each(|(force, load)| *force = load - *force);
            size = nodes.comm.sum(dot(nodes, unbalanced, unbalanced)).sqrt();
        }
        let reduction = tolerance * system.load_size / size;
        if reduction >= 1.0 || reduction.is_nan() {
            return;
        }
        let ksp = self.ksp.as_mut().expect("the matrix was set before the solve");
        let load = if has_guess { unbalanced } else { load }[..nodes.owned].as_flattened();
        system.is_rough = true;
        let solved =
            ksp.solve(system, load, correction[..nodes.owned].as_flattened_mut(), Guess::Zero, reduction);
        system.is_rough = false;
        if let Ok(iterations) = solved {
            self.iterations += iterations;
            solution[..nodes.owned]
                .iter_mut()
                .zip(correction)
                .for_each(|(value, change)| add_scaled(value, 1.0, *change));
            nodes.update_ghosts(solution);
        }
    }

    fn balance(&mut self, load: &[[f64; B]], solution: &[[f64; B]]) -> Balance {
        let (nodes, force) = (&*self.mesh.nodes, &mut self.unbalanced);
        self.system.matrix.multiply(solution, force);
        let entries = force[..nodes.owned].as_flattened().iter().zip(load.as_flattened());
        let unbalanced = entries.map(|(force, load)| (force - load).powi(2)).sum();
        let [unbalanced, work, energy] =
            nodes.comm.sums([unbalanced, dot(nodes, load, solution), dot(nodes, force, solution)]);
        Balance { residual: unbalanced.sqrt() / self.system.load_size, work, energy }
    }
}

/// How well a solution x balances its load b, by the exact matrix A.
struct Balance {
    /// |b − Ax| / |b|.
    residual: f64,
    /// b·x.
    work: f64,
    /// x·Ax.
    energy: f64,
}

impl Balance {
    fn is_within(&self, tolerance: f64) -> bool {
        self.residual <= tolerance && self.energy > 0.0
    }

    /// The best multiple of the solution has a compliance whose error is of second order in the residual.
    fn scale<const B: usize>(&self, solution: &mut [[f64; B]]) {
        solution.as_flattened_mut().iter_mut().for_each(|value| *value *= self.work / self.energy);
    }
}

impl<const B: usize> Operator for System<B> {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
        if let (true, Preconditioner::Multigrid(multigrid)) = (self.is_rough, &mut self.preconditioner) {
            return multigrid.multiply(&self.matrix.nodes, input, self.load_size, output);
        }
        self.input.as_flattened_mut()[..input.len()].copy_from_slice(input);
        self.matrix.nodes.update_ghosts(&mut self.input);
        self.matrix.multiply(&self.input, &mut self.output);
        output.copy_from_slice(&self.output.as_flattened()[..input.len()]);
    }

    fn precondition(&mut self, input: &[f64], output: &mut [f64]) {
        match &mut self.preconditioner {
            Preconditioner::Cholesky(cholesky) => {
                output.copy_from_slice(input);
                cholesky.solve(&self.matrix, output.as_chunks_mut().0);
            }
            Preconditioner::Multigrid(multigrid) => {
                multigrid.apply(&self.matrix, input, self.load_size, output)
            }
            Preconditioner::Petsc(_) => unreachable!("PETSc applies its own preconditioners"),
        }
    }
}

fn petsc_matrix<const B: usize>(matrix: &BlockMatrix<B>, mesh: &Mesh) -> Result<petsc::Matrix> {
    let (nodes, width) = (&matrix.nodes, B as u64);
    let numbers = nodes.numbers_by_rank();
    let blocks = (0..nodes.len()).flat_map(|row| matrix.row(row).map(move |(column, _)| (row, column)));
    let places = blocks.flat_map(|(row, column)| {
        let (row, column) = (numbers[row] * width, numbers[column] * width);
        (0..width * width).map(move |k| (row + k / width, column + k % width))
    });
    let mut copy = petsc::Matrix::new(nodes.comm.raw(), nodes.owned * B, B, places)?;
    if B > 1 {
        copy.set_rigid_modes(
            &mesh.points[..nodes.owned].iter().flat_map(|point| &point[..B]).copied().collect::<Vec<_>>(),
        )?;
    }
    Ok(copy)
}
