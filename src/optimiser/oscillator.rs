//! The weights as a damped oscillator around the reference weights, in stick-breaking coordinates q
//! (the paper's sections 2.4 and 3.1).

use crate::problem::{Forcing, Oscillator};

/// ε_q: q stays this far from 0 and 1.
const MARGIN: f64 = 1e-4;
/// The force alone moves q by at most this share of its distance from 0 or 1.
const LARGEST_PULL: f64 = 0.25;

#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// q*, q and q⁻.
    pub reference: Vec<f64>,
    pub current: Vec<f64>,
    pub previous: Vec<f64>,
}

impl Weights {
    /// At rest at `initial`.
    pub fn new(reference: &[f64], initial: &[f64]) -> Self {
        Self {
            reference: to_coordinates(reference),
            current: to_coordinates(initial),
            previous: to_coordinates(initial),
        }
    }

    pub fn values(&self) -> Vec<f64> {
        to_weights(&self.current)
    }

    /// One step, driven by the change of the objectives from `before` to `now`. `scales` holds J*.
    pub fn advance(&mut self, settings: &Oscillator, before: &[f64], now: &[f64], scales: &[f64]) {
        let change = |objective: usize| {
            let (before, now, scale) = (before[objective], now[objective], scales[objective]);
            (now - before)
                / if settings.forcing == Forcing::Clipped {
                    scale.max(now.abs()).max(before.abs())
                } else {
                    scale
                }
        };
        let force = |coordinate: usize| {
            // Each weight is linear in each coordinate.
            let [low, high] = [0.0, 1.0].map(|end| {
                let mut moved = self.current.clone();
                moved[coordinate] = end;
                to_weights(&moved)
            });
            (0..now.len()).map(|objective| (high[objective] - low[objective]) * change(objective)).sum()
        };
        let forces: Vec<f64> = (0..self.current.len()).map(force).collect();
        self.push(settings, &forces);
    }

    fn push(
        &mut self,
        &Oscillator { inertia, damping, stiffness, forcing, .. }: &Oscillator,
        forces: &[f64],
    ) {
        for (coordinate, &force) in forces.iter().enumerate() {
            let (reference, current) = (self.reference[coordinate], self.current[coordinate]);
            let previous = std::mem::replace(&mut self.previous[coordinate], current);
            if stiffness.is_infinite() {
                self.current[coordinate] = reference;
                continue;
            }
            let limit = LARGEST_PULL * stiffness * reference.min(1.0 - reference);
            let force = if forcing == Forcing::Clipped { force.clamp(-limit, limit) } else { force };
            let next =
                (2.0 * inertia + damping) * current - inertia * previous + stiffness * reference - force;
            self.current[coordinate] = (next / (inertia + damping + stiffness)).clamp(MARGIN, 1.0 - MARGIN);
        }
    }
}

/// w₁ = 1 - q₁, w₂ = q₁(1 - q₂), …, w_m = Πq.
fn to_weights(coordinates: &[f64]) -> Vec<f64> {
    let mut rest = 1.0;
    let break_off = |q: f64| {
        let piece = rest * (1.0 - q);
        rest *= q;
        piece
    };
    coordinates.iter().copied().chain([0.0]).map(break_off).collect()
}

fn to_coordinates(weights: &[f64]) -> Vec<f64> {
    let rest = |from: usize| weights[from..].iter().sum::<f64>();
    (1..weights.len())
        .map(|next| if rest(next - 1) > 0.0 { rest(next) / rest(next - 1) } else { 0.5 })
        .collect()
}
