//! The limits of manufacture: how a level set is made to keep them, and how well a shape does.
//!
//! They are matters of geometry alone. `columns` and `thickness` act on each step, and `audit` on the exported shape.

mod audit;
mod columns;
mod lattice;
mod nearest;
mod thickness;

pub use audit::{MOST_FLAW, audit};
pub use columns::{Columns, Obstruction};
pub use thickness::Thickness;
