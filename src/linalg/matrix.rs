//! A sparse matrix of small blocks, of which each rank holds the sum over its own cells.

use super::add_scaled;
use super::hardware::{multiply_add, prefetch, vectorised};
use super::smoother::RowSource;
use crate::parallel::Layout;
use crate::sparse::Rows;
use std::array::from_fn;
use std::rc::Rc;

pub type Block<const B: usize> = [[f64; B]; B];

/// The row of a shared node is the sum of its rows on the ranks that share it.
pub struct BlockMatrix<const B: usize> {
    pub nodes: Rc<Layout>,
    pub pattern: Rc<Rows<u32>>,
    pub blocks: Vec<Block<B>>,
    /// The rows that are known to be all zero on this rank, as those of nodes in the void. Kernels skip them.
    pub(super) is_empty: Vec<bool>,
}

impl<const B: usize> BlockMatrix<B> {
    pub fn zero(nodes: &Rc<Layout>, pattern: &Rc<Rows<u32>>) -> Self {
        Self {
            nodes: nodes.clone(),
            pattern: pattern.clone(),
            blocks: vec![[[0.0; B]; B]; pattern.entries.len()],
            is_empty: vec![false; pattern.len()],
        }
    }

    /// One that takes no memory for its blocks until [`Self::make_room`].
    pub(super) fn unstored(nodes: &Rc<Layout>, pattern: &Rc<Rows<u32>>) -> Self {
        Self {
            nodes: nodes.clone(),
            pattern: pattern.clone(),
            blocks: Vec::new(),
            is_empty: vec![true; pattern.len()],
        }
    }

    pub(super) fn forget(&mut self) {
        *self = Self::unstored(&self.nodes, &self.pattern);
    }

    /// Makes it a zero matrix, if it has no blocks.
    pub(super) fn make_room(&mut self) {
        if self.blocks.is_empty() {
            self.blocks = vec![[[0.0; B]; B]; self.pattern.entries.len()];
        }
    }

    /// Finds which of the `changed` rows are empty.
    pub(super) fn mark_empty(&mut self, changed: &[bool]) {
        for row in (0..changed.len()).filter(|&row| changed[row]) {
            let is_empty = self.row(row).all(|(_, block)| is_zero(block.as_flattened()));
            self.is_empty[row] = is_empty;
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<B>)> {
        self.pattern[row].iter().map(|&column| column as usize).zip(&self.blocks[self.pattern.span(row)])
    }

    /// The product with each of some vectors. All hold ghosts too, with their owners' values.
    pub fn multiply(&self, inputs: &[&[[f64; B]]]) -> Vec<Vec<[f64; B]>> {
        let mut products = Vec::new();
        for inputs in inputs.chunks(4) {
            match inputs.len() {
                1 => products.extend(self.multiply_at_once::<1>(inputs)),
                2 => products.extend(self.multiply_at_once::<2>(inputs)),
                _ => products.extend(self.multiply_at_once::<4>(inputs).into_iter().take(inputs.len())),
            }
        }
        products.iter_mut().for_each(|product| self.nodes.add_up(product));
        products
    }

    /// The vectors lie in the lanes of a register, so that the matrix is read once.
    fn multiply_at_once<const N: usize>(&self, inputs: &[&[[f64; B]]]) -> [Vec<[f64; B]>; N] {
        let inputs: [_; N] = from_fn(|lane| inputs[lane.min(inputs.len() - 1)]);
        let lanes = |node: usize| from_fn::<[f64; N], B, _>(|k| from_fn(|lane| inputs[lane][node][k]));
        let input = Vec::from_iter((0..self.is_empty.len()).map(lanes));
        let mut products = from_fn(|_| vec![[0.0; B]; input.len()]);
        vectorised(
            #[inline(always)]
            |fused| {
                for row in (0..input.len()).filter(|&row| !self.is_empty[row]) {
                    let mut sums = [[[0.0; N]; B]; B];
                    for (column, block) in self.row(row) {
                        let x = input[column];
                        prefetch(block, 2048);
                        for i in 0..B {
                            for j in 0..B {
                                for lane in 0..N {
                                    sums[i][j][lane] =
                                        multiply_add(fused, block[i][j], x[j][lane], sums[i][j][lane]);
                                }
                            }
                        }
                    }
                    let totals = sums
                        .map(|terms| terms.into_iter().fold([0.0; N], |a, b| from_fn(|it| a[it] + b[it])));
                    for lane in 0..N {
                        products[lane][row] = from_fn(|i| totals[i][lane]);
                    }
                }
            },
        );
        products
    }
}

impl<const B: usize> RowSource<B> for &BlockMatrix<B> {
    #[inline(always)]
    fn blocks(&mut self, row: usize, first: usize) -> &[Block<B>] {
        if self.is_empty[row] { &[] } else { &self.blocks[self.pattern.span(row)][first..] }
    }
}

#[inline(always)]
pub fn is_zero(values: &[f64]) -> bool {
    values.iter().all(|&value| value == 0.0)
}

/// This rank's part of a·b.
pub fn dot<const B: usize>(nodes: &Layout, a: &[[f64; B]], b: &[[f64; B]]) -> f64 {
    inner(a[..nodes.owned].as_flattened(), b[..nodes.owned].as_flattened())
}

/// It keeps several sums, since each addition waits for the one before.
#[inline(always)]
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        for k in 0..8 {
            sums[k] += a[k] * b[k];
        }
    }
    sums.iter().sum::<f64>() + last_a.iter().zip(last_b).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub fn times<const B: usize>(block: &Block<B>, x: [f64; B]) -> [f64; B] {
    from_fn(|row| (0..B).map(|k| block[row][k] * x[k]).sum())
}

#[inline]
pub fn product<const B: usize>(a: &Block<B>, b: &Block<B>) -> Block<B> {
    a.map(|row| from_fn(|j| (0..B).map(|k| row[k] * b[k][j]).sum()))
}

/// The inverse of a positive definite block, which needs no pivoting.
#[inline(always)]
pub fn inverse<const B: usize>(mut block: Block<B>) -> Block<B> {
    for pivot in 0..B {
        let scale = 1.0 / std::mem::replace(&mut block[pivot][pivot], 1.0);
        block[pivot] = block[pivot].map(|entry| entry * scale);
        for row in 0..B {
            if row != pivot {
                let (factor, subtracted) = (std::mem::take(&mut block[row][pivot]), block[pivot]);
                add_scaled(&mut block[row], -factor, subtracted);
            }
        }
    }
    block
}
