//! The state equations, a folder each, and what they share.

mod conduction;
mod elasticity;
mod materials;
mod regions;

pub use conduction::*;
pub use elasticity::*;
pub use materials::Materials;
pub use regions::{cells_within, nodes_within, shares_of_cells};

/// What a design does to each cell's stiffness and conductance.
#[derive(Clone, Copy)]
pub struct Scaling<'a> {
    /// The factor on them.
    pub tau: &'a [f64],
    /// A bit for each corner that keeps only the `ersatz` part of that.
    pub released: &'a [u8],
    pub ersatz: f64,
}
