//! A case's loads and springs on quadratic elements.

use super::Builder;
use crate::error::{Error, Result};
use crate::fem::Element;
use crate::formats::write::Region;
use crate::formats::write::job::{Step, faces};
use crate::linalg::{add_scaled, solve_semidefinite};
use crate::mesh::simplex::{Point, area_normal, cross, difference, norm, signed_volume};
use crate::problem::{Case, LoadKind};
use std::collections::BTreeMap;

impl Builder<'_> {
    pub(super) fn loads(&mut self, case: &Case, step: &mut Step) -> Result<()> {
        let mut add = |shares: Vec<(u32, f64)>, value: Point| {
            shares
                .into_iter()
                .for_each(|(node, share)| add_scaled(step.forces.entry(node).or_default(), share, value));
        };
        for load in &case.loads {
            let (mut region, is_everywhere) = (self.select(&load.on), load.on.names.is_empty());
            if is_everywhere {
                region.cells = (0..self.shape.cells.len() as u32).collect();
            } else if region.nodes.is_empty() && !load.kind.is_on_volume() {
                return Err(Error::input(&load.on.place, "this design has no held material under this load"));
            }
            match load.kind {
                LoadKind::Traction(traction) => add(self.areas(&region), traction),
                LoadKind::Pressure(pressure) => faces(self.shape, &region.facets)
                    .for_each(|face| *step.pressures.entry(face).or_default() += pressure),
                LoadKind::BodyForce(force) => add(self.volumes(&region.cells), force),
                LoadKind::Resultant { force, at, moment } => {
                    add(self.shares(&region), force);
                    self.couple(&region, force, at, moment)
                        .into_iter()
                        .for_each(|(node, force)| add(vec![(node, 1.0)], force));
                }
                LoadKind::Acceleration(vector) if is_everywhere => {
                    add_scaled(step.accelerations.entry(self.shape.design).or_default(), 1.0, vector);
                    add(self.job.masses.clone().into_iter().collect(), vector);
                }
                LoadKind::Acceleration(_) if region.cells.is_empty() => {}
                LoadKind::Acceleration(vector) => {
                    let set = self.shape.add_region(
                        &format!("accelerated_{}", region.name),
                        Vec::new(),
                        region.cells,
                    );
                    step.accelerations.insert(set, vector);
                }
            }
        }
        Ok(())
    }

    /// Springs are elements, which all steps share.
    pub(super) fn springs(&mut self, case: &Case) -> Result<()> {
        let mut springs = BTreeMap::new();
        for spring in case.springs.iter().filter(|spring| spring.stiffness > 0.0) {
            let slanted = || Error::input(&spring.on.place, "the deck can hold only springs along an axis");
            let axis = super::supports::axis_of(spring.direction).ok_or_else(slanted)?;
            for (node, area) in self.areas(&self.select(&spring.on)) {
                *springs.entry((node, axis)).or_default() += spring.stiffness * area;
            }
        }
        if !self.job.steps.is_empty() && springs != self.job.springs {
            return Err(Error::input(
                &case.place,
                "the cases differ in their springs; export each with --case",
            ));
        }
        self.job.springs = springs;
        Ok(())
    }

    fn area(&self, facet: &[u32]) -> f64 {
        norm(area_normal(&self.shape.points, facet)) * self.shape.material.thickness
    }

    /// ∫ N over some facets or cells, for each node that has a part in it.
    fn integrals<'s>(
        &self,
        simplices: impl Iterator<Item = (&'s [u32], f64)>,
        corners: usize,
    ) -> Vec<(u32, f64)> {
        let (means, mut sums) = (Element::Quadratic.means(corners), BTreeMap::<u32, f64>::new());
        for (simplex, measure) in simplices {
            for (node, mean) in self.nodes_of(simplex).into_iter().zip(&means) {
                *sums.entry(node).or_default() += mean.over(measure);
            }
        }
        sums.into_iter().filter(|(_, sum)| *sum != 0.0).collect()
    }

    fn areas(&self, region: &Region) -> Vec<(u32, f64)> {
        self.integrals(region.facets.iter().map(|facet| (facet, self.area(facet))), self.shape.dimension())
    }

    fn volumes(&self, cells: &[u32]) -> Vec<(u32, f64)> {
        let volume = |cell| signed_volume(&self.shape.points, cell) * self.shape.material.thickness;
        let cells = cells.iter().map(|&cell| &self.shape.cells[cell as usize]);
        self.integrals(cells.map(|cell| (cell, volume(cell))), self.shape.dimension() + 1)
    }

    /// Each node's share of a total: by area or, where there are no facets, evenly.
    pub(super) fn shares(&self, region: &Region) -> Vec<(u32, f64)> {
        let weights = if region.facets.is_empty() {
            region.nodes.iter().map(|&node| (node, 1.0)).collect()
        } else {
            self.areas(region)
        };
        let total: f64 = weights.iter().map(|weight| weight.1).sum();
        weights.into_iter().map(|(node, weight)| (node, weight / total)).collect()
    }

    /// The forces of a traction ω × r about the region's centroid, which brings the `moment` and that of the `force`.
    fn couple(
        &self,
        region: &Region,
        force: Point,
        at: Option<Point>,
        mut moment: Point,
    ) -> Vec<(u32, Point)> {
        let mut centre = [0.0; 3];
        self.shares(region)
            .into_iter()
            .for_each(|(node, share)| add_scaled(&mut centre, share, self.shape.points[node as usize]));
        add_scaled(&mut moment, 1.0, cross(difference(at.unwrap_or(centre), centre), force));
        if moment == [0.0; 3] {
            return Vec::new();
        }
        let arm = |node: u32| difference(self.shape.points[node as usize], centre);
        // ∫ N r for each node
        let mut levers = BTreeMap::<u32, Point>::new();
        if region.facets.is_empty() {
            levers.extend(region.nodes.iter().map(|&node| (node, arm(node))));
        }
        let pairs = Element::Quadratic.pair_moments(self.shape.dimension());
        for facet in region.facets.iter() {
            let (nodes, area) = (self.nodes_of(facet), self.area(facet));
            for &([row, column], pair) in &pairs {
                add_scaled(levers.entry(nodes[row]).or_default(), pair.over(area), arm(nodes[column]));
            }
        }
        let mut inertia = [[0.0; 3]; 3];
        for (&node, &lever) in &levers {
            for (axis, row) in inertia.iter_mut().enumerate() {
                add_scaled(
                    row,
                    1.0,
                    cross(arm(node), cross(std::array::from_fn(|k| f64::from(k == axis)), lever)),
                );
            }
        }
        let spin = solve_semidefinite(&inertia, moment);
        levers.into_iter().map(|(node, lever)| (node, cross(spin, lever))).collect()
    }
}
