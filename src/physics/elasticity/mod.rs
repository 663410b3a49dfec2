//! Linear elasticity: loads and supports, and the displacements, vibrations and buckling that they give.

mod anchors;
mod bearing;
mod bores;
mod buckling;
mod demands;
mod driven;
mod elastic;
mod expansion;
mod holds;
mod loads;
mod mass;
mod mechanism;
mod modal;
mod motions;
mod release;
mod relief;
mod restraint;
mod rigid;
mod rows;
mod singularities;
mod stiffness;
mod strain;
mod structure;
mod supports;
#[cfg(test)]
mod tests;
mod vibration;

pub use anchors::three_two_one;
pub use bearing::bearing_forces;
pub use bores::Bores;
pub use buckling::{BENDING, Wanted};
pub use demands::check_regions;
pub use elastic::{Elastic, Strain, Tensor, contract};
pub use expansion::{AdjointLoad, Deformation};
pub use holds::Hold;
pub use loads::Resultant;
pub use modal::{ROUGH, Spectrum, reported_change};
pub use singularities::Singularities;
pub use strain::LEAST_MATERIAL;
pub use structure::Structure;
pub use vibration::{MODES, REPORTED_MODES};

use super::{Materials, Scaling};
