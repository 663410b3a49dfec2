//! The outlines of a mesh: in 2D its boundary, and in 3D those across z.

use super::polygon::{Place, Ring, area, sides, way_to};
use crate::formats::write::rings;
use crate::mesh::simplex::{Point, Simplices};
use rustc_hash::FxHashSet;

pub fn flat([x, y, _]: Point) -> Place {
    Place::new(x, y)
}

/// The outline of the facets of a `surface` that lie at or under this `height`, or of all of a 2D one.
pub fn base(points: &[Point], surface: &Simplices, height: f64) -> Vec<Ring> {
    let edges = if surface.corners() == 2 {
        Vec::from_iter(surface.iter().map(|edge| [edge[0], edge[1]]))
    } else {
        let facets =
            surface.iter().filter(|facet| facet.iter().all(|&node| points[node as usize][2] <= height));
        // They face down, so each is turned over.
        let all =
            FxHashSet::from_iter(facets.flat_map(|it| [[it[1], it[0]], [it[2], it[1]], [it[0], it[2]]]));
        let mut edges = Vec::from_iter(all.iter().copied().filter(|&[a, b]| !all.contains(&[b, a])));
        edges.sort_unstable();
        edges
    };
    let places = |ring: Vec<u32>| ring.into_iter().map(|node| flat(points[node as usize])).collect();
    rings(edges).into_iter().map(places).collect()
}

/// Where a closed `surface` meets the plane at this `height`.
pub fn slice(points: &[Point], surface: &Simplices, height: f64) -> Vec<Ring> {
    let z = |node: u32| points[node as usize][2];
    let across = |facet: &[u32]| {
        let edges = [0, 1, 2].map(|k| [facet[k], facet[(k + 1) % 3]]);
        let rises = |&[a, b]: &[u32; 2]| z(a) <= height && height < z(b);
        Some([edges.map(|[a, b]| [b, a]).into_iter().find(rises)?, edges.into_iter().find(rises)?])
    };
    let place = |[a, b]: [u32; 2]| {
        flat(points[a as usize]).lerp(&flat(points[b as usize]), (height - z(a)) / (z(b) - z(a)))
    };
    rings(surface.iter().filter_map(across))
        .into_iter()
        .map(|ring| ring.into_iter().map(place).collect())
        .collect()
}

pub fn total_area(rings: &[Ring]) -> f64 {
    rings.iter().map(|ring| area(ring)).sum()
}

/// The mean way from a `place` on a wall that runs `along` to that wall in the `slices` that have it within `reach`.
pub fn way_to_mean(slices: &[Vec<Ring>], place: Place, along: Place, reach: f64) -> Place {
    let nearest = |rings: &Vec<Ring>| {
        let walls = rings.iter().flat_map(|ring| sides(ring)).filter(|[a, b]| (b - a).dot(&along) > 0.0);
        let ways = walls.map(|side| way_to(side, place)).filter(|way| way.norm_squared() < reach * reach);
        ways.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))
    };
    let ways = Vec::from_iter(slices.iter().filter_map(nearest));
    ways.iter().sum::<Place>() / ways.len().max(1) as f64
}
