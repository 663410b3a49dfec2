//! One system: its matrix, the choice of method, and the checks on a solution.

use super::cholesky::Cholesky;
use super::matrix::{BlockMatrix, dot};
use super::multigrid::Multigrid;
use crate::error::{Error, Kind, Result};
use crate::fem::Space;
use crate::mesh::Mesh;
use crate::petsc::{self, Ksp, Method, Operator};
use std::rc::Rc;

/// The most nodes for which factorising beats multigrid, in 2D and in 3D.
const MOST_NODES_FOR_DIRECT: [usize; 2] = [100_000, 600];
/// A solution that leaves more of the load than this unbalanced is no solution, whatever the solver says.
const LARGEST_RESIDUAL: f64 = 1e-2;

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
    /// Over all solves so far.
    pub iterations: usize,
}

struct System<const B: usize> {
    matrix: BlockMatrix<B>,
    preconditioner: Preconditioner<B>,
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
                Method::Direct => Preconditioner::Cholesky(Box::new(Cholesky::new(&matrix))),
                Method::Multigrid => Preconditioner::Multigrid(Box::new(Multigrid::new(
                    &matrix,
                    space.hierarchy(),
                    typical_entry,
                ))),
            };
            (preconditioner, Some(Ksp::around_operator(nodes.comm.raw(), nodes.owned * B, prefix, method)?))
        };
        let zero = || vec![[0.0; B]; nodes.len()];
        let system = System { matrix, preconditioner, load_size: 1.0, input: zero(), output: zero() };
        Ok(Self { ksp, prefix, method, mesh, system, iterations: 0 })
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
        let nodes = &*self.mesh.nodes;
        let load_size = nodes.comm.sum(dot(nodes, load, load)).sqrt();
        if load_size == 0.0 {
            solution.fill([0.0; B]);
            return Ok(());
        }
        self.system.load_size = load_size;
        let ksp = self.ksp.as_mut().expect("the matrix was set before the solve");
        let owned = solution[..nodes.owned].as_flattened_mut();
        self.iterations +=
            ksp.solve(&mut self.system, load[..nodes.owned].as_flattened(), owned, accuracy.tolerance)?;
        nodes.update_ghosts(solution);
        if self.method == Method::Direct
            && !accuracy.verify
            && !matches!(self.system.preconditioner, Preconditioner::Petsc(_))
        {
            return Ok(());
        }
        let System { matrix, output: force, .. } = &mut self.system;
        matrix.multiply(solution, force);
        let unbalanced = force[..nodes.owned]
            .as_flattened()
            .iter()
            .zip(load.as_flattened())
            .map(|(a, b)| (a - b).powi(2))
            .sum();
        let [unbalanced, work, energy] =
            nodes.comm.sums([unbalanced, dot(nodes, load, solution), dot(nodes, force, solution)]);
        let residual = unbalanced.sqrt() / load_size;
        if residual.is_nan() || residual > LARGEST_RESIDUAL.max(10.0 * accuracy.tolerance) || energy <= 0.0 {
            return Err(Error::new(
                Kind::Diverged,
                format!("the linear solver diverged: it left a relative residual of {residual:.1e}"),
            ));
        }
        // The best multiple of the solution has a compliance whose error is of second order in the residual.
        solution.as_flattened_mut().iter_mut().for_each(|value| *value *= work / energy);
        Ok(())
    }
}

impl<const B: usize> Operator for System<B> {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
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
