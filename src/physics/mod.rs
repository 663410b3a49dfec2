//! Linear elasticity: materials, loads and supports, and the displacements and vibrations that they give.

mod demands;
mod driven;
mod elastic;
mod holds;
mod loads;
mod materials;
mod mechanism;
mod motions;
mod release;
mod restraint;
mod rigid;
mod singularities;
mod stiffness;
mod strain;
mod structure;
mod supports;
#[cfg(test)]
mod tests;
mod vibration;

pub use demands::check_regions;
pub use elastic::{Elastic, Tensor, contract};
pub use loads::Resultant;
pub use materials::Materials;
pub use singularities::Singularities;
pub use strain::LEAST_MATERIAL;
pub use structure::Structure;
pub use vibration::Spectrum;
