//! A bound on a linear combination of values. Limits, the volume, ranges and aims are all of this form.

/// Share of its scale within which a bound takes part in a step. Further off, it costs no gradient.
const NEAR: f64 = 0.2;
/// A merit is the logarithm of a score that is well above this in size, and passes through zero with one that is not.
const KNEE: f64 = 0.1;
/// Share of the score for each share of a bound's scale beyond it. To be exact it must exceed what material costs to
/// buy a limit back: about 1 for a stiffness, and several times that for a frequency. The first is for a bound whose value flickers.
const PENALTY: [f64; 2] = [3.0, 30.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Enforcement {
    /// Each step meets a linearisation of it.
    Linearised,
    /// It is linear in the design, so a step meets it exactly.
    Exact,
    /// Its multiplier grows by `penalty` times the excess, as in the paper.
    Lagrangian { penalty: f64 },
}

/// Σ `factors` × values ≤ `limit`.
#[derive(Clone, Debug)]
pub struct Bound {
    pub factors: Vec<f64>,
    pub limit: f64,
    /// A design that passes the limit by no more is not penalised.
    pub slack: f64,
    pub enforcement: Enforcement,
    /// Whether material may be spent on it, as on a limit of the problem and not on an aim.
    pub is_limit: bool,
    /// Whether its value follows the design smoothly, so that one step says as much as several.
    pub is_steady: bool,
}

impl Bound {
    /// Also its change, given those of the values.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.factors.iter().zip(values).map(|(factor, value)| factor * value).sum()
    }

    /// What an excess or a change is large or small against.
    pub fn scale(&self, values: &[f64]) -> f64 {
        let size: f64 = self.factors.iter().zip(values).map(|(factor, value)| (factor * value).abs()).sum();
        size.max(self.limit.abs()).max(f64::MIN_POSITIVE)
    }

    /// Negative within the bound.
    pub fn excess(&self, values: &[f64]) -> f64 {
        (self.value(values) - self.limit) / self.scale(values)
    }

    pub fn is_near(&self, values: &[f64]) -> bool {
        self.excess(values) > -NEAR
    }

    /// The logarithm of the factor by which its value must change before it is near.
    pub fn distance(&self, values: &[f64]) -> f64 {
        ((1.0 - NEAR) / (1.0 + self.excess(values)).max(f64::MIN_POSITIVE)).ln()
    }

    /// In a step that follows one with this `multiplier`.
    pub fn takes_part(&self, values: &[f64], multiplier: f64) -> bool {
        multiplier > 0.0 || self.is_near(values)
    }

    /// The excess beyond the slack.
    pub fn violation(&self, values: &[f64]) -> f64 {
        (self.excess(values) - self.slack / self.scale(values)).max(0.0)
    }
}

/// A score on a scale on which differences are shares of it, with an exact penalty on the bounds. Lower is better.
pub fn merit(score: f64, bounds: &[Bound], values: &[f64]) -> f64 {
    let penalty = |bound: &Bound| match (bound.violation(values), bound.enforcement) {
        (0.0, _) => 0.0,
        (violation, Enforcement::Linearised) => PENALTY[usize::from(bound.is_steady)] * violation,
        // No gain makes up for missing what can be met exactly.
        (violation, _) => PENALTY[1] * (1.0 + violation),
    };
    (score / KNEE).asinh() + bounds.iter().map(penalty).sum::<f64>()
}
