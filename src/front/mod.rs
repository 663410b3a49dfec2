//! Adaptive simplex decomposition and the Pareto filter: results in, next weights out.

mod job;

pub use job::{Job, Outcome, Start, Status};
