//! The share of a cell where a linear field is positive.

/// The exact share of a simplex where the linear function with these corner values is positive.
#[inline]
pub fn positive_share(corners: &[f64]) -> f64 {
    match corners.iter().filter(|&&value| value > 0.0).count() {
        0 => 0.0,
        count if count == corners.len() => 1.0,
        count => match *corners {
            [a, b, c] => cut_triangle([a, b, c], count == 1),
            _ => cut_share(corners),
        },
    }
}

/// The same as [`cut_share`], without its branches. `is_tip` says whether only one corner is positive.
#[inline]
fn cut_triangle([a, b, c]: [f64; 3], is_tip: bool) -> f64 {
    let is_alone = |value: f64| (value > 0.0) == is_tip;
    let [tip, left, right] = if is_alone(a) {
        [a, b, c]
    } else if is_alone(b) {
        [b, a, c]
    } else {
        [c, a, b]
    };
    let share = tip / (tip - left) * (tip / (tip - right));
    if is_tip { share } else { 1.0 - share }
}

/// No term here is a difference, so equal or tiny values lose no accuracy.
fn cut_share(corners: &[f64]) -> f64 {
    let (mut above, mut below) = ([0.0; 3], [0.0; 3]);
    let (mut positive, mut others) = (0, 0);
    for &value in corners {
        if value > 0.0 {
            above[positive] = value;
            positive += 1;
        } else {
            below[others] = -value;
            others += 1;
        }
    }
    let tip = |tip: f64, opposite: &[f64]| opposite.iter().map(|other| tip / (tip + other)).product::<f64>();
    match (positive, others) {
        (1, _) => tip(above[0], &below[..others]),
        (_, 1) => 1.0 - tip(below[0], &above[..positive]),
        _ => {
            // A wedge, as three tetrahedra.
            let [[ac, ad], [bc, bd]] = [0, 1].map(|i| [0, 1].map(|j| above[i] / (above[i] + below[j])));
            ac * ad + ac * (1.0 - ad) * bd + (1.0 - ac) * bc * bd
        }
    }
}

/// The values of a nodal field at the corners of a cell, padded to four.
#[inline]
pub fn at_corners(cell: &[u32], value: impl Fn(usize) -> f64) -> [f64; 4] {
    std::array::from_fn(|corner| cell.get(corner).map_or(0.0, |&node| value(node as usize)))
}
