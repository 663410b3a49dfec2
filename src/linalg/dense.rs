//! The dense kernels of the factorisation, on the lower triangle of one front, stored by columns.

use super::hardware::{multiply_add, prefetch};

/// The rows and columns of a tile that stays in registers.
const ROWS: usize = 8;
const COLUMNS: usize = 4;

/// The distance between the columns of a front of this `size`. Tiles may reach into the padding.
pub fn stride(size: usize) -> usize {
    (size + ROWS).next_multiple_of(COLUMNS)
}

/// Zeroes all that [`eliminate`] will touch.
#[inline(always)]
pub fn clear(front: &mut [f64], size: usize) {
    let columns = front.chunks_exact_mut(stride(size)).take(size.next_multiple_of(COLUMNS));
    columns.enumerate().for_each(|(column, values)| values[column / COLUMNS * COLUMNS..].fill(0.0));
}

/// Turns the first `pivots` columns into those of the Cholesky factor, each with the reciprocal on its
/// diagonal, and the others into the Schur complement. Says whether every pivot was positive.
#[inline(always)]
pub fn eliminate(fused: bool, front: &mut [f64], size: usize, pivots: usize) -> bool {
    let stride = stride(size);
    for first in (0..size).step_by(COLUMNS) {
        let (done, rest) = front.split_at_mut(first * stride);
        let (done, block) = (&done[..first.min(pivots) * stride], &mut rest[..COLUMNS * stride]);
        for row in (first..size).step_by(ROWS) {
            let mut sums = [[0.0; ROWS]; COLUMNS];
            for factor in done.chunks_exact(stride) {
                let (left, right) = (&factor[row..row + ROWS], &factor[first..first + COLUMNS]);
                for j in 0..COLUMNS {
                    for i in 0..ROWS {
                        sums[j][i] = multiply_add(fused, left[i], right[j], sums[j][i]);
                    }
                }
            }
            for j in 0..COLUMNS {
                block[j * stride + row..][..ROWS]
                    .iter_mut()
                    .zip(sums[j])
                    .for_each(|(entry, sum)| *entry -= sum);
            }
        }
        for j in 0..pivots.saturating_sub(first).min(COLUMNS) {
            let (column, later) = block[j * stride..].split_at_mut(stride);
            let pivot = column[first + j];
            if pivot <= 0.0 || pivot.is_nan() {
                return false;
            }
            let scale = 1.0 / pivot.sqrt();
            column[first..].iter_mut().for_each(|entry| *entry *= scale);
            for (other, values) in (first + j + 1..).zip(later.chunks_exact_mut(stride)) {
                subtract(fused, &mut values[first..], column[other], &column[first..]);
            }
            column[first + j] = scale;
        }
    }
    true
}

/// x ← x - factor · column.
#[inline(always)]
fn subtract(fused: bool, x: &mut [f64], factor: f64, column: &[f64]) {
    x.iter_mut().zip(column).for_each(|(x, &entry)| *x = multiply_add(fused, -factor, entry, *x));
}

/// Forward substitution with the first `N` columns of a `factor`, each stored from its diagonal down. Returns the others.
#[inline(always)]
pub fn substitute_forwards<'a, const N: usize>(
    fused: bool,
    mut factor: &'a [f64],
    x: &mut [f64],
) -> &'a [f64] {
    let (own, rest) = x.split_at_mut(N);
    let (mut tails, mut values) = ([factor; N], [0.0; N]);
    for k in 0..N {
        let (head, later) = factor.split_at(N - k);
        (tails[k], factor) = later.split_at(rest.len());
        own[k] *= head[0];
        values[k] = own[k];
        subtract(fused, &mut own[k + 1..], values[k], &head[1..]);
    }
    for (row, x) in rest.iter_mut().enumerate() {
        *x = (0..N).fold(*x, |sum, k| multiply_add(fused, -values[k], tails[k][row], sum));
    }
    factor
}

/// Back substitution with the last `N` columns of such a `factor`. Returns the others.
#[inline(always)]
pub fn substitute_backwards<'a, const N: usize>(
    fused: bool,
    mut factor: &'a [f64],
    x: &mut [f64],
) -> &'a [f64] {
    let (own, rest) = x.split_at_mut(N);
    let (mut heads, mut tails) = ([factor; N], [factor; N]);
    for k in (0..N).rev() {
        let column;
        (factor, column) = factor.split_at(factor.len() - (N - k + rest.len()));
        (heads[k], tails[k]) = column.split_at(N - k);
    }
    let (chunks, last) = rest.as_chunks::<4>();
    let mut sums = [[0.0; 4]; N];
    for (index, x) in chunks.iter().enumerate() {
        for k in 0..N {
            let column = &tails[k][4 * index..][..4];
            (0..4).for_each(|lane| sums[k][lane] = multiply_add(fused, column[lane], x[lane], sums[k][lane]));
            prefetch(column.as_ptr(), -4096);
        }
    }
    for k in (0..N).rev() {
        let others =
            heads[k][1..].iter().zip(&own[k + 1..]).chain(tails[k][4 * chunks.len()..].iter().zip(last));
        let known = others.fold(sums[k].iter().sum(), |sum, (&entry, &x)| multiply_add(fused, entry, x, sum));
        own[k] = (own[k] - known) * heads[k][0];
    }
    factor
}
