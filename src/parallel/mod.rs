//! Ranks and what they agree on: sums, shared nodes, groups, the work queue and errors.

mod comm;
mod groups;
mod layout;
mod queue;
mod table;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod world;

pub use comm::{Comm, starts};
pub use groups::Groups;
pub use layout::Layout;
pub use queue::{Listener, Queue};
pub use table::{Key, Table, sort_rows};
pub use world::{World, mpi_version};
