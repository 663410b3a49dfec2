//! The dense kernels of the factorisation, on the lower triangle of one front, stored by columns.

use super::hardware::multiply_add;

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
pub fn subtract(fused: bool, x: &mut [f64], factor: f64, column: &[f64]) {
    x.iter_mut().zip(column).for_each(|(x, &entry)| *x = multiply_add(fused, -factor, entry, *x));
}

#[inline(always)]
pub fn dot(fused: bool, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<ROWS>(), b[..a.len()].as_chunks::<ROWS>());
    let mut sums = [0.0; ROWS];
    for (a, b) in a.iter().zip(b) {
        (0..ROWS).for_each(|k| sums[k] = multiply_add(fused, a[k], b[k], sums[k]));
    }
    let halves: [f64; 4] = std::array::from_fn(|k| sums[k] + sums[k + 4]);
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
        + ((halves[0] + halves[2]) + (halves[1] + halves[3]))
}
