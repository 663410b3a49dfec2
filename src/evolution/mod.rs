//! One candidate: its level set, weights and multipliers from the first step to the last.

mod adaptation;
mod aiming;
mod calibration;
mod candidate;
mod conclusion;
mod control;
mod integrity;
mod making;
mod model;
mod motion;
mod multipliers;
mod optimiser;
mod oscillator;
mod pacing;
mod patching;
mod perturbation;
mod props;
mod relaxation;
mod slits;
mod stages;
mod start;
mod style;
mod symmetry;
#[cfg(test)]
mod tests;
mod tuning;
mod uniform;
mod verification;
mod volume;
mod wave;
mod zones;

pub use candidate::{Candidate, Progress, Record, Snapshot};
pub use conclusion::{Coarseness, Conclusion, Obstacle, Room};
pub use control::{Best, Control, Safest};
pub use model::{Model, Values};
pub use optimiser::Optimiser;
pub use oscillator::Weights;
pub use stages::Stage;
pub use style::Style;
pub use verification::{Assessment, Verification};
pub use wave::wave_speed;

/// The most generations of cells that a run adds by itself.
pub fn most_own_generations(dimension: usize) -> u32 {
    tuning::MOST_OWN_GENERATIONS[dimension - 2]
}

/// Whether a design may take enough steps to stop, and then to go on with finer cells.
pub fn has_steps_to_refine(settings: &crate::problem::LevelSet) -> bool {
    settings.max_steps > tuning::STALLED_STEPS[0]
}
