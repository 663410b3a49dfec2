//! `report.html`: the front and its designs in one page that needs no network.

mod picture;

use super::design::{History, Reader, candidate_path};
use super::{edits, names};
use crate::error::Result;
use crate::formats::stamp::BLANK;
use crate::front::{Candidate, Front};
use crate::problem::Problem;
use picture::Picture;
use serde_json::{Value, json};
use std::path::Path;

/// The bytes that the pictures and histories of all designs share.
const BUDGET: usize = 9_000_000;

const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/verification.js"),
    include_str!("page/picture.js"),
    include_str!("page/mode.js"),
    include_str!("page/solid.js"),
    include_str!("page/charts.js"),
    include_str!("page/design.js"),
    include_str!("page/table.js"),
    include_str!("page/main.js"),
);

pub fn write(folder: &Path, problem: &Problem, front: &Front) -> Result<()> {
    // No name can end the script element once every `<` is a JSON escape.
    let data = data(folder, problem, front).to_string().replace('<', "\\u003c");
    let page = include_str!("page/index.html")
        .replace("/* stamp */", BLANK)
        .replace("/* style */", include_str!("page/style.css"))
        .replace("/* script */", SCRIPT)
        .replace("/* data */", &data);
    edits::write(folder, &folder.join("report.html"), page)
}

pub(super) fn data(folder: &Path, problem: &Problem, front: &Front) -> Value {
    let candidates = front.candidates();
    let efficient = front.efficient(problem.front.merge_distance);
    let budget = BUDGET / candidates.len().max(1);
    let row = |candidate: &Candidate| {
        let Candidate { id, level, weights, outcome, design } = *candidate;
        let standing = match outcome.status {
            status if !status.is_feasible() => status.name(),
            _ if efficient.contains(&id) => "efficient",
            _ if front.is_dominated(id) => "dominated",
            _ if !front.is_wanted(&outcome.objectives) => "outside",
            _ => "merged",
        };
        // A lost file costs the page one picture, and says why in its place.
        let stored = design.map(|_| {
            stored(&candidate_path(folder, id), budget)
                .unwrap_or_else(|error| json!({ "error": error.message }))
        });
        json!({
            "id": id, "level": level, "weights": weights, "standing": standing, "stored": stored,
            "objectives": problem.shown(&outcome.objectives), "constraints": outcome.constraints, "fitted": problem.shown(&outcome.fitted),
            "volume": design.map(|_| outcome.volume_fraction), "steps": outcome.steps, "status": outcome.status,
            "model": problem.shown(&outcome.model), "verified": outcome.is_verified, "positions": outcome.positions,
            "flaws": outcome.flaws, "objections": outcome.objections(problem), "usage": outcome.usage,
        })
    };
    let own = names::own(problem);
    let limits = problem
        .constraints
        .iter()
        .map(|limit| json!({ "name": limit.name, "min": limit.min, "max": limit.max }));
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "objectives": Vec::from_iter(problem.objectives.iter().map(|objective| &objective.name)),
        "constraints": Vec::from_iter(limits),
        "mayEstimateLast": problem.is_kept_stable(),
        "fitted": problem.output.fitted,
        "flaws": problem.design.flaws(),
        "plane": problem.plane(),
        "caveat": problem.caveat(),
        "qualifiers": Vec::from_iter(problem.quantities().map(|quantity| problem.qualifier(quantity))),
        "modelNames": names::model(&own),
        "verifiedName": names::verified(&own),
        "maxEdge": problem.front.max_edge,
        "ending": front.ending().map(|ending| ending.reason()),
        "levels": front.levels(),
        "gaps": front.gaps(),
        "candidates": Vec::from_iter(candidates.iter().map(row)),
    })
}

/// A design's picture and history in about `budget` bytes.
fn stored(path: &Path, budget: usize) -> Result<Value> {
    let reader = Reader::open(path)?;
    let history = thinned(&reader.history()?, budget / 4);
    let counts = reader.description.preview.coarsened().counts;
    let mode =
        json!(reader.preview_mode()?.map(|it| json!({ "counts": counts, "codes": picture::deflated(&it) })));
    let left = budget.saturating_sub(history.to_string().len() + mode.to_string().len());
    let picture = Picture::new(&reader.description.preview, &reader.preview()?, left);
    Ok(json!({ "history": history, "picture": picture, "mode": mode }))
}

/// Evenly spread steps, with the first and the last, to five digits.
fn thinned(history: &History, budget: usize) -> Value {
    const BYTES_PER_NUMBER: usize = 10;
    let History { objectives, weights, constraints, volume_fraction } = history;
    let steps = volume_fraction.len();
    let columns = 2 + (objectives.len() + weights.len() + constraints.len()) / steps.max(1);
    let count = (budget / BYTES_PER_NUMBER / columns).clamp(2, 200).min(steps);
    let kept: Vec<usize> = (0..count).map(|k| k * (steps - 1) / (count - 1).max(1)).collect();
    let series = |table: &[f64]| -> Vec<Vec<Option<f64>>> {
        let width = table.len() / steps.max(1);
        let rounded = |value: f64| format!("{value:.4e}").parse().ok();
        (0..width)
            .map(|column| kept.iter().map(|step| rounded(table[step * width + column])).collect())
            .collect()
    };
    json!({
        "steps": kept, "objectives": series(objectives), "weights": series(weights),
        "constraints": series(constraints), "volume": series(volume_fraction),
    })
}

#[cfg(test)]
mod tests;
