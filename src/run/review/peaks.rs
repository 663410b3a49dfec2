//! The material that a `peak-stress` covers.

use crate::error::{Error, Result};
use crate::evolution::Model;
use crate::problem::Kind;
use crate::response::{CLEARANCE, Site, covered_nodes};

/// A line on where a `peak-stress` counts, if the problem has one. Refuses one that counts nowhere.
pub fn peak_stress_coverage<const D: usize>(model: &Model<D>) -> Result<Option<String>> {
    let (problem, space) = (&*model.problem, model.space());
    let objectives = problem.objectives.iter().map(|it| (&it.name, &it.place, it.quantity.kind));
    let constraints = problem.constraints.iter().map(|it| (&it.name, &it.place, it.quantity.kind));
    let Some((name, place, _)) = objectives.chain(constraints).find(|it| it.2 == Kind::PeakStress) else {
        return Ok(None);
    };
    let covered = covered_nodes(Site { problem, space, design_space: &space.mesh });
    let mut counts = vec![0u8; space.node_count()];
    for cell in (0..space.cell_count()).filter(|&cell| model.zones.is_designed(cell)) {
        space.cell(cell).iter().for_each(|&node| counts[node as usize] = covered[node as usize].into());
    }
    space.nodes().combine(&mut counts, u8::max);
    let count = space.comm().total(counts[..space.nodes().owned].iter().filter(|&&it| it == 1).count());
    let reach = (CLEARANCE * space.domain.spacing()) as f32;
    if count == 0 {
        let cause = format!(
            "`{name}` covers no node: it leaves out design.solid, design.void and all within {reach} ({CLEARANCE} cells) \
             of a load or a support; use a finer mesh (mesh.refine), or smaller regions"
        );
        return Err(Error::input(place, cause));
    }
    Ok(Some(format!(
        "peak-stress: counts from {reach} ({CLEARANCE} cells) away from loads and supports, at {count} of {} nodes",
        space.nodes().total()
    )))
}
