//! Checks that each region holds what its use needs.

use crate::error::{Error, Result};
use crate::fem::Space;
use crate::problem::{Fix, LoadKind, Problem, Selection};

pub fn check_regions<const D: usize>(space: &Space<D>, problem: &Problem) -> Result<()> {
    let comm = space.comm();
    let named = |name: &String| space.domain.select(&space.mesh, std::slice::from_ref(name));
    // `holds` tells whether a rank's part of a region has what is needed.
    let demand = |selection: &Selection, holds: fn(&crate::mesh::Region) -> bool, fault: &str| match selection
        .names
        .iter()
        .find(|name| !comm.any(holds(&named(name))))
    {
        Some(name) => Err(Error::input(&selection.place, format!("region `{name}` {fault}"))),
        None => Ok(()),
    };
    let nodes = |selection| demand(selection, |region| !region.nodes.is_empty(), "holds no node");
    let surface = |selection, user: &str| {
        demand(
            selection,
            |region| !region.facets.is_empty(),
            &format!("holds no whole boundary facet, which {user} needs"),
        )
    };
    for selection in
        problem.selections().into_iter().filter(|selection| !std::ptr::eq(*selection, &problem.mesh.remove))
    {
        demand(
            selection,
            |region| !(region.nodes.is_empty() && region.cells.is_empty()),
            "selects nothing in the mesh",
        )?;
    }
    for case in &problem.cases {
        for support in &case.supports {
            if support.fix == Fix::Normal { surface(&support.on, "a roller")? } else { nodes(&support.on)? }
        }
        case.springs.iter().try_for_each(|spring| surface(&spring.on, "a spring"))?;
        for load in &case.loads {
            match load.kind {
                LoadKind::Resultant { .. } => nodes(&load.on)?,
                LoadKind::Traction(_) => surface(&load.on, "a traction")?,
                LoadKind::BodyForce(_) | LoadKind::Acceleration(_) => demand(
                    &load.on,
                    |region| !region.cells.is_empty(),
                    "holds no cell, which a body force or an acceleration needs",
                )?,
                LoadKind::Pressure(_) if space.select(&load.on).has_inner_facets => {
                    return Err(Error::input(
                        &load.on.place,
                        "a pressure has no direction on facets inside the mesh; use a traction",
                    ));
                }
                LoadKind::Pressure(_) => surface(&load.on, "a pressure")?,
            }
        }
    }
    Ok(())
}
