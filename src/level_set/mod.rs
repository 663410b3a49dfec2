//! The level set φ: its material, its force, its motion by the wave equation, and the projection that every new φ passes.

mod band;
mod force;
mod joints;
mod making;
mod motion;
mod necks;
mod pinholes;
mod projection;
mod slits;
mod symmetry;
#[cfg(test)]
mod tests;
mod wave;
mod zones;

pub use force::{Force, Material, Source};
pub use making::Thickening;
pub use motion::Motion;
pub use necks::working;
pub use pinholes::plug;
pub use projection::Projection;
pub use slits::across_slits;
pub use wave::{Wave, wave_speed};

use crate::mesh::share::positive_share;
use crate::problem::{LevelSet, MaterialShare};

/// θ of a cell whose corners have these values of φ.
#[inline]
pub fn material_share(settings: &LevelSet, corners: &[f64]) -> f64 {
    match settings.material_share {
        MaterialShare::Cut => positive_share(corners),
        MaterialShare::Tanh => {
            let mean = corners.iter().sum::<f64>() / corners.len() as f64;
            0.5 * ((2.0 * settings.gain * mean).tanh() + 1.0)
        }
    }
}
