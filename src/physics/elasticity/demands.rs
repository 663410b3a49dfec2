//! Checks that each region holds what its use needs.

use super::rigid::RigidBody;
use crate::error::{Error, Result};
use crate::fem::Space;
use crate::physics::regions::{demand, demand_cells, demand_nodes, demand_surface};
use crate::problem::{Fix, LoadKind, MeshSource, Problem};

pub fn check_regions<const D: usize>(space: &Space<D>, problem: &Problem) -> Result<()> {
    let nodes = |selection| demand_nodes(space, selection);
    let surface = |selection, user: &str| demand_surface(space, selection, user);
    let outer = |selection, user: &str| {
        let fault = format!("has facets inside the mesh, and {user} needs a bore or a shaft");
        demand(space, selection, |region| !region.has_inner_facets, &fault)
            .and_then(|()| surface(selection, user))
    };
    let nothing = match problem.mesh.source {
        MeshSource::File(_) => {
            "selects nothing in the mesh; `topofront inspect` on its file says where that lies"
        }
        MeshSource::Box { .. } => "selects nothing in the mesh",
    };
    for selection in
        problem.selections().into_iter().filter(|selection| !std::ptr::eq(*selection, &problem.mesh.remove))
    {
        demand(space, selection, |region| !(region.nodes.is_empty() && region.cells.is_empty()), nothing)?;
    }
    let cells = |selection, user: &str| demand_cells(space, selection, user);
    problem.other_materials.iter().try_for_each(|other| cells(&other.on, "a material"))?;
    problem.quantities().try_for_each(|quantity| cells(&quantity.except, "`except`"))?;
    problem.masses.iter().map(|mass| &mass.on).chain(&problem.rigid).try_for_each(nodes)?;
    for case in problem.all_cases() {
        for support in &case.supports {
            match support.fix {
                Fix::Normal => surface(&support.on, "a roller")?,
                Fix::Pin => outer(&support.on, "a pin")?,
                Fix::Axes(_) | Fix::Along(_) | Fix::Turn(_) => nodes(&support.on)?,
            }
        }
        case.springs.iter().try_for_each(|spring| surface(&spring.on, "a spring"))?;
        for load in &case.loads {
            match load.kind {
                LoadKind::Resultant { .. } => nodes(&load.on)?,
                LoadKind::Traction(_) => surface(&load.on, "a traction")?,
                LoadKind::Bearing(_) => outer(&load.on, "a bearing load")?,
                LoadKind::Rotation(_) => cells(&load.on, "a rotation")?,
                LoadKind::BodyForce(_) => cells(&load.on, "a body force")?,
                LoadKind::Acceleration(_) => cells(&load.on, "an acceleration")?,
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
    check_materials(space, problem)?;
    check_rigid_bodies(space, problem)
}

/// No cell may have two of the other materials.
fn check_materials<const D: usize>(space: &Space<D>, problem: &Problem) -> Result<()> {
    let materials = &problem.other_materials;
    let cells: Vec<_> = materials.iter().map(|other| space.select(&other.on).cells).collect();
    first_overlap(space, &cells).map_or(Ok(()), |[earlier, later]| {
        let cause = format!(
            "materials `{}` and `{}` share cells; give each cell one",
            materials[earlier].name, materials[later].name
        );
        Err(Error::input(&materials[later].on.place, cause))
    })
}

fn check_rigid_bodies<const D: usize>(space: &Space<D>, problem: &Problem) -> Result<()> {
    let bodies: Vec<_> = problem.rigid.iter().map(|on| RigidBody::new(space, on, &[])).collect();
    if let Some(body) = bodies.iter().find(|body| body.is_degenerate(space)) {
        let cause = "the nodes of this rigid body lie on one line or point, so it could spin; name a face";
        return Err(Error::input(&body.place, cause));
    }
    let nodes: Vec<_> = bodies.iter().map(|body| body.nodes.clone()).collect();
    if let Some([earlier, later]) = first_overlap(space, &nodes) {
        let cause = format!(
            "this rigid body shares nodes with that at {}; name both regions in one",
            bodies[earlier].place
        );
        return Err(Error::input(&bodies[later].place, cause));
    }
    for support in problem.all_cases().flat_map(|case| &case.supports) {
        let need = match support.fix {
            Fix::Turn(_) => "a support with `turn` holds the angle of a rigid body",
            _ if support.at.is_some() => "a support with `at` holds a point of a rigid body",
            _ => continue,
        };
        let held = space.nodes_in(&space.select(&support.on));
        if bodies.iter().all(|body| space.comm().any(held.iter().any(|&node| !body.has(node)))) {
            let cause = format!("{need}, and these regions do not lie within one [[rigid]]");
            return Err(Error::input(&support.on.place, cause));
        }
    }
    Ok(())
}

/// The first two of some sorted lists that share a member on any rank.
fn first_overlap<const D: usize>(space: &Space<D>, lists: &[Vec<u32>]) -> Option<[usize; 2]> {
    let mut pairs = (0..lists.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
    pairs.find(|&[a, b]| {
        space.comm().any(lists[a].iter().any(|member| lists[b].binary_search(member).is_ok()))
    })
}
