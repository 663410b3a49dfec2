//! Everything in a run folder, and the exports made from it.

pub mod atomic;
pub mod candidate;
pub mod checkpoint;
pub mod design;
pub mod export;
mod fields;
pub mod folder;
mod h5;
pub mod lock;
mod markup;
pub mod preview;
pub mod report;
#[cfg(test)]
mod samples;
mod seal;
pub mod tables;
pub mod view;
pub mod xdmf;

pub use seal::FORMAT;
