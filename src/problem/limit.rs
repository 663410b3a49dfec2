//! One bound on one constraint, and the one rule for whether a design keeps it.

use super::{Kind, Problem, VolumeControl};

/// The share by which a design may pass a limit: on a volume that is met exactly, on one under
/// an augmented Lagrangian, and on anything else.
const TOLERANCES: [f64; 3] = [1e-4, 1e-3, 5e-3];

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// Its place among the problem's constraints.
    pub constraint: usize,
    /// 1 for a `max`, -1 for a `min`.
    pub sign: f64,
    /// From the quantity's [datum](Problem::datum). Never zero.
    pub bound: f64,
    /// Whether it is on V or on the mass, which the level set's step can meet without a solve.
    pub is_on_volume: bool,
    /// Whether stiffness makes the value larger in size, as it does a frequency or a negative compliance.
    pub grows_with_stiffness: bool,
    pub tolerance: f64,
}

impl Limit {
    pub fn scale(&self) -> f64 {
        self.bound.abs()
    }

    /// How much of the limit a design with these `constraints` uses: 1 at the bound, and more beyond it.
    pub fn usage(&self, constraints: &[f64]) -> f64 {
        (self.sign * constraints[self.constraint] + (self.scale() - self.sign * self.bound)) / self.scale()
    }

    /// Whether more material tends to help.
    pub fn asks_for_material(&self) -> bool {
        !self.is_on_volume && (self.sign * self.bound > 0.0) != self.grows_with_stiffness
    }

    /// `allowance` scales the tolerance.
    pub fn holds(&self, constraints: &[f64], allowance: f64) -> bool {
        self.usage(constraints) <= 1.0 + allowance * self.tolerance
    }
}

impl Problem {
    /// In the order of the constraints, with a `max` before its `min`.
    pub fn limits(&self) -> Vec<Limit> {
        let mut limits = Vec::new();
        for (index, constraint) in self.constraints.iter().enumerate() {
            let kind = constraint.quantity.kind;
            let is_on_volume = matches!(kind, Kind::VolumeShare | Kind::Mass);
            let tolerance = match (is_on_volume, self.level_set.volume_control) {
                (true, VolumeControl::Exact) => TOLERANCES[0],
                (true, _) => TOLERANCES[1],
                (false, _) => TOLERANCES[2],
            };
            for (sign, bound) in [(1.0, constraint.max), (-1.0, constraint.min)] {
                limits.extend(bound.map(|bound| Limit {
                    constraint: index,
                    sign,
                    bound: bound - self.datum(&constraint.quantity),
                    is_on_volume,
                    grows_with_stiffness: kind.is_modal() || kind == Kind::Compliance && bound < 0.0,
                    tolerance,
                }));
            }
        }
        limits
    }
}
