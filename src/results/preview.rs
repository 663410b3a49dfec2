//! A small raster of φ, from which the report draws a design that has no verified shape.

use crate::mesh::simplex::{Bounds, Point, Simplices, add_scaled, difference, dot, shape_gradients};
use crate::parallel::Comm;
use serde::{Deserialize, Serialize};

/// The sample of a point that no cell holds. Samples 1 to 255 span φ from -1 to 1.
pub const OUTSIDE: u8 = 0;
/// The sample of φ = 0. Greater samples are material.
pub const ZERO: u8 = 128;

/// Boxes that tile the mesh's bounds, each sampled at its centre; x runs fastest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub low: Point,
    pub spacing: Point,
    /// The last count is 1 in 2D.
    pub counts: [usize; 3],
}

impl Grid {
    /// A grid of nearly square boxes, about as many for any shape of `bounds`.
    pub fn around(bounds: Bounds, dimension: usize) -> Self {
        const FEWEST: usize = 4;
        const MOST: f64 = 1024.0;
        let budget = if dimension == 2 { 100_000 } else { 220_000 };
        let sides = difference(bounds.high, bounds.low);
        let counts_for = |along_longest: f64| -> [usize; 3] {
            let count = |axis: usize| (along_longest * sides[axis] / bounds.longest_side()).round() as usize;
            std::array::from_fn(|axis| if axis < dimension { count(axis).max(FEWEST) } else { 1 })
        };
        let mut along_longest = MOST;
        while counts_for(along_longest).iter().product::<usize>() > budget {
            along_longest -= 1.0;
        }
        let counts = counts_for(along_longest);
        let spacing = |axis: usize| if axis < dimension { sides[axis] / counts[axis] as f64 } else { 1.0 };
        Self { low: bounds.low, spacing: std::array::from_fn(spacing), counts }
    }

    /// The grid on which a mode is sampled. That is far smoother than φ.
    pub fn coarsened(&self) -> Self {
        let (size, counts) =
            (self.size(), self.counts.map(|count| count.div_ceil(if self.counts[2] == 1 { 6 } else { 4 })));
        Self { low: self.low, spacing: std::array::from_fn(|axis| size[axis] / counts[axis] as f64), counts }
    }

    /// Three samples for each box: the mean of all ranks' `vectors` in it, which are at most 1 along each axis.
    pub fn means<const D: usize>(
        &self,
        comm: &Comm,
        vectors: impl Iterator<Item = (Point, [f64; D])>,
    ) -> Vec<u8> {
        let mut sums = vec![[0.0; 4]; self.len()];
        for (point, vector) in vectors {
            let [i, j, k] = std::array::from_fn(|axis| {
                (((point[axis] - self.low[axis]) / self.spacing[axis]) as usize).min(self.counts[axis] - 1)
            });
            let sum = &mut sums[i + self.counts[0] * (j + self.counts[1] * k)];
            add_scaled(
                sum,
                1.0,
                std::array::from_fn(|axis| *vector.get(axis).unwrap_or(&f64::from(axis == 3))),
            );
        }
        comm.sum_each(sums.as_flattened_mut());
        let mean = |[x, y, z, count]: [f64; 4]| {
            [x, y, z].map(|it| if count > 0.0 { quantise(it / count) } else { OUTSIDE })
        };
        sums.into_iter().flat_map(mean).collect()
    }

    /// The lengths that it spans.
    pub fn size(&self) -> Point {
        std::array::from_fn(|axis| self.spacing[axis] * self.counts[axis] as f64)
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    /// Samples φ on a share of the mesh. Shares combine by their element-wise maximum.
    pub fn sample(&self, points: &[Point], cells: &Simplices, phi: &[f64]) -> Vec<u8> {
        // A sample on a face belongs to the cells on both sides, so rounding leaves no holes.
        const SLACK: f64 = 1e-7;
        let dimension = cells.corners() - 1;
        // In these coordinates the samples lie on whole numbers.
        let to_grid = |point: &Point| -> Point {
            let along = |axis: usize| (point[axis] - self.low[axis]) / self.spacing[axis] - 0.5;
            std::array::from_fn(|axis| if axis < dimension { along(axis) } else { 0.0 })
        };
        let points: Vec<Point> = points.iter().map(to_grid).collect();
        let first: Vec<_> = points.iter().map(|point| point.map(|x| (x + 1.0 - SLACK) as u16)).collect();
        let past: Vec<_> = points.iter().map(|point| point.map(|x| (x + 1.0 + SLACK) as u16)).collect();

        let mut samples = vec![OUTSIDE; self.len()];
        for cell in cells.iter() {
            let (mut from, mut to) = ([usize::MAX; 3], [0; 3]);
            for &node in cell {
                for axis in 0..3 {
                    from[axis] = from[axis].min(first[node as usize][axis].into());
                    to[axis] = to[axis].max(past[node as usize][axis].into()).min(self.counts[axis]);
                }
            }
            if (0..3).any(|axis| from[axis] >= to[axis]) {
                continue;
            }
            let gradients = shape_gradients(&points, cell);
            for k in from[2]..to[2] {
                for j in from[1]..to[1] {
                    for i in from[0]..to[0] {
                        let offset = difference([i as f64, j as f64, k as f64], points[cell[0] as usize]);
                        let mut weights = gradients.map(|gradient| dot(gradient, offset));
                        weights[0] += 1.0;
                        if weights.iter().all(|&weight| weight >= -SLACK) {
                            let terms = cell.iter().zip(weights).map(|(&node, w)| w * phi[node as usize]);
                            let sample = &mut samples[i + self.counts[0] * (j + self.counts[1] * k)];
                            *sample = quantise(terms.sum()).max(*sample);
                        }
                    }
                }
            }
        }
        samples
    }
}

/// Keeps the sign of φ, however small it is.
fn quantise(phi: f64) -> u8 {
    let steps = (phi.abs().min(1.0) * 127.0 + 0.5) as u8;
    if phi > 0.0 { ZERO + steps.max(1) } else { ZERO - steps }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::samples::lattice;

    #[test]
    fn shares_combine_to_the_linear_field_without_holes() {
        for counts in [&[20, 10][..], &[8, 4, 4]] {
            let (points, cells) = lattice(counts, 0.1);
            let field = |point: Point| 0.5 * point[0] - point[1] + 0.3 * point[2];
            let phi: Vec<f64> = points.iter().copied().map(field).collect();
            let grid = Grid::around(Bounds::around(points.iter().copied()), counts.len());
            let [even, odd] =
                [0, 1].map(|rank| grid.sample(&points, &cells.filtered(|cell, _| cell % 2 == rank), &phi));
            assert!(even.contains(&OUTSIDE) && odd.contains(&OUTSIDE));
            let [nx, ny, _] = grid.counts;
            for index in 0..grid.len() {
                let at = [index % nx, index / nx % ny, index / nx / ny];
                let centre = |axis: usize| (at[axis] as f64 + 0.5) * grid.spacing[axis];
                let exact = field([centre(0), centre(1), if counts.len() == 3 { centre(2) } else { 0.0 }]);
                let sampled = (f64::from(even[index].max(odd[index])) - 128.0) / 127.0;
                assert!((sampled - exact).abs() <= 1.0 / 127.0, "{at:?}: {sampled} for {exact}");
            }
        }
    }

    #[test]
    fn slender_parts_keep_samples_on_every_axis() {
        let grid = Grid::around(Bounds { low: [0.0; 3], high: [1e4, 1e4, 1.0] }, 3);
        assert!(grid.counts[2] >= 2 && grid.counts[0] > 200 && grid.len() <= 220_000, "{grid:?}");
    }
}
