//! Adaptive simplex decomposition and the Pareto filter: results in, next weights out.
//!
//! A level is one round of the decomposition: level 1 solves the initial weights, and each later one halves edges.

mod explore;
mod job;
mod lattice;
mod pareto;
mod refine;
mod repair;
mod state;
#[cfg(test)]
mod tests;
mod transitions;
mod triangulate;
mod tuning;
mod view;

pub use explore::Exploration;
pub use job::{Job, Outcome, STYLES, Start, Status};
pub use state::{Ending, Entry, Front, Gap, Level};
pub use view::Candidate;
