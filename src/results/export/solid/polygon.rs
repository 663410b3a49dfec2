//! Closed polygons in a plane. Material is on their left, so holes run clockwise.

pub use crate::formats::write::step::Place;
use nalgebra::{Matrix3, Vector3};

pub type Ring = Vec<Place>;

pub fn sides(ring: &[Place]) -> impl Iterator<Item = [Place; 2]> {
    (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]])
}

/// Negative for a hole.
pub fn area(ring: &[Place]) -> f64 {
    sides(ring).map(|[a, b]| (a - ring[0]).perp(&(b - ring[0]))).sum::<f64>() / 2.0
}

pub fn length(path: &[Place]) -> f64 {
    path.windows(2).map(|side| (side[1] - side[0]).norm()).sum()
}

/// The angle from one direction to another, anticlockwise.
pub fn turn(from: Place, to: Place) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// The shortest way from a `place` to a side.
pub fn way_to([a, b]: [Place; 2], place: Place) -> Place {
    let share = (place - a).dot(&(b - a)) / (b - a).norm_squared().max(f64::MIN_POSITIVE);
    a.lerp(&b, share.clamp(0.0, 1.0)) - place
}

pub fn contains(ring: &[Place], place: Place) -> bool {
    let is_passed = |&[a, b]: &[Place; 2]| {
        (a.y > place.y) != (b.y > place.y) && ((b - a).perp(&(place - a)) > 0.0) == (b.y > a.y)
    };
    sides(ring).filter(is_passed).count() % 2 == 1
}

pub fn cross(one: [Place; 2], other: [Place; 2]) -> bool {
    let parts =
        |[a, b]: [Place; 2], [c, d]: [Place; 2]| (b - a).perp(&(c - a)) * (b - a).perp(&(d - a)) < 0.0;
    parts(one, other) && parts(other, one)
}

/// The place at this `distance` along a path, or its end.
pub fn walk(path: impl IntoIterator<Item = Place>, mut distance: f64) -> Place {
    let mut path = path.into_iter();
    let mut here = path.next().unwrap_or_default();
    for next in path {
        let step = (next - here).norm();
        if step > distance {
            return here.lerp(&next, distance / step);
        }
        (here, distance) = (next, distance - step);
    }
    here
}

#[derive(Clone, Copy, PartialEq)]
pub struct Circle {
    pub centre: Place,
    pub radius: f64,
}

impl Circle {
    /// Kåsa's least squares, if no place is further from that circle than the `tolerance`.
    pub fn through(places: &[Place], tolerance: f64) -> Option<Self> {
        let (mut normal, mut right) = (Matrix3::zeros(), Vector3::zeros());
        for place in places.iter().map(|place| place - places[0]) {
            normal += place.push(1.0) * place.push(1.0).transpose();
            right += place.push(1.0) * place.norm_squared();
        }
        let solution = normal.cholesky()?.solve(&right);
        let offset = solution.xy() / 2.0;
        let (centre, radius) = (places[0] + offset, (solution.z + offset.norm_squared()).sqrt());
        let is_near = |place: &Place| ((place - centre).norm() - radius).abs() <= tolerance;
        places.iter().all(is_near).then_some(Self { centre, radius })
    }
}
