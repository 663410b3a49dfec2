//! The blocks above the diagonal of a symmetric matrix, in single precision: the hottest kernels.
//!
//! Each block also serves, transposed, as its mirror image. A pass over the matrix thus reads a quarter of the
//! bytes that the exact one has, and cores compete that much less for memory.

use super::hardware::prefetch;
use super::matrix::{Block, is_zero};
use super::pack::Pack;
use crate::sparse::Rows;

/// How far ahead a pass prefetches, in bytes: this much if it runs forwards, and minus this if backwards.
pub const AHEAD: isize = 1536;

/// Values after the last block, so that each row of a block can be loaded as four lanes.
const PADDING: usize = 4;

#[derive(Default)]
pub struct Upper<const B: usize> {
    columns: Rows<u32>,
    /// Blocks by rows.
    values: Vec<f32>,
}

impl<const B: usize> Upper<B> {
    /// Makes room for a matrix of this `pattern`. Memory is taken only as it is written, which is for the blocks that are not zero.
    pub fn clear(&mut self, pattern: &Rows<u32>) {
        let blocks = (pattern.entries.len() - pattern.len()) / 2;
        self.columns.truncate(0);
        self.columns.entries.reserve(blocks);
        self.values.clear();
        self.values.reserve(blocks * B * B + PADDING);
    }

    /// Adds the next row: `scale` times those of its `blocks` that are not zero. After the last, call [`Self::close`].
    #[inline(always)]
    pub fn push(&mut self, columns: &[u32], blocks: &[Block<B>], scale: f64) {
        for (&column, block) in columns.iter().zip(blocks) {
            prefetch(block, 2048);
            // A block of a cell that has any stiffness is almost never zero in its first entry.
            if block[0][0] != 0.0 || !is_zero(block.as_flattened()) {
                let mut single = [[0.0; B]; B];
                for (single, entry) in single.as_flattened_mut().iter_mut().zip(block.as_flattened()) {
                    *single = (entry * scale) as f32;
                }
                self.columns.entries.push(column);
                self.values.extend_from_slice(single.as_flattened());
            }
        }
        self.columns.push([]);
    }

    pub fn close(&mut self) {
        self.values.extend([0.0; PADDING]);
    }

    /// A row's columns and blocks, as they were rounded.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, Block<B>)> {
        let entry = |place: usize, i: usize, j: usize| self.values[(place * B + i) * B + j].into();
        let block = move |place: usize| std::array::from_fn(|i| std::array::from_fn(|j| entry(place, i, j)));
        self.columns.span(row).map(move |place| (self.columns.entries[place] as usize, block(place)))
    }

    #[inline(always)]
    fn for_each_block<P: Pack>(&self, row: usize, mut visit: impl FnMut(usize, [P; B], *const f32)) {
        let span = self.columns.span(row);
        let mut values = &self.values[span.start * B * B..];
        for &column in &self.columns.entries[span] {
            let block = &values[..B * B - B + 4];
            let mut rows = [P::zeroed(); B];
            for k in 0..B {
                rows[k] = P::repeated(&[block[k * B], block[k * B + 1], block[k * B + 2], block[k * B + 3]]);
            }
            visit(column as usize, rows, block.as_ptr());
            values = &values[B * B..];
        }
    }

    /// One row times `x`.
    #[inline(always)]
    pub fn row_times<P: Pack>(&self, row: usize, x: &[P], ahead: isize) -> P {
        let mut sums = [P::zeroed(); 4];
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block: [P; B], place| {
                for k in 0..B {
                    sums[k] = block[k].times_plus(x[column], sums[k]);
                }
                prefetch(place, ahead);
            },
        );
        P::add_across(sums)
    }

    /// Subtracts from `loads` the mirror image of a row, times that node's `value`.
    #[inline(always)]
    pub fn subtract_column<P: Pack>(&self, row: usize, value: P, loads: &mut [P]) {
        let value = P::zeroed() - value;
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block, _| loads[column] = add_combination(loads[column], block, value),
        );
    }

    /// [`Self::row_times`] and [`Self::subtract_column`] in one pass, for an `x` that is already known.
    #[inline(always)]
    pub fn subtract_both<P: Pack>(&self, row: usize, x: &[P], loads: &mut [P]) {
        let (mut sums, value) = ([P::zeroed(); 4], P::zeroed() - x[row]);
        self.for_each_block(
            row,
            #[inline(always)]
            |column, block: [P; B], place| {
                for k in 0..B {
                    sums[k] = block[k].times_plus(x[column], sums[k]);
                }
                loads[column] = add_combination(loads[column], block, value);
                prefetch(place, AHEAD);
            },
        );
        loads[row] = loads[row] - P::add_across(sums);
    }
}

/// `sum` + Σ `vectors[k]` times lane k of `factors`.
#[inline(always)]
fn add_combination<const B: usize, P: Pack>(mut sum: P, vectors: [P; B], factors: P) -> P {
    for k in 0..B {
        sum = vectors[k].times_plus(factors.spread(k), sum);
    }
    sum
}

/// A symmetric block, with four lanes for each row.
pub type Symmetric<const B: usize> = [[f32; 4]; B];

#[inline(always)]
pub fn times<const B: usize, P: Pack>(block: &Symmetric<B>, values: P) -> P {
    let mut rows = [P::zeroed(); B];
    for k in 0..B {
        rows[k] = P::repeated(&block[k]);
    }
    add_combination(P::zeroed(), rows, values)
}
