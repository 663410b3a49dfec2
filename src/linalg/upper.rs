//! The blocks above the diagonal of a symmetric matrix, in single precision: the hottest kernels.
//!
//! Each block also serves, transposed, as its mirror image. A pass over the matrix thus reads a quarter of the
//! bytes that the exact one has, and cores compete that much less for memory.

use super::hardware::{on_large_pages, prefetch};
use super::matrix::{BlockMatrix, is_zero};
use crate::sparse::Rows;
use wide::f32x4;

/// The values of one node, in its first `B` lanes. The others are zero in a solution, and meaningless in a load.
pub type Lanes = f32x4;

/// How far ahead a pass prefetches, in bytes: this much if it runs forwards, and minus this if backwards.
pub const AHEAD: isize = 1536;

/// Values after the last block, so that each row of a block can be loaded as four lanes.
const PADDING: usize = 4;

pub struct Upper<const B: usize> {
    columns: Rows<u32>,
    /// Blocks by rows.
    values: Vec<f32>,
}

impl<const B: usize> Upper<B> {
    /// Memory is taken only as it is written, which is for the blocks that are not zero.
    pub fn new(pattern: &Rows<u32>) -> Self {
        let room = pattern.entries.len() / 2 * B * B + PADDING;
        Self { values: on_large_pages(Vec::with_capacity(room)), columns: Rows::default() }
    }

    /// Takes `scale` times those blocks of the `matrix` that are above its diagonal, and not zero.
    #[inline(always)]
    pub fn set(&mut self, matrix: &BlockMatrix<B>, scale: f64) {
        let Self { columns, values } = self;
        columns.clear();
        values.clear();
        for row in 0..matrix.pattern.len() {
            let all = &matrix.pattern[row];
            let first =
                if matrix.is_empty[row] { all.len() } else { all.partition_point(|&it| it as usize <= row) };
            let above = all[first..].iter().zip(&matrix.blocks[matrix.pattern.span(row)][first..]);
            columns.push(above.filter(|(_, block)| !is_zero(block.as_flattened())).map(
                |(&column, block)| {
                    values.extend(block.as_flattened().iter().map(|entry| (entry * scale) as f32));
                    column
                },
            ));
        }
        values.extend([0.0; PADDING]);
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
