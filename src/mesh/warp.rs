//! Moves the nodes that the boundary nearly meets onto it, so that a cut leaves few slivers.
//!
//! This is the warping of isosurface stuffing (Labelle and Shewchuk, 2007), kept from changing the design space,
//! its regions or the design's topology.

use super::borders::{Freedom, restrain};
use super::cut::LevelSet;
use super::simplex::{Point, add_scaled, difference, norm, shape_gradients, signed_volume};

/// A node moves along an edge that is crossed within this share of its length.
const REACH: f64 = 0.3;
/// Where it may not move, the boundary comes to it from within this share.
const SNAP: f64 = 0.02;
/// The length of the mean unit normal of a node's cut cells. With less, the node is in a thin member or a slit.
const LEAST_FLATNESS: f64 = 0.83;
/// A node on the mesh's boundary moves only along an edge whose sine to its facets is below this.
const MOST_DEPARTURE: f64 = 1e-4;
/// The nodes of a cell that would keep less than this share of its volume stay.
const LEAST_VOLUME: f64 = 0.21;
/// The same for a void cell, which must only keep the boundaries on its sides apart.
const LEAST_VOID: f64 = 0.033;

const STAYS: u8 = 0;
const SNAPS: u8 = 1;
const MOVES: u8 = 2;

pub struct Warp {
    pub points: Vec<Point>,
    /// Zero on the nodes that are now on the boundary.
    pub phi: Vec<f64>,
    /// By node: whether a region ends there.
    pub(super) is_border: Vec<bool>,
}

impl LevelSet<'_> {
    pub fn warp(&self) -> Warp {
        let (is_flat, is_border, freedoms) = (self.flat_nodes(), self.borders(), self.freedoms());
        // For each node: the share of its nearest crossing; and that of the nearest that it may move to, and its position.
        let (mut nearest, mut targets) = (vec![1.0; self.phi.len()], vec![[1.0; 4]; self.phi.len()]);
        for [node, other] in self.crossed_edges().flat_map(|[a, b]| [[a, b], [b, a]]) {
            let (share, along) = (
                self.phi[node] / (self.phi[node] - self.phi[other]),
                difference(self.points[other], self.points[node]),
            );
            nearest[node] = f64::min(nearest[node], share);
            let keeps_faces =
                norm(difference(freedoms(node).allow(along), along)) <= MOST_DEPARTURE * norm(along);
            if share <= REACH && is_flat[node] && !is_border[node] && keeps_faces {
                let [x, y, z] = std::array::from_fn(|axis| self.points[node][axis] + share * along[axis]);
                targets[node] = lower(targets[node], [share, x, y, z]);
            }
        }
        self.agree(&mut nearest, f64::min);
        self.agree(&mut targets, lower);

        // Material must stay behind a node that leaves it, or a thin member would vanish.
        let mut is_backed = vec![0u8; self.phi.len()];
        let is_deep = |&node: &u32| self.phi[node as usize] > 0.0 && nearest[node as usize] > REACH;
        for cell in self.cells.iter().filter(|cell| cell.iter().any(is_deep)) {
            cell.iter().for_each(|&node| is_backed[node as usize] = 1);
        }
        self.agree(&mut is_backed, u8::max);
        let choose = |node: usize| match () {
            _ if is_backed[node] == 0 && self.phi[node] > 0.0 => STAYS,
            _ if targets[node][0] <= REACH => MOVES,
            _ if nearest[node] <= SNAP && is_flat[node] => SNAPS,
            _ => STAYS,
        };
        let mut choices: Vec<u8> = (0..self.phi.len()).map(choose).collect();
        loop {
            let place = |node: usize| match (choices[node], targets[node]) {
                (MOVES, [_, point @ ..]) => (point, 0.0),
                (SNAPS, _) => (self.points[node], 0.0),
                _ => (self.points[node], self.phi[node]),
            };
            let (points, phi): (Vec<Point>, Vec<f64>) = (0..choices.len()).map(place).unzip();
            let is_spoilt = |cell: &&[u32]| match cell.iter().any(|&node| phi[node as usize] > 0.0) {
                _ if cell.iter().all(|&node| choices[node as usize] == STAYS) => false,
                true => signed_volume(&points, cell) < LEAST_VOLUME * signed_volume(self.points, cell),
                false if cell.iter().any(|&node| phi[node as usize] < 0.0) => {
                    signed_volume(&points, cell) < LEAST_VOID * signed_volume(self.points, cell)
                }
                false => cell.iter().all(|&node| self.phi[node as usize] > 0.0),
            };
            let spoilt: Vec<u32> = self.cells.iter().filter(is_spoilt).flatten().copied().collect();
            if self.nodes.map_or(spoilt.is_empty(), |nodes| !nodes.comm.any(!spoilt.is_empty())) {
                return Warp { points, phi, is_border };
            }
            spoilt.into_iter().for_each(|node| choices[node as usize] = STAYS);
            self.agree(&mut choices, u8::min);
        }
    }

    /// Whether the boundary is nearly a plane around each node, and no cell there is declared solid or void.
    fn flat_nodes(&self) -> Vec<bool> {
        // The sum of the unit normals, and their number.
        let mut sums = vec![[0.0; 4]; self.phi.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            let inside = cell.iter().filter(|&&node| self.phi[node as usize] > 0.0).count();
            let term = if (self.declared)(index).is_some() {
                [0.0, 0.0, 0.0, f64::INFINITY]
            } else if (1..cell.len()).contains(&inside) {
                let mut normal = [0.0; 3];
                let terms = cell.iter().zip(shape_gradients(self.points, cell));
                terms.for_each(|(&node, slope)| add_scaled(&mut normal, self.phi[node as usize], slope));
                let [x, y, z] = normal.map(|component| component / norm(normal));
                [x, y, z, 1.0]
            } else {
                continue;
            };
            cell.iter().for_each(|&node| add_scaled(&mut sums[node as usize], 1.0, term));
        }
        self.nodes.inspect(|nodes| nodes.add_up(&mut sums));
        sums.into_iter().map(|[normal @ .., count]| norm(normal) >= LEAST_FLATNESS * count).collect()
    }

    /// How each node may move and stay in its outer facets.
    fn freedoms(&self) -> impl Fn(usize) -> Freedom {
        let mut restraints = vec![[0.0; 9]; self.phi.len()];
        self.boundary.iter().for_each(|facet| restrain(&mut restraints, self.points, facet));
        self.nodes.inspect(|nodes| nodes.add_up(&mut restraints));
        move |node| Freedom::under(restraints[node])
    }

    pub(super) fn agree<T: bytemuck::Pod>(&self, values: &mut [T], choose: fn(T, T) -> T) {
        self.nodes.inspect(|nodes| nodes.combine(values, choose));
    }
}

fn lower(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    if b < a { b } else { a }
}
