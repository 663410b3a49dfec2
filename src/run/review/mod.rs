//! Notes and warnings on a problem that can be solved, but may not be the one that was meant.

mod bodies;
mod material;
mod names;

pub use bodies::warn_of_unjoined_bodies;
pub use material::{warn_of_empty_designs, warn_of_trivial_optimum};
pub use names::note_shared_names;
