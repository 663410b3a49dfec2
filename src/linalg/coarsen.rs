//! A coarser set of nodes for a mesh that was not refined from one.
//!
//! Some nodes are kept, and each other one is interpolated from a simplex of kept nodes near it. That is
//! exact for linear fields, so every grid holds the rigid-body modes with no more unknowns a node.

use super::gathered::Gathered;
use crate::mesh::simplex::{Point, barycentric, difference, dot};
use crate::mesh::{Coarser, Interpolation};
use crate::parallel::{Comm, Key, Layout};
use crate::sparse::Rows;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A node that would need a larger sum of absolute weights lies too far outside its simplex, and is kept.
const MOST_EXTRAPOLATION: f64 = 2.0;

type Stencil = ([u32; 4], [f64; 4]);

/// For each of a rank's nodes, the corners of its simplex and their weights.
struct Simplices {
    keys: Vec<[Key; 4]>,
    places: Vec<[Point; 4]>,
    weights: Vec<[f32; 4]>,
}

impl Simplices {
    fn new(stencils: &[Stencil], keys: &[Key], points: &[Point]) -> Self {
        Self {
            keys: stencils.iter().map(|stencil| stencil.0.map(|node| keys[node as usize])).collect(),
            places: stencils.iter().map(|stencil| stencil.0.map(|node| points[node as usize])).collect(),
            weights: stencils.iter().map(|stencil| stencil.1.map(|weight| weight as f32)).collect(),
        }
    }
}

/// Each rank decides for the nodes that it owns, and so keeps a few however coarse the grid is.
pub fn coarsen(nodes: &Layout, points: &[Point], pattern: &Rows<u32>, dimension: usize) -> Coarser {
    let stencils = Neighbourhood { points, pattern, owned: nodes.owned, dimension }.stencils();
    let mut simplices = Simplices::new(&stencils, &nodes.keys, points);
    nodes.update_ghosts(&mut simplices.keys);
    nodes.update_ghosts(&mut simplices.places);
    nodes.update_ghosts(&mut simplices.weights);
    grid(&nodes.comm, simplices)
}

/// Every rank decides for all nodes alike, so a simplex may span ranks. It is for small grids.
pub fn coarsen_across_ranks(
    nodes: &Layout,
    points: &[Point],
    pattern: &Rows<u32>,
    dimension: usize,
) -> Coarser {
    let Gathered { numbers, pattern, .. } = Gathered::new(nodes, pattern);
    let keys = nodes.comm.gather_all(&nodes.keys[..nodes.owned].to_vec()).concat();
    let points = nodes.comm.gather_all(&points[..nodes.owned].to_vec()).concat();
    let all = Neighbourhood { points: &points, pattern: &pattern, owned: keys.len(), dimension }.stencils();
    let own: Vec<_> = numbers.iter().map(|&number| all[number as usize]).collect();
    grid(&nodes.comm, Simplices::new(&own, &keys, &points))
}

/// The grid whose nodes are the corners of the simplices.
fn grid(comm: &Comm, Simplices { keys, places, weights }: Simplices) -> Coarser {
    let (mut index, mut coarse_keys, mut coarse_points) = (FxHashMap::default(), Vec::new(), Vec::new());
    let mut interpolation = Interpolation::default();
    for node in 0..keys.len() {
        interpolation.push((0..4).filter(|&k| weights[node][k].abs() > 1e-9).map(|k| {
            let coarse = index.entry(keys[node][k]).or_insert_with(|| {
                coarse_keys.push(keys[node][k]);
                coarse_points.push(places[node][k]);
                coarse_keys.len() - 1
            });
            (*coarse as u32, weights[node][k])
        }));
    }
    let (layout, position) = Layout::new(comm, &coarse_keys);
    interpolation.entries.iter_mut().for_each(|(node, _)| *node = position[*node as usize]);
    let mut points = coarse_points.clone();
    position.iter().zip(coarse_points).for_each(|(&new, point)| points[new as usize] = point);
    Coarser { nodes: Rc::new(layout), points, interpolation }
}

struct Neighbourhood<'a> {
    points: &'a [Point],
    pattern: &'a Rows<u32>,
    owned: usize,
    dimension: usize,
}

impl Neighbourhood<'_> {
    /// Those of the nodes that are not owned stay empty.
    fn stencils(&self) -> Vec<Stencil> {
        let mut kept = self.independent_set();
        let mut stencils = vec![Stencil::default(); self.points.len()];
        for node in 0..self.owned {
            let found = if kept[node] { None } else { self.simplex_around(node, &kept) };
            kept[node] = found.is_none();
            stencils[node] = found.unwrap_or(([node as u32; 4], [1.0, 0.0, 0.0, 0.0]));
        }
        stencils
    }

    fn distance_squared(&self, a: usize, b: u32) -> f64 {
        let offset = difference(self.points[a], self.points[b as usize]);
        dot(offset, offset)
    }

    fn nearest(&self, node: usize, among: impl Iterator<Item = u32>, count: usize) -> Vec<u32> {
        let mut found: Vec<u32> =
            among.filter(|&other| (other as usize) < self.owned && other as usize != node).collect();
        found.sort_unstable();
        found.dedup();
        found.sort_by(|&a, &b| self.distance_squared(node, a).total_cmp(&self.distance_squared(node, b)));
        found.truncate(count);
        found
    }

    /// Keeps nodes until each is near a kept one. Coarse rows are wide, so only the nearest neighbours count.
    fn independent_set(&self) -> Vec<bool> {
        let count = if self.dimension == 2 { 7 } else { 14 };
        let (mut kept, mut covered) = (vec![false; self.points.len()], vec![false; self.owned]);
        // Nodes with few neighbours lie on the boundary. Taking them first leaves less to extrapolate.
        let mut order: Vec<usize> = (0..self.owned).collect();
        order.sort_by_key(|&node| self.pattern[node].len() > count * 6 / 7);
        for node in order {
            if !covered[node] {
                kept[node] = true;
                self.nearest(node, self.pattern[node].iter().copied(), count)
                    .into_iter()
                    .for_each(|other| covered[other as usize] = true);
            }
        }
        kept
    }

    /// The simplex of kept nodes with the least error for quadratic fields, with the weights of its corners.
    fn simplex_around(&self, node: usize, kept: &[bool]) -> Option<Stencil> {
        let within_two = self.pattern[node].iter().flat_map(|&other| &self.pattern[other as usize]);
        let near = self.nearest(
            node,
            within_two.copied().filter(|&other| kept[other as usize]),
            2 * self.dimension + 2,
        );
        let corners = self.dimension + 1;
        let mut best = (f64::INFINITY, None);
        for choice in (0u32..1 << near.len()).filter(|choice| choice.count_ones() as usize == corners) {
            let mut chosen = near.iter().enumerate().filter(|(k, _)| choice >> k & 1 == 1);
            let simplex: [u32; 4] =
                std::array::from_fn(|_| chosen.next().map_or(near[0], |(_, &other)| other));
            let weights = barycentric(self.points, &simplex[..corners], self.points[node]);
            let spread: f64 = weights.iter().map(|weight| weight.abs()).sum();
            let error = spread
                * (0..corners)
                    .map(|k| weights[k].abs() * self.distance_squared(node, simplex[k]))
                    .sum::<f64>();
            // A flat simplex gives weights of any size, which may happen to be small.
            let miss = (0..3).map(|axis| {
                (0..corners)
                    .map(|k| weights[k] * (self.points[simplex[k] as usize][axis] - self.points[node][axis]))
                    .sum::<f64>()
                    .powi(2)
            });
            if spread <= MOST_EXTRAPOLATION && error < best.0 && miss.sum::<f64>() <= 1e-12 * error {
                best = (error, Some((simplex, weights)));
            }
        }
        best.1
    }
}
