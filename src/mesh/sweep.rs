//! A direction along which a design is extruded, or drawn from its mould.

use super::simplex::{Point, add_scaled, cross, dot, unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    /// Of unit length.
    pub direction: Point,
    /// The height along it of the plane that the moulds leave: -∞ for a single mould, and `None` for an extrusion.
    pub parting: Option<f64>,
}

impl Sweep {
    /// Three axes at right angles, of which the direction is the last. In 2D the second is z.
    pub fn frame(&self) -> [Point; 3] {
        let along = self.direction;
        let axis = (0..3).rev().min_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs())).unwrap_or(2);
        let mut second: Point = std::array::from_fn(|other| f64::from(other == axis));
        add_scaled(&mut second, -along[axis], along);
        [cross(unit(second), along), unit(second), along]
    }

    /// The normal nearest to `normal` that a free boundary may have at `point`.
    pub fn steer(&self, point: Point, mut normal: Point) -> Point {
        let slope = dot(normal, self.direction);
        if self.parting.is_none_or(|parting| (dot(point, self.direction) > parting) == (slope < 0.0)) {
            add_scaled(&mut normal, -slope, self.direction);
        }
        normal
    }
}
