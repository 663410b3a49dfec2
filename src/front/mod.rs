//! Adaptive simplex decomposition and the Pareto filter: results in, next weights out.

mod explore;
mod job;
mod lattice;
mod pareto;
mod refine;
mod repair;
mod state;
#[cfg(test)]
mod tests;
mod triangulate;
mod tuning;
mod view;

pub use explore::Exploration;
pub use job::{Job, Outcome, Start, Status};
pub use state::{Ending, Entry, Front, Gap, Level};
pub use view::Candidate;
