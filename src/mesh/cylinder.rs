//! The cylinder that a faceted surface stands for; in 2D, the circle.
//!
//! Refinement keeps the facets, so its nodes lie inside the cylinder. They also lie on a straight line between two
//! neighbours, which tells them apart. The fit is to the other nodes, and so is the same on every refined mesh.

use super::simplex::{Point, add_scaled, area_normal, cross, difference, dot, edges, norm, unit};
use nalgebra::{Matrix3, SMatrix, SVector, Vector3};
use std::collections::BTreeMap;

/// Two edges go on in one line if they turn by less than this angle.
const STRAIGHT: f64 = 1e-5;
/// The normals must spread as those of an arc of 20° do. That of a half or a whole circle is 0.5.
const LEAST_SPREAD: f64 = 0.01;
/// The corners' root mean square distance from the cylinder, over its radius and that spread.
const MOST_MISS: f64 = 0.03;
/// The mean square of the facets' distance from the axis, over that of the radius. A heptagon has more, and a hexagon less.
const LEAST_FULLNESS: f64 = 0.84;
/// The mean cosine between the normals and the radii. A staircase has 0.79.
const LEAST_ALIGNMENT: f64 = 0.88;
/// Nodes that miss a cylinder by less than this share of its radius, at so many angles, need only that alignment.
const EXACT: f64 = 1e-4;
const LEAST_SIDES: usize = 7;
const COARSE_ALIGNMENT: f64 = 0.75;
const NEWTON_STEPS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cylinder {
    /// On the axis, half way between the ends.
    pub centre: Point,
    /// Of unit length, with its largest component positive.
    pub axis: Point,
    pub radius: f64,
    pub length: f64,
    /// Whether the material is outside it.
    pub is_bore: bool,
}

impl Cylinder {
    /// `facets` has `dimension` points for each, facing out of the material. An error says what the surface is instead.
    pub fn fit(facets: &[Point], dimension: usize) -> Result<Self, &'static str> {
        let normal = |facet: &[Point]| area_normal(facet, &[0, 1, 2][..dimension]);
        let area: f64 = facets.chunks(dimension).map(|facet| norm(normal(facet))).sum();
        let square = |facet| Vector3::from(normal(facet)) * Vector3::from(unit(normal(facet))).transpose();
        let normals: Matrix3<f64> = facets.chunks(dimension).map(square).sum();
        let eigen = (normals / area.max(f64::MIN_POSITIVE)).symmetric_eigen();
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        let spread = eigen.eigenvalues[order[1]];
        if spread < LEAST_SPREAD {
            return Err(if dimension == 2 { "it is straight" } else { "it is flat" });
        }
        let axis = if dimension == 2 { [0.0, 0.0, 1.0] } else { eigen.eigenvectors.column(order[0]).into() };
        let corners = corners(facets, dimension);
        let miss = |it: &Self| {
            let squares: f64 = corners.iter().map(|&at| (norm(it.arm(at)) / it.radius - 1.0).powi(2)).sum();
            (squares / corners.len() as f64).sqrt()
        };
        let fitted = Self::through(&corners, axis).filter(|it| miss(it) <= MOST_MISS * spread);
        let fitted = fitted.ok_or("its nodes are not at one distance from any axis")?;
        // A mesher leaves a thin bore very coarse between its ends, but puts each node on it, at all manner of angles.
        let is_evident = dimension == 3 && miss(&fitted) < EXACT && fitted.angles(&corners) >= LEAST_SIDES;
        let [least_fullness, least_alignment] =
            if is_evident { [0.0, COARSE_ALIGNMENT] } else { [LEAST_FULLNESS, LEAST_ALIGNMENT] };
        let (mut fullness, mut alignment) = (0.0, 0.0);
        for facet in facets.chunks(dimension) {
            let (mut sum, mut squares) = ([0.0; 3], 0.0);
            for arm in facet.iter().map(|&at| fitted.arm(at)) {
                add_scaled(&mut sum, 1.0, arm);
                squares += dot(arm, arm);
            }
            fullness +=
                norm(normal(facet)) * (squares + dot(sum, sum)) / (dimension * (dimension + 1)) as f64;
            alignment += dot(normal(facet), unit(sum));
        }
        if fullness < least_fullness * area * fitted.radius.powi(2) {
            return Err("it has corners, or under seven facets around");
        }
        if alignment.abs() < least_alignment * area {
            return Err("its facets do not all face one axis");
        }
        Ok(Self { is_bore: alignment < 0.0, ..fitted }.between_ends(facets))
    }

    /// From the axis to a point, square to the axis.
    pub fn arm(&self, at: Point) -> Point {
        cross(cross(self.axis, difference(at, self.centre)), self.axis)
    }

    /// By least squares: first the circle about this `axis` whose equation fits best, then Gauss and Newton's method.
    fn through(points: &[Point], axis: Point) -> Option<Self> {
        let mut centre = [0.0; 3];
        points.iter().for_each(|&at| add_scaled(&mut centre, 1.0 / points.len() as f64, at));
        let mut it = Self { centre, axis, radius: 0.0, length: 0.0, is_bore: false };
        let size = points.iter().map(|&at| norm(it.arm(at))).fold(0.0, f64::max);
        let local = |it: &Self, at: Point| it.frame().map(|way| dot(way, difference(at, it.centre)) / size);
        let shift = |it: &mut Self, by: [f64; 2]| {
            let frame = it.frame();
            (0..2).for_each(|k| add_scaled(&mut it.centre, size * by[k], frame[k]));
        };
        let circle = points.iter().map(|&at| local(&it, at));
        let [x, y, rest] = least_squares(circle.map(|[x, y, _]| ([2.0 * x, 2.0 * y, 1.0], x * x + y * y)))?;
        shift(&mut it, [x, y]);
        it.radius = size * (rest + x * x + y * y).sqrt();
        for _ in 0..NEWTON_STEPS {
            let row = |&at: &Point| {
                let [x, y, z] = local(&it, at);
                let [cos, sin, _] = unit([x, y, 0.0]);
                ([cos, sin, z * cos, z * sin, 1.0], x.hypot(y) - it.radius / size)
            };
            let ([x, y, tilts @ .., growth], frame) = (least_squares(points.iter().map(row))?, it.frame());
            shift(&mut it, [x, y]);
            (0..2).for_each(|k| add_scaled(&mut it.axis, tilts[k], frame[k]));
            (it.axis, it.radius) = (unit(it.axis), it.radius + size * growth);
        }
        Some(it)
    }

    /// At how many angles about the axis there are `points`, each a few degrees from the next.
    fn angles(&self, points: &[Point]) -> usize {
        let mut ways: Vec<Point> = Vec::new();
        for way in points.iter().map(|&at| unit(self.arm(at))) {
            if ways.iter().all(|&other| dot(way, other) < 0.999) {
                ways.push(way);
            }
        }
        ways.len()
    }

    /// Two directions across the axis, and the axis.
    fn frame(&self) -> [Point; 3] {
        let first =
            unit(cross(self.axis, if self.axis[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }));
        [first, cross(self.axis, first), self.axis]
    }

    fn between_ends(mut self, points: &[Point]) -> Self {
        let largest =
            self.axis.into_iter().fold(0.0, |most: f64, it| if it.abs() > most.abs() { it } else { most });
        self.axis = unit(self.axis.map(|it| if it.abs() > 1e-12 { it / largest } else { 0.0 }));
        let heights = points.iter().map(|&at| dot(self.axis, difference(at, self.centre)));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), it| (it.min(low), it.max(high)));
        add_scaled(&mut self.centre, (low + high) / 2.0, self.axis);
        Self { length: high - low, ..self }
    }
}

/// The nodes that do not lie between two of their neighbours, in an order that no partition changes.
fn corners(facets: &[Point], dimension: usize) -> Vec<Point> {
    let mut ways = BTreeMap::<[u64; 3], Vec<Point>>::new();
    for facet in facets.chunks(dimension) {
        for [from, to] in
            edges(dimension).iter().flat_map(|&[a, b]| [[facet[a], facet[b]], [facet[b], facet[a]]])
        {
            ways.entry(from.map(f64::to_bits)).or_default().push(unit(difference(to, from)));
        }
    }
    let is_between = |ways: &[Point]| {
        ways.iter().any(|&a| ways.iter().any(|&b| dot(a, b) < 0.0 && norm(cross(a, b)) < STRAIGHT))
    };
    ways.into_iter().filter(|(_, ways)| !is_between(ways)).map(|(at, _)| at.map(f64::from_bits)).collect()
}

/// For rows with entries of order 1. An unknown that no row has, as the tilt in 2D, is zero.
fn least_squares<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<[f64; N]> {
    let (mut matrix, mut wanted) = (SMatrix::<f64, N, N>::identity() * 1e-12, SVector::<f64, N>::zeros());
    for (row, value) in rows.map(|(row, value)| (SVector::from(row), value)) {
        matrix += row * row.transpose();
        wanted += row * value;
    }
    Some(matrix.cholesky()?.solve(&wanted).into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::specimen::{assert_near, turned};
    use std::f64::consts::{PI, TAU};

    /// A slanted bore of radius 2 and length 3 through an `arc`, whose three rings of `sides` facets are staggered.
    fn bore(sides: usize, arc: f64, radius: impl Fn(f64, f64) -> f64) -> Vec<Point> {
        let at = |side: usize, ring: usize| {
            let (angle, height) = (arc * (side as f64 + 0.3 * ring as f64) / sides as f64, ring as f64);
            let radius = 2.0 * radius(angle, height);
            turned(3, [5.0 + radius * angle.cos(), radius * angle.sin(), height])
        };
        let pair =
            |i: usize, j: usize| [(i, j), (i, j + 1), (i + 1, j), (i + 1, j), (i, j + 1), (i + 1, j + 1)];
        let corners = (0..sides).flat_map(|i| (0..3).flat_map(move |j| pair(i, j)));
        corners.map(|(i, j)| at(if arc == TAU { i % sides } else { i }, j)).collect()
    }

    fn refined(facets: &[Point]) -> Vec<Point> {
        let quarters = |&[a, b, c]: &[Point; 3]| {
            let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[p, q]| [0, 1, 2].map(|k| (p[k] + q[k]) / 2.0));
            [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]
        };
        facets.as_chunks().0.iter().flat_map(quarters).collect()
    }

    #[test]
    fn a_coarse_bore_and_its_refinements_give_the_true_cylinder() {
        for (sides, arc) in [(5, TAU), (7, TAU), (40, TAU), (4, PI), (3, PI / 2.0)] {
            let coarse = bore(sides, arc, |_, _| 1.0);
            for facets in [refined(&refined(&coarse)), coarse] {
                let found = Cylinder::fit(&facets, 3).unwrap();
                assert_near(norm(cross(found.axis, turned(3, [0.0, 0.0, 1.0]))), 0.0, 1e-10);
                assert_near(norm(difference(found.centre, turned(3, [5.0, 0.0, 1.5]))), 0.0, 1e-10);
                assert_near(found.radius, 2.0, 1e-10);
                assert_near(found.length, 3.0, 1e-10);
                assert!(found.is_bore);
            }
        }
    }

    #[test]
    fn a_hexagon_an_oval_a_cone_and_a_staircase_are_none() {
        let (oval, cone) = (
            bore(24, TAU, |angle, _| 1.0 + 0.05 * (2.0 * angle).cos()),
            bore(24, TAU, |_, z| 1.0 + 0.05 * z),
        );
        assert!(
            [oval, cone].iter().all(|it| Cylinder::fit(it, 3).is_err_and(|cause| cause.contains("distance")))
        );
        let ring = |sides: u32, place: fn(f64) -> f64| {
            let at = |side: u32| TAU * f64::from(side % sides) / f64::from(sides);
            Vec::from_iter(
                (0..sides)
                    .flat_map(|it| [it, it + 1])
                    .map(|it| [place(at(it).cos()), place(at(it).sin()), 0.0]),
            )
        };
        assert!(Cylinder::fit(&ring(7, |it| it), 2).is_ok_and(|shaft| !shaft.is_bore));
        assert!(Cylinder::fit(&ring(6, |it| it), 2).unwrap_err().contains("corners"));
        let steps = ring(200, |it| (80.0 * it).round());
        let stair = |&[a, b]: &[Point; 2]| [a, [b[0], a[1], 0.0], [b[0], a[1], 0.0], b];
        let stairs = Vec::from_iter(steps.as_chunks().0.iter().flat_map(stair));
        assert!(Cylinder::fit(&stairs, 2).unwrap_err().contains("face one axis"));
    }
}
