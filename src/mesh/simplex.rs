//! Lists of simplices, and the geometry of one.

use crate::parallel::Comm;
use serde::{Deserialize, Serialize};
use std::ops::Index;

/// A position or a direction. In 2D the last component is zero.
pub type Point = [f64; 3];

/// Lines, triangles or tetrahedra, as node indices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Simplices {
    corners: usize,
    nodes: Vec<u32>,
}

impl Simplices {
    pub fn new(corners: usize) -> Self {
        Self::from_flat(corners, Vec::new())
    }

    pub fn from_flat(corners: usize, nodes: Vec<u32>) -> Self {
        assert!((1..=4).contains(&corners) && nodes.len().is_multiple_of(corners));
        Self { corners, nodes }
    }

    pub fn corners(&self) -> usize {
        self.corners
    }

    pub fn len(&self) -> usize {
        self.nodes.len() / self.corners
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn push(&mut self, simplex: &[u32]) {
        assert_eq!(simplex.len(), self.corners);
        self.nodes.extend_from_slice(simplex);
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'_, u32> {
        self.nodes.chunks_exact(self.corners)
    }

    pub fn flat(&self) -> &[u32] {
        &self.nodes
    }

    pub fn flat_mut(&mut self) -> &mut [u32] {
        &mut self.nodes
    }

    pub fn append(&mut self, other: &Self) {
        assert_eq!(other.corners, self.corners);
        self.nodes.extend(&other.nodes);
    }

    /// The same simplices, where each node has this new `index`.
    pub fn renumbered(&self, index: &[u32]) -> Self {
        Self::from_flat(self.corners, self.nodes.iter().map(|&node| index[node as usize]).collect())
    }

    /// In the order of their nodes, each once.
    pub fn sorted(&self) -> Self {
        let mut all = Vec::from_iter(self.iter());
        all.sort_unstable();
        all.dedup();
        Self::from_flat(self.corners, all.concat())
    }

    /// The simplices for which `keep(index, nodes)` holds.
    pub fn filtered(&self, mut keep: impl FnMut(usize, &[u32]) -> bool) -> Self {
        let kept = self.iter().enumerate().filter(|&(index, nodes)| keep(index, nodes));
        Self::from_flat(self.corners, kept.flat_map(|(_, nodes)| nodes).copied().collect())
    }
}

impl Index<usize> for Simplices {
    type Output = [u32];

    #[inline]
    fn index(&self, index: usize) -> &[u32] {
        &self.nodes[index * self.corners..][..self.corners]
    }
}

/// The pairs of corners that are edges of a simplex with this many corners.
#[inline]
pub fn edges(corners: usize) -> &'static [[usize; 2]] {
    const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];
    &EDGES[..corners * (corners - 1) / 2]
}

/// The facet opposite `corner`, facing out of a positive cell. In 2D the last entry is `u32::MAX`.
#[inline]
pub fn facet(cell: &[u32], corner: usize) -> [u32; 3] {
    match cell.len() {
        3 => [cell[(corner + 1) % 3], cell[(corner + 2) % 3], u32::MAX],
        _ => [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]][corner].map(|k| cell[k]),
    }
}

/// The nodes of a facet in rising order, which names it in any orientation.
#[inline]
pub fn facet_key(facet: &[u32]) -> [u32; 3] {
    let [a, b, c] = std::array::from_fn(|corner| facet.get(corner).copied().unwrap_or(u32::MAX));
    [a.min(b).min(c), a.max(b).min(a.min(b).max(c)), a.max(b).max(c)]
}

#[inline]
pub fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// The direction of `a`, or zero if it has none.
#[inline]
pub fn unit(a: Point) -> Point {
    let length = norm(a).max(f64::MIN_POSITIVE);
    a.map(|component| component / length)
}

#[inline(always)]
pub fn centroid(points: &[Point], simplex: &[u32]) -> Point {
    let mut sum = [0.0; 3];
    simplex.iter().for_each(|&node| add_scaled(&mut sum, 1.0, points[node as usize]));
    sum.map(|sum| sum / simplex.len() as f64)
}

/// The signed area of a triangle in the plane, or the signed volume of a tetrahedron.
#[inline(always)]
pub fn signed_volume(points: &[Point], cell: &[u32]) -> f64 {
    let side = |corner: usize| difference(points[cell[corner] as usize], points[cell[0] as usize]);
    let base = cross(side(1), side(2));
    if cell.len() == 3 { base[2] / 2.0 } else { dot(base, side(3)) / 6.0 }
}

/// The normal of a facet, as long as the facet is large.
#[inline(always)]
pub fn area_normal(points: &[Point], facet: &[u32]) -> Point {
    let side = |corner: usize| difference(points[facet[corner] as usize], points[facet[0] as usize]);
    if facet.len() == 2 { cross(side(1), [0.0, 0.0, 1.0]) } else { cross(side(1), side(2)).map(|c| c / 2.0) }
}

/// The gradient of each corner's shape function.
#[inline]
pub fn shape_gradients(points: &[Point], cell: &[u32]) -> [Point; 4] {
    let side = |corner: usize| difference(points[cell[corner] as usize], points[cell[0] as usize]);
    let (a, b) = (side(1), side(2));
    let c = if cell.len() == 3 { [0.0, 0.0, 1.0] } else { side(3) };
    let scale = 1.0 / dot(cross(a, b), c);
    let [first, second] = [cross(b, c), cross(c, a)].map(|normal| normal.map(|x| x * scale));
    let third = if cell.len() == 3 { [0.0; 3] } else { cross(a, b).map(|x| x * scale) };
    [std::array::from_fn(|axis| -first[axis] - second[axis] - third[axis]), first, second, third]
}

/// The value of each corner's shape function at `point`.
pub fn barycentric(points: &[Point], cell: &[u32], point: Point) -> [f64; 4] {
    let offset = difference(point, points[cell[0] as usize]);
    let mut weights = shape_gradients(points, cell).map(|gradient| dot(gradient, offset));
    weights[0] += 1.0;
    weights
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    /// The smallest box around `points`. With no points it contains nothing.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { low: [f64::MAX; 3], high: [f64::MIN; 3] };
        points.into_iter().fold(empty, |bounds, point| Self {
            low: std::array::from_fn(|axis| bounds.low[axis].min(point[axis])),
            high: std::array::from_fn(|axis| bounds.high[axis].max(point[axis])),
        })
    }

    /// The smallest box around those of all ranks.
    pub fn on_all_ranks(self, comm: &Comm) -> Self {
        let mut extremes = [self.low.map(|x| -x), self.high];
        comm.max_each(extremes.as_flattened_mut());
        Self { low: extremes[0].map(|x| -x), high: extremes[1] }
    }

    pub fn longest_side(&self) -> f64 {
        difference(self.high, self.low).into_iter().fold(0.0, f64::max)
    }

    pub fn centre(&self) -> Point {
        std::array::from_fn(|axis| (self.low[axis] + self.high[axis]) / 2.0)
    }

    pub fn contains(&self, point: Point, tolerance: f64) -> bool {
        (0..3).all(|axis| {
            point[axis] >= self.low[axis] - tolerance && point[axis] <= self.high[axis] + tolerance
        })
    }
}

#[inline(always)]
pub fn add_scaled<const D: usize>(sum: &mut [f64; D], factor: f64, term: [f64; D]) {
    for axis in 0..D {
        sum[axis] += factor * term[axis];
    }
}
