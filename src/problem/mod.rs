//! The problem file, parsed and validated.
//!
//! A [`Source`] becomes a `document` (TOML that knows its lines, with `--set` applied), then a `file` (the
//! keys, each valid by itself), and then a [`Problem`] (valid as a whole) by `build`.

mod against_mesh;
mod build;
mod changes;
mod defaults;
mod design;
mod document;
mod earlier;
mod fault;
mod file;
mod heat;
mod limit;
mod mechanics;
mod meshing;
mod model;
mod outlines;
mod overrides;
mod quantity;
mod settings;
mod sharing;
mod source;
mod stability;
#[cfg(test)]
mod tests;

pub use defaults::Defaults;
pub use design::*;
pub use fault::suggest;
pub use file::schema;
pub use heat::*;
pub use limit::Limit;
pub use mechanics::*;
pub use meshing::*;
pub use model::*;
pub use quantity::{Kind, Norm, Quantity};
pub use settings::*;
pub use source::Source;
pub use stability::VERIFIED_RANGE;
