//! `best-JOB.h5`: the best design of a job that is under way. A run needs none to go on.

use super::{Checkpoints, read_job_state};
use crate::error::Result;
use crate::front::{Front, Job, Outcome, Purpose};
use crate::problem::Problem;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// What such a file says of its design.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Drafted {
    pub job: Job,
    pub step: usize,
    /// A feasible one; `None` if the design was not assessed.
    pub outcome: Option<Outcome>,
}

impl Job {
    /// Whether its design may stand for its candidate before it ends. A row of a front keeps the design that it lists.
    pub fn keeps_drafts(&self, problem: &Problem) -> bool {
        self.purpose != Purpose::Detour && (self.to_beat.is_none() || problem.front.is_single())
    }

    /// Whether it is to give its candidate a first design.
    pub fn is_first_try(&self) -> bool {
        self.purpose != Purpose::Detour && self.to_beat.or(self.usage_to_beat).is_none()
    }
}

impl Checkpoints {
    pub fn draft(&self, job: usize) -> PathBuf {
        self.0.join(format!("best-{job:04}.h5"))
    }

    /// The job's draft, if that is better than what its candidate has, and a message if it is damaged.
    pub fn read_draft(&self, job: &Job, scales: &[f64]) -> Result<super::Found<Drafted>> {
        let path = self.draft(job.number);
        let (state, faults) = match read_job_state(&path) {
            // A live run has just ended the job.
            Err(_) if !path.exists() => return Ok((None, Vec::new())),
            found => found?,
        };
        let drafted = state.filter(|state| state.job.is_same_work(job)).and_then(|state| {
            let is_better = state.outcome.as_ref().map_or(job.is_first_try(), |it| job.accepts(it, scales));
            let step = state.progress?.history.len();
            is_better.then(|| Drafted { job: job.clone(), step, outcome: state.outcome })
        });
        Ok((drafted, faults))
    }

    /// Those of all open jobs.
    pub fn read_drafts(&self, front: &Front) -> Result<(Vec<Drafted>, Vec<String>)> {
        let (mut drafts, mut damage) = (Vec::new(), Vec::new());
        for place in front.open_jobs() {
            let (drafted, faults) = self.read_draft(&front.batch()[place], front.scales())?;
            drafts.extend(drafted);
            damage.extend(faults);
        }
        Ok((drafts, damage))
    }
}
