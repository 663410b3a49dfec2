//! The best design of a job that is under way, with no more than `export` and `resume --finish` need.

use super::candidate::{add_sweeps, describe};
use super::design::Reader;
use super::fields::MeshFile;
use super::xdmf::On;
use crate::candidate::{Draft, Model};
use crate::checkpoint::h5::Care;
use crate::checkpoint::stored::Storable;
use crate::checkpoint::{Checkpoints, Drafted, Standing, add_job};
use crate::error::Result;
use crate::front::{Job, Outcome};
use std::path::Path;

/// The file is both a job's checkpoint and a candidate's design. The `model` may be on another mesh by now.
pub fn write<const D: usize>(
    folder: &Path,
    job: &Job,
    model: &Model<D>,
    Draft { mesh, phi, theta, volume_fraction, design }: Draft,
    outcome: Option<&Outcome>,
) -> Result<()> {
    let mut file = MeshFile::new(&mesh, String::new());
    file.scalar("phi", "phi", On::Node, |node| phi[node]);
    file.scalar("theta", "theta", On::Cell, |cell| theta[cell]);
    file.regions();
    let MeshFile { mut contents, grid, .. } = file;
    contents.compresses = false;
    add_sweeps(&mut contents, &model.problem);
    contents.add_json("description", &describe(model, &grid, job, volume_fraction).store());
    add_job(&mut contents, mesh.comm(), job, outcome, Some(design));
    contents.write(&Checkpoints::of(folder).draft(job.number), Care::Sealed)
}

/// The draft that stands for a candidate, if one does, with a sentence on what it is. The `run` takes in its values.
pub fn open(folder: &Path, run: &mut Standing, id: usize) -> Result<Option<(Reader, String)>> {
    let (checkpoints, front) = (Checkpoints::of(folder), &mut run.front);
    let Some(job) = front.open_job_of(id).cloned() else { return Ok(None) };
    let (Drafted { step, outcome, .. }, reader) = loop {
        let (drafted, faults) = checkpoints.read_draft(&job, front.scales())?;
        faults.iter().for_each(|fault| log::warn!("{fault}"));
        let Some(drafted) = drafted else { return Ok(None) };
        let reader = Reader::open(&checkpoints.draft(job.number));
        // A live run may have replaced the file meanwhile.
        if checkpoints.read_draft(&job, front.scales())?.0.as_ref() == Some(&drafted) {
            break (drafted, reader?);
        }
    };
    let finish = format!("`topofront resume {} --finish`", folder.display());
    let newer = if front.candidate(id).is_some() { ", and newer than its row in the tables" } else { "" };
    let when = if outcome.is_some() { "so far" } else { "when the run last stopped" };
    let subject =
        format!("Candidate {id} is not finished. This is its best design {when}, from step {step}{newer}.");
    let Some(outcome) = outcome else {
        let caveat = format!("It is not verified, and may miss its limits; {finish} verifies it.");
        return Ok(Some((reader, format!("{subject}\n{caveat}"))));
    };
    let verdict = match outcome.is_verified {
        true => "It is verified, and keeps its limits",
        false => "It is not verified, and keeps its limits by the optimiser's own values",
    };
    let note = format!("{subject}\n{verdict}: {}.", outcome.describe(&run.problem));
    front.record(job.number, outcome);
    Ok(Some((reader, note)))
}
