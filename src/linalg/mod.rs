//! Symmetric positive definite systems with `B` unknowns a node, solved by PETSc's KSP.

mod cholesky;
mod coarsen;
mod dense;
mod fronts;
mod gathered;
mod graph;
mod hardware;
mod hierarchy;
mod matrix;
mod multigrid;
mod smoother;
mod solver;
mod system;
#[cfg(test)]
mod tests;
mod upper;
mod vacancy;

pub use crate::mesh::simplex::add_scaled;
pub use graph::Graph;
pub use matrix::{Block, BlockMatrix, dot, inverse, product, times};
pub use solver::{Accuracy, Solver, choose_method};
