//! A case's Dirichlet conditions, as the directions in which each node may still move, and its springs.

use super::elastic::{plus_identity, trace};
use crate::fem::{Space, truncate};
use crate::linalg::{Block, add_scaled, times};
use crate::mesh::simplex::{Point, area_normal, dot, norm};
use crate::parallel::Key;
use crate::problem::{Case, Fix, Selection};
use std::collections::BTreeMap;

/// A roller's facets at a node count as one smooth surface while their normals are within 40° of its own.
const SMOOTH_COSINE: f64 = 0.766;
/// A direction is fixed already if less than this share of it is still free.
const LEAST_FREE_SHARE: f64 = 0.05;
const FREE: u32 = u32::MAX;

pub struct Supports<const D: usize> {
    /// For each node, its place in `dirichlet`.
    places: Vec<u32>,
    /// The nodes with a Dirichlet condition, each with the projector onto the directions that stay free.
    pub dirichlet: Vec<(u32, Block<D>)>,
    /// This rank's spring blocks by row and column, sorted.
    pub springs: Vec<([u32; 2], Block<D>)>,
}

impl<const D: usize> Supports<D> {
    pub fn new(space: &Space<D>, case: &Case) -> Self {
        let mut free: BTreeMap<u32, Block<D>> = BTreeMap::new();
        let mut fix = |node: u32, direction: [f64; D]| {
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
                for node in space.nodes_in(&space.select(&support.on)) {
                    (0..D)
                        .filter(|&axis| axes[axis])
                        .for_each(|axis| fix(node, std::array::from_fn(|k| f64::from(k == axis))));
                }
            } else {
                rollers.names.extend(support.on.names.iter().cloned());
            }
        }
        for (node, normals) in normals_at_nodes(space, &rollers) {
            surface_normals(normals).for_each(|normal| fix(node, truncate(normal)));
        }
        let mut places = vec![FREE; space.node_count()];
        free.keys().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        Self { places, dirichlet: free.into_iter().collect(), springs: springs(space, case) }
    }

    #[inline]
    pub fn projector(&self, node: usize) -> Option<&Block<D>> {
        self.dirichlet.get(self.places[node] as usize).map(|(_, projector)| projector)
    }

    /// Removes the fixed components.
    pub fn project(&self, field: &mut [[f64; D]]) {
        for (node, projector) in &self.dirichlet {
            field[*node as usize] = times(projector, field[*node as usize]);
        }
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

fn springs<const D: usize>(space: &Space<D>, case: &Case) -> Vec<([u32; 2], Block<D>)> {
    let (mut blocks, count) = (BTreeMap::new(), space.element.node_count(D));
    let pairs = (0..count).flat_map(|row| (0..count).map(move |column| [row, column]));
    let mass: Vec<_> = pairs.map(|pair| (pair, space.element.moment(D, &pair))).collect();
    for spring in &case.springs {
        let direction: [f64; D] = truncate(spring.direction);
        for facet in space.select(&spring.on).facets.iter() {
            let (nodes, stiffness) = (space.nodes_of(facet), spring.stiffness * space.facet_area(facet));
            for (pair, moment) in &mass {
                let block: &mut Block<D> = blocks.entry(pair.map(|k| nodes[k])).or_insert([[0.0; D]; D]);
                let weight = moment.over(stiffness);
                (0..D).for_each(|axis| add_scaled(&mut block[axis], weight * direction[axis], direction));
            }
        }
    }
    blocks.into_iter().collect()
}
