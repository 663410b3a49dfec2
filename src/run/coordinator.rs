//! The first rank's extra work: it keeps the front, hears from all groups, and writes the run's own files.

use super::opening::{Opening, Request, refuse_other_results, warn_of_damage};
use super::status::Status;
use super::{logger, narration};
use crate::checkpoint::lock::Lock;
use crate::checkpoint::{Checkpoints, JobState, RunState, read_job_state};
use crate::error::{Error, Result};
use crate::front::{Front, Job, Outcome};
use crate::parallel::{Comm, Listener};
use crate::problem::Problem;
use crate::results::{folder, report, soundness, tables, xdmf};
use crate::timing::{self, Phase};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// `front.xdmf` is rewritten during a run only so often that it takes this share of the time.
const SHARE_FOR_VIEWS: f64 = 0.005;
/// A long job's progress is logged this often.
const PROGRESS_LINES: Duration = Duration::from_secs(30);

/// What a group tells the first rank.
#[derive(Serialize, Deserialize)]
pub enum News {
    Started { candidate: usize, step: usize },
    Step { candidate: usize, step: usize, objectives: Vec<f64>, volume_fraction: f64 },
    Finished { job: Job, outcome: Outcome },
    Warning(String),
    Stopping(String),
}

/// A batch, and the places in it of the jobs that are still to be solved.
#[derive(Serialize, Deserialize)]
pub struct Batch {
    pub jobs: Vec<Job>,
    pub open: Vec<usize>,
}

pub struct Coordinator {
    folder: PathBuf,
    checkpoints: Checkpoints,
    problem: Rc<Problem>,
    alone: Comm,
    state: RunState,
    running: BTreeMap<usize, usize>,
    pub stop_reason: Option<String>,
    next_views: Instant,
    next_line: Instant,
    _lock: Lock,
}

impl Coordinator {
    /// Takes the folder over for a problem that has been found sound. `scales` is for a new run.
    pub fn new(
        request: &Request,
        opening: Opening,
        problem: Rc<Problem>,
        alone: Comm,
        scales: Vec<f64>,
    ) -> Result<Self> {
        let Opening { source, directory, mesh, front, lock } = opening;
        let (folder, checkpoints) = (request.folder, Checkpoints::of(request.folder));
        let lock = lock.map_or_else(|| Lock::acquire(folder), Ok)?;
        if front.is_none() {
            refuse_other_results(request)?;
            folder::clear(folder)?;
        }
        folder::prepare(folder)?;
        if let (None, Some(mesh)) = (&front, &mesh) {
            checkpoints.write_mesh(&alone, mesh)?;
        }
        let state = RunState {
            source,
            directory,
            front: front.unwrap_or_else(|| Front::new(&problem.front, scales)),
        };
        checkpoints.write_run(&alone, &state)?;
        logger::keep_in(&folder.join(folder::LOG))?;
        log::debug!("settings:\n{}", state.source.resolved()?);
        let (folder, now) = (folder.to_owned(), Instant::now());
        let running = BTreeMap::new();
        Ok(Self {
            folder,
            checkpoints,
            problem,
            alone,
            state,
            running,
            stop_reason: None,
            next_views: now,
            next_line: now + PROGRESS_LINES,
            _lock: lock,
        })
    }

    /// A job's own file is the record that it finished, whether or not this rank heard of it.
    fn record_finished_jobs(&mut self) -> Result<()> {
        for job in self.state.front.batch().to_vec() {
            if !self.state.front.is_done(job.number)
                && let Some(JobState { job: stored, outcome: Some(outcome), .. }) =
                    warn_of_damage(read_job_state(&self.checkpoints.finished(job.number))?)
                && stored == job
            {
                self.state.front.record(job.number, outcome);
            }
        }
        Ok(())
    }

    /// The jobs whose designs the tables report, and the files under `candidates/` do not hold.
    pub fn lost_designs(&mut self) -> Result<Vec<usize>> {
        self.record_finished_jobs()?;
        let lost = self.state.front.candidates().into_iter().filter_map(|candidate| {
            let job = candidate.design?;
            match soundness::open(&self.folder, candidate.id, Some(&self.problem)) {
                Ok(file) if file.description.job == job => return None,
                // A repair was cut short between this file and its checkpoint.
                Ok(_) => {}
                Err(error) => log::warn!("{error}; writing it again from its checkpoint"),
            }
            Some(job)
        });
        Ok(lost.collect())
    }

    /// The next batch with work in it, or `None` when the front is finished.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            self.record_finished_jobs()?;
            let front = &mut self.state.front;
            let (jobs, open) = (front.batch().to_vec(), front.open_jobs());
            if !open.is_empty() {
                if let Some(bar) = logger::bar() {
                    bar.set_prefix(format!("level {}", front.level()));
                    bar.set_length(jobs.len() as u64);
                    bar.set_position((jobs.len() - open.len()) as u64);
                }
                self.write_tables()?;
                return Ok(Some(Batch { jobs, open }));
            }
            let levels_before = front.levels().len();
            let goes_on = front.advance(&self.problem.front)?;
            front.levels()[levels_before..].iter().for_each(narration::level_done);
            let _timer = timing::enter(Phase::Checkpoints);
            self.checkpoints.write_run(&self.alone, &self.state)?;
            if !goes_on {
                return Ok(None);
            }
        }
    }

    fn write_tables(&mut self) -> Result<()> {
        let _timer = timing::enter(Phase::Results);
        let front = &self.state.front;
        tables::write(&self.folder, &self.problem, front)?;
        let start = Instant::now();
        // A repair changes the size of an adapted mesh, which `front.xdmf` states.
        if start >= self.next_views || self.problem.mesh.adapt_levels > 0 {
            xdmf::write_front(&self.folder, &self.problem, front)?;
            self.next_views = start + start.elapsed().div_f64(SHARE_FOR_VIEWS);
        }
        Status::of(front, &self.running).write(&self.folder)
    }

    /// Writes all results so far, and sums them up. Fails if every candidate did.
    pub fn close(&mut self) -> Result<()> {
        let _timer = timing::enter(Phase::Results);
        logger::bar().inspect(|bar| bar.finish_and_clear());
        self.next_views = Instant::now();
        self.write_tables()?;
        let front = &self.state.front;
        report::write(&self.folder, &self.problem, front)?;
        let Some(ending) = front.ending() else { return Ok(()) };
        if front.candidates().iter().all(|candidate| candidate.design.is_none()) {
            let log = self.folder.join(folder::LOG);
            return Err(Error::failure(format!("every candidate failed; {} has the causes", log.display())));
        }
        super::review::warn_of_empty_designs(front);
        narration::front_done(&self.problem, front, ending, &self.folder);
        Ok(())
    }

    fn note_step(&mut self, candidate: usize, step: usize) -> Result<()> {
        self.running.insert(candidate, step);
        Status::of(&self.state.front, &self.running).write(&self.folder)
    }
}

impl Listener for Coordinator {
    type News = News;

    fn hear(&mut self, news: News) -> Result<()> {
        match news {
            News::Warning(text) => log::warn!("{text}"),
            News::Stopping(reason) => _ = self.stop_reason.get_or_insert(reason),
            News::Started { candidate, step } => {
                if step > 0 {
                    log::info!("candidate {candidate} goes on from step {step}");
                }
                self.note_step(candidate, step)?;
            }
            News::Step { candidate, step, objectives, volume_fraction } => {
                let values = narration::values(&self.problem, &objectives, volume_fraction);
                let line = format!("candidate {candidate}, step {step}: {values}");
                if Instant::now() >= self.next_line {
                    self.next_line = Instant::now() + PROGRESS_LINES;
                    log::info!("{line}");
                }
                logger::bar().inspect(|bar| bar.set_message(line));
                self.note_step(candidate, step)?;
            }
            News::Finished { job, outcome } => {
                narration::job_done(&self.problem, &job, &outcome, self.state.front.scales());
                logger::bar().inspect(|bar| bar.inc(1));
                self.next_line = Instant::now() + PROGRESS_LINES;
                self.running.remove(&job.candidate);
                self.state.front.record(job.number, outcome);
                self.write_tables()?;
            }
        }
        Ok(())
    }
}
