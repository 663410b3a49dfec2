//! What a case's supports ask of each node: the directions in which it is fixed, and how far it is moved in those.

use super::elastic::{plus_identity, trace};
use super::motions::inner;
use crate::error::{Error, Result};
use crate::fem::{Space, truncate};
use crate::linalg::{Block, add_scaled, times};
use crate::mesh::SMOOTH_COSINE;
use crate::mesh::simplex::{Point, area_normal, dot, norm};
use crate::parallel::Key;
use crate::problem::{Case, Fix, Selection};
use std::collections::BTreeMap;

/// A direction is fixed already if less than this share of it is still free.
const LEAST_FREE_SHARE: f64 = 0.05;

pub struct Hold<const D: usize> {
    pub node: u32,
    /// That of the node, or another point of its rigid body.
    pub point: Point,
    /// The projector onto the directions that stay free.
    pub free: Block<D>,
    /// A displacement that has the prescribed components.
    pub offset: [f64; D],
}

impl<const D: usize> Hold<D> {
    pub fn fixed(&self) -> Block<D> {
        plus_identity(&self.free, -1.0, 1.0)
    }

    /// Prescribes the displacement along a direction, unless that is fixed already. Says whether it now has this `value`.
    fn fix(&mut self, direction: [f64; D], value: f64) -> bool {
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
}

/// In the order of the nodes. Where one support moves a node and another holds it still, it moves.
pub fn holds<const D: usize>(space: &Space<D>, case: &Case) -> Result<Vec<Hold<D>>> {
    let mut holds = BTreeMap::new();
    let mut fix = |node: u32, at: Option<Point>, direction: [f64; D], value: f64| {
        let (point, free) =
            (at.unwrap_or(space.graph.points[node as usize]), plus_identity(&[[0.0; D]; D], 0.0, 1.0));
        let hold = holds.entry((node, at.map(|at| at.map(f64::to_bits))));
        hold.or_insert(Hold { node, point, free, offset: [0.0; D] }).fix(direction, value)
    };
    for moves in [true, false] {
        for support in case.supports.iter().filter(|support| !moves || support.moves()) {
            let (Fix::Axes(axes), mut agrees) = (support.fix, true) else { continue };
            for node in space.nodes_in(&space.select(&support.on)) {
                for axis in (0..D).filter(|&axis| axes[axis] && moves == (support.displacement[axis] != 0.0))
                {
                    let direction = std::array::from_fn(|k| f64::from(k == axis));
                    agrees &= fix(node, support.at, direction, support.displacement[axis]);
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
    let rollers: Selection =
        case.supports.iter().filter(|it| it.fix == Fix::Normal).map(|it| &it.on).collect();
    for (node, normals) in normals_at_nodes(space, &rollers) {
        surface_normals(normals).for_each(|normal| _ = fix(node, None, truncate(normal), 0.0));
    }
    Ok(holds.into_values().collect())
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
