//! Linear and quadratic simplices: their unknowns, quadrature and assembly, whatever the physics.

mod assembly;
mod element;
mod gradients;
mod scalar;
mod slopes;
pub mod solids;
mod space;

pub use element::{Barycentric, Element};
pub use gradients::GradientProducts;
pub use scalar::Helmholtz;
pub use space::{Field, Space, truncate};
