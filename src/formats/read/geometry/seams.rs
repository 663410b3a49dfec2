//! Closes the seams that CAD programs leave in an STL, where each face rounds its own copy of an edge.

use super::surface::{Surface, sides};
use crate::formats::read::merge::firsts_within;
use crate::mesh::simplex::{cross, difference, dot, norm};
use rustc_hash::FxHashMap;

/// The widths of seams, as shares of the coordinates: from double precision to six digits.
/// The narrowest come first, so that no more is joined than need be.
const WIDTHS: [f64; 5] = [1e-12, 1e-9, 1e-7, 1e-6, 1e-5];
/// However far the part lies from the origin, a gap of this share of it is a hole.
const HOLE: f64 = 1e-3;

/// Only the rims of openings change, so a closed surface stays as it is.
pub fn close(surface: &mut Surface) {
    let (magnitude, side) = (surface.magnitude(), surface.bounds().longest_side());
    for width in WIDTHS.map(|share| (share * magnitude).min(HOLE * side)) {
        let mut rim: Vec<u32> = open_edges(surface).into_flattened();
        if rim.is_empty() {
            return;
        }
        rim.sort_unstable();
        rim.dedup();
        let firsts = firsts_within(&surface.points, &rim, width);
        surface.triangles.as_flattened_mut().iter_mut().for_each(|node| *node = firsts[*node as usize]);
        surface.drop_idle_triangles();
        let mut open = open_edges(surface);
        while split_at_junctions(surface, &open, width) {
            let before = std::mem::replace(&mut open, open_edges(surface));
            if open.len() >= before.len() {
                break;
            }
        }
    }
}

fn open_edges(surface: &Surface) -> Vec<[u32; 2]> {
    surface.unpaired_edges().into_iter().filter(|&(_, count)| count == 1).map(|(edge, _)| edge).collect()
}

/// Splits the `open` edges on which the other side of the seam has a vertex. Says whether there were any.
fn split_at_junctions(surface: &mut Surface, open: &[[u32; 2]], width: f64) -> bool {
    let mut along_rim = FxHashMap::<u32, Vec<u32>>::default();
    for (from, to) in open.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        along_rim.entry(from).or_default().push(to);
    }
    let Surface { points, triangles } = surface;
    let lies_on = |[a, b]: [u32; 2], node: u32| {
        let [edge, offset] = [b, node].map(|end| difference(points[end as usize], points[a as usize]));
        let is_between = 0.0 < dot(edge, offset) && dot(edge, offset) < dot(edge, edge);
        is_between && norm(cross(edge, offset)) <= width * norm(edge)
    };
    let count = triangles.len();
    for index in 0..count {
        let triangle = triangles[index];
        let junction = sides(triangle).into_iter().enumerate().find_map(|(k, [a, b])| {
            let others = along_rim.get(&a).filter(|others| others.contains(&b))?;
            let node = others.iter().find(|&&node| !triangle.contains(&node) && lies_on([a, b], node))?;
            Some([a, *node, b, triangle[(k + 2) % 3]])
        });
        if let Some([a, node, b, apex]) = junction {
            triangles[index] = [a, node, apex];
            triangles.push([node, b, apex]);
        }
    }
    triangles.len() > count
}
