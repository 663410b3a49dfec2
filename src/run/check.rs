//! The commands that look at a problem without optimising it: `check` and `analyze`.

use super::plan::{Machine, bytes};
use super::setup::Setup;
use crate::error::Result;
use crate::evolution::{Model, wave_speed};
use crate::parallel::Comm;
use crate::petsc::Method;
use serde_json::{Map, Value, json};
use std::num::NonZeroUsize;
use std::path::Path;
use std::rc::Rc;

fn model<const D: usize>(world: &Comm, Setup { problem, domain, .. }: &Setup) -> Result<Model<D>> {
    let mesh = domain.distribute(world, &domain.partition(world.size(), None));
    let model = Model::checked(problem, domain, Rc::new(mesh))?;
    model.check_void().map(|()| model)
}

/// The solid design's values, as JSON or as lines.
pub fn analyze(world: &Comm, setup: &Setup, as_json: bool) -> Result<String> {
    fn in_dimension<const D: usize>(
        world: &Comm,
        setup: &Setup,
    ) -> Result<(usize, usize, crate::evolution::Values)> {
        let mut model = model::<D>(world, setup)?;
        Ok((
            model.space().mesh.nodes.total(),
            world.total(model.space().cell_count()),
            model.analyse_solid()?.0,
        ))
    }
    let (nodes, cells, values) = if setup.domain.dimension() == 2 {
        in_dimension::<2>(world, setup)
    } else {
        in_dimension::<3>(world, setup)
    }?;
    let objectives = setup
        .problem
        .objectives
        .iter()
        .map(|objective| objective.name.clone())
        .zip(values.responses.objectives);
    let constraints = setup
        .problem
        .constraints
        .iter()
        .map(|constraint| constraint.name.clone())
        .zip(values.responses.constraints);
    if !as_json {
        let lines: String =
            objectives.chain(constraints).map(|(name, value)| format!("\n{name} = {value:.9e}")).collect();
        return Ok(format!("{nodes} nodes, {cells} cells{lines}"));
    }
    let object = |pairs: Vec<(String, f64)>| {
        pairs.into_iter().map(|(name, value)| (name, Value::from(value))).collect::<Map<_, _>>()
    };
    Ok(json!({ "nodes": nodes, "cells": cells, "objectives": object(objectives.collect()), "constraints": object(constraints.collect()) }).to_string())
}

/// What the problem holds, and what a run of it on `ranks` would need.
pub fn check(
    world: &Comm,
    setup: &Setup,
    view: Option<&Path>,
    ranks: usize,
    groups: Option<NonZeroUsize>,
) -> Result<String> {
    let mut lines = if setup.domain.dimension() == 2 {
        contents::<2>(world, setup, view)
    } else {
        contents::<3>(world, setup, view)
    }?;
    let (size, machine) = (setup.size(), Machine { ranks, ..setup.machine });
    lines.push(format!("ranks: {ranks}"));
    let first = setup.problem.front.weights.len();
    let batches = if first == 1 { vec![1] } else { vec![first, 1, 8, 32] };
    let mut memory: f64 = 0.0;
    for (index, jobs) in batches.into_iter().enumerate() {
        let count = machine.groups(&size, jobs, groups)?.count;
        let solver =
            if size.method(ranks / count) == Method::Direct { "direct solver" } else { "CG with multigrid" };
        let batch = if index == 0 { "the first level" } else { "a later level" };
        let candidates = if jobs == 1 { "candidate" } else { "candidates" };
        lines.push(format!("groups: {count} for {batch} with {jobs} {candidates}, {solver}"));
        memory = memory.max(size.memory(ranks / count));
    }
    lines.push(format!("memory: about {} a rank", bytes(memory)));
    lines.extend(view.map(|path| format!("wrote {}", path.display())));
    Ok(lines.join("\n"))
}

fn contents<const D: usize>(world: &Comm, setup: &Setup, view: Option<&Path>) -> Result<Vec<String>> {
    let model = model::<D>(world, setup)?;
    super::review::warn_of_trivial_optimum(&model);
    let (space, problem) = (model.space(), &setup.problem);
    let (nodes, cells, sides) =
        (space.mesh.nodes.total(), world.total(space.cell_count()), space.domain.bounds);
    let extent: Vec<String> =
        (0..D).map(|axis| format!("{}", (sides.high[axis] - sides.low[axis]) as f32)).collect();
    let mut lines = vec![
        format!(
            "mesh: {D}D, {}, {nodes} nodes, {cells} cells, volume {}",
            extent.join(" x "),
            space.total_volume as f32
        ),
        format!("unknowns: {}", D * nodes),
        format!(
            "cases: {}\nstiffness matrices: {}",
            problem.cases.len(),
            model.analysis.structure.matrix_count()
        ),
        format!(
            "wave speed: {:?}",
            &wave_speed(&problem.level_set, &space.domain).map(|speed| speed as f32)[..D]
        ),
    ];
    let width = space.domain.region_names.iter().map(|name| name.chars().count()).fold(6, usize::max);
    lines.push(format!(
        "{:width$} {:>9} {:>9} {:>9} {:>12} {:>12}",
        "region", "nodes", "facets", "cells", "area", "volume"
    ));
    for (name, region) in space.domain.region_names.iter().zip(&space.mesh.regions) {
        let [nodes, facets, cells, area, volume] = world.sums([
            region.nodes.iter().filter(|&&node| (node as usize) < space.mesh.nodes.owned).count() as f64,
            region.facets.len() as f64,
            region.cells.len() as f64,
            region.facets.iter().fold(0.0, |area, facet| area + space.facet_area(facet)),
            region.cells.iter().fold(0.0, |volume, &cell| volume + space.volumes[cell as usize]),
        ]);
        lines.push(format!("{name:width$} {nodes:9} {facets:9} {cells:9} {area:12.5e} {volume:12.5e}"));
    }
    view.map(|path| crate::results::view::write(path, &model)).transpose()?;
    Ok(lines)
}
