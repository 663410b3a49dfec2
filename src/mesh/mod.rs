//! Meshes: reading, regions, partition, ghosts and refinement.

pub mod bisect;
pub mod input;
pub mod read;
pub mod shape;
pub mod simplex;
