//! One candidate: its level set, weights and multipliers from the first step to the last.

mod adaptation;
mod candidate;
mod cut;
mod fitted;
mod model;
mod motion;
mod optimiser;
mod oscillator;
mod perturbation;
mod start;
mod stopping;
mod style;
mod symmetry;
#[cfg(test)]
mod tests;
mod volume;
mod wave;
mod zones;

pub use candidate::{Candidate, Progress, Record, Snapshot};
pub use model::{Model, Values};
pub use optimiser::Optimiser;
pub use oscillator::Weights;
pub use stopping::{Best, Watch};
pub use style::Style;
pub use wave::wave_speed;
pub use zones::loaded_regions;
