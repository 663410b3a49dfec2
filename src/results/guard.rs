//! Lets `export` and `check --view` replace their own earlier files, and nothing else.
//!
//! Those files may be anywhere, so each carries its own checksum.

use crate::checkpoint::{Checkpoints, RunState, seal};
use crate::error::{Error, Result};
use crate::formats::stamp;
use crate::problem::MeshSource;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Refuses to export a design of the run in `folder` over an input, or over anything but an earlier export.
pub fn check_export(folder: &Path, to: &Path) -> Result<()> {
    if to.exists() && inputs(folder, to).iter().any(|input| is_same_file(input, to)) {
        return Err(Error::input(to.display(), "this file is an input of the run; choose another name"));
    }
    check_replaceable(to, "export", is_unedited)
}

/// Refuses to write a view, which is an XDMF file and its `data`, over anything but an earlier one.
pub fn check_view(xdmf: &Path, data: &Path) -> Result<()> {
    check_replaceable(xdmf, "view", |bytes| {
        is_unedited(bytes) && String::from_utf8_lossy(bytes).contains(":/fields/held_phi</DataItem>")
    })?;
    check_replaceable(data, "view", |_| {
        seal::verify(data).is_ok()
            && hdf5::File::open(data).is_ok_and(|file| file.dataset("fields/held_phi").is_ok())
    })
}

/// Likewise for a view that is a page.
pub fn check_page(page: &Path) -> Result<()> {
    check_replaceable(page, "view", |bytes| {
        is_unedited(bytes) && String::from_utf8_lossy(bytes).contains("<body id=\"setup\">")
    })
}

fn check_replaceable(path: &Path, kind: &str, is_ours: impl FnOnce(&[u8]) -> bool) -> Result<()> {
    // An empty file is what `mktemp` leaves, and holds nothing to lose.
    let is_replaceable = |bytes: Vec<u8>| bytes.is_empty() || is_ours(&bytes);
    if path.symlink_metadata().is_err() || path.is_file() && fs::read(path).is_ok_and(is_replaceable) {
        return Ok(());
    }
    let cause = format!(
        "this file is not an earlier {kind} whose checksum holds, so it may have been edited; remove it, or choose another name"
    );
    Err(Error::input(path.display(), cause))
}

fn is_unedited(bytes: &[u8]) -> bool {
    stamp::check(bytes) == Some(true)
}

/// The problem file of the run in `folder`, its mesh file, and the files that this includes.
fn inputs(folder: &Path, to: &Path) -> Vec<PathBuf> {
    let Ok((Some(RunState { source, directory, .. }), _)) = Checkpoints::of(folder).read_run() else {
        return Vec::new();
    };
    // Format 1 does not say where the run was started, and the files may have moved since.
    let near: Vec<_> =
        [folder, to, Path::new(".")].iter().filter_map(|path| path.canonicalize().ok()).collect();
    let guesses = near.iter().flat_map(|path| path.ancestors()).filter(|it| it.join(&source.path).is_file());
    let directories: Vec<&Path> = directory.as_deref().into_iter().chain(guesses).collect();
    let mut files: Vec<_> = directories.iter().map(|directory| directory.join(&source.path)).collect();
    if let Ok(MeshSource::File(mesh)) = source.parse().map(|problem| problem.mesh.source) {
        let meshes: std::collections::BTreeSet<_> = directories.iter().map(|it| it.join(&mesh)).collect();
        files.extend(meshes.iter().flat_map(|mesh| crate::formats::read::files(mesh)));
    }
    files
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(one).is_some() && identity(one) == identity(other)
}
