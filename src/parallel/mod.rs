//! Ranks and what they agree on: sums, shared nodes, groups, the work queue and errors.

mod bulk;
mod comm;
mod groups;
mod launcher;
mod layout;
mod queue;
mod table;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod world;

pub use bulk::Parts;
pub use comm::{Comm, share};
pub use groups::Groups;
pub use launcher::Launched;
pub use layout::Layout;
pub use queue::{Listener, Queue};
pub use table::{Key, Table, place_rows, placed_rows, places_in_order, sort_rows};
pub use world::{World, give_up, give_up_with, mpi_version, prepare_hdf5};
