//! The loads of a case as nodal forces.

use super::Materials;
use super::motions::{basis_at, inner, moved, total, work};
use crate::error::{Error, Result};
use crate::fem::{Field, Space, truncate};
use crate::linalg::{add_multiple, add_scaled, solve_semidefinite, times};
use crate::mesh::Region;
use crate::mesh::simplex::{Point, area_normal};
use crate::problem::{CarriedMass, Case, LoadKind};

pub struct Loads<const D: usize> {
    /// The forces that do not depend on the design.
    fixed: Field<D>,
    /// Force per volume of material, and the cells that it acts on.
    pub body: Vec<([f64; D], Vec<u32>)>,
}

impl<const D: usize> Loads<D> {
    pub fn new(space: &Space<D>, case: &Case, materials: &Materials, masses: &[CarriedMass]) -> Result<Self> {
        let (mut fixed, mut body) = (space.zero_field(), Vec::new());
        for load in &case.loads {
            let (region, is_everywhere) = (space.select(&load.on), load.on.names.is_empty());
            let cells = || {
                if is_everywhere { (0..space.cell_count() as u32).collect() } else { region.cells.clone() }
            };
            match load.kind {
                LoadKind::Traction(traction) => space.spread(&region, truncate(traction), &mut fixed),
                LoadKind::Resultant { force, at, moment } => {
                    if at.is_none() {
                        space.spread_total(&region, truncate(force), &mut fixed);
                    }
                    if at.is_some() || moment != [0.0; 3] {
                        let cause = "these nodes lie on one line or point, so they cannot take this moment; name a face";
                        let forces = distributed(space, &region, at.map(|at| (truncate(force), at)), moment);
                        add_multiple(
                            &mut fixed,
                            1.0,
                            &forces.ok_or_else(|| Error::input(&load.on.place, cause))?,
                        );
                    }
                }
                LoadKind::Pressure(pressure) => {
                    for facet in region.facets.iter() {
                        // This normal is as long as the facet is large.
                        let outward = truncate(area_normal(&space.mesh.points, facet));
                        space.add_over_facet(facet, -pressure * space.thickness, outward, &mut fixed);
                    }
                }
                LoadKind::BodyForce(force) => body.push((truncate(force), cells())),
                LoadKind::Acceleration(acceleration) => {
                    let weight = |mass: f64| truncate(acceleration.map(|component| mass * component));
                    let mut cells = cells();
                    cells.sort_by_key(|&cell| materials.index(cell as usize));
                    for alike in
                        cells.chunk_by(|&a, &b| materials.index(a as usize) == materials.index(b as usize))
                    {
                        body.push((weight(materials.density(alike[0] as usize)), alike.to_vec()));
                    }
                    for mass in masses.iter().filter(|_| is_everywhere) {
                        space.spread_total(&space.select(&mass.on), weight(mass.value), &mut fixed);
                    }
                }
            }
        }
        Ok(Self { fixed, body })
    }

    /// Sets `forces` to this rank's contribution, for a design with the material shares `theta`.
    pub fn assemble(&self, space: &Space<D>, theta: impl Fn(usize) -> f64, forces: &mut [[f64; D]]) {
        forces.copy_from_slice(&self.fixed);
        for (force, cells) in &self.body {
            for cell in cells.iter().map(|&cell| cell as usize) {
                space.add_over_cell(cell, theta(cell) * space.volumes[cell], *force, forces);
            }
        }
    }
}

/// This rank's part of the least traction on a region that adds up to a force through a point and a `moment`.
///
/// That traction has the form of a rigid motion, as in a distributing coupling, and adds no stiffness.
fn distributed<const D: usize>(
    space: &Space<D>,
    region: &Region,
    force: Option<([f64; D], Point)>,
    moment: Point,
) -> Option<Field<D>> {
    let (domain, point) = (&space.domain, |node: u32| space.graph.points[node as usize]);
    let mut weights = facet_masses(space, region, 1.0);
    if !space.comm().any(!weights.is_empty()) {
        let owned = region.nodes.iter().filter(|&&vertex| (vertex as usize) < space.mesh.nodes.owned);
        weights.extend(owned.map(|&vertex| ([space.node_at(vertex) as u32; 2], 1.0)));
    }
    let mut wanted = force.map_or([0.0; 6], |(force, at)| work(domain, at, force));
    (0..3).for_each(|axis| wanted[3 + axis] += moment[axis] / domain.bounds.longest_side());
    let mut metric = [[0.0; 6]; 6];
    for &([row, column], weight) in &weights {
        for (sum, unit) in metric.iter_mut().zip(basis_at::<D>(domain, point(row))) {
            add_scaled(sum, weight, work(domain, point(column), unit));
        }
    }
    let metric = total(space.comm(), metric);
    let (traction, mut forces) = (solve_semidefinite(&metric, wanted), space.zero_field());
    for ([row, column], weight) in weights {
        add_scaled(&mut forces[row as usize], weight, moved(domain, point(column), traction));
    }
    let mut miss = times(&metric, traction);
    add_scaled(&mut miss, -1.0, wanted);
    (inner(miss, miss) <= 1e-12 * inner(wanted, wanted)).then_some(forces)
}

/// ∫ `density` Nᵢ Nⱼ over each of the region's facets on this rank, with the nodes i and j.
pub fn facet_masses<const D: usize>(space: &Space<D>, region: &Region, density: f64) -> Vec<([u32; 2], f64)> {
    let moments = space.element.pair_moments(D);
    let of_facet = |facet: &[u32]| {
        let (nodes, mass) = (space.nodes_of(facet), density * space.facet_area(facet));
        moments.iter().map(move |(pair, moment)| (pair.map(|k| nodes[k]), moment.over(mass)))
    };
    region.facets.iter().flat_map(of_facet).collect()
}
