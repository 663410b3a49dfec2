//! Integer positions for the weights, so that midpoints, duplicates and flat simplices are exact.

/// Coordinates that have the same sum for every weight of a front.
pub type Position = Vec<i64>;

/// Initial positions are multiples of 2 to this power. Checkpoints depend on it.
const BITS: usize = 20;
/// Makes six decimals, ninths and sevenths whole, so that weights typed on a line stay on it.
const DENOMINATOR: i64 = 252_000_000;

/// How often the initial weights can be halved. Qhull works with rounded squares, which take twice the bits.
pub fn max_depth(objectives: usize) -> usize {
    if objectives <= 3 { BITS } else { 12 }
}

/// Weights that form one simplex become the corners of a regular one; more of them keep their own shape.
pub fn initial(weights: &[Vec<f64>]) -> Vec<Position> {
    let place = |(index, weight): (usize, &Vec<f64>)| {
        if weights.len() <= weight.len() {
            return (0..weight.len()).map(|axis| i64::from(axis == index) << BITS).collect();
        }
        let mut whole: Position = weight.iter().map(|w| (w * DENOMINATOR as f64).round() as i64).collect();
        let excess = whole.iter().sum::<i64>() - DENOMINATOR;
        if let Some(largest) = whole.iter_mut().max() {
            *largest -= excess;
        }
        whole.iter().map(|coordinate| coordinate << BITS).collect()
    };
    weights.iter().enumerate().map(place).collect()
}

pub fn midpoint(a: &[i64], b: &[i64]) -> Position {
    a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect()
}

pub fn distance(a: &[i64], b: &[i64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| ((a - b) as f64).powi(2)).sum::<f64>().sqrt()
}

/// Whether `corners` enclose a volume. Their determinant is taken modulo a prime of 61 bits: nothing is
/// rounded, and no flat simplex passes.
pub fn has_volume(mut corners: Vec<Position>) -> bool {
    const PRIME: i128 = (1 << 61) - 1;
    for column in 0..corners.len() {
        let Some(row) = corners.iter().position(|row| row[column] != 0) else { return false };
        let pivot = corners.swap_remove(row);
        for row in corners.iter_mut().filter(|row| row[column] != 0) {
            let (keep, remove) = (i128::from(pivot[column]), i128::from(row[column]));
            for axis in column..row.len() {
                row[axis] =
                    ((keep * i128::from(row[axis]) - remove * i128::from(pivot[axis])) % PRIME) as i64;
            }
        }
    }
    true
}
