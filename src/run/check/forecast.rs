//! What `check` says of a run's groups and memory.

use crate::candidate::has_steps_to_refine;
use crate::error::Result;
use crate::petsc::Method;
use crate::run::memory::bytes;
use crate::run::plan::{Machine, Size};
use crate::run::setup::Setup;
use std::num::NonZeroUsize;

/// The lines for a run on so many `ranks`, in as many `groups` as the user chose.
pub fn forecast(setup: &Setup, ranks: usize, groups: Option<NonZeroUsize>) -> Result<Vec<String>> {
    let (problem, machine) = (&setup.problem, Machine { ranks, ..setup.machine });
    let mut size = setup.size();
    size.adapts_as_needed &= has_steps_to_refine(&problem.level_set);
    let mut lines = vec![format!("ranks: {ranks}")];
    let first = problem.front.weights.len();
    let batches = if first == 1 { vec![1] } else { vec![first, 1, 8, 32] };
    let mut teams = Vec::new();
    for (index, jobs) in batches.into_iter().enumerate() {
        let count = machine.groups(&size, jobs, groups)?.count;
        let solver =
            if size.method(ranks / count) == Method::Direct { "direct solver" } else { "CG with multigrid" };
        let batch = if index == 0 { "the first level" } else { "a later level" };
        let candidates = if jobs == 1 { "candidate" } else { "candidates" };
        lines.push(format!("groups: {count} for {batch} with {jobs} {candidates}, {solver}"));
        teams.push(ranks / count);
    }

    let peak = |team: usize| machine.finest(&size, team).verified_memory(team);
    let team =
        teams.into_iter().max_by(|&a, &b| peak(a).total_cmp(&peak(b))).expect("there is a first level");
    let (memory, finest) = (peak(team), machine.finest(&size, team));
    lines.push(format!("memory: about {} a rank", bytes(memory)));
    if problem.output.verify {
        lines.push(format!("verification: about {} of that", bytes(memory - finest.memory(team))));
        if memory > machine.usable_memory {
            log::warn!(
                "with verification a rank needs about {}, and can count on {} here; a design that does not fit stays \
                 unverified, so use more machines or fewer groups",
                bytes(memory),
                bytes(machine.usable_memory)
            );
        }
    }
    if size.adapts_as_needed {
        let level = |it: Size| {
            let remark = if it.generations > finest.generations { " (does not fit)" } else { "" };
            format!("{} with {}{remark}", bytes(it.verified_memory(team)), it.generations)
        };
        let levels = Vec::from_iter(std::iter::once(size).chain(size.finer()).map(level));
        lines.push(format!("adaptation: {} levels that the run may add by itself", levels.join(", ")));
    }
    Ok(lines)
}
