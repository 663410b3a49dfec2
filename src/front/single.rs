//! The tries of a single design, which stand in for the neighbours that would repair it on a front.

use super::job::{Order, Start, Status};
use super::state::Front;
use super::tuning::{EVEN_WEIGHTS, REPAIR_OF_SCORE};

impl Front {
    /// After the first start come a second, and then repairs from the better design for as long as they gain.
    pub(super) fn next_try(&mut self) -> Option<Order> {
        let (entry, last, spare) = (&self.entries[0], self.batch.first()?, self.spares.pop());
        let order = |start| Some(Order::new(entry.weights.clone(), start));
        let from = |job| order(Start::Design { job, candidate: 0 });
        let held =
            entry.outcome.as_ref().filter(|it| !matches!(it.status, Status::MaxSteps | Status::Failed))?;
        if last.number == 0 {
            return self.detour().or_else(|| order(Start::Afresh { style: 0 }));
        }
        if last.is_detour() {
            return spare.map_or_else(|| order(Start::Afresh { style: 0 }), |spare| from(spare.job));
        }
        let was_repair =
            matches!(last.start, Start::Design { job, .. } if self.detour().is_none() || job != 1);
        let gain = REPAIR_OF_SCORE * held.score_size(&entry.weights, &self.scales);
        let has_gained =
            last.to_beat.is_none_or(|before| held.score(&entry.weights, &self.scales) < before - gain);
        entry.design.filter(|_| held.status.is_feasible() && (!was_repair || has_gained)).and_then(from)
    }

    /// A start at even weights. It forms the members of every objective, which one of little weight would lose early.
    fn detour(&self) -> Option<Order> {
        let weights = &self.entries[0].weights;
        let even = 1.0 / weights.len() as f64;
        let is_uneven = weights.iter().any(|&weight| 0.0 < weight && weight < EVEN_WEIGHTS * even);
        is_uneven.then(|| Order { is_detour: true, ..Order::new(vec![even; weights.len()], Start::Solid) })
    }
}
