//! Finite elements: linear elasticity with its loads and supports, scalar operators, and the linear solvers.

mod demands;
mod elastic;
mod loads;
mod mechanism;
mod motions;
mod rigid;
mod scalar;
mod space;
mod stiffness;
mod structure;
mod supports;
#[cfg(test)]
mod tests;

pub use crate::linalg::{Accuracy, add_scaled, choose_method, dot};
pub use demands::check_regions;
pub use elastic::{Elastic, contract};
pub use loads::spread;
pub use scalar::Helmholtz;
pub use space::{Field, Space};
pub use structure::Structure;
