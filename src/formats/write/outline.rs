//! The outline of a 2D design, as SVG or DXF.

use super::Shape;
use crate::formats::stamp::BLANK;
use crate::mesh::simplex::{Bounds, Point, cross, difference, dot};
use std::collections::BTreeMap;

/// Joins directed `edges` into closed rings of nodes.
pub fn rings<Node: Ord + Copy>(edges: impl IntoIterator<Item = [Node; 2]>) -> Vec<Vec<Node>> {
    let mut successors = BTreeMap::<Node, Vec<Node>>::new();
    edges.into_iter().for_each(|[from, to]| successors.entry(from).or_default().push(to));
    let mut rings = Vec::new();
    for start in Vec::from_iter(successors.keys().copied()) {
        let (mut node, mut ring) = (start, Vec::new());
        // As many edges leave a node as reach it, so the walk can only end where it began.
        while let Some(next) = successors.get_mut(&node).and_then(Vec::pop) {
            ring.push(node);
            node = next;
        }
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    rings
}

/// Closed loops with the material on their left, so that holes run clockwise.
fn loops(shape: &Shape) -> Vec<Vec<Point>> {
    let rings = rings(shape.facets.surface(&shape.cells).iter().map(|edge| [edge[0], edge[1]]));
    let corners = |ring: Vec<u32>| Vec::from_iter(ring.into_iter().map(|node| shape.points[node as usize]));
    rings.into_iter().map(|ring| without_straight_corners(&corners(ring))).collect()
}

fn without_straight_corners(corners: &[Point]) -> Vec<Point> {
    let count = corners.len();
    let turns = |&k: &usize| {
        let before = difference(corners[k], corners[(k + count - 1) % count]);
        let after = difference(corners[(k + 1) % count], corners[k]);
        cross(before, after)[2].abs() > 1e-10 * dot(before, after)
    };
    (0..count).filter(turns).map(|k| corners[k]).collect()
}

/// One path in the mesh's units, with y negated because SVG's points down.
pub fn svg(shape: &Shape, _: &mut Vec<String>) -> Vec<u8> {
    let bounds = Bounds::around(shape.points.iter().copied());
    let [width, height, _] = difference(bounds.high, bounds.low);
    let pixels = |length: f64| (1000.0 * length / bounds.longest_side()).ceil();
    let subpath = |corners: &Vec<Point>| {
        let pairs: Vec<String> = corners.iter().map(|[x, y, _]| format!("{x},{}", 0.0 - y)).collect();
        format!("M {} Z\n", pairs.join(" "))
    };
    format!(
        "<!-- {BLANK} -->\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"{} {} {width} {height}\">\n\
         <path fill-rule=\"evenodd\" d=\"\n{}\"/>\n</svg>\n",
        pixels(width),
        pixels(height),
        bounds.low[0],
        0.0 - bounds.high[1],
        loops(shape).iter().map(subpath).collect::<String>()
    )
    .into_bytes()
}

/// Closed polylines in release 12, which CAD programs and cutters have in common.
pub fn dxf(shape: &Shape, _: &mut Vec<String>) -> Vec<u8> {
    let mut text = format!(
        "999\n{BLANK}\n0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    );
    for corners in loops(shape) {
        text += "0\nPOLYLINE\n8\n0\n66\n1\n10\n0\n20\n0\n30\n0\n70\n1\n";
        text.extend(corners.iter().map(|[x, y, _]| format!("0\nVERTEX\n8\n0\n10\n{x}\n20\n{y}\n30\n0\n")));
        text += "0\nSEQEND\n8\n0\n";
    }
    (text + "0\nENDSEC\n0\nEOF\n").into_bytes()
}
