//! Symmetric positive definite systems with `B` unknowns a node, solved by PETSc's KSP.

mod cholesky;
mod coarsen;
mod dense;
mod fronts;
mod hardware;
mod hierarchy;
mod matrix;
mod multigrid;
mod smoother;
mod solver;
mod system;
mod upper;

pub use fronts::Dissection;
pub use hierarchy::Hierarchy;
pub use matrix::{Block, BlockMatrix, dot, product, times};
pub use solver::{Accuracy, Solver, choose_method};
