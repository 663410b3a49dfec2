//! The first rank's extra work: it keeps the front, hears from all groups, and writes the run's own files.

use super::best::Best;
use super::opening::{Opening, Request, refuse_other_results};
use super::pace::Pace;
use super::progress::Progress;
use super::remarks::{Remark, Remarks};
use super::review::Findings;
use super::shortfall::Shortfall;
use super::status::Status;
use super::{logger, narration};
use crate::checkpoint::lock::Lock;
use crate::checkpoint::{Checkpoints, Drafted, RunState};
use crate::error::{Error, Result};
use crate::front::{Ending, Front, Job, Outcome, describe_values};
use crate::parallel::{Comm, Listener};
use crate::problem::Problem;
use crate::results::series::Series;
use crate::results::{folder, report, soundness, tables};
use crate::timing::{self, Phase};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

/// The most of the first rank's time that goes into rewriting the XDMF series, the tables and the steps in `status.json`.
const SHARE_FOR_VIEWS: f64 = 0.005;
const SHARE_FOR_TABLES: f64 = 0.05;
const SHARE_FOR_STEPS: f64 = 0.005;
/// Jobs tend to end together, so the tables may use their share of this much time at once.
const CREDIT_FOR_TABLES: Duration = Duration::from_secs(30);
const PAUSE_FOR_STEPS: Duration = Duration::from_secs(1);

/// What a group tells the first rank.
#[derive(Serialize, Deserialize)]
pub enum News {
    Started {
        candidate: usize,
        step: usize,
    },
    Step {
        candidate: usize,
        step: usize,
        values: Vec<f64>,
        volume_fraction: f64,
    },
    Drafted(Drafted),
    Finished {
        job: Job,
        outcome: Outcome,
        remark: Remark,
    },
    /// For `run.log` alone.
    Detail(String),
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
    progress: Progress,
    remarks: Remarks,
    pub stop_reason: Option<String>,
    findings: Findings,
    series: Series,
    views: Pace,
    tables: Pace,
    steps: Pace,
    /// Whether a job has ended since the tables were written.
    tables_are_stale: bool,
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
        findings: Findings,
    ) -> Result<Self> {
        let Opening { source, directory, mesh, front, lock, .. } = opening;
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
        let mut front = front.unwrap_or_else(|| Front::new(&problem.front, scales));
        if front.ending() == Some(Ending::Request) {
            front.reopen();
        }
        let state = RunState { source, directory, front };
        checkpoints.write_run(&alone, &state)?;
        logger::keep_in(&folder.join(folder::LOG))?;
        log::debug!("settings:\n{}", state.source.resolved()?);
        Ok(Self {
            folder: folder.to_owned(),
            checkpoints,
            problem,
            alone,
            state,
            progress: Progress::new(),
            remarks: Status::read(folder).map(|it| it.remarks).unwrap_or_default(),
            stop_reason: None,
            findings,
            series: Series::default(),
            views: Pace::new(SHARE_FOR_VIEWS, Duration::ZERO, Duration::ZERO),
            tables: Pace::new(SHARE_FOR_TABLES, Duration::ZERO, CREDIT_FOR_TABLES),
            steps: Pace::new(SHARE_FOR_STEPS, PAUSE_FOR_STEPS, Duration::ZERO),
            tables_are_stale: false,
            _lock: lock,
        })
    }

    /// Takes in the jobs that have finished, whether or not this rank heard of them.
    fn record_finished_jobs(&mut self) -> Result<()> {
        let damage = self.checkpoints.catch_up(&mut self.state.front)?;
        if self.problem.output.verify {
            self.state.front.demand_verification();
        }
        damage.iter().for_each(|fault| log::warn!("{fault}"));
        Ok(())
    }

    /// Takes in the drafts that earlier launches have left.
    pub fn find_drafts(&mut self) -> Result<()> {
        let (drafts, damage) = self.checkpoints.read_drafts(&self.state.front)?;
        damage.iter().for_each(|fault| log::warn!("{fault}"));
        self.progress.drafts = drafts;
        Ok(())
    }

    fn status(&self) -> Status {
        Status::of(&self.state.front).with(&self.problem, &self.state.front, &self.progress, &self.remarks)
    }

    fn save(&self) -> Result<()> {
        let _timer = timing::enter(Phase::Checkpoints);
        self.checkpoints.write_run(&self.alone, &self.state)
    }

    /// As [`Front::unverified`]. A front that has any is not finished until they have had another try.
    pub fn unverified(&mut self) -> Result<Vec<(usize, usize)>> {
        let unverified = self.state.front.unverified();
        if !unverified.is_empty() {
            self.state.front.reopen();
            self.save()?;
            self.write_tables(true)?;
        }
        Ok(unverified)
    }

    /// Takes in the verification of a candidate's stored design, or the cause of its failure.
    pub fn revise(&mut self, candidate: usize, found: Result<Outcome, String>) -> Result<()> {
        match found {
            Ok(outcome) => {
                narration::verified(&self.problem, candidate, &outcome);
                self.state.front.revise(candidate, outcome);
                self.save()
            }
            Err(cause) => {
                log::warn!("candidate {candidate} is still not verified: {cause}");
                Ok(())
            }
        }
    }

    /// The jobs whose designs the tables report, and the files under `candidates/` do not hold.
    pub fn lost_designs(&mut self) -> Result<Vec<usize>> {
        self.record_finished_jobs()?;
        // A file that is written again may have another shape, or none.
        self.series = Series::default();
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

    /// The batch under way, which may have no work left.
    pub fn present_batch(&mut self) -> Result<Batch> {
        self.record_finished_jobs()?;
        self.progress.find_best(&self.problem, &self.state.front);
        Ok(Batch { jobs: self.state.front.batch().to_vec(), open: self.state.front.open_jobs() })
    }

    pub fn cut_short(&mut self) -> Result<()> {
        self.record_finished_jobs()?;
        self.state.front.cut_short();
        self.save()
    }

    /// The next batch with work in it, or `None` when the front is finished.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            let Batch { jobs, open } = self.present_batch()?;
            let front = &mut self.state.front;
            if !open.is_empty() {
                if let Some(bar) = logger::bar() {
                    bar.set_prefix(match self.problem.front.is_single() {
                        true => narration::name_of_try(&jobs[0]),
                        false => format!("level {}", front.level()),
                    });
                    bar.set_length(jobs.len() as u64);
                    bar.set_position((jobs.len() - open.len()) as u64);
                }
                // All groups wait for this batch, so the tables can follow once it has begun.
                self.tables_are_stale = true;
                if self.series.is_stale(&self.state.front) {
                    self.write_tables(true)?;
                }
                return Ok(Some(Batch { jobs, open }));
            }
            let levels_before = front.levels().len();
            let goes_on = front.advance(&self.problem.front)?;
            front.levels()[levels_before..]
                .iter()
                .for_each(|level| narration::level_done(&self.problem, level));
            self.save()?;
            if !goes_on {
                return Ok(None);
            }
        }
    }

    /// The views are written too if they are due, or if `with_views` says so.
    fn write_tables(&mut self, with_views: bool) -> Result<()> {
        let _timer = timing::enter(Phase::Results);
        let status = self.status();
        let Self { folder, problem, state: RunState { front, .. }, series, .. } = self;
        self.tables_are_stale = false;
        self.tables.spend(|| tables::write(folder, problem, front))?;
        if with_views || self.views.is_due() {
            self.views.spend(|| series.write(folder, problem, front))?;
        }
        self.tables.spend(|| status.write(folder))
    }

    /// Writes all results so far, and sums them up. Says whether the front is empty, and fails if every candidate did.
    pub fn close(&mut self) -> Result<bool> {
        let _timer = timing::enter(Phase::Results);
        logger::bar().inspect(|bar| bar.finish_and_clear());
        self.remarks.tell(&self.state.front);
        self.write_tables(true)?;
        let front = &self.state.front;
        report::write(&self.folder, &self.problem, front)?;
        let is_empty = front.efficient(self.problem.front.merge_distance).is_empty();
        let Some(ending) = front.ending() else {
            let best = Best::of(&self.problem, front, &self.progress.drafts).lines(" so far");
            best.iter().for_each(|line| log::info!("{line}"));
            return Ok(is_empty);
        };
        if ending != Ending::Request && front.candidates().iter().all(|candidate| candidate.design.is_none())
        {
            let log = self.folder.join(folder::LOG);
            return Err(Error::failure(format!("every candidate failed; {} has the causes", log.display())));
        }
        super::review::warn_of_empty_designs(front);
        let (problem, folder, held_share) = (&*self.problem, &*self.folder, self.findings.held_share);
        narration::front_done(Shortfall { problem, front, folder, held_share }, ending);
        Ok(is_empty)
    }

    /// Brings the files up to date as far as their shares of time allow. Every group waits on this rank.
    fn refresh_files(&mut self, job_started: bool) -> Result<()> {
        if self.tables_are_stale && self.tables.is_due() {
            return self.write_tables(false);
        }
        let is_urgent = job_started && self.tables.is_due();
        if is_urgent || self.steps.is_due() {
            let status = self.status();
            let pace = if is_urgent { &mut self.tables } else { &mut self.steps };
            pace.spend(|| status.write(&self.folder))?;
        }
        Ok(())
    }
}

impl Listener for Coordinator {
    type News = News;

    fn hear(&mut self, news: News) -> Result<()> {
        let job_started = matches!(news, News::Started { .. });
        match news {
            News::Detail(text) => log::debug!("{text}"),
            News::Warning(text) => log::warn!("{text}"),
            News::Stopping(reason) => _ = self.stop_reason.get_or_insert(reason),
            News::Started { candidate, step } => {
                if step > 0 {
                    log::info!("candidate {candidate} goes on from step {step}");
                }
                self.progress.start(candidate, step);
            }
            News::Step { candidate, step, values, volume_fraction } => {
                let values = describe_values(&self.problem, &values, volume_fraction);
                self.progress.step(&self.problem, &self.state.front, candidate, step, values);
            }
            News::Drafted(drafted) => {
                narration::drafted(&self.problem, &drafted);
                self.progress.hold(drafted);
                self.progress.find_best(&self.problem, &self.state.front);
            }
            News::Finished { job, outcome, remark } => {
                narration::job_done(&self.problem, &job, &outcome, self.state.front.scales());
                self.progress.end(&job, outcome.steps);
                self.state.front.record(job.number, outcome);
                self.progress.find_best(&self.problem, &self.state.front);
                if self.remarks.note(&job, remark) {
                    // No other file has it, should the run be killed.
                    self.status().write(&self.folder)?;
                }
                self.tables_are_stale = true;
                if self.series.is_stale(&self.state.front) {
                    let _timer = timing::enter(Phase::Results);
                    self.views.spend(|| self.series.write(&self.folder, &self.problem, &self.state.front))?;
                }
            }
        }
        self.refresh_files(job_started)
    }
}
