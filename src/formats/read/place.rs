//! Where in the files of a mesh something stands.

/// A line of a text file, or a byte of a binary one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub file: u32,
    pub at: u32,
}
