//! A run's front as it stands, which may be ahead of `run.h5`.

use super::{Checkpoints, Found, JobState, RunState, read_job_state};
use crate::error::Result;
use crate::front::Front;
use crate::problem::Problem;

/// A stored run, with all of its jobs that have ended.
pub struct Standing {
    pub problem: Problem,
    pub front: Front,
}

impl Checkpoints {
    /// A job's own file is the record that it finished. Returns a message for each that is damaged.
    pub fn catch_up(&self, front: &mut Front) -> Result<Vec<String>> {
        let mut damage = Vec::new();
        for job in Vec::from_iter(front.open_jobs().into_iter().map(|place| front.batch()[place].clone())) {
            let (state, faults) = read_job_state(&self.finished(job.number))?;
            damage.extend(faults);
            if let Some(JobState { job: stored, outcome: Some(outcome), .. }) = state
                && stored == job
            {
                front.record(job.number, outcome);
            }
        }
        Ok(damage)
    }

    /// For a command that only looks at a run, which may be alive.
    pub fn read_standing(&self) -> Result<Found<Standing>> {
        let (mut run, damage) = self.read_as_stored()?;
        run.iter_mut()
            .filter(|run| run.problem.output.verify)
            .for_each(|run| run.front.demand_verification());
        Ok((run, damage))
    }

    /// The same, with the statuses that its tables were written with.
    pub fn read_as_stored(&self) -> Result<Found<Standing>> {
        // A live run may rename a file between its check and its read.
        let (run, mut damage) = self.read_run().or_else(|_| self.read_run())?;
        let Some(RunState { source, mut front, .. }) = run else { return Ok((None, damage)) };
        let problem = source.parse()?;
        damage.extend(self.catch_up(&mut front)?);
        Ok((Some(Standing { problem, front }), damage))
    }
}

impl Standing {
    /// A candidate's status and why it is not feasible, such as each limit that it misses. `None` if it is feasible.
    pub fn objection(&self, id: usize) -> Option<String> {
        let outcome = self.front.candidate(id).filter(|it| !it.outcome.status.is_feasible())?.outcome;
        let causes = outcome.objections(&self.problem).join("; ");
        Some(format!("candidate {id} has the status {}: {causes}", outcome.status.name()))
    }
}
