//! A sparse matrix of small blocks, of which each rank holds the sum over its own cells.

use super::hardware::prefetch;
use crate::parallel::Layout;
use crate::sparse::Rows;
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

    #[inline]
    pub fn diagonal(&self, row: usize) -> Block<B> {
        self.blocks[self.pattern.span(row)][self.pattern[row].partition_point(|&it| (it as usize) < row)]
    }

    /// Both vectors hold ghosts too, with their owners' values.
    pub fn multiply(&self, input: &[[f64; B]], output: &mut [[f64; B]]) {
        for (row, result) in output.iter_mut().enumerate() {
            if self.is_empty[row] {
                *result = [0.0; B];
                continue;
            }
            let mut sums = [[0.0; B]; B];
            for (column, block) in self.row(row) {
                let x = input[column];
                prefetch(block, 2048);
                for i in 0..B {
                    for j in 0..B {
                        sums[i][j] += block[i][j] * x[j];
                    }
                }
            }
            *result = sums.map(|terms| terms.iter().sum());
        }
        self.nodes.add_up(output);
    }
}

#[inline(always)]
pub fn is_zero(values: &[f64]) -> bool {
    values.iter().all(|&value| value == 0.0)
}

/// This rank's part of a·b.
pub fn dot<const B: usize>(nodes: &Layout, a: &[[f64; B]], b: &[[f64; B]]) -> f64 {
    a[..nodes.owned].iter().zip(b).map(|(a, b)| (0..B).map(|k| a[k] * b[k]).sum::<f64>()).sum()
}

#[inline(always)]
pub fn times<const B: usize>(block: &Block<B>, x: [f64; B]) -> [f64; B] {
    std::array::from_fn(|row| (0..B).map(|k| block[row][k] * x[k]).sum())
}

#[inline]
pub fn product<const B: usize>(a: &Block<B>, b: &Block<B>) -> Block<B> {
    a.map(|row| std::array::from_fn(|j| (0..B).map(|k| row[k] * b[k][j]).sum()))
}

/// The inverse of a positive definite block, which needs no pivoting.
#[inline]
pub fn inverse<const B: usize>(mut block: Block<B>) -> Block<B> {
    for pivot in 0..B {
        let scale = 1.0 / std::mem::replace(&mut block[pivot][pivot], 1.0);
        block[pivot] = block[pivot].map(|entry| entry * scale);
        for row in (0..B).filter(|&row| row != pivot) {
            let factor = std::mem::take(&mut block[row][pivot]);
            block[row] = std::array::from_fn(|column| block[row][column] - factor * block[pivot][column]);
        }
    }
    block
}
