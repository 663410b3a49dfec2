//! Keeps a level set printable: each node rests on material within a cone beneath it, and so on down to the plate.
//!
//! A limit on the faces' slopes alone would let spikes hang from a roof. A step is replaced by the nearest field in
//! which φ at each node is no more than at its footing, so material that others rest on feels their forces too.

use super::footings::{Footing, Footings};
use super::inequalities::{Inequality, enforce};
use crate::mesh::simplex::{Point, add_scaled, dot, norm, shape_gradients, signed_volume, unit};
use crate::mesh::{Mesh, Overhang};

/// Beyond this size of φ at its footing a node may have more, by this slope. Interpolation blunts the shoulder of a
/// slanted face, which would else have to be steeper. Within it φ cannot grow upwards, so nothing rests on a hair.
const SHOULDER: [f64; 2] = [0.5, 1.0];
/// An inequality with more room than this takes no part in a round.
const MOST_ROOM: f64 = 0.45;
/// The footings are chosen so often in a step.
const ROUNDS: usize = 3;
/// The ceiling has settled once no value falls by this much.
const SETTLED: f64 = 1e-3;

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

    /// Replaces `next` by the nearest field that is printable. Beyond ±1 a value still says how hard it is pushed.
    pub fn project(&self, mesh: &Mesh, next: &mut [f64]) {
        for (value, &ceiling) in next.iter_mut().zip(&self.ceiling).filter(|(_, ceiling)| **ceiling < 1.0) {
            *value = value.min(ceiling);
        }
        for _ in 0..ROUNDS {
            let phi = Vec::from_iter(next.iter().map(|value| value.clamp(-1.0, 1.0)));
            let mut inequalities = self.restings(mesh, &phi);
            inequalities.extend(mesh.cells.iter().filter_map(|cell| self.slope(&mesh.points, cell, &phi)));
            inequalities.retain(|it| it.excess(&phi) > -MOST_ROOM);
            enforce(&mesh.nodes, &inequalities, &self.mobilities, &self.ceiling, next);
        }
    }

    /// Each node has no more than its best footing bears.
    fn restings(&self, mesh: &Mesh, phi: &[f64]) -> Vec<Inequality> {
        let best = self.footings.best(mesh, phi);
        let resting = |node: usize| {
            let is_free = self.footings.is_on_plate[node] || self.hangs[node];
            let is_best = |it: &&Footing| it.value(phi) == best[node];
            let Footing { nodes: [a, b, c], weights } =
                *self.footings.of(node).iter().find(is_best).filter(|_| !is_free)?;
            let [slope, bound] = bearing(best[node]);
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
