//! The shapes that define regions.

use super::simplex::{Bounds, Point, difference, dot, norm};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Box(Bounds),
    Sphere {
        centre: Point,
        radius: f64,
    },
    /// `from` and `to` are the distinct centres of the end faces.
    Cylinder {
        from: Point,
        to: Point,
        radius: f64,
    },
}

impl Shape {
    pub fn contains(&self, point: Point, tolerance: f64) -> bool {
        match *self {
            Self::Box(bounds) => bounds.contains(point, tolerance),
            Self::Sphere { centre, radius } => norm(difference(point, centre)) <= radius + tolerance,
            Self::Cylinder { from, to, radius } => {
                let (axis, offset) = (difference(to, from), difference(point, from));
                let length = norm(axis);
                let along = dot(offset, axis) / length;
                let across = norm(difference(offset, axis.map(|c| c * along / length)));
                (-tolerance..=length + tolerance).contains(&along) && across <= radius + tolerance
            }
        }
    }
}
