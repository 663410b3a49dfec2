//! Symmetric positive definite systems with `B` unknowns a node, solved by PETSc's KSP.

mod balance;
mod cholesky;
mod coarsen;
mod dense;
mod eigen;
mod fronts;
mod galerkin;
mod gathered;
mod graph;
mod hardware;
mod hierarchy;
mod matrix;
mod multifrontal;
mod multigrid;
mod ordering;
mod pack;
mod small;
mod smoother;
mod solver;
mod stacked;
mod system;
#[cfg(test)]
mod tests;
mod upper;
mod vacancy;

pub use crate::mesh::simplex::add_scaled;
pub use eigen::{Operator, lowest_modes};
pub use graph::Graph;
pub use hardware::{ask_for_large_pages, prefetch, vectorised};
pub use matrix::{Block, BlockMatrix, dot, inner, inverse, is_zero, product, times};
pub use ordering::Ordering;
pub use small::{add_multiple, gram, solve_semidefinite};
pub use smoother::RowSource;
pub use solver::{Accuracy, Demand, Solver, Task, Whole, choose_method};
