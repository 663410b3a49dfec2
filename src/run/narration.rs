//! What the log says of a finished job, level or front.

use super::shortfall::Shortfall;
use crate::front::{Ending, Job, Level, Outcome, Purpose, Start};
use crate::problem::Problem;

pub fn values(problem: &Problem, objectives: &[f64], volume_fraction: f64) -> String {
    let named = problem.objectives.iter().zip(problem.shown(objectives));
    let values: String = named
        .map(|(objective, value)| {
            format!("{}{} {value:.5e}, ", problem.qualifier(&objective.quantity), objective.name)
        })
        .collect();
    format!("{values}volume fraction {volume_fraction:.4}")
}

pub fn job_done(problem: &Problem, job: &Job, outcome: &Outcome, scales: &[f64]) {
    let origin = match job.start {
        Start::Solid => "from the start".into(),
        Start::Afresh { style } => format!("from the start in style {}", style + 1),
        Start::Design { candidate, .. } => format!("from candidate {candidate}"),
        Start::Handover { candidate, .. } => format!("taken over from candidate {candidate}"),
    };
    let values = if outcome.objectives.is_empty() {
        String::new()
    } else {
        format!(": {}", values(problem, &outcome.objectives, outcome.volume_fraction))
    };
    let aimed = if job.aim.is_some() { " with an aim" } else { "" };
    let kept = if job.purpose == Purpose::Detour {
        "; a start for the next try"
    } else if job.to_beat.or(job.usage_to_beat).is_some() && !job.accepts(outcome, scales) {
        "; no better than before"
    } else {
        ""
    };
    let weights: Vec<String> = job.weights.iter().map(|weight| format!("{weight:.4}")).collect();
    log::info!(
        "candidate {} ({}) {origin}{aimed}, {} after {} steps{values}{kept}",
        job.candidate,
        weights.join(", "),
        outcome.status.name(),
        outcome.steps
    );
}

pub fn verified(problem: &Problem, candidate: usize, outcome: &Outcome) {
    let objections: String = outcome.objections(problem).iter().map(|it| format!("; {it}")).collect();
    log::info!(
        "candidate {candidate} is verified now, and {}: {}{objections}",
        outcome.status.name(),
        values(problem, &outcome.objectives, outcome.volume_fraction)
    );
}

pub fn level_done(&Level { level, candidates, edges, mean_edge, std_edge, steps }: &Level) {
    let edges =
        if edges > 0 { format!(", mean edge {mean_edge:.4} ± {std_edge:.4}") } else { String::new() };
    log::info!("level {level} done: {candidates} candidates, {steps} steps{edges}");
}

pub fn front_done(shortfall: Shortfall, ending: Ending) {
    let Shortfall { problem, front, folder, .. } = shortfall;
    for gap in front.gaps() {
        let [from, to] = gap.ends;
        log::info!("gap in the front between candidates {from} and {to}, of length {:.3}", gap.length);
    }
    for (axis, span) in front.unreached() {
        let objective = &problem.objectives[axis];
        let [a, b] = span.map(|value| objective.sign() * value + problem.datum(&objective.quantity));
        log::warn!(
            "the front falls short of the range of `{}`: the designs that were found have {:.4e} to {:.4e}",
            objective.name,
            a.min(b),
            a.max(b)
        );
    }
    let designs = front.efficient(problem.front.merge_distance).len();
    let is_empty = front.candidates().iter().all(|candidate| !candidate.outcome.status.is_feasible());
    shortfall.warn_of_broken_designs(is_empty);
    shortfall.warn_of_unverified_designs(is_empty);
    if is_empty {
        shortfall.warn_of_failed_limits();
    }
    log::info!(
        "finished, since {}: the front holds {designs} of {} candidates; see {}/report.html",
        ending.reason(),
        front.candidates().len(),
        folder.display()
    );
}
