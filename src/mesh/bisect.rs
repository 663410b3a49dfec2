//! Splits a simplex along some of its edges so that neighbours agree on their shared faces.

use super::simplex::edges;

/// Calls `emit` with each piece of `simplex`, in its orientation.
///
/// `cut(a, b)` gives the priority of an edge and the node on it, or `None` for an edge that stays
/// whole. Edges are cut in falling priority. A face is thus split by its own edges alone, and the
/// pieces of a conforming mesh conform if no two edges have the same priority.
pub fn split<P: PartialOrd + Copy>(
    simplex: &[u32],
    cut: impl Fn(u32, u32) -> Option<(P, u32)>,
    mut emit: impl FnMut(&[u32]),
) {
    split_counting(simplex, cut, |piece, _| emit(piece));
}

/// As [`split`], with the number of cuts that have made each piece.
pub fn split_counting<P: PartialOrd + Copy>(
    simplex: &[u32],
    cut: impl Fn(u32, u32) -> Option<(P, u32)>,
    mut emit: impl FnMut(&[u32], u32),
) {
    let mut cuts = [None; 6];
    for (slot, &[i, j]) in cuts.iter_mut().zip(edges(simplex.len())) {
        *slot = cut(simplex[i], simplex[j]);
    }
    let mut corners = [0; 4];
    corners[..simplex.len()].copy_from_slice(simplex);
    descend(corners, simplex.len(), cuts, 0, &mut emit);
}

fn descend<P: PartialOrd + Copy>(
    corners: [u32; 4],
    count: usize,
    cuts: [Option<(P, u32)>; 6],
    depth: u32,
    emit: &mut impl FnMut(&[u32], u32),
) {
    let open = edges(count).iter().zip(cuts).filter_map(|(&ends, cut)| Some((ends, cut?)));
    let Some((ends, (_, node))) = open.reduce(|best, other| if other.1.0 > best.1.0 { other } else { best })
    else {
        return emit(&corners[..count], depth);
    };
    for replaced in ends {
        let (mut piece, mut remaining) = (corners, cuts);
        piece[replaced] = node;
        for (cut, edge) in remaining.iter_mut().zip(edges(count)) {
            if edge.contains(&replaced) {
                *cut = None;
            }
        }
        descend(piece, count, remaining, depth + 1, emit);
    }
}
