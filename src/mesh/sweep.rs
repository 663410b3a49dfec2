//! A direction along which a design is extruded, drawn from its mould, or printed.

use super::simplex::{Point, add_scaled, cross, dot, norm, unit};

/// In degrees, how far beyond an overhang's limit fairing aims.
const FAIRING_MARGIN: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    /// Of unit length.
    pub direction: Point,
    /// The height along it of the plane that the moulds leave: -∞ for a single mould, and `None` for an extrusion.
    pub parting: Option<f64>,
    /// In radians, how far a face may lean over. Printing is a draw from the plate that allows some.
    pub lean: f64,
}

/// Printing along a direction.
#[derive(Clone, Copy, Debug)]
pub struct Overhang {
    /// Of unit length.
    pub direction: Point,
    /// In radians, the least between a downward face and the plate.
    pub angle: f64,
}

impl Overhang {
    /// Whether a face with this unit normal is too flat. Mesh files often keep only seven digits.
    pub fn is_flat(&self, normal: Point) -> bool {
        -dot(normal, self.direction) > self.angle.cos() + 1e-5
    }

    /// What fairing steers to. It nears that from the wrong side, and so aims a little beyond the limit.
    pub fn sweep(&self) -> Sweep {
        let lean = (std::f64::consts::FRAC_PI_2 - self.angle - FAIRING_MARGIN.to_radians()).max(0.0);
        Sweep { direction: self.direction, parting: Some(f64::NEG_INFINITY), lean }
    }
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
            let most = norm(normal) * self.lean.tan();
            add_scaled(&mut normal, slope.clamp(-most, most), self.direction);
        }
        normal
    }
}
