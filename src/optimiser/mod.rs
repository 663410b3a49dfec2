//! Minimises a weighted sum of values within bounds. It sees values and predictions, and nothing of meshes or physics.

mod bound;
mod descent;
mod multipliers;
mod oscillator;
mod root;
#[cfg(test)]
mod tests;

pub use bound::{Bound, Enforcement, merit};
pub use descent::{Descent, LAST_LEVEL, Verdict, is_breaking};
pub use multipliers::{Outline, Subproblem, wanted};
pub use oscillator::Weights;
pub use root::least_root;
