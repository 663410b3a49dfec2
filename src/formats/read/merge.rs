//! Joins the nodes of a draft that coincide.

use super::draft::Draft;
use super::element::Element;
use crate::error::Result;
use crate::mesh::simplex::{Bounds, Point, difference, norm};
use crate::problem::Merge;
use rustc_hash::FxHashMap;

/// Nodes coincide within this share of the mesh's longest side: some formats keep only six digits.
const ROUNDING: f64 = 1e-5;
/// But never beyond this share of the shortest edge.
const OF_EDGE: f64 = 0.1;

pub fn join(draft: &mut Draft, merge: Merge) -> Result<()> {
    let firsts = firsts(draft, merge);
    let first = |node: &mut u32| *node = firsts[*node as usize];
    for index in 0..draft.elements.len() {
        let mut element = draft.elements[index];
        let was_whole = !element.repeats_a_node();
        element.nodes[..element.shape.corners()].iter_mut().for_each(first);
        if was_whole && element.repeats_a_node() && element.shape.dimension() > 1 {
            let cause = format!("mesh.merge joins two nodes of element {}; lower it", element.tag);
            return Err(draft.error(element.place, cause));
        }
        draft.elements[index] = element;
    }
    draft.sets.iter_mut().flat_map(|set| &mut set.nodes).for_each(first);
    let joined = (0..firsts.len()).filter(|&node| firsts[node] as usize != node).count();
    draft.notes.push(format!("nodes that were joined to others: {joined}"));
    Ok(())
}

/// For each node, the first that coincides with it. Only the corners of surfaces and volumes are joined.
pub fn firsts(draft: &Draft, merge: Merge) -> Vec<u32> {
    let elements = || draft.elements.iter().filter(|element| element.shape.dimension() > 1);
    let mut corners: Vec<u32> = elements().flat_map(Element::corners).copied().collect();
    corners.sort_unstable();
    corners.dedup();
    let point = |node: u32| draft.points[node as usize];
    let distance = |a: u32, b: u32| norm(difference(point(a), point(b)));
    let bounds = Bounds::around(corners.iter().map(|&node| point(node)));
    let reach = match merge {
        Merge::Within(reach) => reach,
        Merge::Coincident => {
            let shortest = |element: &Element| {
                let corners = element.corners();
                let pairs = corners.iter().flat_map(|&a| corners.iter().map(move |&b| distance(a, b)));
                pairs.filter(|&length| length > 0.0).fold(f64::INFINITY, f64::min)
            };
            elements()
                .map(|element| OF_EDGE * shortest(element))
                .fold(ROUNDING * bounds.longest_side(), f64::min)
        }
    };
    firsts_within(&draft.points, &corners, reach)
}

/// For each point, the first within `reach` of it. Only the `nodes`, which rise, are joined.
pub fn firsts_within(points: &[Point], nodes: &[u32], reach: f64) -> Vec<u32> {
    let point = |node: u32| points[node as usize];
    let distance = |a: u32, b: u32| norm(difference(point(a), point(b)));
    let bounds = Bounds::around(nodes.iter().map(|&node| point(node)));
    // Boxes are at least twice the reach wide, so the ball around a node meets at most eight.
    let width = (2.0 * reach).max(1e-12 * bounds.longest_side());
    let mut boxes: FxHashMap<[i64; 3], Vec<u32>> = FxHashMap::default();
    let mut firsts: Vec<u32> = (0..points.len() as u32).collect();
    for &node in nodes {
        let box_at = |shift: [f64; 3]| {
            std::array::from_fn(|k| ((point(node)[k] - bounds.low[k] + shift[k]) / width).floor() as i64)
        };
        let around =
            (0..8).map(|corner| box_at([1, 2, 4].map(|bit| if corner & bit == 0 { -reach } else { reach })));
        let near = around.filter_map(|key| boxes.get(&key)).flatten();
        match near.copied().filter(|&other| distance(node, other) <= reach).min() {
            Some(first) => firsts[node as usize] = first,
            None => boxes.entry(box_at([0.0; 3])).or_default().push(node),
        }
    }
    firsts
}
