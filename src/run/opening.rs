//! Decides, on the first rank, whether a command starts a run or goes on with the one in its folder.

use super::setup::{Setup, read_mesh};
use crate::checkpoint::lock::Lock;
use crate::checkpoint::{Checkpoints, FORMAT, Found, RunState, StoredMesh, format1};
use crate::error::{Error, Result};
use crate::formats::read::is_meshed_from;
use crate::front::Front;
use crate::level_set::wave_speed;
use crate::mesh::input::InputMesh;
use crate::problem::{Defaults, MeshSource, Source};
use crate::results::folder;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const HINT: &str = "use another folder, or --fresh to discard it";

pub struct Request<'a> {
    pub folder: &'a Path,
    /// `None` resumes.
    pub problem: Option<&'a Path>,
    pub overrides: &'a [String],
    pub fresh: bool,
    /// Takes no step, and ends the run with the designs that it has.
    pub finish: bool,
}

pub struct Opening {
    pub source: Source,
    /// The working directory in which the problem was read.
    pub directory: Option<PathBuf>,
    /// The mesh file, if it has been read and the run has no copy of it.
    pub mesh: Option<InputMesh>,
    pub stored_mesh: Option<StoredMesh>,
    /// `None` for a new run.
    pub front: Option<Front>,
    /// `None` while the folder does not exist: bad input leaves nothing behind.
    pub lock: Option<Lock>,
}

/// Nothing but the lock is written here, so a refusal loses nothing.
pub fn open(request: &Request) -> Result<Opening> {
    let (folder, checkpoints) = (request.folder, Checkpoints::of(request.folder));
    if folder.exists() && !folder.is_dir() {
        return Err(Error::input(folder.display(), "this is a file, not a folder"));
    }
    let lock = folder.is_dir().then(|| Lock::acquire(folder)).transpose()?;
    let stored = if request.fresh { None } else { warn_of_damage(checkpoints.read_run()?) };
    // JSON holds only text.
    let here = std::env::current_dir().ok().filter(|directory| directory.to_str().is_some());
    let Some(RunState { source: stored, mut directory, front }) = stored else {
        let problem = request
            .problem
            .ok_or_else(|| Error::input(folder.display(), "this folder holds no run to resume"))?;
        let source = Source::read(problem, request.overrides)?;
        let mesh = read_mesh(&source.parse()?)?;
        refuse_other_results(request)?;
        return Ok(Opening { source, directory: here, mesh, stored_mesh: None, front: None, lock });
    };

    let source = match request.problem {
        Some(path) if path.exists() || path.file_name() != stored.path.file_name() => {
            directory = here;
            Source::read(path, request.overrides)?
        }
        gone => {
            gone.inspect(|path| {
                log::info!("{} is gone; using the problem stored with the run", path.display())
            });
            let kept = stored.overrides.iter().filter(|old| !request.overrides.contains(old));
            Source {
                overrides: kept.chain(request.overrides).cloned().collect(),
                defaults: None,
                ..stored.clone()
            }
        }
    };
    let source = source.continuing(&stored);
    let (problem, mut changes) = (source.parse()?, source.changes_since(&stored)?);
    let (mut mesh, mut stored_mesh) = (None, None);
    if let (MeshSource::File(path), MeshSource::File(before)) =
        (&problem.mesh.source, stored.parse()?.mesh.source)
    {
        stored_mesh = warn_of_damage(checkpoints.mesh()?);
        if request.problem.is_some() && (path.exists() || path.file_name() != before.file_name()) {
            let old = stored_mesh.as_ref().map(|stored| stored.slice([0, 1])).transpose()?;
            // A geometry is not meshed again: Gmsh may be missing here, or give other cells.
            if !old.as_ref().is_some_and(|old| is_meshed_from(old, path)) {
                mesh = read_mesh(&problem)?;
            }
            let change = old.and_then(|old| mesh_change(&old, &mesh.take()?));
            changes.extend(change.map(|change| format!("the mesh {} {change}", path.display())));
        }
    }
    if !changes.is_empty() {
        return Err(Error::input(
            folder.display(),
            format!("this folder holds a run of a different problem: {}; {HINT}", changes.join("; ")),
        ));
    }
    Ok(Opening { source, directory, mesh, stored_mesh, front: Some(front), lock })
}

/// Settles the defaults that `source` leaves to the mesh, and has the run keep them with all the others.
pub fn settle_defaults(source: &Source, mut setup: Setup, opening: Option<&mut Opening>) -> Result<Setup> {
    let (domain, mut source) = (&setup.domain, source.clone());
    let speed = match (&source.defaults, setup.problem.level_set.wave_speed) {
        (Some(Defaults { format: 1, .. }), None) => [format1::default_wave_speed(domain); 3],
        _ => wave_speed(&setup.problem.level_set, domain),
    };
    source.keep_defaults(FORMAT, &speed[..domain.dimension()])?;
    Rc::get_mut(&mut setup.problem).expect("the problem is not shared yet").level_set.wave_speed =
        Some(speed);
    if let Some(opening) = opening {
        opening.source = source;
    }
    Ok(setup)
}

/// A new run may not overwrite results without `--fresh`, and never a file that no run wrote.
pub fn refuse_other_results(request: &Request) -> Result<()> {
    if let [first, others @ ..] = &folder::strangers(request.folder)[..] {
        let listed: String =
            others.iter().take(5).map(|other| format!(", and {}", other.display())).collect();
        let cause = format!(
            "a run writes a file of this name, and even --fresh discards only what runs wrote; \
             use another folder, or move this file{listed}"
        );
        return Err(Error::input(first.display(), cause));
    }
    match folder::first_result(request.folder).filter(|_| !request.fresh) {
        Some(file) => Err(Error::input(
            request.folder.display(),
            format!("this folder holds other results, such as {}; {HINT}", file.display()),
        )),
        None => Ok(()),
    }
}

pub fn warn_of_damage<T>((found, faults): Found<T>) -> Option<T> {
    faults.iter().for_each(|fault| log::warn!("{fault}"));
    found
}

fn mesh_change(old: &InputMesh, new: &InputMesh) -> Option<String> {
    let size = |mesh: &InputMesh| format!("{} nodes and {} cells", mesh.points.len(), mesh.cells.len());
    if size(old) != size(new) {
        Some(format!("had {}, and has {}", size(old), size(new)))
    } else if let Some((was, is)) = old.points.iter().zip(&new.points).find(|(was, is)| was != is) {
        Some(format!("had a node at {was:?} that is now at {is:?}"))
    } else if old.cells != new.cells {
        Some("joins its nodes into other cells".into())
    } else {
        let mut differing = old
            .groups
            .iter()
            .filter(|group| !new.groups.contains(group))
            .chain(new.groups.iter().filter(|group| !old.groups.contains(group)));
        differing.next().map(|group| {
            format!("differs in its group `{}`", group.labels.first().map_or("", String::as_str))
        })
    }
}
