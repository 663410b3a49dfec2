//! The share of a cell where a linear field is positive.

/// The exact share of a simplex where the linear function with these corner values is positive.
#[inline(always)]
pub fn positive_share(corners: &[f64]) -> f64 {
    let positive = corners.iter().filter(|&&value| value > 0.0).count();
    if positive == 0 || positive == corners.len() { f64::from(positive > 0) } else { share_in_lanes(corners) }
}

/// The same with no branch, so that a loop over cells takes several at once.
/// Only values of opposite signs are subtracted, so equal or tiny ones lose no accuracy.
#[inline(always)]
pub fn share_in_lanes(corners: &[f64]) -> f64 {
    let falling = |a: f64, b: f64| (if a > b { a } else { b }, if a < b { a } else { b });
    // The share of the way from one corner to another at which the field is zero.
    let way = |from: f64, to: f64| from / (from - to);
    let pick =
        |value: f64, if_positive: f64, otherwise: f64| if value > 0.0 { if_positive } else { otherwise };
    let (a, b) = falling(corners[0], corners[1]);
    if let &[_, _, c] = corners {
        let (a, c) = falling(a, c);
        let (b, c) = falling(b, c);
        let (ab, ac, bc) = (way(a, b), way(a, c), way(b, c));
        return pick(c, 1.0, pick(b, ac + (1.0 - ac) * bc, pick(a, ab * ac, 0.0)));
    }
    let (c, d) = falling(corners[2], corners[3]);
    let ((a, c), (b, d)) = (falling(a, c), falling(b, d));
    let (b, c) = falling(b, c);
    let (ab, ac, ad, bc, bd, cd) = (way(a, b), way(a, c), way(a, d), way(b, c), way(b, d), way(c, d));
    // A prism is three tetrahedra.
    let (two, three) =
        (ac * (ad + (1.0 - ad) * bd) + (1.0 - ac) * bc * bd, ad + (1.0 - ad) * (bd + (1.0 - bd) * cd));
    pick(d, 1.0, pick(c, three, pick(b, two, pick(a, ab * ac * ad, 0.0))))
}

/// The values of a nodal field at the corners of a cell, padded to four.
#[inline(always)]
pub fn at_corners(cell: &[u32], value: impl Fn(usize) -> f64) -> [f64; 4] {
    std::array::from_fn(|corner| cell.get(corner).map_or(0.0, |&node| value(node as usize)))
}
