//! The keys that tune the method.

use super::values::{
    Count, Either, Exponent, Fraction, NonNegative, Phi, Positive, Seconds, UpToInfinity, Vector,
};
use crate::problem::settings::{self, Forcing, MaterialShare, Normalisation};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How one design evolves.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct LevelSet {
    /// Relative to the mesh's longest side, for all axes or for each. Higher speeds give simpler shapes.
    /// By default 0.013 of the square or cube root of the mesh's volume, but at least 0.7 of a cell.
    pub wave_speed: Option<Either<Positive, Vector<Positive>>>,
    /// The damping of the wave equation.
    pub damping: NonNegative,
    /// The step in pseudo-time.
    pub step_size: Positive,
    /// The factor on the force that drives the level set.
    pub gain: Positive,
    /// The most steps that one design may take.
    pub max_steps: Count<1>,
    /// The power of a cell's share of material in its stiffness.
    pub penalty: Exponent,
    /// The stiffness of void, relative to the material's.
    pub void_stiffness: Fraction,
    pub filter: Option<Filter>,
    /// The level set at a fresh start: one value everywhere, or a pattern of holes.
    /// By default a design forms by a density method or on a coarser mesh where that is better, and else from 1.
    pub initial: Option<Field>,
    /// The level set one step before that; by default the same, so at rest.
    pub previous: Option<Field>,
    /// A cell's share of material: cut exactly at the boundary, or a smooth step.
    pub material_share: MaterialShare,
    /// How the volume limit is kept.
    pub volume_control: VolumeControl,
    /// The penalty of the augmented Lagrangian on the volume.
    pub volume_penalty: Positive,
    /// Whether the weighted sum's sensitivity is scaled as a whole, or each objective's by itself.
    pub normalisation: Normalisation,
    /// Whether a design that stops gaining goes back to its best, with more damping.
    pub settle: bool,
    /// Whether a design is kept in one piece, and from gaining by slits or stairs within its cells.
    pub guard: bool,
}

impl Default for LevelSet {
    fn default() -> Self {
        let default = settings::LevelSet::default();
        Self {
            wave_speed: None,
            damping: NonNegative(default.damping),
            step_size: Positive(default.step_size),
            gain: Positive(default.gain),
            max_steps: Count(default.max_steps as u32),
            penalty: Exponent(default.penalty),
            void_stiffness: Fraction(default.void_stiffness),
            filter: None,
            initial: None,
            previous: None,
            material_share: default.material_share,
            volume_control: VolumeControl::Exact,
            volume_penalty: Positive(1.0),
            normalisation: default.normalisation,
            settle: default.settle,
            guard: default.guard,
        }
    }
}

impl LevelSet {
    /// Whether `previous` says no more than its default.
    pub fn starts_at_rest(&self) -> bool {
        let solid = Either::Plain(Phi(1.0));
        self.previous.as_ref().is_none_or(|previous| previous == self.initial.as_ref().unwrap_or(&solid))
    }
}

pub type Field = Either<Phi, Holes>;

/// A regular pattern of holes.
#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Holes {
    /// How many lie along the mesh's longest side.
    pub holes: Count<1, 1000>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum VolumeControl {
    Exact,
    AugmentedLagrangian,
}

/// Compresses and smooths the sensitivity, which helps with stress limits.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// The Helmholtz coefficient, relative to the square of the mesh's longest side.
    pub smoothing: NonNegative,
    /// Higher values flatten the peaks more.
    pub compression: Positive,
}

impl Default for Filter {
    fn default() -> Self {
        Self { smoothing: NonNegative(1e-4), compression: Positive(2.0) }
    }
}

/// The oscillator that moves the weights while a design evolves.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Weights {
    /// The oscillator's mass.
    pub inertia: NonNegative,
    /// The oscillator's damping.
    pub damping: NonNegative,
    /// The pull towards the reference weights; `inf` gives the plain weighted sum.
    pub stiffness: UpToInfinity,
    /// The weights at a fresh start, one for each objective; by default the reference weights.
    pub initial: Option<Vec<NonNegative>>,
    /// Whether the objectives' push on the weights is bounded, or as the paper prints it.
    pub forcing: Forcing,
}

impl Default for Weights {
    fn default() -> Self {
        let default = settings::Oscillator::default();
        Self {
            inertia: NonNegative(default.inertia),
            damping: NonNegative(default.damping),
            stiffness: UpToInfinity(default.stiffness),
            initial: None,
            forcing: default.forcing,
        }
    }
}

/// How the front is refined.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Front {
    /// The first reference weights, each list summing to 1. By default one list favours each objective.
    pub weights: Option<Vec<Vec<NonNegative>>>,
    /// The spacing to reach, relative to the objectives' ranges: 0.04 for two objectives, else 0.15.
    pub max_edge: Option<Positive>,
    /// The most levels of refinement; 1 solves only the first weights. By default 16 with `aim`, and else 9.
    pub max_levels: Option<Count<1>>,
    /// Designs closer than this, relative to the objectives' ranges, count as one.
    pub merge_distance: NonNegative,
    /// Whether a new candidate starts from a finished neighbour, or afresh.
    pub start: Start,
    /// Whether a beaten candidate is solved again from the better design. On, unless normalisation is "each".
    pub repair: Option<bool>,
    /// Whether repair also solves four candidates again from the start, each in another style, and whether a single
    /// design gets further tries. On, but for a front whose values are all energies, temperatures, volumes or masses.
    pub fresh_starts: Option<bool>,
    /// Whether later candidates are aimed at places on the front, or only halve weights. On with starts from a
    /// neighbour, if there is repair or a range.
    pub aim: Option<bool>,
}

impl Default for Front {
    fn default() -> Self {
        Self {
            weights: None,
            max_edge: None,
            max_levels: None,
            merge_distance: NonNegative(1e-3),
            start: Start::Neighbour,
            repair: None,
            fresh_starts: None,
            aim: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    Neighbour,
    Solid,
}

/// The linear solvers.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Solver {
    /// The iterative solvers' relative residual. By default loose while a design evolves, and tight for
    /// reported values.
    pub tolerance: Option<Fraction>,
}

/// Saving a run so that it can resume.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Checkpoint {
    /// The time between checkpoints; 0 writes one at every step.
    pub every_seconds: Seconds,
}

impl Default for Checkpoint {
    fn default() -> Self {
        Self { every_seconds: Seconds(300.0) }
    }
}

/// What a run stores beyond its designs.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    /// Reports the values of each design's exported shape on quadratic elements, and not the optimiser's own.
    pub verify: bool,
    /// Stores the level set of every so many steps as a series; 0 stores none.
    pub evolution_every: Count<0>,
    /// Evaluates each final design again on a mesh fitted to its boundary.
    pub fitted: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self { verify: true, evolution_every: Count(0), fitted: false }
    }
}
