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
