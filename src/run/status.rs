//! The progress of a run: noted as it goes, and shown by `status`.

use super::best::Best;
use super::forecast::roughly;
use super::opening::warn_of_damage;
use super::progress::Progress;
use super::remarks::Remarks;
use crate::checkpoint::{Checkpoints, Drafted, Standing};
use crate::checkpoint::{atomic, lock};
use crate::error::{Error, Result};
use crate::front::Front;
use crate::problem::Problem;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// So many running candidates are listed with their values, and so many designs that are not feasible.
const MOST_LISTED: usize = 10;

/// A summary that can be lost without harm.
#[derive(Default, Serialize, Deserialize)]
pub struct Status {
    finished: bool,
    level: usize,
    done: usize,
    /// The step of each running candidate.
    running: BTreeMap<usize, usize>,
    mean_edge: Option<f64>,
    /// The latest values of each running candidate, in words.
    #[serde(default)]
    values: BTreeMap<usize, String>,
    seconds_left: Option<u64>,
    #[serde(default)]
    pub remarks: Remarks,
}

fn path(folder: &Path) -> PathBuf {
    Checkpoints::of(folder).folder().join("status.json")
}

impl Status {
    pub fn of(front: &Front) -> Self {
        let mean_edge = front.levels().last().filter(|level| level.edges > 0).map(|level| level.mean_edge);
        Self {
            finished: front.is_finished(),
            level: front.level(),
            done: front.candidates().len(),
            mean_edge,
            ..Self::default()
        }
    }

    /// Adds what only a live run knows.
    pub fn with(self, problem: &Problem, front: &Front, progress: &Progress, remarks: &Remarks) -> Self {
        Self {
            running: progress.steps.clone(),
            values: progress.values.clone(),
            seconds_left: progress.time_left(problem, front).map(|time| time.as_secs()),
            remarks: remarks.clone(),
            ..self
        }
    }

    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path(folder)).ok()?).ok()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        atomic::write(&path(folder), serde_json::to_vec(self).map_err(Error::failure)?)
    }
}

pub fn describe(folder: &Path) -> Result<String> {
    let (checkpoints, holder) = (Checkpoints::of(folder), lock::holder(folder));
    let noted = Status::read(folder);
    let standing = warn_of_damage(checkpoints.read_standing()?);
    let status = match (&standing, &holder) {
        (Some(Standing { front, .. }), _) => {
            noted.filter(|noted| front.is_finished() || !noted.finished).unwrap_or_else(|| Status::of(front))
        }
        (None, Some(_)) => Status { level: 1, ..Status::default() },
        (None, None) => return Err(Error::input(folder.display(), "this folder holds no run")),
    };
    let files = fs::read_dir(checkpoints.folder())
        .into_iter()
        .flatten()
        .flatten()
        .filter(|file| file.path().extension().is_some_and(|kind| kind == "h5"));
    let age = files
        .filter_map(|file| file.metadata().ok()?.modified().ok())
        .max()
        .map(|time| time.elapsed().unwrap_or_default());
    let steps: Vec<String> = status.running.iter().map(|(id, step)| format!("{id} at step {step}")).collect();
    let mut lines = vec![
        format!(
            "state: {}",
            if holder.is_some() {
                "running"
            } else if status.finished {
                "finished"
            } else {
                "stopped"
            }
        ),
        holder.as_ref().map_or("alive: no".into(), |holder| {
            format!("alive: yes, on {} (pid {})", holder.host, holder.pid)
        }),
        format!("level: {}", status.level),
        format!("candidates done: {}", status.done),
        match (steps.len(), &holder) {
            (0, _) => "candidates running: 0".into(),
            (count, Some(_)) => format!("candidates running: {count} ({})", steps.join(", ")),
            (count, None) => format!("candidates running: 0, interrupted: {count} ({})", steps.join(", ")),
        },
    ];
    let values = status.values.iter().take(MOST_LISTED);
    lines.extend(
        values.map(|(id, values)| format!("  candidate {id}, by the optimiser's own values: {values}")),
    );
    if !standing.as_ref().is_some_and(|it| it.problem.front.is_single()) {
        let edge = status.mean_edge.map_or("not yet known".into(), |edge| format!("{edge:.4}"));
        lines.push(format!("mean edge: {edge}"));
    }
    if !status.finished {
        let left = status.seconds_left.map(|seconds| roughly(Duration::from_secs(seconds)));
        let condition = if holder.is_none() && left.is_some() { ", once it is resumed" } else { "" };
        lines.push(format!("time left: {}{condition}", left.as_deref().unwrap_or("not yet known")));
    }
    lines.push(format!(
        "last checkpoint: {}",
        age.map_or("none".into(), |age| format!("{} s ago", age.as_secs()))
    ));
    if let Some(standing) = &standing {
        let (drafts, damage) = checkpoints.read_drafts(&standing.front)?;
        damage.iter().for_each(|fault| log::warn!("{fault}"));
        lines.extend(designs(standing, &drafts));
    }
    Ok(lines.join("\n"))
}

/// How many designs the front holds, the best of them, and why others are not feasible, the nearest to their limits first.
fn designs(standing @ Standing { problem, front }: &Standing, drafts: &[Drafted]) -> Vec<String> {
    let (feasible, mut others): (Vec<_>, Vec<_>) =
        front.candidates().into_iter().partition(|it| it.outcome.status.is_feasible());
    let so_far = if front.is_finished() { "" } else { " so far" };
    let best = Best::of(problem, front, drafts).lines(so_far);
    let mut lines = vec![match front.efficient(problem.front.merge_distance).len() {
        0 if !best.is_empty() => "front: empty so far, since no feasible design is finished".into(),
        0 if feasible.is_empty() => format!("front: empty{so_far}, since no design is feasible"),
        0 => format!("front: empty{so_far}, since no feasible design is within the objectives' ranges"),
        1 => format!("front: 1 design{so_far}"),
        count => format!("front: {count} designs{so_far}"),
    }];
    lines.extend(best);
    others.sort_by(|a, b| a.outcome.usage.total_cmp(&b.outcome.usage));
    lines.extend(others.iter().take(MOST_LISTED).filter_map(|it| standing.objection(it.id)));
    if others.len() > MOST_LISTED {
        lines
            .push(format!("{} more are not feasible; candidates.csv lists them", others.len() - MOST_LISTED));
    }
    lines
}
