//! Writes a file so that a reader sees either all of the old one or all of the new.

use crate::error::{Error, Result};
use std::ffi::OsString;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

/// Writes `bytes` beside `path`, then renames them into place.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let aside = aside(path);
    fs::write(&aside, bytes).and_then(|()| fs::rename(&aside, path)).map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&aside);
        Error::file("write", path, cause)
    })
}

/// `.NAME.NUMBER.tmp` in the same folder, since a rename cannot cross file systems.
///
/// No name comes twice: a host that has cached its look-up, as NFS clients do, would write into the earlier file.
pub fn aside(path: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(format!(".{}.tmp", RandomState::new().hash_one(std::process::id())));
    path.with_file_name(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_the_file_and_leaves_nothing_aside_even_on_failure() {
        let folder = tempfile::tempdir().unwrap();
        let (file, blocked) = (folder.path().join("table.csv"), folder.path().join("blocked"));
        write(&file, "old").unwrap();
        write(&file, "new").unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");

        fs::create_dir(&blocked).unwrap();
        assert!(write(&blocked, "text").unwrap_err().message.contains("blocked"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
