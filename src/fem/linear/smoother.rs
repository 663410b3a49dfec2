//! Block Gauss–Seidel sweeps in single precision, with damped Jacobi on the nodes that ranks share.

use super::hardware::{on_large_pages, prefetch};
use super::matrix::{Block, BlockMatrix, inverse, product};
use crate::parallel::Layout;
use crate::sparse::Rows;
use std::ops::Range;
use std::rc::Rc;
use wide::f32x4;

/// How far ahead a sweep prefetches, in bytes.
const AHEAD: isize = 1536;

pub struct Smoother<const B: usize> {
    nodes: Rc<Layout>,
    pattern: Rc<Rows<u32>>,
    /// The blocks left of the diagonal, and those right of it. Apart, each half-sweep streams only its own.
    halves: [Half<B>; 2],
    diagonal: Vec<Block<B>>,
    inverse: Vec<[[f32; B]; B]>,
    /// This rank's part of the diagonal blocks.
    own_diagonal: Vec<[[f32; B]; B]>,
    coupling: Vec<[f64; 1]>,
}

struct Half<const B: usize> {
    columns: Rows<u32>,
    /// Blocks by column, with padding at the end so that a column can be loaded as four lanes.
    values: Vec<f32>,
}

impl<const B: usize> Half<B> {
    fn new(pattern: &Rows<u32>, belongs: fn(usize, usize) -> bool) -> Self {
        let mut columns = Rows::default();
        for (row, all) in pattern.iter().enumerate() {
            columns.push(all.iter().copied().filter(|&column| belongs(column as usize, row)));
        }
        Self { values: on_large_pages(vec![0.0; columns.entries.len() * B * B + 4]), columns }
    }

    fn set_row(&mut self, row: usize, blocks: &[Block<B>], scale: f64) {
        let Range { start, end } = self.columns.span(row);
        for (target, block) in self.values[start * B * B..end * B * B].chunks_exact_mut(B * B).zip(blocks) {
            (0..B * B).for_each(|k| target[k] = (block[k % B][k / B] * scale) as f32);
        }
    }

    /// The hottest kernel: one row times `x`, in a sweep that goes on `ahead` bytes from here.
    #[inline(always)]
    fn row_times(&self, row: usize, x: &[[f32; B]], ahead: isize) -> f32x4 {
        let span = self.columns.span(row);
        let mut values = &self.values[span.start * B * B..];
        let mut sums = [f32x4::ZERO; B];
        for &column in &self.columns.entries[span] {
            let (block, x) = (&values[..B * B - B + 4], &x[column as usize]);
            for k in 0..B {
                sums[k] += f32x4::new([0, 1, 2, 3].map(|lane| block[k * B + lane])) * f32x4::splat(x[k]);
            }
            prefetch(values.as_ptr(), ahead);
            values = &values[B * B..];
        }
        sums[1..].iter().fold(sums[0], |total, &sum| total + sum)
    }
}

impl<const B: usize> Smoother<B> {
    pub fn new(matrix: &BlockMatrix<B>) -> Self {
        let (nodes, pattern) = (matrix.nodes.clone(), matrix.pattern.clone());
        Self {
            halves: [
                Half::new(&pattern, |column, row| column < row),
                Half::new(&pattern, |column, row| column > row),
            ],
            diagonal: vec![[[0.0; B]; B]; nodes.len()],
            inverse: vec![[[0.0; B]; B]; nodes.len()],
            own_diagonal: vec![[[0.0; B]; B]; nodes.len()],
            coupling: vec![[0.0]; nodes.len()],
            nodes,
            pattern,
        }
    }

    /// Takes over the `changed` rows of `scale` times `matrix`.
    pub fn update(&mut self, matrix: &BlockMatrix<B>, changed: &[bool], scale: f64) {
        let single = |block: Block<B>, factor: f64| block.map(|row| row.map(|entry| (entry * factor) as f32));
        let shared = self.nodes.interior..self.nodes.len();
        for row in (0..shared.end).filter(|&row| changed[row] || row >= shared.start) {
            let (left, rest) =
                matrix.blocks[self.pattern.span(row)].split_at(self.halves[0].columns[row].len());
            self.halves[0].set_row(row, left, scale);
            self.halves[1].set_row(row, &rest[1..], scale);
            self.diagonal[row] = rest[0];
            self.own_diagonal[row] = single(rest[0], scale);
            self.inverse[row] = single(inverse(rest[0]), 1.0 / scale);
        }
        self.nodes.combine(&mut self.diagonal, |a, b| {
            std::array::from_fn(|i| std::array::from_fn(|j| a[i][j] + b[i][j]))
        });
        self.diagonal[shared.clone()].iter_mut().for_each(|block| *block = inverse(*block));
        // Gershgorin's bound on the shared nodes says how much damping keeps the sweep convergent.
        for row in shared.clone() {
            let strength = |(column, block): (usize, &Block<B>)| {
                let (left, right) =
                    (product(&self.diagonal[row], block), product(block, &self.diagonal[column]));
                left.as_flattened()
                    .iter()
                    .zip(right.as_flattened())
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
                    .abs()
                    .sqrt()
            };
            self.coupling[row] = [matrix
                .row(row)
                .filter(|&(column, _)| column >= shared.start && column != row)
                .map(strength)
                .sum()];
        }
        self.nodes.add_up(&mut self.coupling);
        for row in shared {
            let damping = (1.9 / (1.0 + self.coupling[row][0])).min(1.0);
            self.inverse[row] = single(self.diagonal[row], damping / scale);
        }
    }

    #[inline(always)]
    fn solve_node(&self, row: usize, load: [f32; B]) -> [f32; B] {
        times(&self.inverse[row], load)
    }

    /// Sweeps backwards from zero, and leaves this rank's contribution to the residual.
    #[inline(always)]
    pub fn descend(&self, load: &[[f32; B]], x: &mut [[f32; B]], residual: &mut [[f32; B]]) {
        let [left, right] = &self.halves;
        let (interior, count) = (self.nodes.interior, self.nodes.len());
        for row in interior..count {
            x[row] = self.solve_node(row, load[row]);
        }
        for row in (0..interior).rev() {
            x[row] = self.solve_node(row, minus(load[row], right.row_times(row, x, -AHEAD)));
        }
        // The sweep has met each interior equation but for its part left of the diagonal.
        for row in 0..interior {
            residual[row] = minus([0.0; B], left.row_times(row, x, AHEAD));
        }
        self.shared_residual(load, x, residual);
    }

    /// Sweeps forwards: the mirror image of [`Self::descend`], which keeps the cycle symmetric.
    #[inline(always)]
    pub fn ascend(&self, load: &[[f32; B]], x: &mut [[f32; B]], residual: &mut [[f32; B]]) {
        let [left, right] = &self.halves;
        for row in 0..self.nodes.interior {
            x[row] = self.solve_node(
                row,
                minus(load[row], right.row_times(row, x, AHEAD) + left.row_times(row, x, AHEAD)),
            );
        }
        self.shared_residual(load, x, residual);
        self.nodes.add_up(residual);
        for row in self.nodes.interior..self.nodes.len() {
            let correction = self.solve_node(row, residual[row]);
            (0..B).for_each(|k| x[row][k] += correction[k]);
        }
    }

    /// This rank's contribution to the residual of the shared nodes.
    fn shared_residual(&self, load: &[[f32; B]], x: &[[f32; B]], residual: &mut [[f32; B]]) {
        let [left, right] = &self.halves;
        for row in self.nodes.interior..self.nodes.len() {
            let (own, diagonal) =
                (if row < self.nodes.owned { load[row] } else { [0.0; B] }, &self.own_diagonal[row]);
            let held = times(diagonal, x[row]);
            let rest = std::array::from_fn(|i| own[i] - held[i]);
            residual[row] = minus(rest, left.row_times(row, x, AHEAD) + right.row_times(row, x, AHEAD));
        }
    }
}

#[inline(always)]
fn times<const B: usize>(block: &[[f32; B]; B], x: [f32; B]) -> [f32; B] {
    let mut product = [0.0; B];
    for i in 0..B {
        for k in 0..B {
            product[i] += block[i][k] * x[k];
        }
    }
    product
}

#[inline(always)]
fn minus<const B: usize>(mut a: [f32; B], b: f32x4) -> [f32; B] {
    for (a, b) in a.iter_mut().zip(b.to_array()) {
        *a -= b;
    }
    a
}
