//! Limits of manufacture that the mesh cannot show, or that the design space and its solid regions rule out.

use super::is_most_volume;
use crate::candidate::Model;
use crate::error::{Error, Result};
use crate::manufacture::{Columns, Obstruction};
use crate::mesh::simplex::dot;
use crate::problem::Place;

/// A member of fewer of the finest cells has no thickness that they could hold.
const FEWEST_CELLS: f64 = 2.0;
/// The share of the mesh from which the material that solid regions force is worth a warning.
const NOTABLE_SHARE: f64 = 0.01;

/// Every rank of the model must call this.
pub fn check_manufacture<const D: usize>(model: &Model<D>) -> Result<()> {
    check_thickness(model)?;
    let mut sweeps = model.projection.making.columns.iter().zip(&model.problem.design.sweeps);
    sweeps.try_for_each(|(columns, (_, place))| check_sweep(model, columns, place))
}

/// How often cells of this `spacing` must be halved to hold a `thickness`.
pub fn generations_for(thickness: f64, spacing: f64) -> u32 {
    (FEWEST_CELLS * spacing / thickness * (1.0 - 1e-9)).log2().ceil().min(64.0) as u32
}

fn check_thickness<const D: usize>(model: &Model<D>) -> Result<()> {
    let (Some((thickness, place)), Some(balls)) =
        (&model.problem.design.min_thickness, &model.projection.making.thickness)
    else {
        return Ok(());
    };
    let (mesh, room) = (&model.problem.mesh, balls.most_room());
    if room < *thickness {
        let cause = format!(
            "design.min_thickness = {thickness} is larger than the part, which is nowhere thicker than {room:.3e}; it is in the mesh's units"
        );
        return Err(Error::input(place, cause));
    }
    let spacing = model.space().domain.spacing();
    let cell = spacing / 2f64.powi(mesh.generations as i32);
    let more = f64::from(generations_for(*thickness, spacing)) - f64::from(mesh.generations);
    if more > 0.0 {
        let cause = format!(
            "design.min_thickness = {thickness} needs {FEWEST_CELLS} cells, and the mesh cannot resolve it with cells of {cell:.3e}; \
             set mesh.adapt.levels = {} or mesh.refine = {}, or ask for {:.3e} or more",
            f64::from(mesh.generations) + more,
            f64::from(mesh.refine) + more,
            1.001 * FEWEST_CELLS * cell
        );
        return Err(Error::input(place, cause));
    }
    Ok(())
}

fn check_sweep<const D: usize>(model: &Model<D>, columns: &Columns, place: &Place) -> Result<()> {
    let (space, design, sweep) = (model.space(), &model.problem.design, columns.sweep);
    let (key, domain) =
        (if sweep.parting.is_some() { "design.draw" } else { "design.extrude" }, &space.domain);
    let mirrors_across =
        design.symmetry.iter().filter(|plane| dot(plane.normal, sweep.direction).abs() > 0.5);
    for (plane, parting) in mirrors_across.zip(sweep.parting) {
        let height = dot(plane.point.unwrap_or(domain.bounds.centre()), sweep.direction);
        if (height - parting).abs() > 1e-4 * domain.bounds.longest_side() {
            let cause = "a plane of symmetry across design.draw must be its parting plane; give design.draw.parting a point on it, or use design.extrude";
            return Err(Error::input(&plane.place, cause));
        }
    }

    let (held, solid) = (model.least(), model.projection.zones.regions.clone());
    let solids = format!("design.solid = {:?}", design.solid.names);
    let loads = "the material under a load or a measured region";
    let remedy = if sweep.parting.is_some() {
        "choose another direction or a parting plane"
    } else {
        "choose another direction"
    };
    for (given, subject, may_bridge) in [(&solid, &solids[..], sweep.parting.is_none()), (&held, loads, true)]
    {
        let signs = Vec::from_iter(given.iter().map(|level| level.signum()));
        let cause = match (columns.obstruction(space.comm(), &signs, may_bridge), sweep.parting) {
            (None, _) => continue,
            (Some(Obstruction::Undercut(point)), _) => format!(
                "{subject} is itself undercut along {key}: no mould can leave its gap at {}; {remedy}, or make the gap solid",
                domain.position(point)
            ),
            (Some(Obstruction::Blocked(point)), Some(_)) => format!(
                "{subject} is undercut along {key}: it lies beyond a hole or a void region at {}, which no mould can leave; {remedy}",
                domain.position(point)
            ),
            (Some(Obstruction::Blocked(point)), None) => {
                format!(
                    "along {key}, {subject} is in line with a void region at {}; {remedy}",
                    domain.position(point)
                )
            }
        };
        return Err(Error::input(place, cause));
    }

    let shares = |mut given: Vec<f64>| {
        let own = model.designed_share(&given);
        columns.fill(&mut given);
        [own, model.designed_share(&given)]
    };
    let ([own, forced], [own_of_solid, forced_by_solid]) = (shares(held), shares(solid));
    let is_undercut = sweep.parting.is_some() && forced_by_solid > own_of_solid + NOTABLE_SHARE;
    let subject =
        if is_undercut { format!("{solids} overhangs, and would be undercut: ") } else { String::new() };
    let fact = format!(
        "{subject}{key} keeps {forced:.3} of the mesh in material, in line with the solid regions and the loads"
    );
    match model
        .problem
        .limits()
        .into_iter()
        .find(is_most_volume)
        .filter(|limit| own < limit.bound && forced > limit.bound)
    {
        Some(limit) => {
            Err(Error::input(place, format!("{fact}, and the volume's max is {}; {remedy}", limit.bound)))
        }
        None if is_undercut => {
            log::warn!("{fact}");
            Ok(())
        }
        None => Ok(()),
    }
}
