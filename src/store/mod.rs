//! Everything in a run folder, and the exports made from it.

pub mod atomic;

pub mod design;
pub mod export;
pub mod lock;
mod markup;
pub mod preview;
pub mod report;
#[cfg(test)]
mod samples;
pub mod tables;
pub mod xdmf;
