//! One candidate: its level set, weights and multipliers from the first step to the last.

mod adaptation;
mod candidate;
mod control;
mod model;
mod motion;
mod optimiser;
mod oscillator;
mod perturbation;
mod start;
mod style;
mod symmetry;
#[cfg(test)]
mod tests;
mod tuning;
mod volume;
mod wave;
mod zones;

pub use candidate::{Candidate, Progress, Record, Snapshot};
pub use control::{Best, Control};
pub use model::{Model, Values};
pub use optimiser::Optimiser;
pub use oscillator::Weights;
pub use style::Style;
pub use wave::wave_speed;
