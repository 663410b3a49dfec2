//! What import must know of the elements beyond their corners: mid-side nodes and free sides.

use super::model::{Dialect, Model};
use super::regions::{Region, Side};
use crate::formats::read::draft::{Portion, Set};
use crate::mesh::lowest_connected;
use crate::mesh::simplex::{Point, add_scaled, area_normal, centroid, norm, unit};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

pub struct Body {
    is_corner: Vec<bool>,
    /// The ends of each mid-side node's edge, and the other way round.
    ends: FxHashMap<u32, [u32; 2]>,
    middles: FxHashMap<[u32; 2], u32>,
    /// The sides that only one element has.
    pub free: BTreeSet<Side>,
    /// Those at each corner node.
    free_at: FxHashMap<u32, Vec<Side>>,
    /// For each node, the one that a tie makes of it.
    pub firsts: Vec<u32>,
}

impl Body {
    /// `listed` are the mid-side nodes, each with the ends of its edge.
    pub fn of(model: &Model<impl Dialect>, listed: impl IntoIterator<Item = (u32, [u32; 2])>) -> Self {
        let count = model.draft.points.len();
        let (ends, middles, free, free_at) = Default::default();
        let mut body = Self {
            is_corner: vec![false; count],
            ends,
            middles,
            free,
            free_at,
            firsts: (0..count as u32).collect(),
        };
        for &corner in model.cells().flat_map(|cell| model.draft.elements[cell as usize].corners()) {
            body.is_corner[corner as usize] = true;
        }
        for (middle, ends) in listed {
            body.ends.insert(middle, sorted(ends));
            body.middles.insert(sorted(ends), middle);
        }
        body.find_free_sides(model);
        body
    }

    /// Makes one node of those that have the same first.
    pub fn join(&mut self, firsts: Vec<u32>, model: &Model<impl Dialect>) {
        self.firsts = firsts;
        self.find_free_sides(model);
    }

    fn find_free_sides(&mut self, model: &Model<impl Dialect>) {
        let sides_of = |cell: u32| {
            let mut element = model.draft.elements[cell as usize];
            element.nodes[..element.shape.corners()]
                .iter_mut()
                .for_each(|node| *node = self.firsts[*node as usize]);
            Vec::from_iter(element.sides().zip(0..).map(|(side, k)| (side.key(), (cell, k))))
        };
        let mut sides: Vec<_> = model.cells().flat_map(sides_of).collect();
        sides.sort_unstable();
        (self.free, self.free_at) = Default::default();
        for shared in sides.chunk_by(|a, b| a.0 == b.0) {
            if let &[(_, side)] = shared {
                self.free.insert(side);
                model
                    .corners(side)
                    .into_iter()
                    .for_each(|corner| self.free_at.entry(corner).or_default().push(side));
            }
        }
    }

    pub fn is_corner(&self, node: u32) -> bool {
        self.is_corner[node as usize]
    }

    /// The corner nodes that stand in for a node: itself, or the ends of its edge, or none if no cell has it.
    pub fn stand_ins<'a>(&'a self, node: &'a u32) -> &'a [u32] {
        if self.is_corner(*node) {
            std::slice::from_ref(node)
        } else {
            self.ends.get(node).map_or(&[], |ends| ends)
        }
    }

    /// The free sides that have one of `nodes` as a corner.
    pub fn free_sides_at(&self, nodes: impl Iterator<Item = u32>) -> BTreeSet<Side> {
        nodes.filter_map(|node| self.free_at.get(&node)).flatten().copied().collect()
    }

    /// The sides in a set. Where it asks for an element's free sides, those.
    pub fn sides(&self, set: &Set) -> BTreeSet<Side> {
        self.listed_sides(set).into_iter().collect()
    }

    /// The same, each as often as the set lists it.
    pub fn listed_sides(&self, set: &Set) -> Vec<Side> {
        let mut sides = Vec::new();
        for &(element, portion) in &set.elements {
            match portion {
                Portion::Side(side) => sides.push((element, side)),
                Portion::FreeSides => sides.extend(self.free.range((element, 0)..=(element, u8::MAX))),
                Portion::Whole => {}
            }
        }
        sides
    }

    /// The corner nodes of a set's nodes and sides.
    pub fn corners(&self, set: &Set, model: &Model<impl Dialect>) -> BTreeSet<u32> {
        let of_sides = self.sides(set).into_iter().flat_map(|side| model.corners(side));
        set.nodes.iter().copied().filter(|&node| self.is_corner(node)).chain(of_sides).collect()
    }

    /// The free sides that have only `nodes` as corners.
    pub fn spanned(&self, nodes: &BTreeSet<u32>, model: &Model<impl Dialect>) -> BTreeSet<Side> {
        let mut sides = self.free_sides_at(nodes.iter().copied());
        sides.retain(|&side| model.corners(side).iter().all(|corner| nodes.contains(corner)));
        sides
    }

    /// The region of some held corner `nodes`. It has the faces between them, unless none of their mid-side nodes `is_held`.
    pub fn held(
        &self,
        nodes: BTreeSet<u32>,
        model: &Model<impl Dialect>,
        is_held: impl Fn(u32) -> bool,
    ) -> Region {
        let shares = self.spanned(&nodes, model).into_iter().flat_map(|side| self.shares(side, model));
        let middles = Vec::from_iter(shares.map(|(node, _)| node).filter(|&node| !self.is_corner(node)));
        if middles.is_empty() || middles.into_iter().any(is_held) {
            Region::Nodes(nodes)
        } else {
            Region::Points(nodes)
        }
    }

    /// The cells whose corners and mid-side nodes are all among `nodes`.
    pub fn second_order_cells_among(
        &self,
        nodes: &BTreeSet<u32>,
        model: &Model<impl Dialect>,
    ) -> BTreeSet<u32> {
        let is_among = |&cell: &u32| {
            let element = &model.draft.elements[cell as usize];
            let middle = |edge: &[usize; 2]| self.middles.get(&sorted(edge.map(|end| element.nodes[end])));
            element.corners().iter().all(|corner| nodes.contains(corner))
                && element.shape.edges().iter().all(|edge| middle(edge).is_some_and(|it| nodes.contains(it)))
        };
        if nodes.iter().all(|&node| self.is_corner(node)) {
            BTreeSet::new()
        } else {
            model.cells().filter(is_among).collect()
        }
    }

    /// The force on each node of a side under a traction of 1, as the element's shape functions share it out.
    pub fn shares(&self, side: Side, model: &Model<impl Dialect>) -> Vec<(u32, f64)> {
        let corners = model.corners(side);
        let count = corners.len();
        let edges =
            (0..if count == 2 { 1 } else { count }).map(|k| sorted([corners[k], corners[(k + 1) % count]]));
        let middles: Vec<u32> = edges.filter_map(|edge| self.middles.get(&edge).copied()).collect();
        let (at_corner, at_middle) = match (count, middles.len()) {
            (2, 1) => (1.0 / 6.0, 2.0 / 3.0),
            (3, 3) => (0.0, 1.0 / 3.0),
            (4, 4) => (-1.0 / 12.0, 1.0 / 3.0),
            _ => (1.0 / count as f64, 0.0),
        };
        let area = area(&corners, model);
        let of_middles = middles.into_iter().map(|node| (node, at_middle * area));
        corners.iter().map(|&node| (node, at_corner * area)).chain(of_middles).collect()
    }
}

pub fn area(corners: &[u32], model: &Model<impl Dialect>) -> f64 {
    let of = |facet: &[u32]| norm(area_normal(&model.draft.points, facet));
    match *corners {
        [a, b, c, d] => of(&[a, b, c]) + of(&[a, c, d]),
        _ => of(corners),
    }
}

/// A unit normal of a side, by the right-hand rule.
pub fn normal(corners: &[u32], model: &Model<impl Dialect>) -> Point {
    unit(area_normal(&model.draft.points, &corners[..model.dimension]))
}

/// Whether each of `nodes` is a corner of one of `sides`.
pub fn covers(sides: &BTreeSet<Side>, nodes: &BTreeSet<u32>, model: &Model<impl Dialect>) -> bool {
    nodes.is_subset(&sides.iter().flat_map(|&side| model.corners(side)).collect())
}

/// Splits `sides` into those that are joined through their corners.
pub fn connected(sides: Vec<Side>, model: &Model<impl Dialect>) -> Vec<BTreeSet<Side>> {
    if sides.is_empty() {
        return Vec::new();
    }
    let corners: Vec<Vec<u32>> = sides.iter().map(|&side| model.corners(side)).collect();
    let lowest = lowest_connected(corners.iter().map(Vec::as_slice), model.draft.points.len());
    let mut patches = BTreeMap::<u32, BTreeSet<Side>>::new();
    for (side, corners) in sides.into_iter().zip(corners) {
        patches.entry(lowest[corners[0] as usize]).or_default().insert(side);
    }
    patches.into_values().collect()
}

/// The centre of the area of `sides`.
pub fn centre(sides: &BTreeSet<Side>, model: &Model<impl Dialect>) -> Point {
    let (mut sum, mut total) = ([0.0; 3], 0.0);
    for corners in sides.iter().map(|&side| model.corners(side)) {
        let area = area(&corners, model);
        add_scaled(&mut sum, area, centroid(&model.draft.points, &corners));
        total += area;
    }
    sum.map(|x| x / total)
}

fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}
