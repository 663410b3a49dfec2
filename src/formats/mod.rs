//! Other tools' files, read and written.

pub mod read;
