//! The whole program, tested from the outside.

#[path = "../common/mod.rs"]
mod common;
