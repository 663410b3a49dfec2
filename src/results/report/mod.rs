//! `report.html`: the front and its designs in one page that needs no network.

mod packing;
mod picture;
pub mod setup;
mod warnings;

use super::design::{Description, History, Reader, candidate_path};
use super::scene::{Scene, conditions};
use super::{edits, names};
use crate::checkpoint::Checkpoints;
use crate::error::Result;
use crate::formats::stamp::BLANK;
use crate::front::{Candidate, Front};
use crate::problem::Problem;
use picture::Picture;
use serde_json::{Value, json};
use std::path::Path;

/// The bytes that all designs share, if they are drawn from rasters, and if from surfaces.
const BUDGET: usize = 9_000_000;
const SURFACE_BUDGET: usize = 13_000_000;
/// For the outline of a 2D design space.
const SPACE_BUDGET: usize = 100_000;

/// The view of a part, which both pages have.
const VIEWER: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/viewer/unpack.js"),
    include_str!("page/viewer/contour.js"),
    include_str!("page/viewer/model.js"),
    include_str!("page/viewer/camera.js"),
    include_str!("page/viewer/paint.js"),
    include_str!("page/viewer/symbols.js"),
    include_str!("page/viewer/pane.js"),
    include_str!("page/viewer/controls.js"),
);

const SCRIPT: &str = concat!(
    include_str!("page/values.js"),
    include_str!("page/axes.js"),
    include_str!("page/charts.js"),
    include_str!("page/filter.js"),
    include_str!("page/table.js"),
    include_str!("page/design.js"),
    include_str!("page/command.js"),
    include_str!("page/main.js"),
);

pub fn write(folder: &Path, problem: &Problem, front: &Front) -> Result<()> {
    let page = render(include_str!("page/index.html"), SCRIPT, &data(folder, problem, front));
    edits::write(folder, &folder.join("report.html"), page)
}

fn render(template: &str, script: &str, data: &Value) -> String {
    template
        .replace("/* stamp */", BLANK)
        .replace("/* style */", include_str!("page/style.css"))
        .replace("<!-- viewer -->", include_str!("page/viewer/viewer.html"))
        .replace("/* script */", &format!("\"use strict\";\n{VIEWER}{script}"))
        // No name can end the script element once every `<` is a JSON escape.
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"))
}

pub(super) fn data(folder: &Path, problem: &Problem, front: &Front) -> Value {
    let candidates = front.candidates();
    let efficient = front.efficient(problem.front.merge_distance);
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
            stored(&candidate_path(folder, id), candidates.len())
                .unwrap_or_else(|error| json!({ "error": error.message }))
        });
        let missed = design.iter().flat_map(|_| outcome.missed_limits(problem));
        json!({
            "missed": Vec::from_iter(missed.map(|limit| limit.constraint)),
            "id": id, "level": level, "weights": weights, "standing": standing, "stored": stored,
            "objectives": problem.shown(&outcome.objectives), "constraints": problem.shown_constraints(&outcome.constraints), "fitted": problem.shown(&outcome.fitted),
            "volume": design.map(|_| outcome.volume_fraction), "steps": outcome.steps, "status": outcome.status,
            "model": problem.shown(&outcome.model), "verified": outcome.is_verified, "positions": outcome.positions,
            "flaws": outcome.flaws, "objections": outcome.objections(problem), "usage": outcome.usage,
        })
    };
    let own = names::own(problem);
    let run = Checkpoints::of(folder).read_run().ok().and_then(|(run, _)| run);
    let bounds = problem
        .constraints
        .iter()
        .map(|limit| json!({ "name": limit.name, "min": limit.min, "max": limit.max }));
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "objectives": Vec::from_iter(problem.objectives.iter().map(|objective| &objective.name)),
        "constraints": Vec::from_iter(bounds),
        "maximised": Vec::from_iter(problem.objectives.iter().map(|objective| objective.sign() < 0.0)),
        "name": run.as_ref().and_then(|run| run.source.path.file_name()).map(|name| name.to_string_lossy()),
        "folder": folder.canonicalize().unwrap_or_else(|_| folder.to_owned()).to_string_lossy(),
        "warnings": warnings::of(folder),
        "space": candidates.iter().find_map(|candidate| space(&candidate_path(folder, candidate.id)).ok()),
        "conditions": conditions::of(problem),
        "outlines": conditions::outlines(problem),
        "mayEstimateLast": problem.is_kept_stable(),
        "fitted": problem.output.fitted,
        "flaws": problem.design.flaws(),
        "plane": problem.plane(),
        "caveat": problem.caveat(),
        "qualifiers": Vec::from_iter(problem.quantities().map(|quantity| problem.qualifier(quantity))),
        "datums": Vec::from_iter(problem.quantities().map(|quantity| problem.datum(quantity))),
        "modelNames": names::model(&own),
        "verifiedName": names::verified(&own),
        "maxEdge": problem.front.max_edge,
        "ending": front.ending().map(|ending| ending.reason()),
        "levels": front.levels(),
        "gaps": front.gaps(),
        "candidates": Vec::from_iter(candidates.iter().map(row)),
    })
}

/// The design space, which every candidate's file describes.
fn space(path: &Path) -> Result<Value> {
    let reader = Reader::open(path)?;
    let Description { dimension, preview, .. } = &reader.description;
    let samples = (*dimension == 2).then(|| reader.preview()).transpose()?;
    let picture = samples.map(|samples| Picture::new(preview, &samples, SPACE_BUDGET));
    Ok(json!({ "dimension": dimension, "low": preview.low, "size": preview.size(), "picture": picture }))
}

/// A design's shape and history, within the share of one in `count`.
fn stored(path: &Path, count: usize) -> Result<Value> {
    let (reader, budget) = (Reader::open(path)?, BUDGET / count);
    let history = thinned(&reader.history()?, budget / 4);
    let (scene, surface) = Scene::read(&reader)?.unzip();
    let Description { nodes, cells, .. } = reader.description;
    let mut stored = json!({ "history": history, "scene": scene, "nodes": nodes, "cells": cells });
    if let Some((scene, surface)) = scene.zip(surface.filter(|surface| surface.triangle_count() > 0)) {
        let left = (SURFACE_BUDGET / count).saturating_sub(stored.to_string().len());
        stored["surface"] = packing::pack(&scene, &surface, left);
        return Ok(stored);
    }
    let counts = reader.description.preview.coarsened().counts;
    let mode =
        json!(reader.preview_mode()?.map(|it| json!({ "counts": counts, "codes": picture::deflated(&it) })));
    let left = budget.saturating_sub(history.to_string().len() + mode.to_string().len());
    stored["picture"] = json!(Picture::new(&reader.description.preview, &reader.preview()?, left));
    stored["mode"] = mode;
    Ok(stored)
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
