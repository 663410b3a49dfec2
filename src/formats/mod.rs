//! Other tools' files, read and written.

pub mod markup;
pub mod read;
pub mod stamp;
pub mod write;
