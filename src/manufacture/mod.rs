//! The limits of manufacture: how a level set is made to keep them, and how well a shape does.
//!
//! They are matters of geometry alone. `columns`, `thickness` and `overhang` act on each step, and `audit` and
//! `undersides` on the exported shape.

mod audit;
mod columns;
mod footings;
mod inequalities;
mod lattice;
mod nearest;
mod overhang;
mod thickness;
mod undersides;

pub use audit::{MOST_FLAW, audit};
pub use columns::{Columns, Obstruction};
pub use overhang::Printing;
pub use thickness::Thickness;
