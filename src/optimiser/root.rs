//! The root of a falling function of one variable.

use crate::error::Result;

const MOST_EVALUATIONS: usize = 60;

/// The least x in `[low, high]` with `excess(x)` ≤ 0 to this `tolerance`, or else `high`.
///
/// It brackets the root outwards from `guess`, in steps that start at `reach`, and closes in by the method of Anderson and Björck.
pub fn least_root(
    mut excess: impl FnMut(f64) -> Result<f64>,
    [low, high]: [f64; 2],
    (guess, mut reach): (f64, f64),
    tolerance: f64,
) -> Result<f64> {
    let start = guess.clamp(low, high);
    let mut newer = (start, excess(start)?);
    let mut older = newer;
    while (newer.1 > 0.0) == (older.1 > 0.0) {
        let next = (newer.0 + reach.copysign(newer.1)).clamp(low, high);
        if newer.1.abs() <= tolerance || next == newer.0 {
            return Ok(newer.0);
        }
        (older, newer, reach) = (newer, (next, excess(next)?), 4.0 * reach);
    }
    for _ in 0..MOST_EVALUATIONS {
        let next = newer.0 - newer.1 * (newer.0 - older.0) / (newer.1 - older.1);
        if newer.1.abs() <= tolerance || next == newer.0 {
            break;
        }
        let found = excess(next)?;
        if (found > 0.0) == (newer.1 > 0.0) {
            older.1 *= (1.0 - found / newer.1).max(0.1);
        } else {
            older = newer;
        }
        newer = (next, found);
    }
    Ok(newer.0)
}
