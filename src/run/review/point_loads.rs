//! Values that have no limit under refinement, since they are measured at a point load or with a point support.

use crate::fem::Space;
use crate::problem::{HeatKind, Kind, LoadKind, Problem, Quantity, Selection};

pub fn warn_of_point_loads<const D: usize>(space: &Space<D>, problem: &Problem) {
    let objectives = problem.objectives.iter().map(|it| (&it.name, &it.quantity));
    for (name, quantity) in
        objectives.chain(problem.own_constraints().iter().map(|it| (&it.name, &it.quantity)))
    {
        let shape = if D == 2 { "point" } else { "point or line" };
        if let Some(on) = point_load(space, problem, quantity) {
            log::warn!(
                "{}: `{name}` is measured at this {shape} load, so it depends on the mesh; spread the load over a face",
                on.place
            );
        } else if let Some(on) = point_support(space, problem, quantity) {
            log::warn!(
                "{}: `{name}` is measured with this {shape} support, so it depends on the mesh unless the support \
                 takes no force; spread the support over a face",
                on.place
            );
        }
    }
}

fn point_load<'a, const D: usize>(
    space: &Space<D>,
    problem: &'a Problem,
    quantity: &Quantity,
) -> Option<&'a Selection> {
    let loads = quantity.cases.iter().flat_map(|&case| &problem.cases[case].loads);
    let forces = loads.filter(|load| matches!(load.kind, LoadKind::Resultant { .. })).map(|load| &load.on);
    let masses = problem.masses.iter().map(|mass| &mass.on);
    let heat = quantity.heat_cases.iter().flat_map(|&case| &problem.heat_cases[case].heat);
    let forces = forces.chain(heat.filter(|heat| heat.kind == HeatKind::Power).map(|heat| &heat.on));
    let mut acting: Vec<_> =
        if quantity.kind == Kind::Frequency { masses.collect() } else { forces.collect() };
    let [measured, excepted] = [&quantity.on, &quantity.except].map(|on| space.select(on).nodes);
    let is_measured = |node: &u32| {
        (quantity.on.names.is_empty() || measured.binary_search(node).is_ok())
            && excepted.binary_search(node).is_err()
    };
    acting.retain(|on| space.comm().any(bare_nodes(space, problem, on).iter().any(is_measured)));
    acting.first().copied()
}

fn point_support<'a, const D: usize>(
    space: &Space<D>,
    problem: &'a Problem,
    quantity: &Quantity,
) -> Option<&'a Selection> {
    let cases = if quantity.kind == Kind::Frequency {
        vec![problem.vibrating_case(quantity)]
    } else {
        quantity.cases.clone()
    };
    let holding = problem.all_cases().enumerate().filter(|(index, _)| cases.contains(index));
    let fixed = quantity.heat_cases.iter().flat_map(|&case| &problem.heat_cases[case].temperatures);
    let supports = holding.flat_map(|(_, case)| &case.supports).map(|support| &support.on);
    let mut supports = supports.chain(fixed.map(|fixed| &fixed.on));
    supports.find(|on| space.comm().any(!bare_nodes(space, problem, on).is_empty()))
}

/// The nodes of a selection that has neither an area nor a volume, but for those of rigid bodies.
fn bare_nodes<const D: usize>(space: &Space<D>, problem: &Problem, on: &Selection) -> Vec<u32> {
    let (mut region, rigid) = (space.select(on), space.select(&problem.rigid.iter().collect()).nodes);
    let has_extent = space.comm().any(!region.facets.is_empty() || !region.cells.is_empty());
    region.nodes.retain(|node| !has_extent && rigid.binary_search(node).is_err());
    region.nodes
}
