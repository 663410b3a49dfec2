//! A coarser set of nodes for a mesh that was not refined from one.
//!
//! Some nodes are kept, and each other one is interpolated from a simplex of kept nodes near it. That is
//! exact for linear fields, so every grid holds the rigid-body modes with no more unknowns a node.

use super::gathered::Gathered;
use crate::mesh::simplex::{Point, add_scaled, cross, difference, dot};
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

/// Nodes, each after the leading bits of the square of its distance, which sort as whole numbers do.
#[derive(Default)]
struct Ranking(Vec<u64>);

impl Ranking {
    fn nearest(
        &mut self,
        points: &[Point],
        node: usize,
        among: &[u32],
        count: usize,
    ) -> impl Iterator<Item = u32> {
        let ranked = |&other: &u32| {
            let offset = difference(points[node], points[other as usize]);
            dot(offset, offset).to_bits() >> 32 << 32 | u64::from(other)
        };
        self.0.clear();
        self.0.extend(among.iter().map(ranked));
        self.0.sort_unstable();
        self.0.iter().take(count).map(|&entry| entry as u32)
    }
}

impl Neighbourhood<'_> {
    /// Those of the nodes that are not owned stay empty.
    fn stencils(&self) -> Vec<Stencil> {
        let (mut kept, corners) = (self.independent_set(), self.dimension + 1);
        let mut stencils = vec![Stencil::default(); self.points.len()];
        // The kept nodes beside each node, but for those that are kept for want of a simplex.
        let mut beside = Rows::default();
        self.pattern
            .iter()
            .for_each(|row| beside.push(row.iter().copied().filter(|&other| kept[other as usize])));
        let subsets = |size: usize| {
            Vec::from_iter((0..1usize << (2 * corners)).filter(|it| it.count_ones() as usize == size))
        };
        let (subsets, mut ranking) = ([corners - 1, corners].map(subsets), Ranking::default());
        let (mut found, mut last_seen_by) =
            (vec![0; self.points.len() + 1], vec![usize::MAX; self.points.len()]);
        for node in 0..self.owned {
            let mut count = 0;
            let mut see = |other: u32, counts: bool| {
                found[count] = other;
                count += usize::from(counts & (last_seen_by[other as usize] != node));
                last_seen_by[other as usize] = node;
            };
            for &other in self.pattern[node].iter().filter(|_| !kept[node]) {
                see(other, kept[other as usize]);
                beside[other as usize].iter().for_each(|&further| see(further, true));
            }
            let near = Vec::from_iter(ranking.nearest(self.points, node, &found[..count], 2 * corners));
            let simplex = self.simplex_around(node, &near, &subsets);
            kept[node] = simplex.is_none();
            stencils[node] = simplex.unwrap_or(([node as u32; 4], [1.0, 0.0, 0.0, 0.0]));
        }
        stencils
    }

    /// Keeps nodes until each is near a kept one. Coarse rows are wide, so only the nearest neighbours count.
    fn independent_set(&self) -> Vec<bool> {
        let (count, mut ranking) = (if self.dimension == 2 { 7 } else { 14 }, Ranking::default());
        let (mut kept, mut covered) = (vec![false; self.points.len()], vec![false; self.owned]);
        // Nodes with few neighbours lie on the boundary. Taking them first leaves less to extrapolate.
        let mut order: Vec<usize> = (0..self.owned).collect();
        order.sort_by_key(|&node| self.pattern[node].len() > count * 6 / 7);
        for node in order {
            if !covered[node] {
                kept[node] = true;
                let owned = &self.pattern[node]
                    [..self.pattern[node].partition_point(|&it| (it as usize) < self.owned)];
                ranking
                    .nearest(self.points, node, owned, count + 1)
                    .for_each(|other| covered[other as usize] = true);
            }
        }
        kept
    }

    /// The simplex of `near` nodes with the least error for quadratic fields, with the weights of its corners.
    /// `subsets` has each choice of a facet's corners among so many, and of a simplex's, as bits.
    fn simplex_around(
        &self,
        node: usize,
        near: &[u32],
        [facets, simplices]: &[Vec<usize>; 2],
    ) -> Option<Stencil> {
        let mut offsets = [[0.0; 3]; 8];
        near.iter()
            .zip(&mut offsets)
            .for_each(|(&it, offset)| *offset = difference(self.points[it as usize], self.points[node]));
        let (squares, all) = (offsets.map(|offset| dot(offset, offset)), 1 << near.len());
        let members = |mut bits: usize| -> [usize; 4] {
            std::array::from_fn(|_| {
                let lowest = bits.trailing_zeros() as usize % 8;
                bits &= bits.wrapping_sub(1);
                lowest
            })
        };
        // Each corner's weight is in proportion to the volume between the node and the facet opposite.
        let mut volumes = [0.0; 256];
        for &facet in facets.iter().take_while(|&&facet| facet < all) {
            let [a, b, c, _] = members(facet).map(|member| offsets[member]);
            volumes[facet] = dot(cross(a, b), if self.dimension == 2 { [0.0, 0.0, 1.0] } else { c });
        }
        // `parts` are in proportion to the corners' weights.
        let better = |best: (f64, Option<Stencil>), corners: [usize; 4], parts: [f64; 4]| {
            let (total, spread) =
                (parts.iter().sum::<f64>(), parts.iter().map(|part| part.abs()).sum::<f64>());
            let error =
                spread * (0..4).map(|k| parts[k].abs() * squares[corners[k]]).sum::<f64>() / (total * total);
            if !((spread <= MOST_EXTRAPOLATION * total.abs()) & (error < best.0)) {
                return best;
            }
            // A flat simplex gives weights of any size, which may happen to be small.
            let (weights, mut miss) = (parts.map(|part| part / total), [0.0; 3]);
            (0..4).for_each(|k| add_scaled(&mut miss, weights[k], offsets[corners[k]]));
            if dot(miss, miss) <= 1e-12 * error {
                (error, Some((corners.map(|it| near[it]), weights)))
            } else {
                best
            }
        };
        let mut best = (f64::INFINITY, None);
        for &simplex in simplices.iter().take_while(|&&simplex| simplex < all) {
            let (corners, signs) = (members(simplex), [1.0, -1.0, 1.0, 2.0 - self.dimension as f64]);
            best = better(
                best,
                corners,
                std::array::from_fn(|k| signs[k] * volumes[simplex & !(1 << corners[k])]),
            );
        }
        // On a flat face all of those may lie in the node's own plane, where a triangle will do.
        if best.1.is_none() && self.dimension == 3 {
            for corners in facets.iter().take_while(|&&facet| facet < all).map(|&facet| members(facet)) {
                let [a, b, c, _] = corners.map(|corner| offsets[corner]);
                let normal = cross(difference(b, a), difference(c, a));
                best = better(
                    best,
                    corners,
                    [cross(b, c), cross(c, a), cross(a, b), [0.0; 3]].map(|it| dot(it, normal)),
                );
            }
        }
        best.1
    }
}
