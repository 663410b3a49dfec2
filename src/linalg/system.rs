//! A matrix with its preconditioner, in the form that PETSc's Krylov solver calls.

use super::Graph;
use super::cholesky::Cholesky;
use super::matrix::BlockMatrix;
use super::multigrid::Multigrid;
use crate::error::Result;
use crate::petsc::{self, Operator};

pub struct System<const B: usize> {
    pub matrix: BlockMatrix<B>,
    pub preconditioner: Preconditioner<B>,
    /// Whether the product may use the multigrid's single-precision copy of the matrix.
    pub is_single_precision: bool,
    pub load_size: f64,
    input: Vec<[f64; B]>,
    output: Vec<[f64; B]>,
}

pub enum Preconditioner<const B: usize> {
    Cholesky(Cholesky<B>),
    Multigrid(Box<Multigrid<B>>),
    /// The user named one of PETSc's, which needs PETSc's own copy of the matrix.
    Petsc(petsc::Matrix),
}

impl<const B: usize> System<B> {
    pub fn new(matrix: BlockMatrix<B>, preconditioner: Preconditioner<B>) -> Self {
        let zero = vec![[0.0; B]; matrix.nodes.len()];
        Self {
            matrix,
            preconditioner,
            is_single_precision: false,
            load_size: 1.0,
            input: zero.clone(),
            output: zero,
        }
    }
}

impl<const B: usize> Operator for System<B> {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
        if let (true, Preconditioner::Multigrid(multigrid)) =
            (self.is_single_precision, &mut self.preconditioner)
        {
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
                let (owned, ghosts) = self.output.as_flattened_mut().split_at_mut(input.len());
                owned.copy_from_slice(input);
                ghosts.fill(0.0);
                cholesky.solve(&mut self.output);
                output.copy_from_slice(&self.output.as_flattened()[..input.len()]);
            }
            Preconditioner::Multigrid(multigrid) => {
                multigrid.apply(&self.matrix, input, self.load_size, output)
            }
            Preconditioner::Petsc(_) => unreachable!("PETSc applies its own preconditioners"),
        }
    }
}

/// An empty PETSc matrix with the same pattern.
pub fn petsc_matrix<const B: usize>(matrix: &BlockMatrix<B>, graph: &Graph) -> Result<petsc::Matrix> {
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
            &graph.points[..nodes.owned].iter().flat_map(|point| &point[..B]).copied().collect::<Vec<_>>(),
        )?;
    }
    Ok(copy)
}
