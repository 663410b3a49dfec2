//! Adaptive simplex decomposition and the Pareto filter: results in, next weights out.
//!
//! A level is one round of the decomposition: level 1 solves the initial weights, and each later one splits edges.

mod aim;
mod holes;
mod job;
mod keep;
mod lattice;
mod misses;
mod outlook;
mod pareto;
mod planning;
mod reach;
mod refine;
mod repair;
mod revision;
mod single;
mod spacing;
mod state;
#[cfg(test)]
mod tests;
mod transitions;
mod triangulate;
mod tuning;
mod values;
mod view;

pub use aim::Aim;
pub use job::{Job, NO_MATERIAL, Outcome, Purpose, STYLES, Start, Status};
pub use state::{Ending, Entry, Front, Gap, Level, Spare};
pub use values::{describe_values, figure};
pub use view::Candidate;
