//! The stages of a level, and the candidates that their jobs go to.

use super::job::{Job, Order, Outcome, STYLES, Start, Status};
use super::spacing::Target;
use super::state::{Entry, Front};
use super::tuning::{HALVED_LEVELS, OWN_REPAIR_OF_SCORE};
use crate::problem::FrontSettings;

/// Each order with its candidate.
type Orders = Vec<(usize, Order)>;

impl Front {
    /// Begins a level with its new candidates.
    pub(super) fn next_level(
        &mut self,
        midpoints: Vec<Entry>,
        targets: Vec<Target>,
        settings: &FrontSettings,
    ) -> Orders {
        self.level += 1;
        self.repair_passes = 0;
        let mut orders = Vec::new();
        for entry in midpoints {
            let solid = Order::new(entry.weights.clone(), Start::Solid);
            orders.push((
                self.entries.len(),
                if settings.neighbour_start { self.halve(&entry) } else { solid },
            ));
            self.entries.push(entry);
        }
        let (stretches, aimed): (Vec<_>, _) = targets.into_iter().map(|it| (it.stretch, it.order)).unzip();
        self.tried.extend(stretches);
        orders.extend(self.assign(aimed));
        orders
    }

    /// The level's next stage that has work in it: fresh starts, repair, or keeping.
    pub(super) fn rest_of_level(&mut self, settings: &FrontSettings) -> Orders {
        if settings.restarts_alone {
            return Vec::from_iter(self.next_try(settings).map(|order| (0, order)));
        }
        let last_had = |is_it: fn(&Start) -> bool| self.batch.iter().any(|job| is_it(&job.start));
        if settings.repair && !last_had(|start| matches!(start, Start::Handover { .. })) {
            let is_fresh = settings.fresh_starts
                && self.level == HALVED_LEVELS
                && self.repair_passes == 0
                && !last_had(|start| matches!(start, Start::Afresh { .. }));
            let fresh = if is_fresh { self.fresh_starts() } else { Vec::new() };
            if !fresh.is_empty() {
                return fresh;
            }
            let repairs = self.repairs();
            if !repairs.is_empty() {
                self.repair_passes += 1;
                return repairs.into_iter().map(|(id, start)| self.retry(id, start)).collect();
            }
        }
        let kept = self.keep_spares(settings.merge_distance);
        self.assign(kept)
    }

    /// These keep one early topology, and its flaws, from being handed down the whole front.
    fn fresh_starts(&self) -> Orders {
        let worthy = (0..self.entries.len()).filter(|&id| self.is_worth_retrying(id));
        worthy.zip(0..STYLES).map(|(id, style)| self.retry(id, Start::Afresh { style })).collect()
    }

    /// Has a candidate solved for its own weights.
    pub(super) fn retry(&self, id: usize, start: Start) -> (usize, Order) {
        (id, Order::new(self.entries[id].weights.clone(), start))
    }

    /// Gives orders to idle candidates, and then to new ones.
    fn assign(&mut self, orders: Vec<Order>) -> Orders {
        let mut idle = Vec::from_iter((0..self.entries.len()).filter(|&id| self.is_idle(id))).into_iter();
        let assign = |order: Order| {
            let id = idle.next().unwrap_or(self.entries.len());
            if id == self.entries.len() {
                self.entries.push(Entry {
                    level: self.level,
                    weights: order.weights.clone(),
                    ..Entry::default()
                });
            }
            (id, order)
        };
        orders.into_iter().map(assign).collect()
    }

    /// Whether this is an aimed or a kept candidate whose design is dominated or not feasible.
    pub(super) fn is_idle(&self, id: usize) -> bool {
        self.entries[id].position.is_empty() && (self.objectives(id).is_none() || self.is_dominated(id))
    }

    /// Makes a batch with one job for each candidate in `orders`.
    pub(super) fn plan(&mut self, orders: Orders) {
        self.batch.clear();
        self.pending.clear();
        orders.into_iter().for_each(|order| self.add_job(order));
    }

    pub(super) fn add_job(&mut self, (candidate, order): (usize, Order)) {
        let Order { weights, aim, start, purpose, other_end } = order;
        if let (None, Start::Design { job, .. }) = (other_end, start) {
            self.entries[candidate].sources.push(job);
        }
        self.batch.push(self.with_bars(Job {
            number: self.jobs_planned,
            candidate,
            level: self.level,
            weights,
            aim,
            start,
            purpose,
            other_end,
            to_beat: None,
            usage_to_beat: None,
        }));
        self.pending.push(true);
        self.jobs_planned += 1;
    }

    /// Sets what the job's design has to beat.
    pub(super) fn with_bars(&self, job: Job) -> Job {
        let (entry, weights) = (&self.entries[job.candidate], &job.weights);
        // A repair from the candidate's own design replaces its history too, which a trifle is not worth.
        let is_own = matches!(job.start, Start::Design { job, .. } if entry.design == Some(job));
        let least_gain = if is_own { OWN_REPAIR_OF_SCORE } else { 0.0 };
        let score = |held: &Outcome| match self.is_idle(job.candidate) {
            true => f64::MAX,
            false => held.score(weights, &self.scales) - least_gain * held.score_size(weights, &self.scales),
        };
        let held = entry.outcome.as_ref().filter(|held| held.status != Status::Failed);
        Job {
            to_beat: entry.feasible().map(score),
            usage_to_beat: held.filter(|held| !held.status.is_feasible()).map(|held| held.usage),
            ..job
        }
    }
}
