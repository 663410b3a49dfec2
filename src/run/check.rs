//! The commands that look at a problem without optimising it: `check` and `analyze`.

mod forecast;

use super::plan::Size;
use super::setup::Setup;
use super::{advice, review};
use crate::analysis::Responses;
use crate::candidate::Model;
use crate::error::Result;
use crate::level_set::wave_speed;
use crate::parallel::Comm;
use crate::physics::Resultant;
use crate::problem::Constraint;
use crate::results::names;
use forecast::forecast;
use serde_json::{Map, Value, json};
use std::num::NonZeroUsize;
use std::path::Path;
use std::rc::Rc;

fn model<const D: usize>(world: &Comm, Setup { problem, domain, .. }: &Setup) -> Result<Model<D>> {
    let mesh = domain.distribute(world).0;
    let model = Model::checked(problem, domain, Rc::new(mesh))?;
    model.check_void().map(|()| model)
}

/// The solid design's values, as JSON or as lines.
pub fn analyze(world: &Comm, setup: &Setup, as_json: bool) -> Result<String> {
    if setup.domain.dimension() == 2 {
        analyze_in::<2>(world, setup, as_json)
    } else {
        analyze_in::<3>(world, setup, as_json)
    }
}

fn analyze_in<const D: usize>(world: &Comm, setup: &Setup, as_json: bool) -> Result<String> {
    let (mut model, problem) = (model::<D>(world, setup)?, &setup.problem);
    let (nodes, cells) = (model.space().mesh.nodes.total(), world.total(model.space().cell_count()));
    let size = Size { generations: 0, adapts_as_needed: false, ..setup.size() };
    let room = setup.machine.room(&size, world.size());
    let (mut solution, accuracy) = (model.analysis.zero_solution(), model.analysis.tight());
    let assessment = model.assess(&model.solid(), &mut solution, accuracy, room.shape_cells)?;
    let is_verified = assessment.shape().is_some();
    if problem.output.verify && !is_verified {
        log::warn!(
            "these are the optimiser's own values, not verified ones: {}",
            advice::cause(&model, &assessment.verification)
        );
    }
    let objectives = || problem.objectives.iter().map(|objective| objective.name.clone());
    let constraints = || problem.constraints.iter().map(|constraint| constraint.name.clone());
    let shown = |it: &Responses| Responses {
        objectives: problem.shown(&it.objectives),
        constraints: problem.shown_constraints(&it.constraints),
    };
    let (reported, own) = (&shown(&assessment.reported), &shown(&assessment.model.responses));
    let own_modes = model.analysis.modes();
    let eigenvalues =
        names::eigenvalues(problem, assessment.shape().map_or(&own_modes, |shape| &shape.modes));
    if !as_json {
        let line = |(name, value): (String, f64)| format!("\n{name} = {value:.9e}");
        let of_model = names::model(&names::own(problem)).into_iter().zip(own.iter()).filter(|_| is_verified);
        let lines: String = objectives()
            .chain(constraints())
            .zip(reported.iter())
            .chain(of_model)
            .chain(eigenvalues)
            .map(line)
            .collect();
        return Ok(format!("{nodes} nodes, {cells} cells{lines}"));
    }
    let object = |names: Vec<String>, values: &[f64]| {
        names.into_iter().zip(values.iter().copied().map(Value::from)).collect::<Map<_, _>>()
    };
    let both = |values: &Responses| {
        (
            object(objectives().collect(), &values.objectives),
            object(constraints().collect(), &values.constraints),
        )
    };
    let (reported, own) = (both(reported), both(own));
    let mut json = json!({
        "nodes": nodes, "cells": cells, "objectives": reported.0, "constraints": reported.1,
        "verified": is_verified, "model": { "objectives": own.0, "constraints": own.1 },
    });
    eigenvalues.into_iter().for_each(|(name, value)| json["modes"][name] = value.into());
    Ok(json.to_string())
}

/// What the problem holds, and what a run of it on `ranks` would need.
pub fn check(
    world: &Comm,
    setup: &Setup,
    view: Option<&Path>,
    ranks: usize,
    groups: Option<NonZeroUsize>,
) -> Result<String> {
    let setup = &mut setup.clone();
    let mut lines = if setup.domain.dimension() == 2 {
        contents::<2>(world, setup, view)
    } else {
        contents::<3>(world, setup, view)
    }?;
    lines.extend(forecast(setup, ranks, groups)?);
    lines.extend(view.map(|path| format!("wrote {}", path.display())));
    Ok(lines.join("\n"))
}

/// Settles what `setup` has left to a solve.
fn contents<const D: usize>(world: &Comm, setup: &mut Setup, view: Option<&Path>) -> Result<Vec<String>> {
    let mut model = model::<D>(world, setup)?;
    let findings = review::of_model(&model, false)?;
    let most_cells = setup.machine.room(&setup.size(), world.size()).shape_cells;
    review::warn_of_fixed_peaks(&mut model, most_cells)?;
    let mut stability = None;
    if setup.problem.design.min_buckling.0.is_none() {
        let min;
        (min, stability) = review::default_min_buckling(&mut model)?;
        *setup = setup.with_min_buckling(min);
        model.pose(&setup.problem)?;
    }
    review::warn_of_buckling(&mut model, most_cells)?;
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
        format!("unknowns: {}", problem.unknowns_a_node(D) * nodes),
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
    lines.extend((0..problem.cases.len()).map(|case| resultant(&model, case)));
    lines.extend((0..problem.heat_cases.len()).map(|case| total_heat(&model, case)));
    lines.extend(findings.coverage);
    if let Some(Constraint { quantity, min: Some(min), .. }) = problem.stability() {
        let qualifier = problem.qualifier(quantity);
        stability =
            Some(format!("design.min_buckling: {min}, the least {qualifier}buckling factor of any design"));
    }
    lines.extend(stability);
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
            space.area(&space.domain.patch(&space.mesh, std::slice::from_ref(name))),
            region.cells.iter().fold(0.0, |volume, &cell| volume + space.volumes[cell as usize]),
        ]);
        lines.push(format!("{name:width$} {nodes:9} {facets:9} {cells:9} {area:12.5e} {volume:12.5e}"));
    }
    view.map(|path| crate::results::view::write(path, &model)).transpose()?;
    Ok(lines)
}

/// A line on what a case's loads add up to on the solid design.
fn resultant<const D: usize>(model: &Model<D>, case: usize) -> String {
    let is_material = |cell: usize| f64::from(!model.projection.zones.void[cell]);
    let Resultant { force, moment } = model.analysis.structure.resultant(case, is_material);
    let moment =
        if D == 2 { format!("{}", moment[2] as f32) } else { format!("{:?}", moment.map(|it| it as f32)) };
    format!(
        "resultant of {}: force {:?}, moment {moment} about the origin",
        crate::text::excerpt(&model.problem.cases[case].name),
        &force.map(|it| it as f32)[..D]
    )
}

/// The same for a heat case.
fn total_heat<const D: usize>(model: &Model<D>, case: usize) -> String {
    let (nodes, heat) = (model.space().nodes(), model.analysis.conduction.applied_heat(case));
    let power = nodes.comm.sum(heat[..nodes.owned].as_flattened().iter().sum());
    format!("heat of {}: power {}", crate::text::excerpt(&model.problem.heat_cases[case].name), power as f32)
}
