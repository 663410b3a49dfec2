//! A run as its checkpoints hold it, for those that read its folder.

use crate::checkpoint::{Checkpoints, RunState, read_job_state};
use crate::error::Result;
use crate::front::Front;
use crate::problem::Problem;
use std::path::Path;

pub struct Run {
    pub problem: Problem,
    /// With every job that has finished.
    pub front: Front,
}

impl Run {
    /// `None` if the folder has no checkpoint.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let checkpoints = Checkpoints::of(folder);
        let Some(RunState { source, mut front, .. }) = checkpoints.read_run()?.0 else { return Ok(None) };
        for job in front.batch().to_vec() {
            let finished = read_job_state(&checkpoints.finished(job.number))?.0;
            if let Some(outcome) = finished.filter(|it| it.job == job).and_then(|it| it.outcome) {
                front.record(job.number, outcome);
            }
        }
        Ok(Some(Self { problem: source.parse()?, front }))
    }
}
