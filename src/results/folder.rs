//! Tells the files that a run writes from anything else in its folder: by name, and then by what they hold.

use super::edits::{LEDGER, Ledger, State, set_aside};
use super::{candidate, unlisted};
use crate::checkpoint::{self, Checkpoints, seal};
use crate::error::{Error, Result};
use std::cell::LazyCell;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

pub const LOG: &str = "run.log";
const SUBFOLDERS: [&str; 3] = [checkpoint::FOLDER, candidate::FOLDER, ""];
/// So much of a file says who wrote it.
const START_BYTES: u64 = 4096;

/// How a kind of file is known.
#[derive(Clone, Copy)]
enum Mark {
    /// People edit this kind, so nothing less will do.
    Checksum,
    Opens(&'static str),
    Holds(&'static str),
    /// Sealed or, as in format 1, plain HDF5 with these names at its root.
    Hdf5(&'static [&'static str]),
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` unless a run writes a file of this name in this subfolder.
fn mark_for(subfolder: &str, name: &str) -> Option<Mark> {
    let is_id = |id: &str| is_number(id) && id.len() >= 4;
    let is_job = |stem: &str| matches!(stem.split_once('-'), Some(("running" | "finished" | "best", job)) if is_number(job));
    Some(match (subfolder, &name.split('.').collect::<Vec<_>>()[..]) {
        (
            "",
            ["candidates" | "front" | "levels" | "gaps", "csv"]
            | ["front" | "shapes", "xdmf"]
            | ["report", "html"],
        ) => Mark::Checksum,
        ("", _) if name == LOG => Mark::Holds("] topofront "),
        (candidate::FOLDER, [id, "xdmf"] | [id, "evolution" | "shape", "xdmf"]) if is_id(id) => {
            Mark::Checksum
        }
        (candidate::FOLDER, [id, "h5"]) if is_id(id) => Mark::Hdf5(&["mesh", "fields", "history", "preview"]),
        (candidate::FOLDER, [id, "evolution", job, step, "h5"])
            if [id, job, step].iter().all(|it| is_number(it)) =>
        {
            Mark::Hdf5(&["mesh", "fields"])
        }
        (checkpoint::FOLDER, ["status", "json"]) => Mark::Opens("{"),
        (checkpoint::FOLDER, [stem, "h5"] | [stem, "previous", "h5"])
            if ["run", "mesh"].contains(stem) || is_job(stem) =>
        {
            Mark::Opens(seal::OPENING)
        }
        _ => return None,
    })
}

impl Mark {
    fn is_on(self, path: &Path, ledger: &Ledger) -> bool {
        let mut start = Vec::new();
        if !path.is_file()
            || File::open(path).and_then(|it| it.take(START_BYTES).read_to_end(&mut start)).is_err()
        {
            return false;
        }
        let opens = |opening: &[u8]| start.starts_with(opening) || opening.starts_with(&start);
        let holds = |text: &&str| start.windows(text.len()).any(|window| window == text.as_bytes());
        // A crash can leave a file empty or full of zeros.
        let is_blank = || {
            start.iter().all(|&byte| byte == 0)
                && fs::read(path).is_ok_and(|all| all.iter().all(|&byte| byte == 0))
        };
        let is_marked = match self {
            Self::Checksum => ledger.state(path) == State::Ours,
            Self::Opens(opening) => opens(opening.as_bytes()),
            Self::Holds(text) => holds(&text),
            Self::Hdf5(names) => {
                opens(seal::OPENING.as_bytes()) || opens(seal::HDF5_SIGNATURE) && names.iter().all(holds)
            }
        };
        is_marked || is_blank()
    }
}

/// A file that has one of a run's names.
struct Named {
    path: PathBuf,
    subfolder: &'static str,
    mark: Mark,
}

impl Named {
    fn is_ours(&self, ledger: &Ledger) -> bool {
        // A checkpoint whose start is damaged is known by its other copy.
        let twins = [seal::previous(&self.path), self.path.with_extension("").with_extension("h5")];
        self.mark.is_on(&self.path, ledger)
            || self.subfolder == checkpoint::FOLDER && twins.iter().any(|twin| seal::verify(twin).is_ok())
    }

    /// Whether it is the `ID.h5` that a run's `ID.xdmf` refers to, whatever has become of its contents.
    fn is_design(&self, ledger: &Ledger) -> bool {
        let xdmf = self.path.with_extension("xdmf");
        let mark = mark_for(self.subfolder, &name_of(&xdmf));
        self.subfolder == candidate::FOLDER
            && self.path.is_file()
            && mark.is_some_and(|mark| mark.is_on(&xdmf, ledger))
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether it is one of ours that a killed run was writing: `.NAME.NUMBER.tmp`, or MPI-IO's lock beside that.
fn is_unfinished(subfolder: &str, name: &str) -> bool {
    let inner = name.strip_prefix('.').and_then(|rest| rest.split_once(".tmp")?.0.rsplit_once('.'));
    inner.is_some_and(|(target, number)| {
        is_number(number) && (target == LEDGER || mark_for(subfolder, target).is_some())
    })
}

fn list(folder: &Path) -> impl Iterator<Item = (&'static str, PathBuf)> {
    SUBFOLDERS.into_iter().flat_map(move |subfolder| {
        let entries = fs::read_dir(folder.join(subfolder)).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        // The run's state goes first, so that a half-cleared folder is never taken for a run.
        paths.sort_by_cached_key(|path| (!name_of(path).starts_with("run."), path.clone()));
        paths.into_iter().map(move |path| (subfolder, path))
    })
}

fn named(folder: &Path) -> impl Iterator<Item = Named> {
    list(folder).filter_map(|(subfolder, path)| {
        Some(Named { mark: mark_for(subfolder, &name_of(&path))?, subfolder, path })
    })
}

fn remove(path: &Path) -> Result<()> {
    fs::remove_file(path).map_err(|cause| Error::file("remove", path, cause))
}

/// The folder's ledger, which here also has the results without a checksum that are as the run's checkpoints say.
fn ledger(folder: &Path) -> Ledger {
    let (mut ledger, run) =
        (Ledger::of(folder), LazyCell::new(|| Checkpoints::of(folder).read_as_stored().ok()?.0));
    for Named { path, .. } in named(folder).filter(|file| matches!(file.mark, Mark::Checksum)) {
        if ledger.state(&path) == State::Unknown
            && let Ok(text) = fs::read_to_string(&path)
            && run.as_ref().and_then(|run| unlisted::is_unedited(folder, run, &path, &text)) == Some(true)
        {
            ledger.add(&path, text.as_bytes());
        }
    }
    ledger
}

/// A file that a new run would overwrite.
pub fn first_result(folder: &Path) -> Option<PathBuf> {
    // A run that was killed as it began leaves only the copy of its mesh.
    let is_stored_mesh = |path: &Path| name_of(path).starts_with("mesh.") && seal::verify(path).is_ok();
    named(folder).map(|file| file.path).filter(|path| !is_stored_mesh(path)).last()
}

/// The files that a new run would overwrite, and that no run wrote as they are.
pub fn strangers(folder: &Path) -> Vec<PathBuf> {
    let ledger = ledger(folder);
    named(folder).filter(|file| !file.is_ours(&ledger)).map(|file| file.path).collect()
}

/// Removes what runs have written, and nothing else.
pub fn clear(folder: &Path) -> Result<()> {
    let ledger = ledger(folder);
    // A kill may leave results whose checkpoints are gone.
    ledger.save()?;
    let ours: Vec<_> = named(folder).filter(|file| file.is_ours(&ledger)).collect();
    ours.iter().try_for_each(|file| remove(&file.path))
}

/// Makes the subfolders, removes what a killed run left half-written, and renames what no run wrote.
///
/// A file that is known by its checksum is looked at whenever it is written, and stays until then.
pub fn prepare(folder: &Path) -> Result<()> {
    list(folder)
        .filter(|(subfolder, path)| is_unfinished(subfolder, &name_of(path)))
        .try_for_each(|(_, path)| remove(&path))?;
    let ledger = ledger(folder);
    ledger.save()?;
    named(folder)
        .filter(|file| {
            !matches!(file.mark, Mark::Checksum) && !file.is_ours(&ledger) && !file.is_design(&ledger)
        })
        .try_for_each(|file| set_aside(&file.path))?;
    SUBFOLDERS
        .iter()
        .map(|name| folder.join(name))
        .try_for_each(|path| fs::create_dir_all(&path).map_err(|cause| Error::file("create", &path, cause)))
}
