//! Local coordinate systems.

use crate::mesh::simplex::{Point, cross, difference, dot, norm, unit};

/// Three perpendicular unit vectors, in right-handed order.
pub type Axes = [Point; 3];

pub const GLOBAL: Axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rectangular,
    Cylindrical,
    Spherical,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub kind: Kind,
    origin: Point,
    axes: Axes,
}

impl Frame {
    pub const BASIC: Self = Self { kind: Kind::Rectangular, origin: [0.0; 3], axes: GLOBAL };

    /// There is none if the direction `in_xz` lies along `z`.
    pub fn new(kind: Kind, origin: Point, z: Point, in_xz: Point) -> Option<Self> {
        let y = cross(z, in_xz);
        let axes = [cross(y, z), y, z];
        axes.iter().all(|&axis| norm(axis).is_normal()).then(|| Self { kind, origin, axes: axes.map(unit) })
    }

    /// Where the point of these coordinates lies. Angles are in degrees.
    pub fn position(&self, point @ [r, second, third]: Point) -> Point {
        let ((sin, cos), (sin_third, cos_third)) =
            (second.to_radians().sin_cos(), third.to_radians().sin_cos());
        let local = match self.kind {
            Kind::Cylindrical => [r * cos, r * sin, third],
            Kind::Spherical => [r * sin * cos_third, r * sin * sin_third, r * cos],
            Kind::Rectangular => point,
        };
        let arm = combined(self.axes, local);
        std::array::from_fn(|k| self.origin[k] + arm[k])
    }

    /// The directions in which the coordinates grow at `point`. On the polar axis, the angle about it is zero.
    pub fn axes_at(&self, point: Point) -> Axes {
        let local @ [x, y, z] = self.axes.map(|axis| dot(axis, difference(point, self.origin)));
        let about = if x.hypot(y) > 1e-9 * norm(local) { y.atan2(x) } else { 0.0 };
        let ((sin, cos), (out, up)) = (about.sin_cos(), x.hypot(y).atan2(z).sin_cos());
        let local = match self.kind {
            Kind::Rectangular => GLOBAL,
            Kind::Cylindrical => [[cos, sin, 0.0], [-sin, cos, 0.0], GLOBAL[2]],
            Kind::Spherical => [[out * cos, out * sin, up], [up * cos, up * sin, -out], [-sin, cos, 0.0]],
        };
        // An axis that lies along a global one must not keep the rounding of a right angle.
        local.map(|axis| unit(combined(self.axes, axis).map(|x| if x.abs() < 1e-9 { 0.0 } else { x })))
    }
}

/// The vector that has these `components` along `axes`.
pub fn combined(axes: Axes, components: Point) -> Point {
    std::array::from_fn(|k| (0..3).map(|axis| components[axis] * axes[axis][k]).sum())
}

/// Two unit vectors across the unit vector `axis`, which are global axes where they can be.
pub fn across(axis: Point) -> [Point; 2] {
    let least = (0..3).min_by(|&a, &b| axis[a].abs().total_cmp(&axis[b].abs())).unwrap_or(0);
    let second = unit(cross(axis, GLOBAL[least]));
    [cross(second, axis), second]
}
