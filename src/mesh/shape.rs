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
        (0..self.faces()).all(|face| self.height(face, point) <= tolerance)
    }

    /// The shape is what lies below all of its faces. A curved one comes last.
    pub(super) fn faces(&self) -> usize {
        match self {
            Self::Box(_) => 6,
            Self::Sphere { .. } => 1,
            Self::Cylinder { .. } => 3,
        }
    }

    /// How far a `point` lies outside a face.
    pub(super) fn height(&self, face: usize, point: Point) -> f64 {
        match *self {
            Self::Box(Bounds { low, .. }) if face < 3 => low[face] - point[face],
            Self::Box(Bounds { high, .. }) => point[face - 3] - high[face - 3],
            Self::Sphere { centre, radius } => norm(difference(point, centre)) - radius,
            Self::Cylinder { from, to, radius } => {
                let (axis, offset) = (difference(to, from), difference(point, from));
                let length = norm(axis);
                let along = dot(offset, axis) / length;
                let across = norm(difference(offset, axis.map(|c| c * along / length)));
                [-along, along - length, across - radius][face]
            }
        }
    }

    /// That of a face, if it is curved.
    pub(super) fn radius(&self, face: usize) -> Option<f64> {
        match *self {
            Self::Box(_) => None,
            Self::Sphere { radius, .. } | Self::Cylinder { radius, .. } => {
                (face + 1 == self.faces()).then_some(radius)
            }
        }
    }
}
