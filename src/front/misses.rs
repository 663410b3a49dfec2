//! Which limits a design misses, and by how much.

use super::job::{Outcome, Status};
use crate::manufacture::MOST_FLAW;
use crate::problem::{Limit, Problem};

impl Outcome {
    /// The problem's bounds that this design passes. A feasible one passes none, and a broken one has no values to tell by.
    pub fn missed_limits(&self, problem: &Problem) -> Vec<Limit> {
        let is_judged = matches!(self.status, Status::Infeasible | Status::Unverified);
        problem
            .limits()
            .into_iter()
            .filter(|limit| is_judged && !limit.holds(&self.constraints, 1.0))
            .collect()
    }

    /// One of those in words. `place` follows the value.
    pub fn describe_miss(&self, problem: &Problem, limit: &Limit, place: &str) -> String {
        let constraint = &problem.constraints[limit.constraint];
        format!(
            "{}`{}` is {:.4e}{place}, which misses {} = {} by {:.1} %",
            problem.qualifier(&constraint.quantity),
            constraint.name,
            problem.shown_constraints(&self.constraints)[limit.constraint],
            if limit.sign > 0.0 { "max" } else { "min" },
            if limit.sign > 0.0 { constraint.max } else { constraint.min }.unwrap_or_default(),
            100.0 * (limit.usage(&self.constraints) - 1.0)
        )
    }

    /// The limits of manufacture that it misses, in words.
    pub fn describe_flaws(&self, problem: &Problem) -> Vec<String> {
        let flaws = problem.design.flaws().into_iter().zip(&self.flaws);
        flaws
            .filter(|(_, share)| **share > MOST_FLAW)
            .map(|(name, share)| format!("`{name}` is {share:.4}, and may be {MOST_FLAW}"))
            .collect()
    }

    /// Each reason why the design is not feasible, with the value and the bound of a missed limit. Empty if it is.
    pub fn objections(&self, problem: &Problem) -> Vec<String> {
        let cause = match self.status {
            Status::Converged | Status::MaxSteps => return Vec::new(),
            Status::Failed => return vec!["a solve diverged, so it has no design".into()],
            Status::Broken => {
                return vec!["a load is not joined to enough supports, or a mechanism does not move its output".into()];
            }
            Status::Unverified => Some(
                "its values are the optimiser's own and may be far off; `topofront resume` verifies it if it can".into(),
            ),
            Status::Infeasible => None,
        };
        let misses =
            self.missed_limits(problem).into_iter().map(|limit| self.describe_miss(problem, &limit, ""));
        cause.into_iter().chain(misses).chain(self.describe_flaws(problem)).collect()
    }
}
