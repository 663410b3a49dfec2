//! The material that a `peak-stress` covers, and a peak that no design can lower.

use crate::candidate::Model;
use crate::error::{Error, Result};
use crate::mesh::simplex::Point;
use crate::problem::{Constraint, Kind, Problem, Source};
use crate::response::critical_distance;

/// Linear cells show at least this share of a peak, so a smaller one is not worth a verification.
const LEAST_SHOWN: f64 = 0.4;

/// A line on how a `peak-stress` is measured, if the problem has one. Refuses one that counts nowhere.
pub fn peak_stress_coverage<const D: usize>(model: &Model<D>) -> Result<Option<String>> {
    let (space, mut line) = (model.space(), None);
    for quantity in model.problem.quantities().filter(|quantity| quantity.kind == Kind::PeakStress) {
        let mut cells = space.cells_in(&quantity.except).into_iter().zip(&model.projection.zones.void);
        if !space.comm().any(cells.any(|(is_excepted, is_void)| !is_excepted && !is_void)) {
            return Err(Error::input(
                &quantity.except.place,
                "`except` leaves no material whose stress counts",
            ));
        }
        line = Some(format!(
            "peak-stress: at nodes, and where it is singular, as at the edge of a clamp, the mean within {}",
            critical_distance(space, &space.mesh) as f32
        ));
    }
    Ok(line)
}

/// A run keeps its finished designs and its model, neither of which may have today's measure.
pub fn warn_of_earlier_peaks(source: &Source, problem: &Problem) {
    if source.began_before_format_3() && problem.quantities().any(|it| it.kind == Kind::PeakStress) {
        log::warn!(
            "this run began when `peak-stress` left out solid regions, as it still does here, and the material near loads and \
             supports, as its finished designs do; start a new run to cover all material"
        );
    }
}

/// Names each `max` on a `peak-stress` that the solid design misses in material that every design keeps.
/// A rank can verify `most_cells`.
pub fn warn_of_fixed_peaks<const D: usize>(model: &mut Model<D>, most_cells: f64) -> Result<()> {
    let problem = model.problem.clone();
    let is_peak = |(_, it): &(usize, &Constraint)| it.quantity.kind == Kind::PeakStress;
    let peaks = (problem.objectives.len()..).zip(&problem.constraints).filter(is_peak);
    let limits: Vec<_> = peaks.filter_map(|(response, it)| Some((response, it, it.max?))).collect();
    if limits.is_empty() {
        return Ok(());
    }
    let (_, mut solution) = model.analyse_solid()?;
    let mut profiles: Vec<_> = model.analysis.profiles(&solution).collect();
    let mut positions = model.analysis.positions(&solution);
    let highest = |model: &Model<D>, profile: &Option<Vec<f64>>| kept_peak(model, profile.as_deref()?);
    if limits
        .iter()
        .any(|&(at, _, max)| highest(model, &profiles[at]).is_some_and(|it| it.0 > LEAST_SHOWN * max))
        && let Some(shape) =
            model.assess(&model.solid(), &mut solution, model.analysis.settled(), most_cells)?.shape()
    {
        (profiles, positions) = (shape.profiles.clone(), shape.positions.clone());
    }
    for (response, Constraint { name, place, .. }, max) in limits {
        let Some((stress, near)) = highest(model, &profiles[response]).filter(|it| it.0 > max) else {
            continue;
        };
        // A profile spreads by a cell, so only the highest peak of all has an exact place.
        let anywhere = profiles[response].iter().flatten().copied().fold(0.0, f64::max);
        let at = positions[response].filter(|_| model.space().comm().max(anywhere) == stress).unwrap_or(near);
        log::warn!(
            "{place}: even the solid design has `{name}` = {stress:.4e} at {}, over its max = {max}, and every design keeps the \
             material there, so expect none to be feasible; strengthen that place, spread its load or support, or leave \
             it out with `except`",
            model.space().domain.position(at)
        );
    }
    Ok(())
}

/// The largest value of a `profile` in solid regions, under loads and on supports, and its node's place.
fn kept_peak<const D: usize>(model: &Model<D>, profile: &[f64]) -> Option<(f64, Point)> {
    let space = model.space();
    let pinned = (0..profile.len()).filter(|&node| model.projection.zones.floor[node] > 0.0);
    let supported =
        space.select(&model.problem.supported_regions()).nodes.into_iter().map(|node| node as usize);
    let by_value = |a: &(f64, Point), b: &(f64, Point)| a.partial_cmp(b).expect("stresses are finite");
    let own = pinned.chain(supported).map(|node| (profile[node], space.mesh.points[node])).max_by(by_value);
    space.comm().gather_all(&own).into_iter().flatten().max_by(by_value)
}
