//! The files under `checkpoint/`, from which a run goes on.

pub mod atomic;
pub mod h5;
pub mod lock;
pub mod seal;

pub use seal::FORMAT;

use crate::error::{Error, Kind, Result};
use crate::evolution::{Progress, Snapshot};
use crate::front::{Front, Job, Outcome};
use crate::mesh::input::{Group, InputMesh};
use crate::mesh::simplex::Simplices;
use crate::parallel::{Comm, Key, Table};
use crate::problem::Source;
use h5::{Care, Contents};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "checkpoint";

#[derive(Clone)]
pub struct Checkpoints(PathBuf);

/// `run.h5`: the problem, and the front as its latest batch was planned.
#[derive(Serialize, Deserialize)]
pub struct RunState {
    pub source: Source,
    pub front: Front,
}

/// What a job's file says beside its nodes.
#[derive(Serialize, Deserialize)]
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
        contents.add_json("state", state);
        contents.write(&self.0.join("run.h5"), Care::Sealed)
    }

    /// Fails if there are such files and none is sound.
    pub fn read_run(&self) -> Result<Found<RunState>> {
        read_essential(&self.0.join("run.h5"), |file| json(file, "state"))
    }

    pub fn write_mesh(&self, alone: &Comm, mesh: &InputMesh) -> Result<()> {
        let mut contents = Contents::new(alone);
        contents.add("points", mesh.points.as_flattened().to_vec(), Some(3));
        contents.add("cells", mesh.cells.flat().to_vec(), Some(mesh.cells.corners()));
        contents.add_json("groups", &mesh.groups);
        contents.write(&self.0.join("mesh.h5"), Care::Sealed)
    }

    pub fn read_mesh(&self) -> Result<Found<InputMesh>> {
        read_essential(&self.0.join("mesh.h5"), |file| {
            let cells = file.dataset("cells")?;
            Ok(InputMesh {
                points: file.dataset("points")?.read_raw::<f64>()?.as_chunks().0.to_vec(),
                cells: Simplices::from_flat(cells.shape()[1], cells.read_raw()?),
                groups: json::<Vec<Group>>(file, "groups")?,
                notes: Vec::new(),
            })
        })
    }

    /// Removes the checkpoints of a job that has finished.
    pub fn forget_running(&self, job: usize) {
        for file in [seal::previous(&self.running(job)), self.running(job)] {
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
    let (progress, nodes) = snapshot.map(|snapshot| (snapshot.progress, snapshot.nodes)).unzip();
    contents.add_json(
        "state",
        &JobState { job: job.clone(), ranks: comm.size(), outcome: outcome.cloned(), progress },
    );
    if let Some(Table { keys, values, width, .. }) = nodes {
        contents.add(
            "keys",
            keys.iter().flat_map(|&key| [(key >> 64) as u64, key as u64]).collect(),
            Some(2),
        );
        contents.add("values", values, Some(width));
    }
    contents.write(path, Care::Sealed)
}

/// Reads what a job's file says, on this rank alone.
pub fn read_job_state(path: &Path) -> Result<Found<JobState>> {
    let (sound, faults) = seal::newest_sound(path)?;
    Ok((sound.map(|path| read(&path, |file| json(file, "state"))).transpose()?, faults))
}

/// Reads a job's file on any number of ranks, each a part of its nodes.
pub fn read_job(comm: &Comm, path: &Path) -> Result<Found<(Job, Snapshot)>> {
    let (sound, faults) = comm.on_first(|| seal::newest_sound(path))?;
    let Some(path) = sound else { return Ok((None, faults)) };
    let part = read(&path, |file| {
        let JobState { job, progress: Some(progress), .. } = json(file, "state")? else { return Ok(None) };
        let (keys, values) = (file.dataset("keys")?, file.dataset("values")?);
        let (rows, width) = (comm.share(keys.shape()[0]), values.shape()[1]);
        let halves = keys.read_slice_2d::<u64, _>((rows.clone(), ..))?;
        let keys: Vec<Key> =
            halves.rows().into_iter().map(|key| Key::from(key[0]) << 64 | Key::from(key[1])).collect();
        let values: Vec<f64> = values.read_slice_2d((rows, ..))?.into_iter().collect();
        Ok(Some((job, progress, keys, values, width)))
    });
    let assemble = |(job, progress, keys, values, width): (_, _, Vec<_>, Vec<_>, _)| {
        (job, Snapshot { progress, nodes: Table::new(comm, &keys, &values, width) })
    };
    Ok((comm.agree(part)?.map(assemble), faults))
}

fn read_essential<T>(path: &Path, contents: impl FnOnce(&hdf5::File) -> hdf5::Result<T>) -> Result<Found<T>> {
    match seal::newest_sound(path)? {
        (None, faults) if !faults.is_empty() => {
            Err(Error::new(Kind::Damaged, format!("{}; no sound copy is left", faults.join("; "))))
        }
        (sound, faults) => Ok((sound.map(|path| read(&path, contents)).transpose()?, faults)),
    }
}

fn read<T>(path: &Path, contents: impl FnOnce(&hdf5::File) -> hdf5::Result<T>) -> Result<T> {
    hdf5::File::open(path).and_then(|file| contents(&file)).map_err(|cause| Error::file("read", path, cause))
}

fn json<T: DeserializeOwned>(file: &hdf5::File, name: &str) -> hdf5::Result<T> {
    serde_json::from_slice(&file.dataset(name)?.read_raw::<u8>()?).map_err(|cause| cause.to_string().into())
}
