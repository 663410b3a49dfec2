//! Integer positions for the weights, so that midpoints, duplicates and flat simplices are exact.

/// Coordinates that have the same sum for every weight of a front.
pub type Position = Vec<i64>;

/// Initial positions are multiples of 2 to this power. Checkpoints depend on it.
const BITS: usize = 20;
/// Makes six decimals, ninths and sevenths whole, so that weights typed on a line stay on it.
const DENOMINATOR: i64 = 252_000_000;
/// Weights this close to a line or a plane lie in it. It is half of what tells two initial weights apart.
const FLAT: f64 = 5e-7;

/// How often the initial weights can be halved. Qhull works with rounded squares, which take twice the bits.
pub fn max_depth(objectives: usize) -> usize {
    if objectives <= 3 { BITS } else { 12 }
}

/// Weights that form one simplex become the corners of a regular one; more of them keep their own shape.
pub fn initial(weights: &[Vec<f64>]) -> Vec<Position> {
    let are_corners = spanning_axes(weights).len() + 1 == weights.len();
    let place = |(index, weight): (usize, &Vec<f64>)| {
        if are_corners {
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

/// The positions in the fewest coordinates that tell them apart, so that they span a simplex.
///
/// Weights on a line or in a plane of a larger simplex are then refined within it.
pub fn in_own_span(positions: &[Position]) -> Vec<Position> {
    let sum: i64 = positions[0].iter().sum();
    let shares = |position: &Position| position.iter().map(|&whole| whole as f64 / sum as f64).collect();
    let axes = spanning_axes(&positions.iter().map(shares).collect::<Vec<_>>());
    if axes.len() + 1 >= positions[0].len() {
        return positions.to_vec();
    }
    let project = |position: &Position| {
        let kept = axes.iter().map(|&axis| position[axis]);
        kept.clone().chain([sum - kept.sum::<i64>()]).collect()
    };
    positions.iter().map(project).collect()
}

/// As many axes as `weights` span dimensions, and on which they do: the pivots of Gaussian elimination.
fn spanning_axes(weights: &[Vec<f64>]) -> Vec<usize> {
    let offset = |weight: &Vec<f64>| weight.iter().zip(&weights[0]).map(|(a, b)| a - b).collect();
    let mut offsets: Vec<Vec<f64>> = weights.iter().map(offset).collect();
    let mut axes = Vec::new();
    // Weights sum to 1, which takes one dimension.
    while axes.len() + 1 < weights[0].len() {
        let entries = offsets.iter().flat_map(|row| (0..row.len()).map(move |axis| (row, axis)));
        let largest = entries.max_by(|(a, i), (b, j)| a[*i].abs().total_cmp(&b[*j].abs()));
        let Some((pivot, axis)) = largest.filter(|(row, axis)| row[*axis].abs() > FLAT) else { break };
        let pivot = pivot.clone();
        for row in &mut offsets {
            let factor = row[axis] / pivot[axis];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        axes.push(axis);
    }
    axes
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
