//! A matrix with its preconditioner, in the form that PETSc's Krylov solver calls.

use super::Graph;
use super::cholesky::Cholesky;
use super::matrix::{BlockMatrix, dot};
use super::multigrid::Multigrid;
use super::stacked::precondition;
use crate::error::Result;
use crate::parallel::Layout;
use crate::petsc::{self, Operator};
use std::rc::Rc;

pub struct System<const B: usize> {
    pub nodes: Rc<Layout>,
    pub matrix: Matrix<B>,
    pub preconditioner: Preconditioner<B>,
}

/// A matrix times a vector. Both hold ghosts too.
pub type Product<const B: usize> = Box<dyn Fn(&[[f64; B]]) -> Vec<[f64; B]>>;

pub enum Matrix<const B: usize> {
    Stored(BlockMatrix<B>),
    /// That of vectors on quadratic elements would take most of a run's memory, and is needed only a few times.
    Free(Product<B>),
}

pub enum Preconditioner<const B: usize> {
    Cholesky(Cholesky<B>),
    Multigrid(Box<Multigrid<B>>),
    /// The user named one of PETSc's, which needs PETSc's own copy of the matrix.
    Petsc(petsc::Matrix),
}

impl<const B: usize> System<B> {
    /// The exact product with each of some vectors.
    pub fn products(&self, inputs: &[&[[f64; B]]]) -> Vec<Vec<[f64; B]>> {
        match &self.matrix {
            Matrix::Stored(matrix) => matrix.multiply(inputs),
            Matrix::Free(product) => inputs.iter().map(|input| product(input)).collect(),
        }
    }

    /// Our preconditioner's answer to each of some loads.
    pub fn responses(&mut self, loads: &[&[[f64; B]]]) -> Vec<Vec<[f64; B]>> {
        let nodes = &*self.nodes;
        match &mut self.preconditioner {
            Preconditioner::Cholesky(cholesky) => {
                let solve = |load: &&[[f64; B]]| {
                    let mut vector = load[..nodes.owned].to_vec();
                    vector.resize(nodes.len(), [0.0; B]);
                    cholesky.solve(&mut vector);
                    vector
                };
                loads.iter().map(solve).collect()
            }
            Preconditioner::Multigrid(multigrid) => {
                let sized = loads.iter().map(|&load| (load, nodes.comm.sum(dot(nodes, load, load)).sqrt()));
                precondition(multigrid, nodes, &Vec::from_iter(sized))
            }
            Preconditioner::Petsc(_) => unreachable!("PETSc applies its own preconditioners"),
        }
    }
}

impl<const B: usize> Operator for System<B> {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
        let mut whole = input.as_chunks().0.to_vec();
        whole.resize(self.nodes.len(), [0.0; B]);
        self.nodes.update_ghosts(&mut whole);
        output.copy_from_slice(&self.products(&[&whole])[0].as_flattened()[..input.len()]);
    }

    fn precondition(&mut self, input: &[f64], output: &mut [f64]) {
        output.copy_from_slice(&self.responses(&[input.as_chunks().0])[0].as_flattened()[..input.len()]);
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
