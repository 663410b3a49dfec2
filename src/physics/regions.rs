//! What of a region a condition acts on, and the check that it has that.

use crate::error::{Error, Result};
use crate::fem::Space;
use crate::mesh::{Domain, Region};
use crate::problem::{Problem, Selection};

/// Those of the region's cells that lie wholly in it.
pub fn cells_within<const D: usize>(space: &Space<D>, region: &Region) -> Vec<u32> {
    let is_within = |cell: &u32| {
        space.cell(*cell as usize).iter().all(|vertex| region.nodes.binary_search(vertex).is_ok())
    };
    region.cells.iter().copied().filter(is_within).collect()
}

/// The region's vertices, and the other nodes of its facets and of the cells that lie wholly in it.
pub fn nodes_within<const D: usize>(space: &Space<D>, on: &Selection) -> Vec<u32> {
    let (region, mut member) = (space.select(on), vec![0u8; space.node_count()]);
    let of_cells = cells_within(space, &region).into_iter().flat_map(|cell| space.cell_nodes(cell as usize));
    space.nodes_in(&region).iter().chain(of_cells).for_each(|&node| member[node as usize] = 1);
    space.nodes().combine(&mut member, u8::max);
    (0..member.len() as u32).filter(|&node| member[node as usize] == 1).collect()
}

/// As [`Problem::shares_of_cells`].
pub fn shares_of_cells<const D: usize>(
    space: &Space<D>,
    problem: &Problem,
    on: &Selection,
) -> Vec<(u32, f64)> {
    let named = |name: &String| space.domain.select(&space.mesh, std::slice::from_ref(name)).cells;
    let tolerance = Domain::tolerance(&space.domain.bounds);
    problem.shares_of_cells(on, &space.mesh.points, &space.mesh.cells, named, tolerance)
}

/// Refuses a region of the `selection` with this `fault`, unless some rank's part of it `holds` what is needed.
pub fn demand<const D: usize>(
    space: &Space<D>,
    selection: &Selection,
    holds: fn(&Region) -> bool,
    fault: &str,
) -> Result<()> {
    let named = |name: &String| space.domain.select(&space.mesh, std::slice::from_ref(name));
    match selection.names.iter().find(|name| !space.comm().any(holds(&named(name)))) {
        Some(name) => Err(Error::input(&selection.place, format!("region `{name}` {fault}"))),
        None => Ok(()),
    }
}

pub fn demand_nodes<const D: usize>(space: &Space<D>, selection: &Selection) -> Result<()> {
    demand(space, selection, |region| !region.nodes.is_empty(), "holds no node")
}

pub fn demand_surface<const D: usize>(space: &Space<D>, selection: &Selection, user: &str) -> Result<()> {
    let fault = format!("covers no area of the boundary, which {user} needs");
    demand(space, selection, |region| !region.facets.is_empty(), &fault)
}

pub fn demand_cells<const D: usize>(space: &Space<D>, selection: &Selection, user: &str) -> Result<()> {
    demand(space, selection, |region| !region.cells.is_empty(), &format!("holds no cell, which {user} needs"))
}
