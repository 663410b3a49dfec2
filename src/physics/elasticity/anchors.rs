//! What makes the matrix of a free part regular: just enough holds to stop its rigid motions.
//!
//! Balanced loads give them no reaction, so where they are changes a solution only by a rigid motion.

use super::holds::Hold;
use crate::fem::Space;
use crate::mesh::simplex::{Point, cross, difference, norm, unit};
use crate::physics::nodes_within;
use crate::problem::{Problem, Selection};
use crate::sparse::marks;

/// What a node of designed material, and one of the void, is worth beside one that every design keeps.
const WORTH: [f64; 2] = [2e-2, 1e-8];

/// Nodes that are far apart, each with the axes that hold it: three, two and one of them, or in 2D two and one.
/// `farthest` finds the node, and its place, that has the most of a distance.
pub fn three_two_one<N>(
    dimension: usize,
    centre: Point,
    farthest: impl Fn(&dyn Fn(Point) -> f64) -> (N, Point),
) -> Vec<(N, Vec<usize>)> {
    let main_axis = |of: Point| (0..3).max_by(|&a, &b| of[a].abs().total_cmp(&of[b].abs())).unwrap_or(0);
    let (first, origin) = farthest(&|at| norm(difference(at, centre)));
    let (second, end) = farthest(&|at| norm(difference(at, origin)));
    let line = unit(difference(end, origin));
    let across = (0..dimension).filter(|&axis| axis != main_axis(line)).collect();
    let mut anchors = vec![(first, (0..dimension).collect()), (second, across)];
    if dimension == 3 {
        let normal = |at: Point| cross(line, difference(at, origin));
        let (third, side) = farthest(&|at| norm(normal(at)));
        anchors.push((third, vec![main_axis(normal(side))]));
    }
    anchors
}

#[derive(Clone)]
pub enum Anchors {
    /// The nodes of a rigid body. To hold one saves the solves for its motions.
    Body(Vec<u32>),
    /// Nodes of the design, at best those that are marked as kept.
    Nodes(Vec<bool>),
}

impl Anchors {
    pub fn new<const D: usize>(space: &Space<D>, problem: &Problem) -> Self {
        if let Some(body) = problem.rigid.first() {
            return Self::Body(nodes_within(space, body));
        }
        let kept: Selection = [&problem.loaded_regions(), &problem.design.solid].into_iter().collect();
        Self::Nodes(marks(&space.nodes_in(&space.select(&kept)), space.node_count()))
    }

    /// For a design with this `share` of material in each cell.
    pub fn holds<const D: usize>(&self, space: &Space<D>, share: impl Fn(usize) -> f64) -> Vec<Hold<D>> {
        let (points, keys) = (&space.graph.points, &space.nodes().keys);
        let hold = |node: u32, axes: &[usize]| {
            let mut hold = Hold::free(node, points[node as usize]);
            axes.iter().for_each(|&axis| _ = hold.fix(std::array::from_fn(|k| f64::from(k == axis)), 0.0));
            hold
        };
        let is_kept = match self {
            Self::Body(nodes) => return nodes.iter().map(|&node| hold(node, &[0, 1, 2][..D])).collect(),
            Self::Nodes(is_kept) => is_kept,
        };
        let mut worths = vec![WORTH[1]; space.node_count()];
        for cell in (0..space.cell_count()).filter(|&cell| share(cell) > 0.0) {
            for node in space.cell_nodes(cell).iter().map(|&node| node as usize) {
                worths[node] = worths[node].max(if is_kept[node] { 1.0 } else { WORTH[0] * share(cell) });
            }
        }
        let farthest = |distance: &dyn Fn(Point) -> f64| {
            // Floats that are not negative have the order of their bits.
            let score = |node: usize| ((worths[node] * distance(points[node])).to_bits(), keys[node]);
            let own =
                (0..worths.len()).max_by_key(|&node| score(node)).map(|node| (score(node), points[node]));
            let all = space.comm().gather_all(&own).into_iter().flatten();
            let ((_, key), point) = all.max_by_key(|(score, _)| *score).unwrap_or_default();
            (keys.iter().position(|&other| other == key), point)
        };
        let anchors = three_two_one(D, space.domain.bounds.centre(), farthest).into_iter();
        anchors.filter_map(|(node, axes)| Some(hold(node? as u32, &axes))).collect()
    }
}

/// Whether each of `count` pieces has the most nodes. Only one piece of a free part counts: nothing would hold another.
pub fn is_largest<const D: usize>(
    space: &Space<D>,
    count: usize,
    piece_of: impl Fn(usize) -> Option<usize>,
) -> Vec<bool> {
    let mut sizes = vec![0.0; count];
    (0..space.nodes().owned).filter_map(piece_of).for_each(|piece| sizes[piece] += 1.0);
    space.comm().sum_each(&mut sizes);
    let largest = (0..count).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    (0..count).map(|piece| Some(piece) == largest).collect()
}
