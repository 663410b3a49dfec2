//! What the first rank knows of the jobs under way, and the progress line that shows it.

use super::best::Best;
use super::forecast::{Forecast, roughly};
use super::logger;
use crate::checkpoint::Drafted;
use crate::front::{Front, Job};
use crate::problem::Problem;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The progress line is logged this often.
const PAUSE_FOR_LOG: Duration = Duration::from_secs(30);

pub struct Progress {
    /// By candidate, its step, and its latest values in words.
    pub steps: BTreeMap<usize, usize>,
    pub values: BTreeMap<usize, String>,
    pub drafts: Vec<Drafted>,
    /// As [`Best::brief`], which looks at every candidate.
    best: String,
    forecast: Forecast,
    /// When the first job began.
    began: Option<Instant>,
    logged: Instant,
}

impl Progress {
    pub fn new() -> Self {
        let (steps, values, drafts, best, forecast, began) = Default::default();
        Self { steps, values, drafts, best, forecast, began, logged: Instant::now() }
    }

    pub fn start(&mut self, candidate: usize, step: usize) {
        self.began.get_or_insert_with(Instant::now);
        self.steps.insert(candidate, step);
    }

    fn reach(&mut self, candidate: usize, step: usize) {
        let before = self.steps.insert(candidate, step).unwrap_or(step);
        self.forecast.count_steps(step.saturating_sub(before));
    }

    pub fn step(&mut self, problem: &Problem, front: &Front, candidate: usize, step: usize, values: String) {
        self.reach(candidate, step);
        let subject = match front.open_job_of(candidate).filter(|_| problem.front.is_single()) {
            Some(job) => super::narration::name_of_try(job),
            None => format!("candidate {candidate}"),
        };
        let left = self.time_left(problem, front).map(|time| format!("; {} left", roughly(time)));
        let lines = [
            format!("{subject}, step {step}: {values}"),
            format!("{}{}", self.best, left.unwrap_or_default()),
        ];
        if self.logged.elapsed() >= PAUSE_FOR_LOG {
            self.logged = Instant::now();
            log::info!("{}", lines.join("; "));
        }
        logger::bar().inspect(|bar| bar.set_message(lines.join("\n")));
        self.values.insert(candidate, values);
    }

    pub fn hold(&mut self, drafted: Drafted) {
        self.drafts.retain(|it| it.job.number != drafted.job.number);
        self.drafts.push(drafted);
    }

    pub fn end(&mut self, job: &Job, steps: usize) {
        self.reach(job.candidate, steps);
        self.forecast.count_job(job, steps);
        self.steps.remove(&job.candidate);
        self.values.remove(&job.candidate);
        self.drafts.retain(|it| it.job.number != job.number);
        logger::bar().inspect(|bar| bar.inc(1));
    }

    /// To be called when the front or a draft has changed.
    pub fn find_best(&mut self, problem: &Problem, front: &Front) {
        self.best = Best::of(problem, front, &self.drafts).brief();
    }

    pub fn time_left(&self, problem: &Problem, front: &Front) -> Option<Duration> {
        self.forecast.time_left(problem, front, &self.steps, self.began?.elapsed())
    }
}
