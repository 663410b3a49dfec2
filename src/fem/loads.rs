//! The loads of a case as nodal forces.

use super::space::truncate;
use super::{Field, Space, add_scaled};
use crate::mesh::Region;
use crate::mesh::simplex::area_normal;
use crate::problem::{Case, LoadKind};

pub struct Loads<const D: usize> {
    /// The forces that do not depend on the design.
    fixed: Field<D>,
    /// Force per volume of material, and the cells that it acts on.
    pub body: Vec<([f64; D], Vec<u32>)>,
}

impl<const D: usize> Loads<D> {
    pub fn new(space: &Space<D>, case: &Case) -> Self {
        let mut loads = Self { fixed: space.zero_field(), body: Vec::new() };
        for load in &case.loads {
            match load.kind {
                LoadKind::Traction(traction) => {
                    spread(space, &space.select(&load.on), truncate(traction), &mut loads.fixed);
                }
                LoadKind::Force(force) => {
                    let region = space.select(&load.on);
                    let area =
                        space.comm().sum(region.facets.iter().map(|facet| space.facet_area(facet)).sum());
                    let density = if area > 0.0 { force.map(|component| component / area) } else { force };
                    spread(space, &region, truncate(density), &mut loads.fixed);
                }
                LoadKind::Pressure(pressure) => {
                    let region = space.select(&load.on);
                    for facet in region.facets.iter() {
                        let (outward, share) = (
                            truncate(area_normal(&space.mesh.points, facet)),
                            -pressure * space.thickness / D as f64,
                        );
                        facet
                            .iter()
                            .for_each(|&node| add_scaled(&mut loads.fixed[node as usize], share, outward));
                    }
                }
                LoadKind::BodyForce(force) => {
                    let cells = if load.on.names.is_empty() {
                        (0..space.cell_count() as u32).collect()
                    } else {
                        space.select(&load.on).cells
                    };
                    loads.body.push((truncate(force), cells));
                }
            }
        }
        loads
    }

    /// Sets `forces` to this rank's contribution, for a design with the material shares `theta`.
    pub fn assemble(&self, space: &Space<D>, theta: &[f64], forces: &mut [[f64; D]]) {
        forces.copy_from_slice(&self.fixed);
        for (force, cells) in &self.body {
            for cell in cells.iter().map(|&cell| cell as usize) {
                let share = theta[cell] * space.volumes[cell] / (D + 1) as f64;
                space
                    .cell(cell)
                    .iter()
                    .for_each(|&node| add_scaled(&mut forces[node as usize], share, *force));
            }
        }
    }
}

/// Adds this rank's part of ∫ `density` N over the region's facets. Where it has none, its nodes share `density` evenly.
pub fn spread<const D: usize>(space: &Space<D>, region: &Region, density: [f64; D], forces: &mut [[f64; D]]) {
    if space.comm().any(!region.facets.is_empty()) {
        for facet in region.facets.iter() {
            let share = space.facet_area(facet) / D as f64;
            facet.iter().for_each(|&node| add_scaled(&mut forces[node as usize], share, density));
        }
    } else {
        let owned =
            region.nodes.iter().map(|&node| node as usize).filter(|&node| node < space.mesh.nodes.owned);
        let share = 1.0 / space.comm().total(owned.clone().count()) as f64;
        owned.for_each(|node| add_scaled(&mut forces[node], share, density));
    }
}
