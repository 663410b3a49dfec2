//! The commands `run` and `resume`: batch after batch, until the front is finished or time is up.

use super::coordinator::{Batch, Coordinator};
use super::deadline::Deadline;
use super::memory::{bytes, peak_memory};
use super::opening::{Opening, Request, open, settle_defaults};
use super::setup::{Setup, scatter};
use super::teams::{Team, Teams};
use super::worker::{Tally, Worker, stop_reason};
use super::{review, stored_design};
use crate::candidate::Evolution;
use crate::error::{Error, Result};
use crate::level_set::wave_speed;
use crate::parallel::{Comm, Queue};
use crate::timing::{self, Phase};
use std::num::NonZeroUsize;
use std::time::Instant;

pub fn run(
    world: &Comm,
    request: &Request,
    groups: Option<NonZeroUsize>,
    mut deadline: Deadline,
) -> Result<u8> {
    timing::seconds();
    let mut opening = None;
    let (source, stored_mesh, scales) = world.on_first(|| {
        log::info!("{}; ranks: {}", super::version(), world.size());
        deadline.follow_slurm();
        let opened = opening.insert(open(request)?);
        Ok((
            opened.source.clone(),
            opened.stored_mesh.clone(),
            opened.front.as_ref().map(|front| front.scales().to_vec()),
        ))
    })?;
    let slice = match stored_mesh {
        Some(stored) => Some(world.agree(stored.slice(world.part()))?),
        None => scatter(world, opening.as_ref().and_then(|it| it.mesh.as_ref())),
    };
    let setup = settle_defaults(&source, Setup::new(world, &source, slice)?, opening.as_mut())?;
    let run = Run { world, request, setup: &setup, groups, deadline };
    if setup.domain.dimension() == 2 {
        run.drive::<2>(opening, scales)
    } else {
        run.drive::<3>(opening, scales)
    }
}

struct Run<'a> {
    world: &'a Comm,
    request: &'a Request<'a>,
    setup: &'a Setup,
    groups: Option<NonZeroUsize>,
    deadline: Deadline,
}

impl Run<'_> {
    fn drive<const D: usize>(&self, mut opening: Option<Opening>, scales: Option<Vec<f64>>) -> Result<u8> {
        let (world, resumed) = (self.world, scales.is_some());
        let mut teams = Teams::<D>::new(world, self.setup, self.groups);
        let jobs = self.setup.problem.front.weights.len();
        let model = &teams.for_batch(jobs)?.evolution.model;
        let nodes = model.space().mesh.nodes.total();
        let findings = world.agree(review::of_model(model, resumed))?;
        let scales = scales.map_or_else(|| self.begin(&mut teams, opening.as_mut()), Ok)?;
        let (problem, mut team) = (teams.setup.problem.clone(), teams.for_batch(jobs)?);
        let alone = world.split(world.rank());
        let mut coordinator = world.agree(
            opening
                .map(|opening| {
                    Coordinator::new(self.request, opening, problem.clone(), alone, scales.clone(), findings)
                })
                .transpose(),
        )?;
        log::info!("{D}D, {nodes} nodes, {} unknowns", self.setup.problem.unknowns_a_node(D) * nodes);
        log::debug!("wave speed {:.4?}", &wave_speed(&problem.level_set, &self.setup.domain)[..D]);
        for note in problem.plane().into_iter().chain(problem.caveat()) {
            log::info!("{note}");
        }

        let (mut tally, mut stopped) = (Tally::default(), false);
        if resumed {
            team.evolution.scales.clone_from(&scales);
            self.mend(team, &mut coordinator)?;
            self.on_coordinator(&mut coordinator, Coordinator::find_drafts)?;
            let unverified = self.on_coordinator(&mut coordinator, Coordinator::unverified)?;
            if !unverified.is_empty() {
                // As for a batch of one job, whose group has the most memory.
                team = teams.for_batch(1)?;
                team.evolution.scales.clone_from(&scales);
                stopped = self.verify(&unverified, team, &mut coordinator, &mut tally)?;
            }
        }
        if !stopped && self.request.finish {
            let batch = self.on_coordinator(&mut coordinator, Coordinator::present_batch)?;
            if !batch.open.is_empty() {
                team = teams.for_batch(batch.jobs.len())?;
                team.evolution.scales.clone_from(&scales);
                stopped = self.solve(batch, team, coordinator.as_mut(), &mut tally)?;
            }
            if !stopped {
                self.on_coordinator(&mut coordinator, Coordinator::cut_short)?;
            }
        } else if !stopped {
            // A stop that came as the last job ended leaves nothing to resume.
            loop {
                let batch = self.on_coordinator(&mut coordinator, Coordinator::next_batch)?;
                stopped &= batch.is_some();
                let Some(batch) = batch.filter(|_| !stopped) else { break };
                team = teams.for_batch(batch.jobs.len())?;
                team.evolution.scales.clone_from(&scales);
                stopped = self.solve(batch, team, coordinator.as_mut(), &mut tally)?;
            }
        }
        let own_reason = world.gather_all(&stop_reason(&self.deadline, &tally)).into_iter().flatten().next();
        let advanced = world.any(tally.steps + tally.jobs > 0);
        if resumed {
            self.mend(team, &mut coordinator)?;
        }
        let is_empty = self.on_coordinator(&mut coordinator, Coordinator::close)?;
        log_costs(world, &tally);
        let reason =
            coordinator.and_then(|coordinator| coordinator.stop_reason).or(own_reason).unwrap_or_default();
        match (stopped, advanced) {
            (false, _) => Ok(if is_empty { super::EMPTY_FRONT } else { 0 }),
            (true, false) => {
                Err(Error::failure(format!("stopped before the first step: {reason}; allow more time")))
            }
            (true, true) => {
                log::info!(
                    "stopped: {reason}; go on with `topofront resume {}`, or add --finish to end the run here",
                    self.request.folder.display()
                );
                Ok(super::RESUMABLE)
            }
        }
    }

    /// What a new run learns from the solid design: J*, whether designs must be stable, and what none can achieve.
    fn begin<const D: usize>(&self, teams: &mut Teams<D>, opening: Option<&mut Opening>) -> Result<Vec<f64>> {
        let scales = self.on_first_group(teams, |evolution| {
            let scales = evolution.find_scales()?;
            review::warn_of_fixed_peaks(&mut evolution.model, evolution.room.shape_cells).map(|()| scales)
        })?;
        if self.setup.problem.design.min_buckling.0.is_none() {
            let (min, reason) =
                self.on_first_group(teams, |it| review::default_min_buckling(&mut it.model))?;
            reason.inspect(|reason| log::info!("{reason}"));
            self.world.agree(opening.map(|it| it.source.keep_min_buckling(min)).transpose())?;
            teams.settle(min)?;
        }
        self.on_first_group(teams, |it| review::warn_of_buckling(&mut it.model, it.room.shape_cells))?;
        Ok(scales)
    }

    /// That of the first batch. It decides alone, so that the other groups' ranks do not show in the results.
    fn on_first_group<const D: usize, T: Default + serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        teams: &mut Teams<D>,
        task: impl FnOnce(&mut Evolution<D>) -> Result<T>,
    ) -> Result<T> {
        let team = teams.for_batch(self.setup.problem.front.weights.len())?;
        let is_first_group = team.groups.group_of(self.world.rank()) == 0;
        let found = if is_first_group { task(&mut team.evolution) } else { Ok(T::default()) };
        self.world.on_first(|| found)
    }

    fn on_coordinator<T: serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        coordinator: &mut Option<Coordinator>,
        task: impl FnOnce(&mut Coordinator) -> Result<T>,
    ) -> Result<T> {
        let _timer = timing::enter(Phase::Waiting);
        self.world.on_first(|| task(coordinator.as_mut().expect("the first rank has the coordinator")))
    }

    /// Has the first group write again the designs whose files are lost or out of date.
    fn mend<const D: usize>(&self, team: &mut Team<D>, coordinator: &mut Option<Coordinator>) -> Result<()> {
        let lost = self.on_coordinator(coordinator, Coordinator::lost_designs)?;
        let is_first_group = team.groups.group_of(self.world.rank()) == 0;
        let rewrite = |job| stored_design::rewrite(self.request.folder, &mut team.evolution, job);
        self.world.agree(lost.into_iter().filter(|_| is_first_group).try_for_each(rewrite))
    }

    /// Has the first group verify these candidates' designs, each given with its job. Says whether the run is to stop.
    fn verify<const D: usize>(
        &self,
        unverified: &[(usize, usize)],
        team: &mut Team<D>,
        coordinator: &mut Option<Coordinator>,
        tally: &mut Tally,
    ) -> Result<bool> {
        let is_first_group = team.groups.group_of(self.world.rank()) == 0;
        for &(candidate, job) in unverified {
            if self.world.any(stop_reason(&self.deadline, tally).is_some()) {
                return Ok(true);
            }
            let start = Instant::now();
            let found =
                is_first_group.then(|| stored_design::verify(self.request.folder, &mut team.evolution, job));
            let found = self.world.agree(found.transpose())?;
            tally.longest_step = tally.longest_step.max(start.elapsed());
            // A try in vain is no advance, or a job that has time for nothing else would requeue for ever.
            tally.jobs += usize::from(self.world.any(matches!(found, Some(Ok(_)))));
            self.on_coordinator(coordinator, |it| {
                it.revise(candidate, found.expect("the first group has rank 0"))
            })?;
        }
        Ok(false)
    }

    /// Says whether the run is to stop.
    fn solve<const D: usize>(
        &self,
        batch: Batch,
        team: &mut Team<D>,
        coordinator: Option<&mut Coordinator>,
        tally: &mut Tally,
    ) -> Result<bool> {
        let _timer = timing::enter(Phase::Waiting);
        let (group, deadline) = (&team.comm, &self.deadline);
        let mut queue = Queue::new(self.world, group, team.groups, batch.open, coordinator);
        while let Some(place) = queue.next_job()? {
            let _timer = timing::enter(Phase::LevelSet);
            let mut worker = Worker {
                folder: self.request.folder,
                group,
                evolution: &mut team.evolution,
                queue: &mut queue,
                deadline,
                tally,
                is_finishing: self.request.finish,
                drafted: None,
                unwritten: None,
                remark: Default::default(),
            };
            worker.solve(&batch.jobs[place])?;
        }
        queue.finish(|| stop_reason(deadline, tally).is_some())
    }
}

/// Logs the mean over the ranks of the time in each phase, and the memory of the largest rank.
fn log_costs(world: &Comm, tally: &Tally) {
    let ranks = world.size() as f64;
    let seconds = world.sums(timing::seconds()).map(|sum| sum / ranks);
    let [steps, iterations] = world.sums([tally.steps as f64, tally.iterations as f64]);
    let memory = world.max(peak_memory());
    let phases: Vec<String> =
        timing::NAMES.iter().zip(seconds).map(|(name, seconds)| format!("{name} {seconds:.3}")).collect();
    log::debug!("seconds by phase: {}", phases.join(", "));
    log::debug!(
        "{:.0} steps a rank, {:.1} solver iterations a step, peak memory {} a rank",
        steps / ranks,
        iterations / steps.max(1.0),
        bytes(memory)
    );
}
