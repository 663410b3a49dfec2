//! A group's work on the design of a finished job, which takes no step.

use super::opening::warn_of_damage;
use super::{advice, outcome};
use crate::candidate::{Candidate, Evolution};
use crate::checkpoint::{Checkpoints, read_job};
use crate::error::{Error, Kind, Result};
use crate::front::{Job, Outcome, Status};
use crate::results::candidate;
use std::path::Path;

/// `None` if no sound checkpoint of it is left.
pub fn take_up<const D: usize>(
    path: &Path,
    evolution: &mut Evolution<D>,
) -> Result<Option<(Job, Candidate<D>)>> {
    let Some((job, design)) = warn_of_damage(read_job(evolution.mesh().comm(), path, D)?) else {
        return Ok(None);
    };
    let progress = design.progress.clone();
    let candidate = Candidate { progress, ..evolution.start_from(&job.weights, None, design)? };
    Ok(Some((job, candidate)))
}

/// Writes the job's files under `candidates/` again.
pub fn rewrite<const D: usize>(folder: &Path, evolution: &mut Evolution<D>, job: usize) -> Result<()> {
    let path = Checkpoints::of(folder).finished(job);
    let (job, mut candidate) =
        take_up(&path, evolution)?.ok_or_else(|| Error::file("read", &path, "no sound copy is left"))?;
    let assessment = evolution.assess(&mut candidate)?;
    candidate::write(folder, &job, &evolution.model, &candidate, &assessment)
}

/// Verifies the job's design and writes its files, or else says why it cannot.
pub fn verify<const D: usize>(
    folder: &Path,
    evolution: &mut Evolution<D>,
    job: usize,
) -> Result<Result<Outcome, String>> {
    let Some((job, mut candidate)) = take_up(&Checkpoints::of(folder).finished(job), evolution)? else {
        return Ok(Err("its checkpoint is lost".into()));
    };
    let assessment = match evolution.assess(&mut candidate) {
        Err(error) if error.kind == Kind::Diverged => return Ok(Err(error.message)),
        assessed => assessed?,
    };
    let outcome = outcome::of(evolution, &candidate.progress, &assessment);
    if outcome.status == Status::Unverified {
        return Ok(Err(advice::cause(&evolution.model, &assessment.verification)));
    }
    candidate::write(folder, &job, &evolution.model, &candidate, &assessment).map(|()| Ok(outcome))
}
