//! Writes a run's tables, report and XDMF files, and keeps any that someone has edited.
//!
//! Ours are known by their checksums. A file with comments carries its own, as a stamp; all others are in the ledger.

use crate::checkpoint::atomic;
use crate::error::{Error, Result};
use crate::formats::stamp;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub const LEDGER: &str = ".topofront-checksums";

/// The checksums that files without a stamp may have, by their paths within a run's folder.
pub struct Ledger {
    folder: PathBuf,
    checksums: BTreeMap<PathBuf, Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// As a run wrote it, or with nothing in it to lose.
    Ours,
    Edited,
    /// It has no checksum.
    Unknown,
}

impl Ledger {
    pub fn of(folder: &Path) -> Self {
        let stored = fs::read(folder.join(LEDGER)).ok().and_then(|json| serde_json::from_slice(&json).ok());
        Self { folder: folder.to_owned(), checksums: stored.unwrap_or_default() }
    }

    pub fn state(&self, path: &Path) -> State {
        let Some(bytes) = contents(path) else {
            return if path.symlink_metadata().is_ok() { State::Edited } else { State::Ours };
        };
        let is_listed = self.checksums.get(self.name(path)).map(|it| it.contains(&crc32fast::hash(&bytes)));
        match [stamp::check(&bytes), is_listed] {
            [Some(true), _] | [_, Some(true)] => State::Ours,
            // A crash can leave a file empty or full of zeros.
            _ if bytes.iter().all(|&byte| byte == 0) => State::Ours,
            [None, None] => State::Unknown,
            _ => State::Edited,
        }
    }

    /// Takes these contents for ours.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) {
        self.checksums.entry(self.name(path).to_owned()).or_default().push(crc32fast::hash(bytes));
    }

    pub fn save(&self) -> Result<()> {
        atomic::write(&self.folder.join(LEDGER), serde_json::to_vec(&self.checksums).map_err(Error::failure)?)
    }

    fn name<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(&self.folder).unwrap_or(path)
    }

    fn keep_if_edited(&self, path: &Path) -> Result<()> {
        if self.state(path) == State::Ours { Ok(()) } else { set_aside(path) }
    }
}

/// Opening a pipe would wait for its writer.
fn contents(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

/// Writes a `text` that has a blank stamp to a `path` within the run's `folder`. Any rank may.
pub fn write(folder: &Path, path: &Path, text: String) -> Result<()> {
    Ledger::of(folder).keep_if_edited(path)?;
    atomic::write(path, stamp::fill(text))
}

/// Writes files that cannot have a stamp. Only the first rank may.
pub fn write_listed(folder: &Path, files: &[(PathBuf, Vec<u8>)]) -> Result<()> {
    let mut ledger = Ledger::of(folder);
    // The ledger has both the old and the new contents before either changes, so a kill leaves no file unknown.
    for (path, bytes) in files {
        let old = contents(path).filter(|_| ledger.state(path) == State::Ours);
        ledger.checksums.remove(ledger.name(path));
        old.iter().chain([bytes]).for_each(|bytes| ledger.add(path, bytes));
    }
    ledger.save()?;
    files.iter().try_for_each(|(path, bytes)| {
        ledger.keep_if_edited(path)?;
        atomic::write(path, bytes)
    })
}

pub fn remove(folder: &Path, path: &Path) -> Result<()> {
    Ledger::of(folder).keep_if_edited(path)?;
    match fs::remove_file(path) {
        Err(cause) if path.exists() => Err(Error::file("remove", path, cause)),
        _ => Ok(()),
    }
}

/// A run that goes on may be a job that requeued itself, with nobody there to act on a refusal.
pub fn set_aside(path: &Path) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut kept = (1..).map(|number| path.with_file_name(format!("{name}.kept-{number}")));
    let kept =
        kept.find(|kept| kept.symlink_metadata().is_err()).expect("a folder holds finitely many files");
    fs::rename(path, &kept).map_err(|cause| Error::file("rename", path, cause))?;
    let warning = format!("{} is not as a run wrote it, and is kept as {}", path.display(), kept.display());
    // Only the first rank has a log.
    if log::log_enabled!(log::Level::Warn) {
        log::warn!("{warning}");
    } else {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
