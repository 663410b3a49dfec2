//! The blocks above the diagonal of a symmetric matrix, in single precision: the hottest kernels.
//!
//! Each block also serves, transposed, as its mirror image. A pass over the matrix thus reads a quarter of the
//! bytes that the exact one has, and cores compete that much less for memory.

use super::hardware::{on_large_pages, prefetch};
use super::matrix::Block;
use crate::sparse::Rows;
use std::ops::Range;
use wide::f32x4;

/// The values of one node, in its first `B` lanes. The others are zero in a solution, and meaningless in a load.
pub type Lanes = f32x4;

/// How far ahead a pass prefetches, in bytes: this much if it runs forwards, and minus this if backwards.
pub const AHEAD: isize = 1536;

pub struct Upper<const B: usize> {
    columns: Rows<u32>,
    /// Blocks by rows, with padding at the end so that each row of a block can be loaded as four lanes.
    values: Vec<f32>,
}

impl<const B: usize> Upper<B> {
    pub fn new(pattern: &Rows<u32>) -> Self {
        let mut columns = Rows::default();
        for (all, row) in pattern.iter().zip(0..) {
            columns.push(all.iter().copied().filter(|&column| column > row));
        }
        Self { values: on_large_pages(vec![0.0; columns.entries.len() * B * B + 4]), columns }
    }

    /// Takes `scale` times those of a whole row's `blocks` that are above the diagonal. Returns the one on it.
    #[inline(always)]
    pub fn set_row<'a>(&mut self, row: usize, blocks: &'a [Block<B>], scale: f64) -> &'a Block<B> {
        let Range { start, end } = self.columns.span(row);
        let (rest, above) = blocks.split_at(blocks.len() - (end - start));
        let targets = self.values[start * B * B..end * B * B].iter_mut();
        targets
            .zip(above.as_flattened().as_flattened())
            .for_each(|(target, entry)| *target = (entry * scale) as f32);
        &rest[rest.len() - 1]
    }

    #[inline(always)]
    fn for_each_block(&self, row: usize, mut visit: impl FnMut(usize, [Lanes; B], *const f32)) {
        let span = self.columns.span(row);
        let mut values = &self.values[span.start * B * B..];
        for &column in &self.columns.entries[span] {
            let block = &values[..B * B - B + 4];
            let mut rows = [Lanes::ZERO; B];
            for k in 0..B {
                rows[k] = Lanes::new([block[k * B], block[k * B + 1], block[k * B + 2], block[k * B + 3]]);
            }
            visit(column as usize, rows, block.as_ptr());
            values = &values[B * B..];
        }
    }

    /// One row times `x`.
    #[inline(always)]
    pub fn row_times(&self, row: usize, x: &[Lanes], ahead: isize) -> Lanes {
        let mut sums = [Lanes::ZERO; 4];
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block, place| {
                for k in 0..B {
                    sums[k] += block[k] * x[column];
                }
                prefetch(place, ahead);
            },
        );
        add_across::<B>(sums)
    }

    /// Subtracts from `loads` the mirror image of a row, times that node's `value`.
    #[inline(always)]
    pub fn subtract_column(&self, row: usize, value: Lanes, loads: &mut [Lanes]) {
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block, _| loads[column] -= combination(&block, value),
        );
    }

    /// [`Self::row_times`] and [`Self::subtract_column`] in one pass, for an `x` that is already known.
    #[inline(always)]
    pub fn subtract_both(&self, row: usize, x: &[Lanes], loads: &mut [Lanes]) {
        let (mut sums, value) = ([Lanes::ZERO; 4], x[row]);
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block, place| {
                for k in 0..B {
                    sums[k] += block[k] * x[column];
                }
                loads[column] -= combination(&block, value);
                prefetch(place, AHEAD);
            },
        );
        loads[row] -= add_across::<B>(sums);
    }
}

/// Σ `vectors[k]` times lane k of `factors`: a symmetric block times a node's values.
#[inline(always)]
pub fn combination<const B: usize>(vectors: &[Lanes; B], factors: Lanes) -> Lanes {
    let factors = factors.to_array();
    let mut sum = vectors[0] * Lanes::splat(factors[0]);
    for k in 1..B {
        sum += vectors[k] * Lanes::splat(factors[k]);
    }
    sum
}

/// Lane k is the sum of the first `B` lanes of `sums[k]`.
#[inline(always)]
fn add_across<const B: usize>(sums: [Lanes; 4]) -> Lanes {
    let lanes = Lanes::transpose(sums);
    lanes[1..B].iter().fold(lanes[0], |total, &lane| total + lane)
}

/// `factor` times a node's values.
#[inline(always)]
pub fn to_lanes<const B: usize>(values: [f64; B], factor: f64) -> Lanes {
    let mut lanes = [0.0; 4];
    for k in 0..B {
        lanes[k] = (values[k] * factor) as f32;
    }
    Lanes::new(lanes)
}

#[inline(always)]
pub fn from_lanes<const B: usize>(lanes: Lanes, factor: f64) -> [f64; B] {
    let lanes = lanes.to_array();
    std::array::from_fn(|k| f64::from(lanes[k]) * factor)
}
