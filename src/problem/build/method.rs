//! The settings of the level set and of the weights.

use super::Builder;
use crate::problem::fault::{Checked, ensure};
use crate::problem::file::{self, Either, Field, NonNegative};
use crate::problem::{Filter, InitialField, LevelSet, Oscillator, VolumeControl};

/// Weights that were typed with six digits are this close to what was meant.
pub const SLACK: f64 = 1e-6;

impl Builder<'_> {
    pub(super) fn level_set(&mut self, given: &file::LevelSet, design: &file::Design) -> LevelSet {
        let field = |field: &Field| match field {
            Either::Plain(phi) => InitialField::Uniform(phi.0),
            Either::Nested(pattern) => InitialField::Holes(pattern.holes.0),
        };
        let previous = given.previous.as_ref().filter(|_| !given.starts_at_rest()).map(field);
        let wave_speed = given.wave_speed.as_ref().map(|speed| match speed {
            Either::Plain(speed) => [speed.0; 3],
            Either::Nested(speeds) => {
                let speeds = self.per_axis("level_set.wave_speed", speeds);
                std::array::from_fn(|axis| speeds[axis.min(speeds.len() - 1)].0)
            }
        });
        LevelSet {
            wave_speed,
            thinnest: design.min_thickness.map(|thickness| thickness.0),
            damping: given.damping.0,
            step_size: given.step_size.0,
            gain: given.gain.0,
            max_steps: given.max_steps.0 as usize,
            penalty: given.penalty.0,
            void_stiffness: given.void_stiffness.0,
            filter: given
                .filter
                .as_ref()
                .map(|it| Filter { smoothing: it.smoothing.0, compression: it.compression.0 }),
            initial: given.initial.as_ref().map(field).or(previous.map(|_| InitialField::Uniform(1.0))),
            previous,
            material_share: given.material_share,
            volume_control: match given.volume_control {
                file::VolumeControl::Exact => VolumeControl::Exact,
                file::VolumeControl::AugmentedLagrangian => {
                    VolumeControl::AugmentedLagrangian { penalty: given.volume_penalty.0 }
                }
            },
            normalisation: given.normalisation,
            guard: given.guard,
            settle: given.settle,
        }
    }
}

pub fn oscillator(given: &file::Weights, objectives: usize) -> Checked<Oscillator> {
    let (inertia, damping, stiffness) = (given.inertia.0, given.damping.0, given.stiffness.0);
    ensure(inertia + damping + stiffness > 0.0, "weights", "needs some inertia, damping or stiffness")?;
    let initial = given.initial.as_ref().map(|initial| weights("weights.initial", initial, objectives));
    Ok(Oscillator { inertia, damping, stiffness, initial: initial.transpose()?, forcing: given.forcing })
}

pub fn weights(key: &str, list: &[NonNegative], objectives: usize) -> Checked<Vec<f64>> {
    let cause = format!("must have one weight for each objective, so {objectives}, not {}", list.len());
    ensure(list.len() == objectives, key, cause)?;
    let sum: f64 = list.iter().map(|weight| weight.0).sum();
    let rounding = 8.0 * f64::EPSILON;
    ensure((sum - 1.0).abs() <= SLACK + rounding, key, format!("must sum to 1, not {}", sum as f32))?;
    // Weights that are right as typed keep their digits.
    let scale = if (sum - 1.0).abs() <= rounding { 1.0 } else { sum };
    Ok(list.iter().map(|weight| weight.0 / scale).collect())
}
