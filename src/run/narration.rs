//! What the log says of a finished job, level or front.

use super::best::Best;
use super::shortfall::Shortfall;
use crate::checkpoint::Drafted;
use crate::front::{Ending, Job, Level, Outcome, Purpose, Start};
use crate::problem::Problem;

/// What a job is called in the run of a single design.
pub fn name_of_try(job: &Job) -> String {
    format!("try {}", job.number + 1)
}

pub fn job_done(problem: &Problem, job: &Job, outcome: &Outcome, scales: &[f64]) {
    let is_single = problem.front.is_single();
    let origin = match job.start {
        Start::Solid => "from the start".into(),
        Start::Afresh { .. } => "from another start".into(),
        Start::Design { job, .. } if is_single => format!("from the design of try {}", job + 1),
        Start::Design { candidate, .. } => format!("from candidate {candidate}"),
        Start::Handover { candidate, .. } => format!("taken over from candidate {candidate}"),
    };
    let values = if outcome.objectives.is_empty() {
        String::new()
    } else {
        format!(": {}", outcome.describe(problem))
    };
    let kept = match job.purpose {
        Purpose::Detour => "; a start for the next try",
        _ if job.is_first_try() || job.accepts(outcome, scales) => "",
        _ => "; no better than before",
    };
    let subject = if is_single { name_of_try(job) } else { format!("candidate {}", job.candidate) };
    let weights = match is_single && job.purpose != Purpose::Detour {
        true => String::new(),
        false => format!(" ({})", Vec::from_iter(job.weights.iter().map(|it| format!("{it:.4}"))).join(", ")),
    };
    log::info!(
        "{subject}{weights} {origin}, {} after {} steps{values}{kept}",
        outcome.status.name(),
        outcome.steps
    );
}

/// On a front these would crowd out the finished designs, so only the file has them.
pub fn drafted(problem: &Problem, Drafted { job, step, outcome }: &Drafted) {
    let Some(values) = outcome.as_ref().map(|it| it.describe(problem)) else { return };
    match problem.front.is_single() {
        true => log::info!("{} is feasible at step {step}: {values}", name_of_try(job)),
        false => log::debug!("candidate {} is feasible at step {step}: {values}", job.candidate),
    }
}

pub fn verified(problem: &Problem, candidate: usize, outcome: &Outcome) {
    let objections: String = outcome.objections(problem).iter().map(|it| format!("; {it}")).collect();
    log::info!(
        "candidate {candidate} is verified now, and {}: {}{objections}",
        outcome.status.name(),
        outcome.describe(problem)
    );
}

pub fn level_done(problem: &Problem, &Level { level, candidates, edges, mean_edge, steps, .. }: &Level) {
    let edges = match edges {
        0 => String::new(),
        _ => format!(", mean edge {mean_edge:.4} (front.max_edge is {})", problem.front.max_edge),
    };
    if !problem.front.is_single() {
        log::info!("level {level} done: {candidates} candidates, {steps} steps{edges}");
    }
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
    Best::of(problem, front, &[]).lines("").iter().for_each(|line| log::info!("{line}"));
    let is_single = problem.front.is_single();
    let reason = match is_single && ending != Ending::Request {
        true => String::new(),
        false => format!(", since {}", ending.reason()),
    };
    let result = match designs {
        _ if !is_single => format!(": the front holds {designs} of {} candidates", front.candidates().len()),
        0 => ": no design is feasible".into(),
        _ => String::new(),
    };
    log::info!("finished{reason}{result}; see {}", folder.join("report.html").display());
}
