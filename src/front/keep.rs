//! Loses no design: one that its candidate has no use for gets a candidate of its own, unless it is dominated.

use super::job::{Order, Start};
use super::pareto::{Point, Ranges, dominates, non_dominated};
use super::state::Front;

impl Front {
    /// Takes over the spare designs that would show on the front, and forgets the others.
    pub(super) fn keep_spares(&mut self, merge_distance: f64) -> Vec<Order> {
        let spares = std::mem::take(&mut self.spares);
        let offered: Vec<Point> = spares.iter().map(|spare| &spare.objectives[..]).enumerate().collect();
        let mut held = non_dominated(&self.points());
        let ranges = Ranges::new(&self.wanted(held.clone()), &self.scales);
        let mut orders = Vec::new();
        for (index, values) in non_dominated(&offered) {
            let hides = |(_, other): &Point| {
                dominates(other, values) || ranges.distance(other, values) <= merge_distance
            };
            if !held.iter().any(hides) {
                held.push((index, values));
                let spare = &spares[index];
                let start = Start::Handover { job: spare.job, candidate: spare.candidate };
                orders.push(Order::new(spare.weights.clone(), start));
            }
        }
        orders
    }
}
