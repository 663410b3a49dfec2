//! Finds the multiplier λ at which the next design has a given volume.

use super::model::material_share;
use super::zones::Zones;
use crate::fem::Space;
use crate::mesh::share::at_corners;
use crate::problem::{LevelSet, MaterialShare};

/// Of the volume share: rounding, on any mesh that fits in a machine.
const TOLERANCE: f64 = 1e-13;
const MOST_TRIES: usize = 100;

/// Work space that lasts from step to step.
#[derive(Default)]
pub struct Scratch {
    signs: Vec<u8>,
    undecided: Vec<u32>,
    /// The corners of those cells, and φ by node, which is set only there.
    corners: Vec<u32>,
    phi: Vec<f64>,
}

/// V(λ) for the designs `phi(node, λ)`, which lose material as λ grows.
pub struct VolumeSearch<'a, const D: usize, F> {
    pub space: &'a Space<D>,
    pub zones: &'a Zones,
    pub settings: &'a LevelSet,
    pub phi: F,
    pub scratch: &'a mut Scratch,
}

impl<const D: usize, F: Fn(usize, f64) -> f64> VolumeSearch<'_, D, F> {
    /// The λ between `from` and `limit` that brings V nearest to `target`, and V there.
    /// The answer is expected within `reach` of `from`.
    pub fn find(&mut self, target: f64, mut from: f64, limit: f64, mut reach: f64) -> (f64, f64) {
        let direction = (limit - from).signum();
        loop {
            let to = if reach < (limit - from).abs() { from + direction * reach } else { limit };
            let settled = self.narrow(from, to);
            let shares = [from, to].map(|multiplier| settled + self.undecided_share(multiplier));
            let [at_from, at_to] = self.space.comm().sums(shares);
            if direction * (at_from - target) <= TOLERANCE {
                return (from, at_from);
            }
            if direction * (at_to - target) <= 0.0 {
                return self.false_position(settled, target, (from, at_from - target), (to, at_to - target));
            }
            if to == limit {
                return (limit, at_to);
            }
            (from, reach) = (to, 4.0 * reach);
        }
    }

    /// Lists the cells that are cut for some λ in the range, and returns the share of those that stay full.
    fn narrow(&mut self, from: f64, to: f64) -> f64 {
        const INSIDE: u8 = 1;
        const OUTSIDE: u8 = 2;
        let Scratch { signs, undecided, corners, phi } = self.scratch;
        let crisp = self.settings.material_share == MaterialShare::Cut;
        let side =
            |node: usize, multiplier: f64| if (self.phi)(node, multiplier) > 0.0 { INSIDE } else { OUTSIDE };
        signs.clear();
        signs.extend(
            (0..self.space.node_count())
                .map(|node| if crisp { side(node, from) | side(node, to) } else { INSIDE | OUTSIDE }),
        );
        undecided.clear();
        let mut full = 0.0;
        for (cell, volume) in self.space.volumes.iter().enumerate() {
            match self.space.cell(cell).iter().fold(0, |sides, &node| sides | signs[node as usize]) {
                sides if sides == OUTSIDE || !self.zones.is_designed(cell) => {}
                INSIDE => full += volume * self.zones.ration.weight(cell),
                _ => undecided.push(cell as u32),
            }
        }
        corners.clear();
        for &node in undecided.iter().flat_map(|&cell| self.space.cell(cell as usize)) {
            if std::mem::take(&mut signs[node as usize]) != 0 {
                corners.push(node);
            }
        }
        phi.resize(signs.len(), 0.0);
        full / self.space.total_volume
    }

    fn undecided_share(&mut self, multiplier: f64) -> f64 {
        let Scratch { undecided, corners, phi, .. } = self.scratch;
        corners.iter().for_each(|&node| phi[node as usize] = (self.phi)(node as usize, multiplier));
        let material = |cell: usize| {
            let corners = at_corners(self.space.cell(cell), |node| phi[node]);
            self.space.volumes[cell]
                * self.zones.ration.weight(cell)
                * material_share(self.settings, &corners[..=D])
        };
        undecided.iter().map(|&cell| material(cell as usize)).sum::<f64>() / self.space.total_volume
    }

    /// The method of Anderson and Björck, from two pairs of λ and excess volume that differ in sign.
    fn false_position(
        &mut self,
        settled: f64,
        target: f64,
        mut older: (f64, f64),
        mut newer: (f64, f64),
    ) -> (f64, f64) {
        for _ in 0..MOST_TRIES {
            let multiplier = newer.0 - newer.1 * (newer.0 - older.0) / (newer.1 - older.1);
            if newer.1.abs() <= TOLERANCE || multiplier == newer.0 {
                break;
            }
            let excess = self.space.comm().sum(settled + self.undecided_share(multiplier)) - target;
            if (excess > 0.0) == (newer.1 > 0.0) {
                let shrink = 1.0 - excess / newer.1;
                older.1 *= if shrink > 0.1 { shrink } else { 0.1 };
            } else {
                older = newer;
            }
            newer = (multiplier, excess);
        }
        (newer.0, newer.1 + target)
    }
}
