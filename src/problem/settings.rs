//! The settings of the method, with their defaults.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the level set moves.
#[derive(Clone, Debug)]
pub struct LevelSet {
    /// C on each axis, relative to the longest side. `None` follows the mesh.
    pub wave_speed: Option<[f64; 3]>,
    /// The thinnest member that is wanted, which C follows instead.
    pub thinnest: Option<f64>,
    /// B.
    pub damping: f64,
    /// Δs.
    pub step_size: f64,
    /// b.
    pub gain: f64,
    pub max_steps: usize,
    /// a, in τ = (1 - d)θᵃ + d.
    pub penalty: f64,
    /// d.
    pub void_stiffness: f64,
    pub filter: Option<Filter>,
    /// φ₀ of a start that is not from another design. `None` leaves the way of starting to the run.
    pub initial: Option<InitialField>,
    /// φ₋₁ of such a start. `None` starts at rest.
    pub previous: Option<InitialField>,
    pub material_share: MaterialShare,
    pub volume_control: VolumeControl,
    pub normalisation: Normalisation,
    /// Whether a design that stops gaining goes back to its best, with more damping.
    pub settle: bool,
    /// Whether a design is kept whole, and kept from using what its cells cannot show.
    pub guard: bool,
}

impl Default for LevelSet {
    fn default() -> Self {
        Self {
            wave_speed: None,
            thinnest: None,
            damping: 2.0,
            step_size: 0.5,
            gain: 1.0,
            max_steps: 600,
            penalty: 1.0,
            void_stiffness: 1e-6,
            filter: None,
            initial: None,
            previous: None,
            material_share: MaterialShare::Cut,
            volume_control: VolumeControl::Exact,
            normalisation: Normalisation::Sum,
            settle: true,
            guard: true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// η, relative to the square of the longest side.
    pub smoothing: f64,
    /// γ.
    pub compression: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InitialField {
    /// In [-1, 1].
    Uniform(f64),
    /// A regular pattern with this many holes along the longest side.
    Holes(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MaterialShare {
    /// θ is the share of a cell where φ > 0.
    Cut,
    /// θ = ½(tanh 2bφ + 1), as printed.
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VolumeControl {
    /// λ meets the volume's target at every step.
    Exact,
    /// As printed.
    AugmentedLagrangian { penalty: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Normalisation {
    /// The weighted sum's sensitivity is divided by its own mean.
    Sum,
    /// Each objective's term is divided by its own mean, as printed.
    Each,
}

/// How the weights move.
#[derive(Clone, Debug)]
pub struct Oscillator {
    /// M_q.
    pub inertia: f64,
    /// B_q.
    pub damping: f64,
    /// K_q. Infinite gives the weighted sum.
    pub stiffness: f64,
    /// The weights at the first step of a solid start. `None` is the reference weights.
    pub initial: Option<Vec<f64>>,
    pub forcing: Forcing,
}

impl Default for Oscillator {
    fn default() -> Self {
        Self { inertia: 0.5, damping: 2.0, stiffness: 1.0, initial: None, forcing: Forcing::Clipped }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Forcing {
    Clipped,
    /// F_q from (J - J⁻)/J*, unclipped.
    Printed,
}

/// How the front is refined.
#[derive(Clone, Debug)]
pub struct FrontSettings {
    /// The initial reference weights: distinct, each summing to 1.
    pub weights: Vec<Vec<f64>>,
    pub max_edge: f64,
    pub max_levels: usize,
    pub merge_distance: f64,
    /// False starts every candidate from the solid design, as printed.
    pub neighbour_start: bool,
    pub repair: bool,
    pub fresh_starts: bool,
    /// Whether the run is of a single design, which gets further tries.
    /// In 3D they pay only in an extrusion or with several objectives.
    pub restarts_alone: bool,
    /// The other weights by way of which it starts again.
    pub detours: Vec<Vec<f64>>,
    /// False only ever halves weights, as printed.
    pub aims: bool,
    /// The stretch of each objective that is wanted, as it is minimised; empty if none has a range.
    pub ranges: Vec<[f64; 2]>,
    /// The objective that is a volume or a mass.
    pub volume: Option<usize>,
    /// The share of the solid design's volume down to which the front should reach.
    pub lightest: Option<f64>,
}

impl FrontSettings {
    /// Whether the run is of one design, and not of a front.
    pub fn is_single(&self) -> bool {
        self.weights.len() == 1 && self.ranges.is_empty()
    }
}

/// What a run stores beyond its designs.
#[derive(Clone, Debug)]
pub struct Output {
    /// Report the values of the exported shape.
    pub verify: bool,
    /// Store the level set of every so many steps as a series; 0 stores none.
    pub evolution_every: usize,
    /// Evaluate each final design again on a mesh fitted to its boundary.
    pub fitted: bool,
}

impl FrontSettings {
    /// The objective that counts material, and the value under which no design of a default front goes. It lies just beyond
    /// the lightest share, so that this is reached. `scales` holds J*.
    pub fn lightest_value(&self, scales: &[f64]) -> Option<(usize, f64)> {
        self.volume.zip(self.lightest).map(|(axis, share)| (axis, 0.98 * share * scales[axis]))
    }
}
