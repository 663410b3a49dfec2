//! Everything in a run folder, and the exports made from it.

pub mod atomic;

pub mod lock;
pub mod tables;
