//! Problems whose best design is all of the material, or none.

use crate::candidate::Model;
use crate::error::{Error, Result};
use crate::front::{Front, NO_MATERIAL};
use crate::problem::Kind;

/// A share of the mesh's volume that is only rounding.
const ROUNDING: f64 = 1e-9;

/// Says what can be told of the optimum before any solve. Every rank of the model must call this.
pub fn warn_of_trivial_optimum<const D: usize>(model: &Model<D>) {
    note_idle_volume_limit(model);
    if !asks_for_material(model) {
        log::warn!(
            "the only loads are body forces, which vanish with the material, so the optimum is no material; add a \
             load that stays, or a design.solid region whose weight must be carried"
        );
    }
}

/// Refuses a source that a design would take away with its material.
pub fn check_sources<const D: usize>(model: &Model<D>) -> Result<()> {
    let heat = model.problem.heat_cases.iter().flat_map(|case| &case.heat);
    let mut everywhere = heat.filter(|heat| heat.on.names.is_empty() && heat.amount != 0.0);
    let cause = "this source heats the void too, where nothing conducts; give design.filler_conductivity, or name the heated regions with `on`";
    match everywhere.next().filter(|_| !model.analysis.conduction.has_filler()) {
        Some(source) => Err(Error::input(&source.on.place, cause)),
        None => Ok(()),
    }
}

fn note_idle_volume_limit<const D: usize>(model: &Model<D>) {
    let (space, problem) = (model.space(), &model.problem);
    let Some(limit) = problem.limits().into_iter().find(super::is_most_volume) else {
        return;
    };
    let designed = (0..space.cell_count()).filter(|&cell| model.projection.zones.is_designed(cell));
    let share =
        space.comm().sum(designed.map(|cell| space.volumes[cell] * model.analysis.ration.weight(cell)).sum())
            / space.total_volume
            - model.projection.zones.rind;
    if share > model.analysis.on_share(limit).bound + ROUNDING {
        return;
    }
    let constraint = &problem.constraints[limit.constraint];
    let cause = if constraint.quantity.kind == Kind::Mass {
        let mass = space.integrate(|cell| {
            f64::from(!model.projection.zones.void[cell]) * model.analysis.structure.materials.density(cell)
        });
        format!("the solid design has a mass of {}", mass as f32)
    } else {
        format!(
            "it counts only material outside design.solid and design.void, where there is room for {share:.4} of the mesh"
        )
    };
    let note = format!(
        "the limit `{}` with max = {} removes nothing: {cause}; a max below that removes some",
        constraint.name, limit.bound
    );
    // Beside a volume objective, a limit that never binds does no harm.
    if model.analysis.responses[..problem.objectives.len()].iter().any(|response| response.is_geometric()) {
        log::info!("{note}");
    } else {
        log::warn!("{note}");
    }
}

/// Whether some load, wanted motion or frequency is left when all designed material is gone.
fn asks_for_material<const D: usize>(model: &Model<D>) -> bool {
    let (space, solid) = (model.space(), &model.projection.zones.solid);
    let mut loads = model.problem.cases.iter().flat_map(|case| &case.loads);
    !model.analysis.attachments().names.is_empty()
        || !model.problem.vibrating_cases().is_empty()
        || !model.problem.heat_cases.is_empty()
        || space.comm().any(loads.any(|load| {
            if load.on.names.is_empty() {
                solid.contains(&true)
            } else {
                space.select(&load.on).cells.iter().any(|&cell| solid[cell as usize])
            }
        }))
}

/// Names the candidates of a finished front that have no material.
pub fn warn_of_empty_designs(front: &Front) {
    let empty = front
        .candidates()
        .into_iter()
        .filter(|candidate| candidate.design.is_some() && candidate.outcome.volume_fraction <= NO_MATERIAL);
    let ids: Vec<String> = empty.map(|candidate| candidate.id.to_string()).collect();
    if !ids.is_empty() {
        let subject = if ids.len() == 1 { "candidate" } else { "candidates" };
        log::warn!(
            "no material is left in {subject} {}, so there is nothing to export: at those weights, no objective \
             or limit asked for any",
            ids.join(", ")
        );
    }
}
