//! The blocks above the diagonal of a symmetric matrix, in single precision: the hottest kernels.
//!
//! Each block also serves, transposed, as its mirror image. A pass over the matrix thus reads a quarter of the
//! bytes that the exact one has, and cores compete that much less for memory.

use super::hardware::{on_large_pages, prefetch};
use super::matrix::{Block, BlockMatrix, is_zero};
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

    /// Takes `scale` times the blocks of the `matrix` that are above its diagonal and not zero.
    /// It differs from the last in the `changed` rows.
    #[inline(always)]
    pub fn update(&mut self, matrix: &BlockMatrix<B>, changed: &[bool], scale: f64) {
        let stored = self.columns.len();
        let mut rows = 0..changed.len();
        // The rows after one that has grown or shrunk must move.
        let moved = rows.find(|&row| row == stored || changed[row] && !self.overwrite(matrix, row, scale));
        let Some(moved) = moved else { return };
        let Self { columns, values } = self;
        columns.truncate(moved);
        values.truncate(columns.entries.len() * B * B);
        for row in moved..changed.len() {
            for (column, block) in above_diagonal(matrix, row) {
                columns.entries.push(column);
                values.extend_from_slice(rounded(block, scale).as_flattened());
            }
            columns.push([]);
        }
        values.extend([0.0; PADDING]);
    }

    /// Says whether the row has as many blocks as before. If not, it is left spoilt.
    #[inline(always)]
    fn overwrite(&mut self, matrix: &BlockMatrix<B>, row: usize, scale: f64) -> bool {
        let mut places = self.columns.span(row);
        for (column, block) in above_diagonal(matrix, row) {
            let Some(place) = places.next() else { return false };
            self.columns.entries[place] = column;
            self.values[place * B * B..][..B * B].copy_from_slice(rounded(block, scale).as_flattened());
        }
        places.is_empty()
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

/// The blocks of a row that are stored, with their columns.
#[inline(always)]
fn above_diagonal<const B: usize>(
    matrix: &BlockMatrix<B>,
    row: usize,
) -> impl Iterator<Item = (u32, &Block<B>)> {
    let all = &matrix.pattern[row];
    let first = if matrix.is_empty[row] { all.len() } else { all.partition_point(|&it| it as usize <= row) };
    let above = all[first..].iter().copied().zip(&matrix.blocks[matrix.pattern.span(row)][first..]);
    above.filter(|(_, block)| !is_zero(block.as_flattened()))
}

#[inline(always)]
fn rounded<const B: usize>(block: &Block<B>, scale: f64) -> [[f32; B]; B] {
    let mut single = [[0.0; B]; B];
    for (single, entry) in single.as_flattened_mut().iter_mut().zip(block.as_flattened()) {
        *single = (entry * scale) as f32;
    }
    single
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
