//! Tells the files that a run writes from anything else in its folder.

use super::candidate;
use crate::checkpoint::{self, seal};
use crate::error::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};

pub const LOG: &str = "run.log";
const TOP_LEVEL: [&str; 7] =
    ["candidates.csv", "front.csv", "levels.csv", "gaps.csv", "front.xdmf", "report.html", LOG];

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a run writes a file of this name in this subfolder.
fn is_ours(subfolder: &str, name: &str) -> bool {
    let parts: Vec<&str> = name.split('.').collect();
    match (subfolder, &parts[..]) {
        ("", _) => TOP_LEVEL.contains(&name),
        (candidate::FOLDER, [id, "h5" | "xdmf"] | [id, "evolution", "xdmf"]) => {
            is_number(id) && id.len() >= 4
        }
        (candidate::FOLDER, [id, "evolution", job, step, "h5"]) => {
            [id, job, step].iter().all(|part| is_number(part))
        }
        (checkpoint::FOLDER, ["status", "json"]) => true,
        (checkpoint::FOLDER, [stem, "h5"] | [stem, "previous", "h5"]) => {
            ["run", "mesh"].contains(stem)
                || matches!(stem.split_once('-'), Some(("running" | "finished", job)) if is_number(job))
        }
        _ => false,
    }
}

/// Whether it is one of ours that a killed run was writing: `.NAME.PID.tmp`, or MPI-IO's lock beside that.
fn is_unfinished(subfolder: &str, name: &str) -> bool {
    let inner = name.strip_prefix('.').and_then(|rest| rest.split_once(".tmp")?.0.rsplit_once('.'));
    inner.is_some_and(|(target, process)| is_number(process) && is_ours(subfolder, target))
}

fn is_named(path: &Path, start: &str) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(start.as_bytes()))
}

fn list(folder: &Path, subfolders: &[&str], wanted: fn(&str, &str) -> bool) -> Vec<PathBuf> {
    let in_subfolder = |subfolder: &&str| {
        let entries = fs::read_dir(folder.join(subfolder)).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries
            .filter(|entry| wanted(subfolder, &entry.file_name().to_string_lossy()))
            .map(|entry| entry.path())
            .collect();
        // The run's state goes first, so that a half-cleared folder is never taken for a run.
        paths.sort_by_key(|path| (!is_named(path, "run."), path.clone()));
        paths
    };
    subfolders.iter().flat_map(in_subfolder).collect()
}

fn remove(paths: Vec<PathBuf>) -> Result<()> {
    paths
        .iter()
        .try_for_each(|path| fs::remove_file(path).map_err(|cause| Error::file("remove", path, cause)))
}

const ALL: [&str; 3] = [checkpoint::FOLDER, candidate::FOLDER, ""];

/// A file that a new run would overwrite.
pub fn first_result(folder: &Path) -> Option<PathBuf> {
    // A run that was killed as it began leaves only the copy of its mesh.
    let is_stored_mesh = |path: &Path| is_named(path, "mesh.") && seal::verify(path).is_ok();
    list(folder, &ALL, is_ours).into_iter().rfind(|path| !is_stored_mesh(path))
}

/// Removes what runs have written, and nothing else.
pub fn clear(folder: &Path) -> Result<()> {
    remove(list(folder, &ALL, is_ours))
}

/// Makes the subfolders, and removes what a killed run left half-written.
pub fn prepare(folder: &Path) -> Result<()> {
    remove(list(folder, &ALL, is_unfinished))?;
    ALL.iter()
        .map(|name| folder.join(name))
        .try_for_each(|path| fs::create_dir_all(&path).map_err(|cause| Error::file("create", &path, cause)))
}
