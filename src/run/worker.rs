//! A group's work on one job: from its start or its checkpoint to its files.

use super::coordinator::{Coordinator, News};
use super::deadline::Deadline;
use super::pace::Pace;
use super::remarks::Remark;
use super::{advice, outcome, stored_design};
use crate::analysis::Solved;
use crate::candidate::{
    Assessment, Candidate, Coarseness, Conclusion, Draft, Evolution, Snapshot, Style, Verification,
};
use crate::checkpoint::{Checkpoints, Drafted, read_job, write_job};
use crate::error::{Kind, Result};
use crate::fem::Element;
use crate::front::{Job, Outcome, Purpose, Start, Status};
use crate::parallel::{Comm, Queue};
use crate::results::{candidate, draft};
use crate::timing::{self, Phase};
use std::path::Path;
use std::time::{Duration, Instant};

/// The first rank hears of a job's progress this often.
const NEWS_EVERY: Duration = Duration::from_millis(250);

/// The most of a group's time that goes into writing drafts.
const SHARE_FOR_DRAFTS: f64 = 0.01;

/// What a rank has done in this launch.
#[derive(Default)]
pub struct Tally {
    pub steps: usize,
    pub jobs: usize,
    pub iterations: usize,
    pub longest_step: Duration,
    drafts: DraftPace,
}

struct DraftPace(Pace);

impl Default for DraftPace {
    fn default() -> Self {
        Self(Pace::new(SHARE_FOR_DRAFTS, Duration::ZERO, Duration::ZERO))
    }
}

pub struct Worker<'a, 'q, const D: usize> {
    pub folder: &'a Path,
    pub group: &'a Comm,
    pub evolution: &'a mut Evolution<D>,
    pub queue: &'a mut Queue<'q, Coordinator>,
    pub deadline: &'a Deadline,
    pub tally: &'a mut Tally,
    /// Ends the jobs that have begun where they are, and begins no other.
    pub is_finishing: bool,
    /// The outcome of the job's draft, if that is feasible.
    pub drafted: Option<Outcome>,
    /// That draft, until it is in its file.
    pub unwritten: Option<Draft>,
    /// On the job's final design.
    pub remark: Remark,
}

/// Why this rank wants to stop. A signal waits for the first step, so that a run that exits 75 has advanced.
pub fn stop_reason(deadline: &Deadline, tally: &Tally) -> Option<String> {
    deadline.reason(tally.longest_step).filter(|_| tally.steps + tally.jobs > 0 || !deadline.was_signalled())
}

impl<const D: usize> Worker<'_, '_, D> {
    /// Solves a job, or leaves a checkpoint of it if the run is stopping.
    pub fn solve(&mut self, job: &Job) -> Result<()> {
        let checkpoints = Checkpoints::of(self.folder);
        if self.should_stop()? {
            return Ok(());
        }
        let Some(mut candidate) = self.take_up(job, &checkpoints)? else { return Ok(()) };
        let step =
            if matches!(job.start, Start::Handover { .. }) { 0 } else { candidate.progress.history.len() };
        self.queue.tell(News::Started { candidate: job.candidate, step })?;
        let (outcome, design) = match self.evolve(job, &mut candidate, &checkpoints) {
            Ok(None) => return self.leave_draft(job, candidate),
            Ok(Some(outcome)) => {
                // The front may yet keep a feasible design that is no better for this candidate.
                let is_kept = outcome.status.is_feasible() || job.accepts(&outcome, &self.evolution.scales);
                (outcome, is_kept.then(|| candidate.design(self.evolution.mesh())))
            }
            Err(error) if error.kind == Kind::Diverged => {
                let steps = candidate.progress.history.len();
                let news = if job.is_first_try() { News::Warning } else { News::Detail };
                self.queue
                    .tell(news(format!("candidate {} failed at step {steps}: {error}", job.candidate)))?;
                (Outcome::failed(steps), None)
            }
            Err(error) => return Err(error),
        };
        let timer = timing::enter(Phase::Checkpoints);
        write_job(self.group, &checkpoints.finished(job.number), job, Some(&outcome), design)?;
        if self.group.is_first() {
            checkpoints.forget_running(job.number);
        }
        drop(timer);
        self.tally.jobs += 1;
        self.queue.tell(News::Finished {
            job: job.clone(),
            outcome,
            remark: std::mem::take(&mut self.remark),
        })
    }

    /// Whether the job's draft is feasible, and no worse than this `outcome`.
    fn has_drafted_better(&self, job: &Job, outcome: &Outcome) -> bool {
        let score = |it: &Outcome| it.score(&job.weights, &self.evolution.scales);
        self.drafted.as_ref().is_some_and(|it| !outcome.status.is_feasible() || score(it) <= score(outcome))
    }

    /// Takes a design that the last step found feasible for the job's draft, if it is the candidate's best. Says whether it did.
    fn keep_passed_design(&mut self, job: &Job) -> Result<bool> {
        let Some((design, assessment)) = self.evolution.passed.take() else { return Ok(false) };
        let progress = &design.design.progress;
        let outcome = outcome::of(self.evolution, progress, &assessment);
        // An incumbent has beaten all before it, but after a kill the draft may be ahead of the job.
        let problem = &self.evolution.model.problem;
        let is_better = match progress.incumbent {
            _ if self
                .drafted
                .as_ref()
                .is_some_and(|it| it.describe(problem) == outcome.describe(problem)) =>
            {
                false
            }
            Some(_) => self.drafted.as_ref().is_none_or(|it| it.steps <= outcome.steps),
            None => !self.has_drafted_better(job, &outcome),
        };
        let is_wanted = job.keeps_drafts(problem) && job.accepts(&outcome, &self.evolution.scales);
        if !(is_better && is_wanted && outcome.status.is_feasible()) {
            return Ok(false);
        }
        (self.drafted, self.unwritten) = (Some(outcome.clone()), Some(design));
        self.queue.tell(News::Drafted(Drafted {
            job: job.clone(),
            step: outcome.steps,
            outcome: Some(outcome),
        }))?;
        Ok(true)
    }

    /// Writes a new draft if it `is_urgent`, or as soon as that takes no more than its share of the time.
    fn write_draft(&mut self, job: &Job, is_urgent: bool) -> Result<()> {
        let Self { folder, group, evolution, tally, drafted, unwritten, .. } = self;
        let Some(design) = unwritten.take_if(|_| is_urgent || group.any(tally.drafts.0.is_due())) else {
            return Ok(());
        };
        let _timer = timing::enter(Phase::Checkpoints);
        tally.drafts.0.spend(|| draft::write(folder, job, &evolution.model, design, drafted.as_ref()))
    }

    /// Gives a candidate that is stopped with nothing else to export its design as it is.
    fn leave_draft(&mut self, job: &Job, candidate: Candidate<D>) -> Result<()> {
        if self.drafted.is_none() && job.is_first_try() {
            self.unwritten = self.evolution.unverified_draft(candidate);
        }
        self.write_draft(job, true)
    }

    /// The job's draft as a final design, if it is feasible.
    fn take_up_draft(&mut self, job: &Job) -> Result<Option<Candidate<D>>> {
        let path = self.drafted.as_ref().map(|_| Checkpoints::of(self.folder).draft(job.number));
        let found = path.map(|path| stored_design::take_up(&path, self.evolution)).transpose()?.flatten();
        Ok(found.map(|(_, mut candidate)| {
            candidate.progress.converged = Some(false);
            candidate
        }))
    }

    /// Ends a job with the better of its checkpoint's design and its draft, whose mesh it may have left.
    fn cut_short(&mut self, job: &Job, candidate: &mut Candidate<D>) -> Result<Assessment<D>> {
        let assessment = self.evolution.cut_short(candidate)?;
        if self.has_drafted_better(job, &outcome::of(self.evolution, &candidate.progress, &assessment))
            && let Some(drafted) = self.take_up_draft(job)?
        {
            drop(assessment);
            let history = std::mem::replace(candidate, drafted).progress.history;
            if history.len() > candidate.progress.history.len() {
                candidate.progress.history = history;
            }
            return self.evolution.assess(candidate);
        }
        Ok(assessment)
    }

    fn read(&mut self, checkpoint: &Path) -> Result<Option<(Job, Snapshot)>> {
        let (found, faults) = read_job(self.group, checkpoint, D)?;
        faults.into_iter().try_for_each(|fault| self.queue.tell(News::Warning(fault))).map(|()| found)
    }

    /// `None` if the job is not to begin.
    fn take_up(&mut self, job: &Job, checkpoints: &Checkpoints) -> Result<Option<Candidate<D>>> {
        let _timer = timing::enter(Phase::SetUp);
        let drafted = self.group.on_first(|| checkpoints.read_draft(job, &self.evolution.scales))?.0;
        self.drafted = drafted.and_then(|it| it.outcome);
        match self.read(&checkpoints.running(job.number))?.filter(|(stored, _)| stored.is_same_work(job)) {
            Some((_, snapshot)) => self.evolution.restore(snapshot).map(Some),
            None if self.is_finishing => self.take_up_draft(job),
            None => self.begin(job, checkpoints).map(Some),
        }
    }

    fn begin(&mut self, job: &Job, checkpoints: &Checkpoints) -> Result<Candidate<D>> {
        let mut design_of = |job: usize| Ok(self.read(&checkpoints.finished(job))?.map(|(_, design)| design));
        let (Start::Design { job: source, candidate } | Start::Handover { job: source, candidate }) =
            job.start
        else {
            let style =
                if let Start::Afresh { style } = job.start { Style::VARIED[style] } else { Style::PLAIN };
            let like = job.other_end.map(design_of).transpose()?.flatten();
            let budget = like.map(|design| self.evolution.share_of(design)).transpose()?;
            return self.evolution.start(&job.weights, job.aim.clone(), style, budget);
        };
        let (design, other_end) = (design_of(source)?, job.other_end.map(design_of).transpose()?.flatten());
        let Some(design) = design else {
            self.queue.tell(News::Warning(format!("candidate {} starts from the solid design, since the checkpoint of candidate {candidate} is lost", job.candidate)))?;
            return self.evolution.start(&job.weights, job.aim.clone(), Style::PLAIN, None);
        };
        let inherited = matches!(job.start, Start::Handover { .. }).then(|| design.progress.clone());
        let mut candidate = self.evolution.start_from(&job.weights, job.aim.clone(), design)?;
        if let Some(progress) = inherited {
            return Ok(Candidate { progress, ..candidate });
        }
        other_end.inspect(|other| self.evolution.meet_half_way(&mut candidate, other));
        Ok(candidate)
    }

    /// `None` if the run is stopping.
    fn evolve(
        &mut self,
        job: &Job,
        candidate: &mut Candidate<D>,
        checkpoints: &Checkpoints,
    ) -> Result<Option<Outcome>> {
        if matches!(job.start, Start::Handover { .. }) && candidate.progress.converged.is_some() {
            let assessment = self.evolution.assess(candidate)?;
            return self
                .report(job, candidate, &assessment)
                .map(|outcome| Some(Outcome { steps: 0, ..outcome }));
        }
        candidate.progress.label = candidate::label(job);
        let interval = self.evolution.model.problem.checkpoint_seconds;
        let (mut saved, mut told) = (Instant::now(), None::<Instant>);
        let assessment = loop {
            let start = Instant::now();
            let ending = self.go_on(job, candidate)?;
            if self.keep_passed_design(job)? {
                // The progress line shows a new best design at once.
                told = None;
            }
            self.tally.longest_step = self.tally.longest_step.max(start.elapsed());
            if let Some(assessment) = ending {
                break assessment;
            }
            let stopping = self.should_stop()?;
            if let Some(latest) = candidate
                .progress
                .history
                .last()
                .filter(|_| stopping || told.is_none_or(|it| it.elapsed() >= NEWS_EVERY))
            {
                self.queue.tell(News::Step {
                    candidate: job.candidate,
                    step: candidate.progress.history.len(),
                    values: latest.values(),
                    volume_fraction: latest.volume_fraction,
                })?;
                told = Some(Instant::now());
            }
            let is_saved = stopping || self.group.any(saved.elapsed().as_secs_f64() >= interval);
            if is_saved {
                let _timer = timing::enter(Phase::Checkpoints);
                write_job(
                    self.group,
                    &checkpoints.running(job.number),
                    job,
                    None,
                    Some(candidate.snapshot(self.evolution.mesh())),
                )?;
                saved = Instant::now();
            }
            self.write_draft(job, is_saved)?;
            if stopping {
                return Ok(None);
            }
        };
        self.queue.ask_ahead()?;
        self.report(job, candidate, &assessment).map(Some)
    }

    /// Takes a step, or verifies a design that has stopped. A checkpoint may follow either.
    fn go_on(&mut self, job: &Job, candidate: &mut Candidate<D>) -> Result<Option<Box<Assessment<D>>>> {
        if candidate.progress.converged.is_none() && !self.is_finishing {
            let (iterations, generations) = (self.evolution.iterations(), candidate.progress.generations);
            candidate::write_frame(self.folder, &self.evolution.model, candidate)?;
            candidate.progress.converged = self.evolution.step(candidate)?;
            self.tally.steps += 1;
            self.tally.iterations += self.evolution.iterations() - iterations;
            if candidate.progress.generations > generations
                && self.evolution.model.problem.mesh.adapts_as_needed
            {
                self.queue.tell(News::Detail(advice::refined(
                    job.candidate,
                    Coarseness::Thin,
                    candidate.progress.generations,
                )))?;
            }
            return Ok(None);
        }
        let conclusion = match self.is_finishing {
            true => Conclusion::Final(self.cut_short(job, candidate)?.into(), None),
            false => self.evolution.conclude(candidate, job.purpose == Purpose::Finish)?,
        };
        match conclusion {
            Conclusion::Corrected => Ok(None),
            Conclusion::Refined(coarseness) => {
                let note = advice::refined(job.candidate, coarseness, candidate.progress.generations);
                self.queue.tell(News::Detail(note)).map(|()| None)
            }
            Conclusion::Final(assessment, complaint) => {
                self.remark.fault = advice::on_design(&self.evolution.model, &assessment, complaint);
                Ok(Some(assessment))
            }
        }
    }

    /// The outcome of a final design, which is written if it is the candidate's best.
    fn report(&mut self, job: &Job, candidate: &Candidate<D>, assessment: &Assessment<D>) -> Result<Outcome> {
        let _timer = timing::enter(Phase::Results);
        let mut outcome = outcome::of(self.evolution, &candidate.progress, assessment);
        let model = &self.evolution.model;
        if !job.accepts(&outcome, &self.evolution.scales) {
            return Ok(outcome);
        }
        // Its cause, such as too little memory, will spoil the next designs too, so it cannot wait.
        if let Some(remark) = self.remark.fault.take_if(|_| outcome.status == Status::Unverified) {
            self.queue.tell(News::Warning(format!("candidate {} {remark}", job.candidate)))?;
        }
        if let Some(slack) =
            self.evolution.slack(&candidate.progress, assessment).filter(|_| outcome.status.is_feasible())
        {
            self.remark.note = Some(advice::slack(job.candidate, slack));
        }
        if model.problem.output.fitted {
            let solved = Solved { solution: &candidate.fields.solution, is_final: true };
            match model.solve_export(&candidate.fields.phi, Some(Element::Linear), solved, f64::INFINITY)? {
                Verification::Done(shape) => outcome.fitted = shape.values.objectives,
                other => self.queue.tell(News::Warning(format!(
                    "candidate {} has no fitted value: {}",
                    job.candidate,
                    advice::cause(model, &other)
                )))?,
            }
        }
        candidate::write(self.folder, job, model, candidate, assessment)?;
        Ok(outcome)
    }

    fn should_stop(&mut self) -> Result<bool> {
        let _timer = timing::enter(Phase::Waiting);
        let reason = stop_reason(self.deadline, self.tally);
        let stopping = self.queue.poll(reason.is_some())?;
        if stopping && let Some(reason) = self.group.gather_all(&reason).into_iter().flatten().next() {
            self.queue.tell(News::Stopping(reason))?;
        }
        Ok(stopping)
    }
}
