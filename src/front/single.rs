//! The tries of a single design, which stand in for the neighbours that would repair it on a front.

use super::job::{Order, Purpose, Start, Status};
use super::state::Front;
use crate::problem::FrontSettings;

impl Front {
    /// After the first start come two jobs for each detour, one there and one back, or else a fresh start.
    /// Repairs from the best design follow for as long as they gain.
    pub(super) fn next_try(&mut self, settings: &FrontSettings) -> Option<Order> {
        let (entry, last, spare) = (&self.entries[0], self.batch.first()?, self.spares.pop());
        let order = |start| Order::new(entry.weights.clone(), start);
        let (afresh, from) =
            (order(Start::Afresh { style: 0 }), |job| order(Start::Design { job, candidate: 0 }));
        let is_last = |status| matches!(status, Status::MaxSteps | Status::Unverified | Status::Failed);
        let held = entry.outcome.as_ref().filter(|it| !is_last(it.status))?;
        if last.purpose == Purpose::Detour {
            return Some(spare.map_or(afresh, |spare| from(spare.job)));
        }
        if let Some(weights) = settings.detours.get(last.number / 2) {
            return Some(Order { purpose: Purpose::Detour, ..Order::new(weights.clone(), Start::Solid) });
        }
        if last.number == 0 && settings.volume.is_some() && self.scales.len() == 1 {
            return Some(Order { other_end: entry.design, ..order(Start::Solid) });
        }
        if last.number == 0 {
            return Some(afresh);
        }
        let is_new = |job: &usize| !entry.sources.contains(job);
        let best = entry.design.filter(is_new).filter(|_| held.status.is_feasible())?;
        Some(Order { purpose: Purpose::Finish, ..from(best) })
    }
}
