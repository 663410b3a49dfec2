//! Keeps a level set printable: each node rests on material within a cone beneath it, and so on down to the plate.
//!
//! A limit on the faces' slopes alone would let spikes hang from a roof. A step is replaced by the nearest field in
//! which φ at each node is no more than at its footing, so material that others rest on feels their forces too.

use super::footings::{Footing, Footings};
use super::inequalities::{Inequality, enforce};
use crate::mesh::simplex::{Point, add_scaled, dot, norm, shape_gradients, signed_volume, unit};
use crate::mesh::{Mesh, Overhang};
use crate::sparse::Rows;

/// Beyond this size of φ at its footing a node may have more, by this slope. Interpolation blunts the shoulder of a
/// slanted face, which would else have to be steeper. Within it φ cannot grow upwards, so nothing rests on a hair.
const SHOULDER: [f64; 2] = [0.5, 1.0];
/// An inequality with more room than this takes no part in a round.
const MOST_ROOM: f64 = 0.45;
/// The footings are chosen so often in a step.
const ROUNDS: usize = 3;
/// The ceiling has settled once no value falls by this much.
const SETTLED: f64 = 1e-3;
/// φ along a prop that is raised beneath a tip.
const PROP: f64 = 0.25;

pub struct Printing {
    pub overhang: Overhang,
    footings: Footings,
    /// The greatest φ of any printable design.
    pub ceiling: Vec<f64>,
    /// By node: whether the problem prescribes it where nothing can hold it up. It is taken to stand on a scaffold.
    pub hangs: Vec<bool>,
    /// By node: one over its share of the volume, or 0 if it is pinned.
    mobilities: Vec<f64>,
}

/// The slope and the offset of the most φ that can rest on a footing, near this `value` there.
fn bearing(value: f64) -> [f64; 2] {
    let [knee, gain] = SHOULDER;
    if value.abs() > knee { [1.0 + gain * value.signum(), -gain * knee] } else { [1.0, 0.0] }
}

fn borne(value: f64) -> f64 {
    let [slope, offset] = bearing(value);
    slope * value + offset
}

impl Printing {
    /// `pins` is 1 or -1 where φ is held at that, and else 0. `is_held` marks the supports too.
    pub fn new(mesh: &Mesh, overhang: Overhang, pins: &[f64], is_held: &[bool]) -> Self {
        let footings = Footings::new(mesh, overhang);
        let mut ceiling = Vec::from_iter(pins.iter().map(|&pin| if pin < 0.0 { -1.0 } else { 1.0 }));
        let hangs = loop {
            let (best, mut has_fallen) = (footings.best(mesh, &ceiling), false);
            let most = |node: usize| match footings.is_on_plate[node] {
                true => 1.0,
                // A footing of -1 is no more void than the node may be.
                false => {
                    if best[node] < -SHOULDER[0] {
                        best[node].max(-1.0)
                    } else {
                        borne(best[node])
                    }
                }
            };
            for node in (0..pins.len()).filter(|&node| !is_held[node]) {
                has_fallen |= most(node) < ceiling[node] - SETTLED;
                ceiling[node] = ceiling[node].min(most(node));
            }
            if !mesh.comm().any(has_fallen) {
                break Vec::from_iter(
                    (0..pins.len()).map(|node| is_held[node] && most(node) < 1.0 - SETTLED),
                );
            }
        };
        let mut volumes = vec![[0.0]; pins.len()];
        for cell in mesh.cells.iter() {
            let volume = signed_volume(&mesh.points, cell);
            cell.iter().for_each(|&node| volumes[node as usize][0] += volume);
        }
        mesh.nodes.add_up(&mut volumes);
        let mobilities =
            volumes.iter().zip(pins).map(|([volume], &pin)| f64::from(pin == 0.0) / volume).collect();
        Self { overhang, footings, ceiling, hangs, mobilities }
    }

    /// Replaces `next` by the nearest field above the `floor` that is printable. Beyond ±1 a value still says how hard it is pushed.
    pub fn project(&self, mesh: &Mesh, floor: &[f64], next: &mut [f64]) {
        let confine = |next: &mut [f64]| {
            self.confine(next);
            next.iter_mut()
                .zip(floor)
                .filter(|it| *it.1 > -1.0)
                .for_each(|(value, floor)| *value = value.max(*floor));
        };
        confine(next);
        for _ in 0..ROUNDS {
            let phi = Vec::from_iter(next.iter().map(|value| value.clamp(-1.0, 1.0)));
            let mut inequalities = self.restings(mesh, &phi);
            inequalities.extend(mesh.cells.iter().filter_map(|cell| self.slope(&mesh.points, cell, &phi)));
            inequalities.retain(|it| it.excess(&phi) > -MOST_ROOM);
            enforce(&mesh.nodes, &inequalities, &self.mobilities, [floor, &self.ceiling], next);
            confine(next);
        }
    }

    /// Lowers `phi` to the ceiling.
    pub fn confine(&self, phi: &mut [f64]) {
        for (value, &ceiling) in phi.iter_mut().zip(&self.ceiling).filter(|(_, ceiling)| **ceiling < 1.0) {
            *value = value.min(ceiling);
        }
    }

    /// Raises `next` and `floor` beneath each tip that hangs, down to where that stands. Says whether there was one.
    ///
    /// The multipliers move a step after its projection, and may break a prop that is a node wide.
    pub fn prop_up(&self, mesh: &Mesh, edges: &Rows<u32>, next: &mut [f64], floor: &mut [f64]) -> bool {
        let heights = Vec::from_iter(mesh.points.iter().map(|&point| dot(point, self.overhang.direction)));
        let mut has_raised = false;
        loop {
            let tips = self.tips(mesh, edges, &heights, next);
            if !mesh.comm().any(tips.contains(&1)) {
                return has_raised;
            }
            let (best, mut props) = (self.footings.best(mesh, next), vec![0u8; next.len()]);
            for node in (0..next.len()).filter(|&node| tips[node] == 1) {
                // Of footings that are equally void, the last lies straight down.
                let footing =
                    self.footings.of(node).iter().rfind(|it| it.value(next) >= best[node] - SETTLED);
                let nodes = footing.into_iter().flat_map(|it| it.nodes.into_iter().zip(it.weights));
                let beneath = nodes.filter(|&(it, _)| {
                    heights[it as usize] < heights[node] && self.ceiling[it as usize] > 0.0
                });
                beneath.max_by(|a, b| a.1.total_cmp(&b.1)).inspect(|&(it, _)| props[it as usize] = 1);
            }
            mesh.nodes.combine(&mut props, u8::max);
            if !mesh.comm().any(props.contains(&1)) {
                return has_raised;
            }
            for node in (0..next.len()).filter(|&node| props[node] == 1) {
                (next[node], floor[node]) = (PROP, PROP);
            }
            has_raised = true;
        }
    }

    /// 1 on each node of the material that has none beneath it, nor, as on a flank, a node beside it that has.
    fn tips(&self, mesh: &Mesh, edges: &Rows<u32>, heights: &[f64], phi: &[f64]) -> Vec<u8> {
        let is_given = |node: usize| self.footings.is_on_plate[node] || self.hangs[node];
        let around = |node: usize| edges[node].iter().map(|&other| other as usize);
        let is_borne = |node: usize| {
            phi[node] > 0.0
                && (is_given(node) || around(node).any(|it| phi[it] > 0.0 && heights[it] < heights[node]))
        };
        let mut borne = Vec::from_iter((0..phi.len()).map(|node| u8::from(is_borne(node))));
        mesh.nodes.combine(&mut borne, u8::max);
        let is_beside = |node: usize| around(node).any(|it| borne[it] == 1 && heights[it] <= heights[node]);
        let is_tip = |node: usize| phi[node] > 0.0 && borne[node] == 0 && !is_beside(node);
        let mut tips = Vec::from_iter((0..phi.len()).map(|node| u8::from(is_tip(node))));
        mesh.nodes.combine(&mut tips, u8::min);
        tips
    }

    /// Each node has no more than its best footing bears.
    fn restings(&self, mesh: &Mesh, phi: &[f64]) -> Vec<Inequality> {
        let best = self.footings.best(mesh, phi);
        let resting = |node: usize| {
            let is_free = self.footings.is_on_plate[node] || self.hangs[node];
            let is_best = |it: &&Footing| it.value(phi) == best[node];
            let Footing { nodes: [a, b, c], weights } =
                *self.footings.of(node).iter().find(is_best).filter(|_| !is_free)?;
            // Material draws a prop out of the void, or what may not go would hang there.
            let [slope, bound] = bearing(if phi[node] > 0.0 { best[node].max(0.0) } else { best[node] });
            let [u, v, w] = weights.map(|weight| -slope * f64::from(weight));
            Some(Inequality { nodes: [node as u32, a, b, c], factors: [1.0, u, v, w], bound })
        };
        (0..phi.len()).filter_map(resting).collect()
    }

    /// The face in a cut cell is steep enough. Nodes alone would leave flat facets along the ridge of a roof.
    fn slope(&self, points: &[Point], cell: &[u32], phi: &[f64]) -> Option<Inequality> {
        let inside = cell.iter().filter(|&&node| phi[node as usize] > 0.0).count();
        if inside == 0 || inside == cell.len() || cell.iter().any(|&node| self.hangs[node as usize]) {
            return None;
        }
        let (gradients, up, mut across) = (shape_gradients(points, cell), self.overhang.direction, [0.0; 3]);
        cell.iter().zip(gradients).for_each(|(&node, it)| add_scaled(&mut across, phi[node as usize], it));
        let rise = dot(across, up);
        add_scaled(&mut across, -rise, up);
        if rise <= 0.0 || norm(across) <= 1e-9 * rise {
            return None;
        }
        let (sine, cosine) = self.overhang.angle.sin_cos();
        let mut along = up.map(|it| sine * it);
        add_scaled(&mut along, -cosine, unit(across));
        let factors: [f64; 4] =
            std::array::from_fn(|k| if k < cell.len() { dot(gradients[k], along) } else { 0.0 });
        let size = factors.iter().map(|it| it.abs()).sum::<f64>() / 2.0;
        let nodes = std::array::from_fn(|k| cell[k % cell.len()]);
        Some(Inequality { nodes, factors: factors.map(|it| it / size), bound: 0.0 })
    }
}
