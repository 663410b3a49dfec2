//! The cells whose θ a step may change, laid out so that a trial of the step is one pass in vector registers.

use super::{Source, material_share};
use crate::fem::Space;
use crate::linalg::{inner, vectorised};
use crate::mesh::share::share_in_lanes;
use crate::problem::{LevelSet, MaterialShare};

/// So many cells stay in the nearest cache.
const CHUNK: usize = 256;

pub(super) struct Band {
    /// Their corners, as places in `nodes`.
    corners: Vec<[u32; 4]>,
    pub nodes: Vec<u32>,
    theta: Vec<f64>,
    /// By source and then by cell, what a unit of θ adds to its value. The last is for the volume.
    slopes: Vec<Vec<f64>>,
}

impl Band {
    pub fn new<const D: usize>(space: &Space<D>, cells: &[u32], theta: &[f64], sources: &[Source]) -> Self {
        let (mut places, mut nodes, mut count) =
            (vec![u32::MAX; space.node_count()], vec![0; space.node_count() + 1], 0);
        let mut place = |node: u32| {
            let is_new = places[node as usize] == u32::MAX;
            let place = std::hint::select_unpredictable(is_new, count, places[node as usize]);
            (places[node as usize], nodes[count as usize]) = (place, node);
            count += u32::from(is_new);
            place
        };
        let corners =
            cells.iter().map(|&cell| std::array::from_fn(|k| place(space.cell(cell as usize)[k.min(D)])));
        let corners = corners.collect();
        nodes.truncate(count as usize);
        let picked = |values: &[f64]| Vec::from_iter(cells.iter().map(|&cell| values[cell as usize]));
        let volumes = picked(&space.volumes);
        let slopes = |Source { gradient, .. }: &Source| match gradient.is_empty() {
            true => Vec::new(),
            false => {
                cells.iter().zip(&volumes).map(|(&cell, volume)| volume * gradient[cell as usize]).collect()
            }
        };
        let mut slopes = Vec::from_iter(sources.iter().map(slopes));
        slopes.push(volumes);
        Self { corners, nodes, theta: picked(theta), slopes }
    }

    /// This rank's part of the change of each source and of the volume, for this `phi` at the band's nodes.
    pub fn changes<const D: usize>(&self, settings: &LevelSet, phi: &[f64]) -> Vec<f64> {
        let (mut sums, mut values, mut gains) =
            (vec![0.0; self.slopes.len()], [[0.0; CHUNK]; 4], [0.0; CHUNK]);
        vectorised(
            #[inline(always)]
            |_| {
                for (first, corners) in (0..).step_by(CHUNK).zip(self.corners.chunks(CHUNK)) {
                    for (cell, corners) in (0..CHUNK).zip(corners) {
                        (0..D + 1).for_each(|k| values[k][cell] = phi[corners[k] as usize]);
                    }
                    let [a, b, c, d] = &values;
                    if settings.material_share == MaterialShare::Cut {
                        for cell in 0..CHUNK {
                            gains[cell] = share_in_lanes(&[a[cell], b[cell], c[cell], d[cell]][..=D]);
                        }
                    } else {
                        gains = std::array::from_fn(|it| {
                            material_share(settings, &[a[it], b[it], c[it], d[it]][..=D])
                        });
                    }
                    let gains = &mut gains[..corners.len()];
                    gains.iter_mut().zip(&self.theta[first..]).for_each(|(gain, theta)| *gain -= theta);
                    for (sum, slopes) in sums.iter_mut().zip(&self.slopes).filter(|it| !it.1.is_empty()) {
                        *sum += inner(gains, &slopes[first..][..gains.len()]);
                    }
                }
            },
        );
        sums
    }
}
