//! The share of a cell where a linear field is positive.

/// The exact share of a simplex where the linear function with these corner values is positive.
/// No term here is a difference, so equal or tiny values lose no accuracy.
#[inline]
pub fn positive_share(corners: &[f64]) -> f64 {
    let signs = corners.iter().rev().fold(0, |signs, &value| signs << 1 | usize::from(value > 0.0));
    let (count, positive) = (corners.len(), signs.count_ones() as usize);
    if positive == 0 || positive == count {
        return f64::from(positive > 0);
    }
    let size = |place: usize| corners[POSITIVE_FIRST[signs][place]].abs();
    // The share of the way from one corner to another at which the field is zero.
    let way = |from: usize, to: usize| size(from) / (size(from) + size(to));
    match positive {
        1 => (1..count).map(|other| way(0, other)).product(),
        _ if positive + 1 == count => 1.0 - (0..positive).map(|other| way(positive, other)).product::<f64>(),
        _ => {
            // A wedge, as three tetrahedra.
            let (ac, ad, bc, bd) = (way(0, 2), way(0, 3), way(1, 2), way(1, 3));
            ac * ad + ac * (1.0 - ad) * bd + (1.0 - ac) * bc * bd
        }
    }
}

/// For a bit on each positive corner: those corners, and then the others. Sorting would mispredict most branches.
const POSITIVE_FIRST: [[usize; 4]; 16] = {
    let (mut orders, mut signs) = ([[0; 4]; 16], 0usize);
    while signs < 16 {
        let (mut next, mut corner) = ([signs.count_ones() as usize, 0], 0);
        while corner < 4 {
            let sign = signs >> corner & 1;
            orders[signs][next[sign]] = corner;
            next[sign] += 1;
            corner += 1;
        }
        signs += 1;
    }
    orders
};

/// The values of a nodal field at the corners of a cell, padded to four.
#[inline]
pub fn at_corners(cell: &[u32], value: impl Fn(usize) -> f64) -> [f64; 4] {
    std::array::from_fn(|corner| cell.get(corner).map_or(0.0, |&node| value(node as usize)))
}
