//! The problem file, parsed and validated.

mod model;
mod settings;

pub use model::*;
pub use settings::*;
