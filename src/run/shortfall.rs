//! Why designs are missing from a finished front, and what would truly help.

use super::advice::UNMAKEABLE;
use super::review::{explain_held_share, is_most_share, is_most_volume};
use crate::front::{Candidate, Front, Status};
use crate::problem::{Kind, Limit, Problem};
use crate::results::design::{Description, Reader, candidate_path};
use std::path::Path;

/// Whether a design still nears a limit is judged over its last so many steps.
const LAST_STEPS: usize = 20;
/// It does if those closed this share of the distance that is left, so that a few hundred more would close it all.
const LEAST_APPROACH: f64 = 0.05;
/// A solid start that has lost less of the mesh has yet to open a hole.
const UNOPENED: f64 = 0.01;

pub struct Shortfall<'a> {
    pub problem: &'a Problem,
    pub front: &'a Front,
    pub folder: &'a Path,
    /// The least V that the mesh allows.
    pub held_share: f64,
}

impl<'a> Shortfall<'a> {
    fn with_status(&self, status: Status) -> impl Iterator<Item = Candidate<'a>> {
        self.front.candidates().into_iter().filter(move |candidate| candidate.outcome.status == status)
    }

    /// The candidates of this status as the subject of a sentence, if there are any.
    fn subject(&self, status: Status) -> Option<String> {
        let ids: Vec<String> = self.with_status(status).map(|it| it.id.to_string()).collect();
        (!ids.is_empty())
            .then(|| format!("candidate{} {}", if ids.len() == 1 { "" } else { "s" }, ids.join(", ")))
    }

    pub fn warn_of_unverified_designs(&self, is_front_empty: bool) {
        if let Some(subject) = self.subject(Status::Unverified) {
            log::warn!(
                "{subject} ended unverified, and {}; mend the cause that the warnings above give, and `topofront resume {}` \
                 verifies what it can",
                consequence(is_front_empty),
                self.folder.display()
            );
        }
    }

    pub fn warn_of_broken_designs(&self, is_front_empty: bool) {
        let Some(subject) = self.subject(Status::Broken) else { return };
        let outcome = consequence(is_front_empty);
        if self.problem.objectives.iter().any(|it| it.quantity.kind == Kind::OutputDisplacement) {
            return log::warn!("{subject} ended broken, and {outcome}; the warnings above give the causes");
        }
        let limit = self.problem.limits().into_iter().find(is_most_volume);
        let more = limit.map(|limit| format!(" or a higher max for `{}`", self.name(&limit)));
        log::warn!(
            "{subject} ended broken, with a load that no material joins to enough supports, and {outcome}; members \
             need about two cells to hold, so a finer mesh (mesh.refine){} would help",
            more.unwrap_or_default()
        );
    }

    /// Says how near the best whole design came to each limit that it fails.
    pub fn warn_of_failed_limits(&self) {
        let limits = self.problem.limits();
        let usage = |it: &Candidate| {
            limits.iter().map(|limit| limit.usage(&it.outcome.constraints)).fold(f64::MIN, f64::max)
        };
        let Some(best) = self.with_status(Status::Infeasible).min_by(|a, b| usage(a).total_cmp(&usage(b)))
        else {
            return;
        };
        // Without its file, less is said.
        let file = Reader::open(&candidate_path(self.folder, best.id)).ok();
        let explain = |limit: Limit| {
            let position = best.outcome.positions.get(self.problem.objectives.len() + limit.constraint);
            let place = position.copied().flatten().zip(file.as_ref()).map(|(point, file)| {
                let Description { dimension, preview, .. } = &file.description;
                let length = preview.size()[..*dimension].iter().copied().fold(0.0, f64::max);
                format!(" at {}", crate::text::coordinates(&point[..*dimension], length))
            });
            let miss = best.outcome.describe_miss(self.problem, &limit, &place.unwrap_or_default());
            format!("\n  {miss}; {}", self.advice(&limit, &best, file.as_ref()))
        };
        let failed = best.outcome.missed_limits(self.problem).into_iter();
        let flawed = best
            .outcome
            .describe_flaws(self.problem)
            .into_iter()
            .map(|flaw| format!("\n  {flaw}; {UNMAKEABLE}"));
        log::warn!(
            "no design met the limits, so the front is empty; candidate {} came nearest:{}",
            best.id,
            failed.map(explain).chain(flawed).collect::<String>()
        );
    }

    fn name(&self, limit: &Limit) -> &str {
        &self.problem.constraints[limit.constraint].name
    }

    fn advice(&self, limit: &Limit, best: &Candidate, file: Option<&Reader>) -> String {
        if is_most_share(self.problem, limit) && self.held_share > limit.bound {
            return explain_held_share(self.held_share);
        }
        let history = file.and_then(|file| file.history().ok()).map(|it| it.constraints).unwrap_or_default();
        let datum = self.problem.datum(&self.problem.constraints[limit.constraint].quantity);
        let usage = |shown: &[f64]| limit.usage(&Vec::from_iter(shown.iter().map(|value| value - datum)));
        let usages: Vec<f64> = history.chunks_exact(self.problem.constraints.len()).map(usage).collect();
        let (max_steps, excess) =
            (self.problem.level_set.max_steps, limit.usage(&best.outcome.constraints) - 1.0);
        if usages.len() >= max_steps && is_under_way(self.problem, limit, &usages, excess) {
            return format!("it was still on its way after {max_steps} steps, so raise level_set.max_steps");
        }
        let volume = self.problem.limits().into_iter().find(is_most_volume);
        let relax = match limit.constraint < self.problem.own_constraints().len() {
            true => "relax that limit",
            false => "lower design.min_buckling",
        };
        match volume
            .filter(|volume| limit.asks_for_material() && volume.usage(&best.outcome.constraints) > 0.99)
        {
            Some(volume) => format!("{relax}, or allow more material with `{}`", self.name(&volume)),
            None => relax.into(),
        }
    }
}

fn consequence(is_front_empty: bool) -> &'static str {
    if is_front_empty { "the front is empty" } else { "the front does without them" }
}

/// Whether more steps promise to remove the `excess` of a design that had these `usages` of the limit.
fn is_under_way(problem: &Problem, limit: &Limit, usages: &[f64], excess: f64) -> bool {
    let least = |usages: &[f64]| usages.iter().copied().fold(f64::INFINITY, f64::min);
    let (earlier, last) = usages.split_at(usages.len() - LAST_STEPS.min(usages.len() / 2));
    let approach = least(earlier) - least(last);
    if is_most_share(problem, limit) {
        // The volume falls slowly at first, and then ever faster.
        return approach > limit.tolerance || (usages[0] - least(usages)) * limit.scale() < UNOPENED;
    }
    approach > LEAST_APPROACH * excess
}
