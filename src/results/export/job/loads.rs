//! A case's loads and springs on quadratic elements.

use super::Builder;
use super::inertia::Forces;
use crate::error::{Error, Result};
use crate::fem::Element;
use crate::formats::write::Shape;
use crate::formats::write::job::{Procedure, Step, faces};
use crate::formats::write::notes::on_all;
use crate::linalg::{add_scaled, solve_semidefinite};
use crate::mesh::clip::Part;
use crate::mesh::simplex::{Bounds, Point, Simplices, area_normal, cross, difference, norm, signed_volume};
use crate::mesh::{Domain, Patch};
use crate::physics::bearing_forces;
use crate::problem::{Case, Load, LoadKind, Problem, Selection};
use std::collections::{BTreeMap, BTreeSet};

type Weights = Vec<(u32, f64)>;

/// Leaves each loaded surface the facets that are mostly within its shape, since a set holds only whole ones.
/// Returns a note on the loads that its sets would give another total.
pub fn round_surfaces(shape: &mut Shape, problem: &Problem) -> Option<String> {
    let is_cut = |load: &&Load| match load.kind.is_on_volume() {
        true => cell_shares(shape, problem, &load.on).iter().any(|&(_, share)| share < 1.0),
        false => patch(shape, problem, &load.on).iter().any(|(_, part)| part.share() < 1.0),
    };
    let cut = problem.cases.iter().flat_map(|case| &case.loads).filter(is_cut);
    let note = on_all(
        "A load ends within cells and its sets do not, so only --solvable has its true total, on",
        cut.flat_map(|load| &load.on.names).map(|name| format!("{name:?}")),
    );
    let tolerance = tolerance(shape);
    for region in &mut shape.regions[..shape.design] {
        let Some(outline) = problem.footprint(&region.name) else { continue };
        let is_within =
            |facet: &[u32]| Part::within(&[outline], tolerance, &shape.points, facet).share() >= 0.5;
        let facets = region.facets.filtered(|_, facet| is_within(facet));
        if !facets.is_empty() {
            let corners = BTreeSet::from_iter(facets.flat());
            region.nodes.retain(|node| {
                corners.contains(node) || outline.contains(shape.points[*node as usize], tolerance)
            });
            region.facets = facets;
        }
    }
    note
}

/// The same total with no negative part, which a corner of a quadratic facet gets from a part of that facet.
pub(super) fn lumped(weights: Weights) -> Weights {
    let mut sums = BTreeMap::<u32, f64>::new();
    weights.into_iter().for_each(|(node, weight)| *sums.entry(node).or_default() += weight);
    let total: f64 = sums.values().sum();
    sums.retain(|_, sum| *sum > 0.0);
    let factor = total / sums.values().sum::<f64>();
    sums.into_iter().map(|(node, sum)| (node, factor * sum)).collect()
}

fn tolerance(shape: &Shape) -> f64 {
    Domain::tolerance(&Bounds::around(shape.points.iter().copied()))
}

pub(super) fn patch(shape: &Shape, problem: &Problem, on: &Selection) -> Patch {
    let chosen = shape.regions[..shape.design].iter().filter(|region| on.names.contains(&region.name));
    let regions = Vec::from_iter(chosen.map(|region| (&region.facets, problem.footprint(&region.name))));
    Patch::new(&shape.points, shape.dimension(), &regions, tolerance(shape))
}

pub(super) fn cell_shares(shape: &Shape, problem: &Problem, on: &Selection) -> Weights {
    let named = |name: &String| {
        let regions = shape.regions[..shape.design].iter().filter(|region| region.name == *name);
        regions.flat_map(|region| &region.cells).copied().collect()
    };
    problem.shares_of_cells(on, &shape.points, &shape.cells, named, tolerance(shape))
}

impl Builder<'_> {
    /// Cards for pressure and gravity take whole faces and cells, so what covers one in part goes to its nodes.
    /// Under inertia relief all does, so that the forces balance.
    pub(super) fn loads(&mut self, case: &Case, step: &mut Step) -> Result<()> {
        let (has_cards, mut pulled) = (!case.inertia_relief, Forces::new());
        let mut add = |weights: Weights, value: Point| {
            for (node, weight) in weights {
                add_scaled(step.forces.entry(node).or_default(), weight, value);
            }
        };
        for Load { on, kind } in &case.loads {
            if !kind.is_on_volume() && self.select(on).nodes.is_empty() {
                return Err(Error::input(&on.place, "this design has no held material under this load"));
            }
            match *kind {
                LoadKind::Traction(traction) => add(self.areas(on), traction),
                LoadKind::Pressure(pressure) => {
                    let mut whole = Simplices::new(self.shape.dimension());
                    for (facet, part) in patch(self.shape, self.problem, on).iter() {
                        if has_cards && matches!(part, Part::Whole) {
                            whole.push(facet);
                        } else {
                            let weights =
                                self.integrals(facet, part, -pressure * self.shape.material.thickness);
                            add(weights.collect(), area_normal(&self.shape.points, facet));
                        }
                    }
                    faces(self.shape, &whole)
                        .for_each(|face| *step.pressures.entry(face).or_default() += pressure);
                }
                LoadKind::Bearing(total) => {
                    let (bore, facets) = (&self.bores.of(on)[0], self.select(on).facets);
                    for (facet, point, force) in
                        bearing_forces(bore, total, (&self.shape.points, &facets), |it| it)?
                    {
                        add(self.integrals(facet, &point, 1.0).collect(), force);
                    }
                }
                LoadKind::Rotation(spin) => {
                    if on.names.is_empty() {
                        self.pull_masses(|at| spin.pull(at), &mut pulled);
                    }
                    // In a buckling step, the card would soften the part too.
                    if has_cards
                        && on.names.is_empty()
                        && step.procedure == Procedure::Static
                        && step.spin.is_none()
                    {
                        step.spin = Some(spin);
                    } else {
                        self.pull_cells(
                            &cell_shares(self.shape, self.problem, on),
                            |at| spin.pull(at),
                            &mut pulled,
                        );
                    }
                }
                LoadKind::BodyForce(force) => {
                    add(self.volumes(cell_shares(self.shape, self.problem, on)), force)
                }
                LoadKind::Resultant { force, at, moment } => {
                    add(self.shares(on), force);
                    for (node, force) in self.couple(on, force, at, moment) {
                        add(vec![(node, 1.0)], force);
                    }
                }
                LoadKind::Acceleration(vector) if !has_cards => {
                    self.pull_cells(&cell_shares(self.shape, self.problem, on), |_| vector, &mut pulled);
                    if on.names.is_empty() {
                        self.pull_masses(|_| vector, &mut pulled);
                    }
                }
                LoadKind::Acceleration(vector) if on.names.is_empty() => {
                    add_scaled(step.accelerations.entry(self.shape.design).or_default(), 1.0, vector);
                    add(self.job.masses.clone().into_iter().collect(), vector);
                }
                LoadKind::Acceleration(vector) => {
                    let shares = cell_shares(self.shape, self.problem, on).into_iter();
                    let (whole, cut): (Weights, Weights) = shares.partition(|&(_, share)| share == 1.0);
                    let masses = cut.into_iter().map(|(cell, share)| (cell, share * self.density(cell)));
                    add(self.volumes(masses.collect()), vector);
                    if !whole.is_empty() {
                        let name = format!("accelerated_{}", on.names.join("_"));
                        let cells = whole.into_iter().map(|(cell, _)| cell).collect();
                        step.accelerations.insert(self.shape.add_region(&name, Vec::new(), cells), vector);
                    }
                }
            }
        }
        pulled.into_iter().for_each(|(node, force)| add(vec![(node, 1.0)], force));
        if case.inertia_relief {
            self.relieve(&mut step.forces);
        }
        Ok(())
    }

    /// Springs are elements, which all steps share.
    pub(super) fn springs(&mut self, case: &Case) -> Result<()> {
        let mut springs = BTreeMap::new();
        for spring in case.springs.iter().filter(|spring| spring.stiffness > 0.0) {
            let slanted = || Error::input(&spring.on.place, "the deck can hold only springs along an axis");
            let axis = super::supports::axis_of(spring.direction).ok_or_else(slanted)?;
            for (node, area) in lumped(self.areas(&spring.on)) {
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

    pub(super) fn area(&self, facet: &[u32]) -> f64 {
        norm(area_normal(&self.shape.points, facet)) * self.shape.material.thickness
    }

    pub(super) fn density(&self, cell: u32) -> f64 {
        let mut sections = self.shape.sections.iter();
        let own = sections.find(|(set, _)| self.shape.regions[*set].cells.binary_search(&cell).is_ok());
        own.expect("every cell has a section").1.density
    }

    /// ∫ N over a `part` of a facet or a cell of this `measure`, for each of its nodes.
    pub(super) fn integrals(
        &self,
        simplex: &[u32],
        part: &Part,
        measure: f64,
    ) -> impl Iterator<Item = (u32, f64)> {
        let integral = move |index| Element::Quadratic.integral(simplex.len(), &[index], part, measure);
        let nodes = self.nodes_of(simplex).into_iter().enumerate();
        nodes.map(move |(index, node)| (node, integral(index))).filter(|&(_, integral)| integral != 0.0)
    }

    pub(super) fn areas(&self, on: &Selection) -> Weights {
        let patch = patch(self.shape, self.problem, on);
        patch.iter().flat_map(|(facet, part)| self.integrals(facet, part, self.area(facet))).collect()
    }

    /// Of some cells, each with a factor.
    fn volumes(&self, cells: Weights) -> Weights {
        let integrals = |(cell, factor): (u32, f64)| {
            let cell = &self.shape.cells[cell as usize];
            let volume = signed_volume(&self.shape.points, cell) * self.shape.material.thickness;
            self.integrals(cell, &Part::Whole, factor * volume)
        };
        cells.into_iter().flat_map(integrals).collect()
    }

    /// Each node's shares of a total: by area or, where there are no facets, evenly.
    pub(super) fn shares(&self, on: &Selection) -> Weights {
        let mut weights = self.areas(on);
        if weights.is_empty() {
            weights.extend(self.select(on).nodes.into_iter().map(|node| (node, 1.0)));
        }
        let total: f64 = weights.iter().map(|weight| weight.1).sum();
        weights.into_iter().map(|(node, weight)| (node, weight / total)).collect()
    }

    /// The forces of a traction ω × r about the region's centroid, which brings the `moment` and that of the `force`.
    fn couple(
        &self,
        on: &Selection,
        force: Point,
        at: Option<Point>,
        mut moment: Point,
    ) -> Vec<(u32, Point)> {
        let mut centre = [0.0; 3];
        self.shares(on)
            .into_iter()
            .for_each(|(node, share)| add_scaled(&mut centre, share, self.shape.points[node as usize]));
        add_scaled(&mut moment, 1.0, cross(difference(at.unwrap_or(centre), centre), force));
        if moment == [0.0; 3] {
            return Vec::new();
        }
        let arm = |node: u32| difference(self.shape.points[node as usize], centre);
        // ∫ N r for each node
        let mut levers = BTreeMap::<u32, Point>::new();
        let patch = patch(self.shape, self.problem, on);
        if patch.is_empty() {
            levers.extend(self.select(on).nodes.into_iter().map(|node| (node, arm(node))));
        }
        let pairs = Element::Quadratic.pair_moments(self.shape.dimension());
        for (facet, part) in patch.iter() {
            let (nodes, area) = (self.nodes_of(facet), self.area(facet));
            for (pair @ [row, column], _) in &pairs {
                let integral = Element::Quadratic.integral(facet.len(), pair, part, area);
                add_scaled(levers.entry(nodes[*row]).or_default(), integral, arm(nodes[*column]));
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
