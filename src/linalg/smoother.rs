//! Block Gauss–Seidel sweeps in single precision, with damped Jacobi on the nodes that ranks share.

use super::hardware::vectorised;
use super::matrix::{Block, BlockMatrix, inverse, is_zero, product};
use super::upper::{AHEAD, Lanes, Upper, combination, to_lanes};
use crate::parallel::Layout;
use bytemuck::zeroed_vec;
use std::rc::Rc;

pub struct Smoother<const B: usize> {
    nodes: Rc<Layout>,
    upper: Upper<B>,
    /// The rows of interior nodes that are not empty.
    interior: Vec<u32>,
    /// Those of shared nodes that are not empty on every rank.
    shared: Vec<u32>,
    /// This rank's part of the diagonal blocks.
    own_diagonal: Vec<[Lanes; B]>,
    /// Of the whole diagonal blocks, and damped on shared nodes.
    inverse: Vec<[Lanes; B]>,
}

impl<const B: usize> Smoother<B> {
    pub fn new(matrix: &BlockMatrix<B>) -> Self {
        let count = matrix.nodes.len();
        Self {
            nodes: matrix.nodes.clone(),
            upper: Upper::new(&matrix.pattern),
            interior: Vec::new(),
            shared: Vec::new(),
            own_diagonal: zeroed_vec(count),
            inverse: zeroed_vec(count),
        }
    }

    #[inline(always)]
    fn shared(&self) -> impl Iterator<Item = usize> {
        self.shared.iter().map(|&row| row as usize)
    }

    #[inline(always)]
    fn interior(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.interior.iter().map(|&row| row as usize)
    }

    /// The rows that a sweep visits.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.interior().chain(self.shared())
    }

    /// Takes over `scale` times `matrix`, which differs from the last in the `changed` rows.
    #[inline(always)]
    pub fn update(&mut self, matrix: &BlockMatrix<B>, changed: &[bool], scale: f64) {
        let first_shared = self.nodes.interior;
        self.interior.clear();
        self.interior.extend((0..first_shared as u32).filter(|&row| !matrix.is_empty[row as usize]));
        let is_stale = |&row: &usize| changed[row] && (!matrix.is_empty[row] || row >= first_shared);
        for row in (0..changed.len()).filter(is_stale) {
            let diagonal = matrix.diagonal(row);
            self.own_diagonal[row] = single(diagonal, scale);
            if row < first_shared {
                self.inverse[row] = single(inverse(diagonal), 1.0 / scale);
            }
        }
        self.upper.update(matrix, changed, scale);
        self.invert_shared(matrix, scale);
    }

    fn invert_shared(&mut self, matrix: &BlockMatrix<B>, scale: f64) {
        let (first, nodes) = (self.nodes.interior, &self.nodes);
        let mut blocks: Vec<Block<B>> = (first..nodes.len()).map(|row| matrix.diagonal(row)).collect();
        nodes.combine_shared(&mut blocks, |a, b| {
            std::array::from_fn(|i| std::array::from_fn(|j| a[i][j] + b[i][j]))
        });
        self.shared.clear();
        for (block, row) in blocks.iter_mut().zip(first as u32..).filter(|it| !is_zero(it.0.as_flattened())) {
            *block = inverse(*block);
            self.shared.push(row);
        }
        // Gershgorin's bound on the shared nodes says how much damping keeps the sweep convergent.
        let mut couplings = vec![0.0; blocks.len()];
        for row in self.shared().filter(|&row| !matrix.is_empty[row]) {
            let strength = |(column, block): (usize, &Block<B>)| {
                let left = product(&blocks[row - first], block);
                let right = product(block, &blocks[column - first]);
                let terms = left.as_flattened().iter().zip(right.as_flattened());
                terms.map(|(a, b)| a * b).sum::<f64>().abs().sqrt()
            };
            let others = matrix.row(row).filter(|&(column, _)| column >= first && column != row);
            couplings[row - first] = others.map(strength).sum();
        }
        nodes.combine_shared(&mut couplings, |a, b| a + b);
        for row in self.shared.iter().map(|&row| row as usize) {
            let damping = (1.9 / (1.0 + couplings[row - first])).min(1.0);
            self.inverse[row] = single(blocks[row - first], damping / scale);
        }
    }

    /// Sweeps backwards from zero, and leaves this rank's contribution to the residual.
    #[inline(always)]
    pub fn pre_smooth(&self, load: &[Lanes], x: &mut [Lanes], residual: &mut [Lanes]) {
        for row in self.shared() {
            x[row] = combination(&self.inverse[row], load[row]);
            residual[row] = if row < self.nodes.owned { load[row] } else { Lanes::ZERO };
        }
        self.subtract_product(self.shared(), x, residual);
        for row in self.interior().rev() {
            x[row] = combination(&self.inverse[row], load[row] - self.upper.row_times(row, x, -AHEAD));
            // The equation is met, until the rows before it add their terms.
            residual[row] = Lanes::ZERO;
            self.upper.subtract_column(row, x[row], residual);
        }
    }

    /// Sweeps forwards: the mirror image of [`Self::pre_smooth`], which keeps the cycle symmetric. It uses up `load`.
    #[inline(always)]
    pub fn post_smooth(&self, load: &mut [Lanes], x: &mut [Lanes]) {
        load[self.nodes.owned..].fill(Lanes::ZERO);
        for row in self.interior() {
            x[row] = combination(&self.inverse[row], load[row] - self.upper.row_times(row, x, AHEAD));
            self.upper.subtract_column(row, x[row], load);
        }
        self.subtract_product(self.shared(), x, load);
        self.nodes.combine(load, |a, b| a + b);
        for row in self.shared() {
            x[row] += combination(&self.inverse[row], load[row]);
        }
    }

    /// Subtracts the matrix times `x` from the sum of every rank's `load`, and leaves the result on all of them.
    pub fn subtract_whole_product(&self, x: &[Lanes], load: &mut [Lanes]) {
        vectorised(
            #[inline(always)]
            |_| self.subtract_product(self.rows(), x, load),
        );
        self.nodes.combine(load, |a, b| a + b);
    }

    /// Subtracts from `load` this rank's part of the matrix times `x`, within the last `rows` and as many columns.
    #[inline(always)]
    fn subtract_product(&self, rows: impl Iterator<Item = usize>, x: &[Lanes], load: &mut [Lanes]) {
        for row in rows {
            load[row] -= combination(&self.own_diagonal[row], x[row]);
            self.upper.subtract_both(row, x, load);
        }
    }
}

#[inline(always)]
fn single<const B: usize>(block: Block<B>, factor: f64) -> [Lanes; B] {
    block.map(|row| to_lanes(row, factor))
}
