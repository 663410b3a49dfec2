//! Linear elasticity: the material, loads and supports, and the displacements that they give.

mod demands;
mod elastic;
mod loads;
mod mechanism;
mod motions;
mod release;
mod rigid;
mod stiffness;
mod strain;
mod structure;
mod supports;
#[cfg(test)]
mod tests;

pub use demands::check_regions;
pub use elastic::{Elastic, Tensor, contract};
pub use strain::NodalStrains;
pub use structure::Structure;
