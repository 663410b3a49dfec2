//! The best feasible designs so far, those of candidates that are still under way included.

use crate::checkpoint::Drafted;
use crate::front::{Front, Outcome, figure};
use crate::problem::Problem;

#[derive(Clone, Copy)]
struct Design<'a> {
    candidate: usize,
    /// `None` once it is final.
    step: Option<usize>,
    outcome: &'a Outcome,
}

pub struct Best<'a> {
    problem: &'a Problem,
    /// The one of a single design, or on a front the best in each objective. Empty if none is feasible.
    designs: Vec<Design<'a>>,
}

impl<'a> Best<'a> {
    pub fn of(problem: &'a Problem, front: &'a Front, drafts: &'a [Drafted]) -> Self {
        let drafted = drafts.iter().filter_map(|Drafted { job, step, outcome }| {
            Some(Design { candidate: job.candidate, step: Some(*step), outcome: outcome.as_ref()? })
        });
        let ended = front.candidates().into_iter();
        let ended = ended.map(|it| Design { candidate: it.id, step: None, outcome: it.outcome });
        let mut all = Vec::from_iter(drafted.chain(ended));
        all.retain(|it| it.outcome.status.is_feasible() && front.is_wanted(&it.outcome.objectives));
        let least = |value: &dyn Fn(&Outcome) -> f64| {
            all.iter().copied().min_by(|a, b| value(a.outcome).total_cmp(&value(b.outcome)))
        };
        let designs = match problem.front.is_single() {
            true => Vec::from_iter(least(&|it| it.score(&problem.front.weights[0], front.scales()))),
            false => {
                (0..problem.objectives.len()).filter_map(|axis| least(&|it| it.objectives[axis])).collect()
            }
        };
        Self { problem, designs }
    }

    /// A line for each, with all its values. `when` follows the word "best".
    pub fn lines(&self, when: &str) -> Vec<String> {
        let line = |(&Design { candidate, step, outcome }, name): (&Design, &String)| {
            let subject = if self.problem.front.is_single() { "design".into() } else { format!("`{name}`") };
            let step = step.map(|step| format!(" at step {step}")).unwrap_or_default();
            let verified = if outcome.is_verified { "verified" } else { "not verified" };
            format!(
                "best {subject}{when}: candidate {candidate}{step}, {verified}: {}",
                outcome.describe(self.problem)
            )
        };
        self.designs.iter().zip(self.problem.objectives.iter().map(|it| &it.name)).map(line).collect()
    }

    /// The objectives alone, for a progress line.
    pub fn brief(&self) -> String {
        let Some(first) = self.designs.first() else { return "no feasible design yet".into() };
        let part = |axis: usize| {
            let (Design { candidate, outcome, .. }, objective) =
                (self.designs.get(axis).unwrap_or(first), &self.problem.objectives[axis]);
            let value = figure(self.problem.shown(&outcome.objectives)[axis]);
            let owner = if self.problem.front.is_single() {
                String::new()
            } else {
                format!(" (candidate {candidate})")
            };
            format!("{}{} {value}{owner}", self.problem.qualifier(&objective.quantity), objective.name)
        };
        format!("best so far: {}", Vec::from_iter((0..self.problem.objectives.len()).map(part)).join(", "))
    }
}
