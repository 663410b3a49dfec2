//! What holds a case: the directions in which each node may still move, and springs.

use super::elastic::{plus_identity, trace};
use super::space::truncate;
use super::{Space, add_scaled};
use crate::linalg::{Block, times};
use crate::mesh::simplex::{Point, area_normal, dot, norm};
use crate::parallel::Key;
use crate::problem::{Case, Fix, Selection};
use std::collections::BTreeMap;

/// A roller's facets at a node count as one smooth surface while their normals are within 40° of its own.
const SMOOTH_COSINE: f64 = 0.766;
/// A direction is held already if less than this share of it is still free.
const LEAST_FREE_SHARE: f64 = 0.05;
const NOT_HELD: u32 = u32::MAX;

#[derive(PartialEq)]
pub struct Supports<const D: usize> {
    /// For each node, its place in `held`.
    places: Vec<u32>,
    /// The held nodes, each with the projector onto the directions that stay free.
    pub held: Vec<(u32, Block<D>)>,
    /// This rank's spring blocks by row and column, sorted.
    pub springs: Vec<([u32; 2], Block<D>)>,
}

impl<const D: usize> Supports<D> {
    pub fn new(space: &Space<D>, case: &Case) -> Self {
        let mut free: BTreeMap<u32, Block<D>> = BTreeMap::new();
        let mut hold = |node: u32, direction: [f64; D]| {
            let projector = free.entry(node).or_insert(plus_identity(&[[0.0; D]; D], 0.0, 1.0));
            let moving = times(projector, direction);
            let size: f64 = moving.iter().map(|component| component * component).sum();
            if size.sqrt() > LEAST_FREE_SHARE {
                (0..D).for_each(|axis| add_scaled(&mut projector[axis], -moving[axis] / size, moving));
            }
            if trace(projector) < 0.5 {
                *projector = [[0.0; D]; D];
            }
        };
        let mut rollers = Selection::default();
        for support in &case.supports {
            if let Fix::Axes(axes) = support.fix {
                for node in space.select(&support.on).nodes {
                    (0..D)
                        .filter(|&axis| axes[axis])
                        .for_each(|axis| hold(node, std::array::from_fn(|k| f64::from(k == axis))));
                }
            } else {
                rollers.names.extend(support.on.names.iter().cloned());
            }
        }
        for (node, normals) in normals_at_nodes(space, &rollers) {
            surface_normals(normals).for_each(|normal| hold(node, truncate(normal)));
        }
        let mut places = vec![NOT_HELD; space.node_count()];
        free.keys().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        Self { places, held: free.into_iter().collect(), springs: springs(space, case) }
    }

    #[inline]
    pub fn projector(&self, node: usize) -> Option<&Block<D>> {
        self.held.get(self.places[node] as usize).map(|(_, projector)| projector)
    }

    /// Removes the held components.
    pub fn project(&self, field: &mut [[f64; D]]) {
        for (node, projector) in &self.held {
            field[*node as usize] = times(projector, field[*node as usize]);
        }
    }
}

/// The area normals of all the selected facets at each node, wherever those facets are.
fn normals_at_nodes<const D: usize>(space: &Space<D>, selection: &Selection) -> BTreeMap<u32, Vec<Point>> {
    let (region, nodes) = (space.select(selection), &space.mesh.nodes);
    let mut normals: BTreeMap<u32, Vec<Point>> = BTreeMap::new();
    let mut shared: Vec<(Key, Point)> = Vec::new();
    for facet in region.facets.iter() {
        let normal = area_normal(&space.mesh.points, facet);
        for &node in facet {
            match node as usize >= nodes.interior {
                true => shared.push((nodes.keys[node as usize], normal)),
                false => normals.entry(node).or_default().push(normal),
            }
        }
    }
    let here: BTreeMap<Key, u32> =
        region.nodes.iter().map(|&node| (nodes.keys[node as usize], node)).collect();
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

fn springs<const D: usize>(space: &Space<D>, case: &Case) -> Vec<([u32; 2], Block<D>)> {
    let mut blocks = BTreeMap::new();
    for spring in &case.springs {
        let direction: [f64; D] = truncate(spring.direction);
        for facet in space.select(&spring.on).facets.iter() {
            // The facet's mass matrix has twice this on its diagonal.
            let coupling = spring.stiffness * space.facet_area(facet) / (D * (D + 1)) as f64;
            for place in facet.iter().flat_map(|&row| facet.iter().map(move |&column| [row, column])) {
                let block: &mut Block<D> = blocks.entry(place).or_insert([[0.0; D]; D]);
                let weight = if place[0] == place[1] { 2.0 * coupling } else { coupling };
                (0..D).for_each(|axis| add_scaled(&mut block[axis], weight * direction[axis], direction));
            }
        }
    }
    blocks.into_iter().collect()
}
