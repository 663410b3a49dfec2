//! What a case's supports ask of each node: the directions in which it is fixed, and how far it is moved in those.

use super::Bores;
use super::elastic::{plus_identity, trace};
use super::motions::{Motion, inner};
use crate::error::{Error, Result};
use crate::fem::{Space, truncate};
use crate::linalg::{Block, add_scaled, times};
use crate::mesh::simplex::{Point, area_normal, cross, dot, norm, unit};
use crate::mesh::{Region, SMOOTH_COSINE};
use crate::parallel::Key;
use crate::problem::{Case, Fix, Selection};
use std::collections::BTreeMap;

/// A direction is fixed already if less than this share of it is still free.
const LEAST_FREE_SHARE: f64 = 0.05;

#[derive(Clone, PartialEq)]
pub struct Hold<const D: usize> {
    pub node: u32,
    /// That of the node, or another point of its rigid body.
    pub point: Point,
    /// The projector onto the directions that stay free.
    pub free: Block<D>,
    /// A displacement that has the prescribed components.
    pub offset: [f64; D],
    /// The directions about which its rigid body is held, each with its angle.
    turns: Vec<(Point, f64)>,
}

impl<const D: usize> Hold<D> {
    pub fn free(node: u32, point: Point) -> Self {
        Self {
            node,
            point,
            free: plus_identity(&[[0.0; D]; D], 0.0, 1.0),
            offset: [0.0; D],
            turns: Vec::new(),
        }
    }

    /// Each of its turns as a product with a motion, and the angle that it prescribes.
    pub fn turns(&self) -> impl Iterator<Item = (Motion, f64)> {
        self.turns.iter().map(|&([x, y, z], angle)| ([0.0, 0.0, 0.0, x, y, z], angle))
    }

    pub fn add_turning_resistance(&self, sum: &mut Block<6>) {
        self.turns().for_each(|(row, _)| (0..6).for_each(|k| add_scaled(&mut sum[k], row[k], row)));
    }

    pub fn fixed(&self) -> Block<D> {
        plus_identity(&self.free, -1.0, 1.0)
    }

    /// Prescribes the displacement along a direction, unless that is fixed already. Says whether it now has this `value`.
    pub fn fix(&mut self, direction: [f64; D], value: f64) -> bool {
        let (moving, gap) = (times(&self.free, direction), value - inner(self.offset, direction));
        let size = inner(moving, moving);
        if size.sqrt() <= LEAST_FREE_SHARE {
            return gap == 0.0;
        }
        add_scaled(&mut self.offset, gap / size, moving);
        (0..D).for_each(|axis| add_scaled(&mut self.free[axis], -moving[axis] / size, moving));
        if trace(&self.free) < 0.5 {
            self.free = [[0.0; D]; D];
        }
        true
    }

    /// Prescribes the angle about an `axis`, unless that is zero and there is one already.
    fn turn(&mut self, axis: Point, angle: f64) {
        if angle != 0.0 || self.turns.iter().all(|&(other, _)| norm(cross(axis, other)) > LEAST_FREE_SHARE) {
            self.turns.push((axis, angle));
        }
    }
}

/// In the order of the nodes. Where one support moves a node and another holds it still, it moves.
pub fn holds<const D: usize>(space: &Space<D>, case: &Case, bores: &Bores) -> Result<Vec<Hold<D>>> {
    let mut holds = Holds { space, all: BTreeMap::new() };
    for moves in [true, false] {
        for support in case.supports.iter().filter(|support| !moves || support.moves()) {
            let (mut directions, mut agrees) = (support.fix.directions(), true);
            let value = |direction: Point| dot(direction, support.displacement);
            directions.retain(|&it| truncate::<D>(it) != [0.0; D] && moves == (value(it) != 0.0));
            for node in space.nodes_in(&space.select(&support.on)) {
                for &direction in &directions {
                    agrees &= holds.at(node, support.at).fix(truncate(direction), value(direction));
                }
                if let Fix::Turn(axis) = support.fix
                    && moves == support.moves()
                {
                    holds.at(node, None).turn(axis, value(axis));
                }
            }
            if moves && space.comm().any(!agrees) {
                let cause = format!(
                    "in case `{}`, another support gives some of these nodes another displacement",
                    case.name
                );
                return Err(Error::input(&support.on.place, cause));
            }
        }
    }
    let held = |fix: Fix| case.supports.iter().filter(move |it| it.fix == fix).map(|it| &it.on);
    // Each node's own radius leaves a turn about the axis free, even where a facet has it inside the cylinder.
    for (on, cylinder) in held(Fix::Pin).flat_map(|on| bores.of(on)) {
        for node in space.nodes_in(&Region { nodes: Vec::new(), ..space.select(&on) }) {
            let hold = holds.at(node, None);
            for direction in [unit(cylinder.arm(hold.point)), cylinder.axis] {
                hold.fix(truncate(direction), 0.0);
            }
        }
    }
    for (node, normals) in normals_at_nodes(space, &held(Fix::Normal).collect()) {
        surface_normals(normals).for_each(|normal| _ = holds.at(node, None).fix(truncate(normal), 0.0));
    }
    Ok(holds.all.into_values().collect())
}

struct Holds<'a, const D: usize> {
    space: &'a Space<D>,
    all: BTreeMap<(u32, Option<[u64; 3]>), Hold<D>>,
}

impl<const D: usize> Holds<'_, D> {
    /// That of a node, or of another `point` of its rigid body.
    fn at(&mut self, node: u32, point: Option<Point>) -> &mut Hold<D> {
        let free = Hold::free(node, point.unwrap_or(self.space.graph.points[node as usize]));
        self.all.entry((node, point.map(|it| it.map(f64::to_bits)))).or_insert(free)
    }
}

/// The area normals of all the selected facets at each node, wherever those facets are.
fn normals_at_nodes<const D: usize>(space: &Space<D>, selection: &Selection) -> BTreeMap<u32, Vec<Point>> {
    let (region, nodes) = (space.select(selection), space.nodes());
    let mut normals: BTreeMap<u32, Vec<Point>> = BTreeMap::new();
    let mut shared: Vec<(Key, Point)> = Vec::new();
    for facet in region.facets.iter() {
        let normal = area_normal(&space.mesh.points, facet);
        for node in space.nodes_of(facet) {
            match node as usize >= nodes.interior {
                true => shared.push((nodes.keys[node as usize], normal)),
                false => normals.entry(node).or_default().push(normal),
            }
        }
    }
    let here: BTreeMap<Key, u32> =
        space.nodes_in(&region).into_iter().map(|node| (nodes.keys[node as usize], node)).collect();
    for (key, normal) in space.comm().gather_all(&shared).concat() {
        if let Some(&node) = here.get(&key) {
            normals.entry(node).or_default().push(normal);
        }
    }
    normals
}

/// One unit normal for each smooth surface that meets at a node.
fn surface_normals(mut facets: Vec<Point>) -> impl Iterator<Item = Point> {
    // The order must not depend on the partition.
    facets.sort_by(|a, b| a.partial_cmp(b).expect("coordinates are finite"));
    let mut surfaces: Vec<Point> = Vec::new();
    for normal in facets {
        let cosine = |surface: Point| dot(surface, normal) / (norm(surface) * norm(normal));
        match surfaces.iter_mut().find(|surface| cosine(**surface).abs() > SMOOTH_COSINE) {
            Some(surface) => add_scaled(surface, cosine(*surface).signum(), normal),
            None => surfaces.push(normal),
        }
    }
    surfaces.into_iter().map(|surface| surface.map(|component| component / norm(surface)))
}
