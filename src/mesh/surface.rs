//! The facets of a closed surface near some box, in a tree of bounding boxes: for distances and for rays.

use super::simplex::{Bounds, Point, Simplices, add_scaled, cross, difference, dot};
use crate::parallel::Comm;

/// Its corners. A segment in 2D has its last one twice.
pub type Facet = [Point; 3];

/// The corners of each of `facets`.
pub fn corners<'a>(points: &'a [Point], facets: &'a Simplices) -> impl Iterator<Item = Facet> + 'a {
    facets.iter().map(|facet| [0, 1, facet.len() - 1].map(|corner| points[facet[corner] as usize]))
}

/// Each stretch of the facets is a subtree, whose root and bounds are in its middle.
pub struct Surface(Vec<(Facet, Bounds)>);

impl Surface {
    /// Those of all ranks' facets that reach into `wanted`.
    pub fn within(comm: &Comm, own: impl Iterator<Item = Facet>, wanted: Bounds) -> Self {
        let own: Vec<_> = own.map(|facet| (facet, Bounds::around(facet))).collect();
        let needed = |wanted: &Bounds| {
            let meets = |it: &Bounds| {
                (0..3).all(|axis| it.low[axis] <= wanted.high[axis] && it.high[axis] >= wanted.low[axis])
            };
            own.iter().filter(|(_, bounds)| meets(bounds)).map(|(facet, _)| *facet).collect()
        };
        let received = comm.exchange::<Facet>(comm.gather_all(&wanted).iter().map(needed).collect());
        Self::of(received.into_iter().flatten())
    }

    pub fn of(facets: impl Iterator<Item = Facet>) -> Self {
        let mut tree: Vec<_> = facets.map(|facet| (facet, Bounds::around(facet))).collect();
        arrange(&mut tree);
        Self(tree)
    }

    /// The nearest point of the surface, if there is one within `reach`.
    pub fn nearest(&self, point: Point, reach: f64) -> Option<Point> {
        let (least, mut nearest) = (std::cell::Cell::new(reach * reach), None);
        let square = |other: Point| dot(difference(point, other), difference(point, other));
        let is_near = |it: &Bounds| {
            square([0, 1, 2].map(|axis| point[axis].clamp(it.low[axis], it.high[axis]))) < least.get()
        };
        visit(&self.0, &is_near, &mut |facet| {
            for other in closest(facet, point) {
                if square(other) < least.get() {
                    least.set(square(other));
                    nearest = Some(other);
                }
            }
        });
        nearest
    }

    /// The stretches of the line through (`x`, `y`) along z that lie inside, from the lowest up.
    /// In 2D the surface lies in the plane y = 0.
    pub fn stretches(&self, x: f64, y: f64) -> Vec<[f64; 2]> {
        let mut heights = Vec::new();
        let is_met =
            |it: &Bounds| (it.low[0]..=it.high[0]).contains(&x) && (it.low[1]..=it.high[1]).contains(&y);
        visit(&self.0, &is_met, &mut |&[a, b, c]| {
            let turn = |p: Point, q: Point| (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x);
            let weights =
                if b == c { [b[0] - x, x - a[0], 0.0] } else { [turn(b, c), turn(c, a), turn(a, b)] };
            let total: f64 = weights.iter().sum();
            if total != 0.0 && weights.iter().all(|weight| weight * total >= 0.0) {
                heights.push(dot(weights, [a[2], b[2], c[2]]) / total);
            }
        });
        heights.sort_by(f64::total_cmp);
        heights.as_chunks().0.to_vec()
    }
}

fn arrange(tree: &mut [(Facet, Bounds)]) {
    if tree.is_empty() {
        return;
    }
    let bounds = Bounds::around(tree.iter().flat_map(|(facet, _)| *facet));
    let sides = difference(bounds.high, bounds.low);
    let axis = sides.iter().position(|&side| side == bounds.longest_side()).unwrap_or(0);
    let (before, root, after) =
        tree.select_nth_unstable_by(tree.len() / 2, |a, b| a.0[0][axis].total_cmp(&b.0[0][axis]));
    root.1 = bounds;
    arrange(before);
    arrange(after);
}

fn visit(tree: &[(Facet, Bounds)], matters: &impl Fn(&Bounds) -> bool, act: &mut impl FnMut(&Facet)) {
    let middle = tree.len() / 2;
    if let Some((facet, _)) = tree.get(middle).filter(|(_, bounds)| matters(bounds)) {
        if matters(&Bounds::around(*facet)) {
            act(facet);
        }
        visit(&tree[..middle], matters, act);
        visit(&tree[middle + 1..], matters, act);
    }
}

/// Points of a facet among which is the nearest to `point`: one on each edge, and its foot if that is inside.
fn closest(&[a, b, c]: &Facet, point: Point) -> impl Iterator<Item = Point> {
    let (normal, sides) = (cross(difference(b, a), difference(c, a)), [[a, b], [b, c], [c, a]]);
    let moved = |mut from: Point, share: f64, along: Point| {
        add_scaled(&mut from, share, along);
        from
    };
    let is_over = sides
        .iter()
        .all(|&[from, to]| dot(cross(difference(to, from), difference(point, from)), normal) > 0.0);
    let on_edges = sides.map(|[from, to]| {
        let along = difference(to, from);
        moved(
            from,
            (dot(difference(point, from), along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
            along,
        )
    });
    let foot = is_over.then(|| moved(point, dot(difference(a, point), normal) / dot(normal, normal), normal));
    on_edges.into_iter().chain(foot)
}
