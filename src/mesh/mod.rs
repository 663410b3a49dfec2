//! Meshes: reading, regions, partition, ghosts and refinement.

pub mod bisect;
pub mod clip;
pub mod cut;
pub mod cylinder;
pub mod input;
pub mod shape;
pub mod share;
pub mod simplex;
pub mod surface;

mod adapt;
mod band;
mod bodies;
mod borders;
mod components;
mod domain;
mod facets;
mod fairing;
mod grid;
mod groups;
mod local;
mod locate;
mod material;
mod midsides;
mod migration;
mod partition;
mod patch;
mod pieces;
mod refine;
mod region;
mod sides;
mod slices;
mod sweep;
#[cfg(test)]
mod tests;
mod warp;

pub use adapt::Nodal;
pub use bodies::Bodies;
pub use components::lowest_connected;
pub use domain::{Domain, RegionSource};
pub use facets::Facets;
pub use grid::BoxGrid;
pub use local::{Coarser, Interpolation, Mesh};
pub use locate::Probes;
pub use midsides::Midsides;
pub use partition::Partition;
pub use patch::{Patch, SMOOTH_COSINE};
pub use pieces::Pieces;
pub use refine::midpoint_key;
pub use region::Region;
pub use slices::Slices;
pub use sweep::{Overhang, Sweep};
pub use warp::Warp;
