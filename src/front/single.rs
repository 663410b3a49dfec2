//! The tries of a single design, which stand in for the neighbours that would repair it on a front.

use super::job::{Order, Start, Status};
use super::state::Front;
use crate::problem::FrontSettings;

impl Front {
    /// After the first start come a second, and then repairs from the better design for as long as they gain.
    pub(super) fn next_try(&mut self, settings: &FrontSettings) -> Option<Order> {
        let (entry, last, spare) = (&self.entries[0], self.batch.first()?, self.spares.pop());
        let order = |start| Order::new(entry.weights.clone(), start);
        let (afresh, from) =
            (order(Start::Afresh { style: 0 }), |job| order(Start::Design { job, candidate: 0 }));
        let held =
            entry.outcome.as_ref().filter(|it| !matches!(it.status, Status::MaxSteps | Status::Failed))?;
        if last.number == 0 {
            let detour = |weights| Order { is_detour: true, ..Order::new(weights, Start::Solid) };
            return Some(settings.detour.clone().map_or(afresh, detour));
        }
        if last.is_detour() {
            return Some(spare.map_or(afresh, |spare| from(spare.job)));
        }
        let was_second_start = last.number == 1 + usize::from(settings.detour.is_some());
        let has_gained = entry.design == Some(last.number);
        entry.design.filter(|_| held.status.is_feasible() && (was_second_start || has_gained)).map(from)
    }
}
