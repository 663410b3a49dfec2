//! Writes files for the user to edit, and so replaces none.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

/// If one of the `files` is there with other contents, nothing is written, and the error ends with `advice`.
pub fn write<'a>(files: impl Iterator<Item = (&'a Path, &'a [u8])>, advice: &str) -> Result<()> {
    let mut absent = Vec::new();
    for (path, contents) in files {
        match fs::symlink_metadata(path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => absent.push((path, contents)),
            Err(cause) => return Err(Error::file("write", path, cause)),
            Ok(_) if path.is_file() && fs::read(path).is_ok_and(|found| found == contents) => {}
            Ok(_) => return Err(Error::input(path.display(), format!("is there already and {advice}"))),
        }
    }
    for (path, contents) in absent {
        // Half a file would be taken for the user's own next time.
        let fill = |mut file: File| file.write_all(contents).inspect_err(|_| drop(fs::remove_file(path)));
        File::create_new(path).and_then(fill).map_err(|cause| Error::file("write", path, cause))?;
    }
    Ok(())
}
