//! The files under `checkpoint/`, from which a run goes on.

pub mod atomic;
mod chunks;
mod convert;
mod draft;
pub mod format1;
pub mod format2;
mod format3;
pub mod h5;
pub mod lock;
mod mesh;
mod room;
pub mod seal;
mod standing;
pub mod stored;

pub use draft::Drafted;
pub use mesh::StoredMesh;
pub use seal::FORMAT;
pub use standing::Standing;

use crate::candidate::{Progress, Snapshot};
use crate::error::{Error, Kind, Result};
use crate::front::{Front, Job, Outcome};
use crate::parallel::{Comm, Key, Table};
use crate::problem::Source;
use h5::{Care, Contents};
use seal::Sound;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use stored::Storable;

pub const FOLDER: &str = "checkpoint";

#[derive(Clone)]
pub struct Checkpoints(PathBuf);

/// `run.h5`: the problem, and the front as its latest batch was planned.
#[derive(Clone)]
pub struct RunState {
    pub source: Source,
    /// The working directory in which the problem was read, if that is known.
    pub directory: Option<PathBuf>,
    pub front: Front,
}

/// What a job's file says beside its nodes.
pub struct JobState {
    pub job: Job,
    /// The number of ranks that solved it.
    pub ranks: usize,
    /// `None` while it runs.
    pub outcome: Option<Outcome>,
    /// `None`, like the nodes, if it failed or its design was not kept.
    pub progress: Option<Progress>,
}

/// What was found, and a message for each damaged file met on the way.
pub type Found<T> = (Option<T>, Vec<String>);

impl Checkpoints {
    pub fn of(run_folder: &Path) -> Self {
        Self(run_folder.join(FOLDER))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    pub fn running(&self, job: usize) -> PathBuf {
        self.0.join(format!("running-{job:04}.h5"))
    }

    pub fn finished(&self, job: usize) -> PathBuf {
        self.0.join(format!("finished-{job:04}.h5"))
    }

    /// `alone` is this rank's own communicator, here and in [`Self::write_mesh`].
    pub fn write_run(&self, alone: &Comm, state: &RunState) -> Result<()> {
        let mut contents = Contents::new(alone);
        contents.add_json("state", &state.clone().store());
        contents.write(&self.0.join("run.h5"), Care::Doubled)
    }

    /// Fails if there are such files and none is sound.
    pub fn read_run(&self) -> Result<Found<RunState>> {
        let (sound, faults) = essential(&self.0.join("run.h5"))?;
        let state = |sound| read(&sound, |file| file.json::<format1::Run, format2::Run, _>("state"));
        Ok((sound.map(state).transpose()?, faults))
    }

    /// Removes the checkpoints of a job that has finished.
    pub fn forget_running(&self, job: usize) {
        for file in [seal::previous(&self.running(job)), self.running(job), self.draft(job)] {
            // One that stays behind does no harm, since the finished file is read first.
            let _ = std::fs::remove_file(file);
        }
    }
}

pub fn write_job(
    comm: &Comm,
    path: &Path,
    job: &Job,
    outcome: Option<&Outcome>,
    snapshot: Option<Snapshot>,
) -> Result<()> {
    let mut contents = Contents::new(comm);
    contents.compresses = outcome.is_some();
    add_job(&mut contents, comm, job, outcome, snapshot);
    contents.write(path, Care::Doubled)
}

/// Adds the datasets of a job's file.
pub fn add_job(
    contents: &mut Contents,
    comm: &Comm,
    job: &Job,
    outcome: Option<&Outcome>,
    snapshot: Option<Snapshot>,
) {
    let (progress, nodes) =
        snapshot.map(|Snapshot { progress, columns, nodes }| (progress, (columns, nodes))).unzip();
    let state = JobState { job: job.clone(), ranks: comm.size(), outcome: outcome.cloned(), progress };
    contents.add_json("state", &state.store());
    if let Some((columns, Table { keys, values, width, .. })) = nodes {
        contents.add_json("columns", &columns);
        contents.add(
            "keys",
            keys.iter().flat_map(|&key| [(key >> 64) as u64, key as u64]).collect(),
            Some(2),
        );
        contents.add("values", values, Some(width));
    }
}

/// Reads what a job's file says, on this rank alone.
pub fn read_job_state(path: &Path) -> Result<Found<JobState>> {
    let (sound, faults) = seal::newest_sound(path)?;
    Ok((sound.map(|sound| read(&sound, Open::job_state)).transpose()?, faults))
}

/// Reads a job's file on any number of ranks, each a part of its nodes. `dimension` is that of its mesh.
pub fn read_job(comm: &Comm, path: &Path, dimension: usize) -> Result<Found<(Job, Snapshot)>> {
    let (sound, faults) = comm.on_first(|| seal::newest_sound(path))?;
    let Some(sound) = sound else { return Ok((None, faults)) };
    let part = read(&sound, |file| {
        let JobState { job, progress: Some(progress), .. } = file.job_state()? else { return Ok(None) };
        let (keys, values) = (file.dataset("keys")?, file.dataset("values")?);
        let (rows, columns) = (comm.share(keys.shape()[0]), file.columns(values.shape()[1], dimension)?);
        let halves = keys.read_slice_2d::<u64, _>((rows.clone(), ..))?;
        let keys: Vec<Key> =
            halves.rows().into_iter().map(|key| Key::from(key[0]) << 64 | Key::from(key[1])).collect();
        let values: Vec<f64> = values.read_slice_2d((rows, ..))?.into_iter().collect();
        Ok(Some((job, progress, keys, values, columns)))
    });
    let assemble = |(job, progress, keys, values, columns): (_, _, Vec<_>, Vec<_>, Vec<_>)| {
        (job, Snapshot { progress, nodes: Table::new(comm, &keys, &values, columns.len()), columns })
    };
    Ok((comm.agree(part)?.map(assemble), faults))
}

/// The level set in a job's file, in the order of its keys, on this rank alone. `None` if no sound file holds one.
pub fn read_final_design(path: &Path, dimension: usize) -> Result<Option<Vec<f64>>> {
    let Some(sound) = seal::newest_sound(path)?.0 else { return Ok(None) };
    read(&sound, |file| {
        let Ok(values) = file.dataset("values") else { return Ok(None) };
        let column = file.columns(values.shape()[1], dimension)?.iter().position(|name| name == "phi");
        column.map(|column| Ok(values.read_2d::<f64>()?.column(column).to_vec())).transpose()
    })
}

/// The newest sound copy. Fails if there are copies and none is sound.
fn essential(path: &Path) -> Result<Found<Sound>> {
    match seal::newest_sound(path)? {
        (None, faults) if !faults.is_empty() => {
            Err(Error::new(Kind::Damaged, format!("{}; no sound copy is left", faults.join("; "))))
        }
        found => Ok(found),
    }
}

fn read<T>(Sound { path, format }: &Sound, contents: impl FnOnce(&Open) -> hdf5::Result<T>) -> Result<T> {
    hdf5::File::open(path)
        .and_then(|file| contents(&Open { file, format: *format }))
        .map_err(|cause| Error::file("read", path, cause))
}

/// A sound file, which is read as its own format says: a folder may hold files of several.
struct Open {
    file: hdf5::File,
    format: u32,
}

impl Open {
    fn dataset(&self, name: &str) -> hdf5::Result<hdf5::Dataset> {
        self.file.dataset(name)
    }

    fn json<Format1, Format2, T>(&self, name: &str) -> hdf5::Result<T>
    where
        Format1: DeserializeOwned + Into<Format2>,
        Format2: DeserializeOwned + Into<T::Stored>,
        T: Storable<Stored: DeserializeOwned>,
    {
        stored::decode::<Format1, Format2, T>(self.format, &self.dataset(name)?.read_raw::<u8>()?)
            .map_err(|cause| cause.to_string().into())
    }

    fn job_state(&self) -> hdf5::Result<JobState> {
        self.json::<format1::JobState, format2::JobState, _>("state")
    }

    fn columns(&self, width: usize, dimension: usize) -> hdf5::Result<Vec<String>> {
        let names = match self.format {
            1 => format1::columns(width, dimension),
            _ => self.json::<Vec<String>, Vec<String>, _>("columns")?,
        };
        if names.len() == width { Ok(names) } else { Err("its columns do not suit this problem".into()) }
    }
}
