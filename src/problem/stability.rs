//! The buckling factor that every design must have, as one more constraint.

use super::{Constraint, Kind, Problem, Quantity};

/// The column of that constraint.
const NAME: &str = "buckling_factor";
/// A factor is verified up to so many times its limit.
pub const VERIFIED_RANGE: f64 = 3.0;

impl Problem {
    /// This problem, whose `design.min_buckling` is not settled yet, with that value.
    pub fn with_min_buckling(mut self, min: f64) -> Self {
        self.design.min_buckling.0 = Some(min);
        if !self.is_kept_stable() {
            return self;
        }
        let taken =
            self.objectives.iter().map(|it| &it.name).chain(self.constraints.iter().map(|it| &it.name));
        let name = crate::text::unlike(NAME, &Vec::from_iter(taken.map(String::as_str)));
        let (heat_cases, on, except, direction, norm) = Default::default();
        let cases = (0..self.cases.len()).collect();
        let quantity = Quantity { kind: Kind::Buckling, cases, heat_cases, on, except, direction, norm };
        let place = self.design.min_buckling.1.clone();
        self.constraints.push(Constraint { name, quantity, min: Some(min), max: None, place });
        self
    }

    pub fn is_kept_stable(&self) -> bool {
        self.design.min_buckling.0.is_some_and(|min| min > 0.0) && !self.cases.is_empty()
    }

    /// Those that the file lists.
    pub fn own_constraints(&self) -> &[Constraint] {
        &self.constraints[..self.constraints.len() - usize::from(self.is_kept_stable())]
    }

    /// The one that keeps it stable.
    pub fn stability(&self) -> Option<&Constraint> {
        self.constraints.get(self.own_constraints().len())
    }

    /// The value above which an estimate will do for one of [`Self::quantities`]. Infinite for those that the file lists.
    pub fn estimated_above(&self, quantity: usize) -> f64 {
        let is_stability = quantity == self.objectives.len() + self.own_constraints().len();
        self.stability()
            .and_then(|it| it.min)
            .filter(|_| is_stability)
            .map_or(f64::INFINITY, |min| VERIFIED_RANGE * min)
    }

    /// Those of all buckling factors, rising.
    pub fn buckling_cases(&self) -> Vec<usize> {
        (0..self.cases.len()).filter(|&case| self.quantities().any(|it| it.buckles_under(case))).collect()
    }
}
