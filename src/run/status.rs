//! The progress of a run: noted as it goes, and shown by `status`.

use super::opening::warn_of_damage;
use crate::checkpoint::{Checkpoints, Standing};
use crate::checkpoint::{atomic, lock};
use crate::error::{Error, Result};
use crate::front::Front;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// So many designs that are not feasible are listed.
const MOST_LISTED: usize = 10;

/// A summary that can be lost without harm.
#[derive(Serialize, Deserialize)]
pub struct Status {
    finished: bool,
    level: usize,
    done: usize,
    /// The step of each running candidate.
    running: BTreeMap<usize, usize>,
    mean_edge: Option<f64>,
}

fn path(folder: &Path) -> PathBuf {
    Checkpoints::of(folder).folder().join("status.json")
}

impl Status {
    pub fn of(front: &Front, running: &BTreeMap<usize, usize>) -> Self {
        let mean_edge = front.levels().last().filter(|level| level.edges > 0).map(|level| level.mean_edge);
        Self {
            finished: front.is_finished(),
            level: front.level(),
            done: front.candidates().len(),
            running: running.clone(),
            mean_edge,
        }
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        atomic::write(&path(folder), serde_json::to_vec(self).map_err(Error::failure)?)
    }
}

pub fn describe(folder: &Path) -> Result<String> {
    let (checkpoints, holder) = (Checkpoints::of(folder), lock::holder(folder));
    let noted = fs::read(path(folder)).ok().and_then(|bytes| serde_json::from_slice::<Status>(&bytes).ok());
    let standing = warn_of_damage(checkpoints.read_standing()?);
    let status = match (&standing, &holder) {
        (Some(Standing { front, .. }), _) => noted
            .filter(|noted| front.is_finished() || !noted.finished)
            .unwrap_or_else(|| Status::of(front, &BTreeMap::new())),
        (None, Some(_)) => {
            Status { finished: false, level: 1, done: 0, running: BTreeMap::new(), mean_edge: None }
        }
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
    let lines = [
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
        format!(
            "mean edge: {}",
            status.mean_edge.map_or("not yet known".into(), |edge| format!("{edge:.4}"))
        ),
        format!("last checkpoint: {}", age.map_or("none".into(), |age| format!("{} s ago", age.as_secs()))),
    ];
    Ok(Vec::from_iter(lines.into_iter().chain(standing.iter().flat_map(designs))).join("\n"))
}

/// How many designs the front holds, and why others are not feasible, the nearest to their limits first.
fn designs(standing @ Standing { problem, front }: &Standing) -> Vec<String> {
    let (feasible, mut others): (Vec<_>, Vec<_>) =
        front.candidates().into_iter().partition(|it| it.outcome.status.is_feasible());
    let so_far = if front.is_finished() { "" } else { " so far" };
    let mut lines = vec![match front.efficient(problem.front.merge_distance).len() {
        0 if feasible.is_empty() => format!("front: empty{so_far}, since no design is feasible"),
        0 => format!("front: empty{so_far}, since no feasible design is within the objectives' ranges"),
        1 => format!("front: 1 design{so_far}"),
        count => format!("front: {count} designs{so_far}"),
    }];
    others.sort_by(|a, b| a.outcome.usage.total_cmp(&b.outcome.usage));
    lines.extend(others.iter().take(MOST_LISTED).filter_map(|it| standing.objection(it.id)));
    if others.len() > MOST_LISTED {
        lines
            .push(format!("{} more are not feasible; candidates.csv lists them", others.len() - MOST_LISTED));
    }
    lines
}
