//! The loads of a case as nodal forces.

use crate::fem::{Field, Space, truncate};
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
        let (mut fixed, mut body) = (space.zero_field(), Vec::new());
        for load in &case.loads {
            let region = space.select(&load.on);
            match load.kind {
                LoadKind::Traction(traction) => space.spread(&region, truncate(traction), &mut fixed),
                LoadKind::Acceleration(_) => {}
                LoadKind::Resultant { force, .. } => space.spread_total(&region, truncate(force), &mut fixed),
                LoadKind::Pressure(pressure) => {
                    for facet in region.facets.iter() {
                        // This normal is as long as the facet is large.
                        let outward = truncate(area_normal(&space.mesh.points, facet));
                        space.add_over_facet(facet, -pressure * space.thickness, outward, &mut fixed);
                    }
                }
                LoadKind::BodyForce(force) if load.on.names.is_empty() => {
                    body.push((truncate(force), (0..space.cell_count() as u32).collect()));
                }
                LoadKind::BodyForce(force) => body.push((truncate(force), region.cells)),
            }
        }
        Self { fixed, body }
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
