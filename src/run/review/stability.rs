//! Whether designs must be stable by default, and whether any can be.

use crate::candidate::Model;
use crate::error::Result;
use crate::problem::Constraint;

/// `design.min_buckling` under real loads.
const DEFAULT: f64 = 1.0;
/// A mean strain of the solid design at which metals have long yielded, so that the loads can only be nominal.
const NOMINAL_STRAIN: f64 = 0.01;

/// The `design.min_buckling` of a problem that gives none, and why, if its loads leave it at 0.
pub fn default_min_buckling<const D: usize>(model: &mut Model<D>) -> Result<(f64, Option<String>)> {
    if model.problem.cases.is_empty() {
        return Ok((0.0, None));
    }
    let displacements = model.estimate_solid()?.1.displacements;
    let strain = displacements.iter().map(|it| model.analysis.structure.mean_strain(it)).fold(0.0, f64::max);
    let reason = format!(
        "buckling is not checked: the solid design has a mean strain of {strain:.2}, so the loads are taken as nominal; \
         design.min_buckling = 1 would check it"
    );
    Ok(if strain < NOMINAL_STRAIN { (DEFAULT, None) } else { (0.0, Some(reason)) })
}

/// Says so if even the solid design buckles too soon. A rank can verify `most_cells`.
pub fn warn_of_buckling<const D: usize>(model: &mut Model<D>, most_cells: f64) -> Result<()> {
    let problem = model.problem.clone();
    let Some(Constraint { min: Some(min), quantity, .. }) = problem.stability() else { return Ok(()) };
    let (own, (values, mut solution)) = (problem.own_constraints().len(), model.estimate_solid()?);
    if values.responses.constraints[own] > problem.estimated_above(problem.objectives.len() + own) {
        return Ok(());
    }
    let factor = model
        .assess(&model.solid(), &mut solution, model.analysis.settled(), most_cells)?
        .reported
        .constraints[own];
    if factor < *min {
        log::warn!(
            "even the solid design buckles: its {}buckling factor is {factor:.3e}, under design.min_buckling = {min}, so \
             expect no design to be feasible; check the loads and their units, widen the design space, or lower that \
             setting, which 0 turns off",
            problem.qualifier(quantity)
        );
    }
    Ok(())
}
