//! The places at which a case's loads and supports give elasticity no finite stress.

use crate::fem::Space;
use crate::linalg::add_scaled;
use crate::mesh::Region;
use crate::mesh::simplex::{Point, Simplices, area_normal, cross, dot, facet_key, norm, unit};
use crate::physics::{cells_within, nodes_within};
use crate::problem::{Case, Fix, LoadKind, Problem, Selection};
use crate::sparse::marks;
use rustc_hash::FxHashSet;

/// A roller that ends where its surface goes on, within 25°, presses like a punch. At a corner it is a mirror.
const PUNCH_COSINE: f64 = 0.9;
/// A direction within this sine of a facet's normal has no part along the facet.
const SQUARE_SINE: f64 = 0.05;

pub struct Singularities {
    /// By node: at the edge of a clamp, a rigid region, a punch or a shear load, or under a point or line of any.
    pub nodes: Vec<bool>,
    /// By cell: wholly clamped or rigid, so that it has no stress to speak of.
    pub unstrained: Vec<bool>,
}

impl Singularities {
    /// `surface` has the facets with a cell on one side only.
    pub fn new<const D: usize>(
        space: &Space<D>,
        surface: &Simplices,
        problem: &Problem,
        case: &Case,
    ) -> Self {
        let mut search = Search {
            space,
            surface,
            nodes: vec![0; space.node_count()],
            unstrained: vec![false; space.cell_count()],
        };
        problem.rigid.iter().for_each(|on| search.hold(on, Fix::Axes([true; 3])));
        case.supports
            .iter()
            .filter(|it| it.at.is_none() && !matches!(it.fix, Fix::Turn(_)))
            .for_each(|it| search.hold(&it.on, it.fix));
        for load in &case.loads {
            match load.kind {
                LoadKind::Traction(force) => search.load(&load.on, |normal| is_aslant(force, normal)),
                LoadKind::Resultant { force, at, moment } => search.load(&load.on, |normal| {
                    is_aslant(force, normal) || at.is_some() || dot(unit(moment), normal).abs() > SQUARE_SINE
                }),
                LoadKind::Acceleration(force) if load.on.names.is_empty() => problem
                    .masses
                    .iter()
                    .for_each(|it| search.load(&it.on, |normal| is_aslant(force, normal))),
                LoadKind::Bearing(force) => search.bear(&load.on, force),
                LoadKind::Rotation(_) if load.on.names.is_empty() => {
                    problem.masses.iter().for_each(|it| search.load(&it.on, |_| true))
                }
                LoadKind::Pressure(_)
                | LoadKind::BodyForce(_)
                | LoadKind::Acceleration(_)
                | LoadKind::Rotation(_) => {}
            }
        }
        problem.masses.iter().filter(|_| case.inertia_relief).for_each(|it| search.load(&it.on, |_| true));
        space.nodes().combine(&mut search.nodes, u8::max);
        Self {
            nodes: search.nodes.into_iter().map(|mark| mark == 1).collect(),
            unstrained: search.unstrained,
        }
    }
}

fn is_aslant(direction: Point, normal: Point) -> bool {
    norm(cross(unit(direction), normal)) > SQUARE_SINE
}

struct Search<'a, const D: usize> {
    space: &'a Space<D>,
    surface: &'a Simplices,
    nodes: Vec<u8>,
    unstrained: Vec<bool>,
}

impl<const D: usize> Search<'_, D> {
    fn hold(&mut self, on: &Selection, fix: Fix) {
        let (space, region) = (self.space, self.space.select(on));
        let directions = Vec::from_iter(fix.directions().into_iter().filter(|it| it[..D] != [0.0; D]));
        // A pin grips along its axis.
        let grips =
            |normal: Point| fix == Fix::Pin && D == 3 || directions.iter().any(|&it| is_aslant(it, normal));
        let is_on_face = self.mark_edges(&region, |own, other| grips(own) || dot(own, other) > PUNCH_COSINE);
        if directions.is_empty() {
            return;
        }
        let is_within = marks(&cells_within(space, &region), space.cell_count());
        if matches!(fix, Fix::Axes(_)) && directions.len() == D {
            self.unstrained.iter_mut().zip(&is_within).for_each(|(unstrained, within)| *unstrained |= within);
        }
        // What is held but on no face: a point, a line, or the border of a volume.
        for node in nodes_within(space, on).into_iter().map(|node| node as usize) {
            let is_on_border = space.incidences[node].iter().any(|at| !is_within[at.cell as usize]);
            self.nodes[node] |= u8::from(is_on_border && (!is_on_face[node] || region.has_inner_facets));
        }
    }

    /// A pressure that ends has a finite stress, and a traction that `shears` a face with this normal has none.
    fn load(&mut self, on: &Selection, shears: impl Fn(Point) -> bool) {
        let (space, region) = (self.space, self.space.select(on));
        if space.comm().any(!region.facets.is_empty()) {
            self.mark_edges(&region, |own, _| shears(own));
        } else {
            region.nodes.iter().for_each(|&vertex| self.nodes[space.node_at(vertex)] = 1);
        }
    }

    /// Only the part of a bearing load that is along the axis shears. That is across the bore's end faces.
    fn bear(&mut self, on: &Selection, force: Point) {
        self.mark_edges(&self.space.select(on), |own, other| {
            dot(own, other).abs() < PUNCH_COSINE && dot(unit(force), other).abs() > SQUARE_SINE
        });
    }

    /// Marks the nodes at which the region's facets meet others, if that `is_singular` for their two normals.
    /// Says of each node whether it is on one of the region's facets.
    fn mark_edges(&mut self, region: &Region, is_singular: impl Fn(Point, Point) -> bool) -> Vec<bool> {
        let space = self.space;
        let normal = |facet: &[u32]| unit(area_normal(&space.mesh.points, facet));
        let mut sums = vec![[0.0; 4]; space.node_count()];
        for facet in region.facets.iter() {
            let [x, y, z] = normal(facet);
            space
                .nodes_of(facet)
                .iter()
                .for_each(|&node| add_scaled(&mut sums[node as usize], 1.0, [x, y, z, 1.0]));
        }
        space.nodes().add_up(&mut sums);
        let own: FxHashSet<_> = region.facets.iter().map(facet_key).collect();
        let touches = |facet: &&[u32]| facet.iter().any(|&vertex| sums[space.node_at(vertex)][3] > 0.0);
        for facet in self.surface.iter().filter(touches).filter(|facet| !own.contains(&facet_key(facet))) {
            for node in space.nodes_of(facet).into_iter().map(|node| node as usize) {
                let [x, y, z, count] = sums[node];
                self.nodes[node] |= u8::from(count > 0.0 && is_singular(unit([x, y, z]), normal(facet)));
            }
        }
        sums.into_iter().map(|[.., count]| count > 0.0).collect()
    }
}
