//! The weighted sum by which designs are compared.

pub struct Score {
    /// Σ w J / J*.
    pub value: f64,
    /// The same with |J|: what a change in the value is large or small against.
    pub size: f64,
}

impl Score {
    /// `scales` holds J*.
    pub fn of(objectives: &[f64], weights: &[f64], scales: &[f64]) -> Self {
        let terms =
            objectives.iter().zip(weights).zip(scales).map(|((value, weight), scale)| weight * value / scale);
        Self { value: terms.clone().sum(), size: terms.map(f64::abs).sum() }
    }
}
