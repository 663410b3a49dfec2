//! Turns the bytes of a user's text file into text.

use crate::error::{Error, Result};
use std::path::Path;

/// Decodes the contents of the file at `path`.
pub fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    String::from_utf8(bytes).map_err(|cause| Error::input(path.display(), cause))
}
