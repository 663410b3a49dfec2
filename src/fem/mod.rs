//! Finite elements: linear elasticity with its loads and supports, scalar operators, and the linear solvers.

mod demands;
mod elastic;
mod loads;
mod rigid;
mod scalar;
mod space;
mod stiffness;
mod structure;
mod supports;
#[cfg(test)]
mod tests;

pub use demands::check_regions;
pub use elastic::{Elastic, contract};
pub use crate::linalg::{Accuracy, choose_method, dot};
pub use loads::{add_scaled, spread};
pub use scalar::Helmholtz;
pub use space::{Field, Space};
pub use structure::Structure;
