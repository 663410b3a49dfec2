//! The loads of a case as nodal forces.

use super::mass::{Mass, carried_mass, mean_product};
use super::motions::{basis_at, inner, moved, total, work};
use super::{Bores, Materials, bearing_forces};
use crate::error::{Error, Result};
use crate::fem::{Field, Space, truncate};
use crate::linalg::{add_multiple, add_scaled, solve_semidefinite, times};
use crate::mesh::clip::Part;
use crate::mesh::simplex::{Point, area_normal, cross, norm};
use crate::physics::shares_of_cells;
use crate::problem::{Case, LoadKind, Problem, Selection};

/// A vector, and the multiple of it that acts on a unit volume of material in some cells.
type BodyForce<const D: usize> = ([f64; D], Vec<(u32, f64)>);

pub struct Loads<const D: usize> {
    /// The forces that do not depend on the design.
    fixed: Field<D>,
    body: Vec<BodyForce<D>>,
    /// For each spin, the force on a unit mass at each node, and the density that it acts on in each cell.
    spins: Vec<(Field<D>, Vec<f64>)>,
}

impl<const D: usize> Loads<D> {
    pub fn new(
        space: &Space<D>,
        problem: &Problem,
        case: &Case,
        materials: &Materials,
        bores: &Bores,
    ) -> Result<Self> {
        let (mut fixed, mut body, mut spins) = (space.zero_field(), Vec::new(), Vec::new());
        for load in &case.loads {
            let shares = || shares_of_cells(space, problem, &load.on);
            match load.kind {
                LoadKind::Traction(traction) => space.spread(&load.on, truncate(traction), &mut fixed),
                LoadKind::Resultant { force, at, moment } => {
                    if at.is_none() {
                        space.spread_total(&load.on, truncate(force), &mut fixed);
                    }
                    if at.is_some() || moment != [0.0; 3] {
                        let cause = "these nodes lie on one line or point, so they cannot take this moment; name a face";
                        let forces = distributed(space, &load.on, at.map(|at| (truncate(force), at)), moment);
                        add_multiple(
                            &mut fixed,
                            1.0,
                            &forces.ok_or_else(|| Error::input(&load.on.place, cause))?,
                        );
                    }
                }
                LoadKind::Pressure(pressure) => {
                    for (facet, part) in space.patch(&load.on).iter() {
                        // This normal is as long as the facet is large.
                        let outward = truncate(area_normal(&space.mesh.points, facet));
                        space.add_over_facet((facet, part), -pressure * space.thickness, outward, &mut fixed);
                    }
                }
                LoadKind::Bearing(total) => {
                    let (facets, sum) = (space.select(&load.on).facets, |own| space.comm().sums(own));
                    let forces =
                        bearing_forces(&bores.of(&load.on)[0], total, (&space.mesh.points, &facets), sum)?;
                    for (facet, point, force) in forces {
                        space.add_over_facet((facet, &point), 1.0, truncate(force), &mut fixed);
                    }
                }
                LoadKind::Rotation(spin) => {
                    let pulls = Vec::from_iter(space.graph.points.iter().map(|&at| truncate(spin.pull(at))));
                    if load.on.names.is_empty() {
                        Mass::new(space, |_| 0.0, &carried_mass(space, problem))
                            .add_product(space, &pulls, &mut fixed);
                    }
                    let mut densities = vec![0.0; space.cell_count()];
                    for (cell, share) in shares() {
                        densities[cell as usize] = share * materials.density(cell as usize);
                    }
                    spins.push((pulls, densities));
                }
                LoadKind::BodyForce(force) => body.push((truncate(force), shares())),
                LoadKind::Acceleration(acceleration) => {
                    let densities = shares()
                        .into_iter()
                        .map(|(cell, share)| (cell, share * materials.density(cell as usize)));
                    body.push((truncate(acceleration), densities.collect()));
                    for mass in problem.masses.iter().filter(|_| load.on.names.is_empty()) {
                        space.spread_total(
                            &mass.on,
                            truncate(acceleration.map(|it| mass.value * it)),
                            &mut fixed,
                        );
                    }
                }
            }
        }
        Ok(Self { fixed, body, spins })
    }

    /// Sets `forces` to this rank's contribution, for a design with the material shares `theta`.
    pub fn assemble(&self, space: &Space<D>, theta: impl Fn(usize) -> f64, forces: &mut [[f64; D]]) {
        forces.copy_from_slice(&self.fixed);
        for (force, cells) in &self.body {
            for (cell, multiple) in cells.iter().map(|&(cell, multiple)| (cell as usize, multiple)) {
                space.add_over_cell(
                    cell,
                    theta(cell) * space.volumes[cell],
                    force.map(|it| multiple * it),
                    forces,
                );
            }
        }
        for (pulls, densities) in &self.spins {
            Mass::new(space, |cell| theta(cell) * densities[cell], &[]).add_product(space, pulls, forces);
        }
    }

    /// Adds `factor` times the work of those on the material on `field`, per volume of it, to each linear cell's entry.
    pub fn add_work(&self, space: &Space<D>, field: &[[f64; D]], factor: f64, work: &mut [f64]) {
        for (force, cells) in &self.body {
            for (cell, multiple) in cells.iter().map(|&(cell, multiple)| (cell as usize, multiple)) {
                let along = |&node: &u32| {
                    (0..D).map(|axis| multiple * force[axis] * field[node as usize][axis]).sum::<f64>()
                };
                work[cell] += factor * space.cell(cell).iter().map(along).sum::<f64>() / (D + 1) as f64;
            }
        }
        for (pulls, densities) in &self.spins {
            for (cell, (work, density)) in work.iter_mut().zip(densities).enumerate() {
                *work += factor * density * mean_product(space, cell, pulls, field);
            }
        }
    }
}

pub struct Resultant {
    pub force: Point,
    /// About the origin.
    pub moment: Point,
}

impl Resultant {
    /// Of every rank's part of some nodal `forces`. What cancels to rounding is zero.
    pub fn of<const D: usize>(space: &Space<D>, forces: &[[f64; D]]) -> Self {
        let (mut force, mut moment) = ([0.0; 4], [0.0; 4]);
        for (own, &point) in forces.iter().zip(&space.graph.points) {
            let own: Point = std::array::from_fn(|axis| own.get(axis).copied().unwrap_or(0.0));
            for (sum, [x, y, z]) in [(&mut force, own), (&mut moment, cross(point, own))] {
                add_scaled(sum, 1.0, [x, y, z, norm([x, y, z])]);
            }
        }
        let [force, moment] = [force, moment].map(|sum| {
            let [total @ .., size] = space.comm().sums(sum);
            total.map(|component| if component.abs() > 1e-10 * size { component } else { 0.0 })
        });
        Self { force, moment }
    }
}

/// This rank's part of the least traction on a region that adds up to a force through a point and a `moment`.
///
/// That traction has the form of a rigid motion, as in a distributing coupling, and adds no stiffness.
fn distributed<const D: usize>(
    space: &Space<D>,
    on: &Selection,
    force: Option<([f64; D], Point)>,
    moment: Point,
) -> Option<Field<D>> {
    let (domain, point) = (&space.domain, |node: u32| space.graph.points[node as usize]);
    let mut weights = facet_masses(space, on, 1.0);
    if !space.comm().any(!weights.is_empty()) {
        weights.extend(
            space.owned_vertices(on).into_iter().map(|vertex| ([space.node_at(vertex) as u32; 2], 1.0)),
        );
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

/// ∫ `density` Nᵢ Nⱼ over each facet of a surface on this rank, with the nodes i and j.
pub fn facet_masses<const D: usize>(space: &Space<D>, on: &Selection, density: f64) -> Vec<([u32; 2], f64)> {
    let (moments, mut masses) = (space.element.pair_moments(D), Vec::new());
    for (facet, part) in space.patch(on).iter() {
        let (nodes, mass) = (space.nodes_of(facet), density * space.facet_area(facet));
        masses.extend(moments.iter().map(|(pair, moment)| {
            let integral = match part {
                Part::Whole => moment.over(mass),
                Part::Pieces(_) => space.element.integral(D, pair, part, mass),
            };
            (pair.map(|k| nodes[k]), integral)
        }));
    }
    masses
}
