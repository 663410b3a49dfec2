//! The parameters of the method, resolved once. The paper's forms are other values of them.

use super::Progress;
use crate::level_set::wave_speed;
use crate::mesh::Domain;
use crate::problem::{MaterialShare, Normalisation, Problem, VolumeControl};

/// The mean worth of material in F: at most this times (CL / h)², or φ would leap from -1 to 1 within a cell;
/// and at most this over the volume fraction, so that surface tension keeps its say on a fine mesh.
const STRENGTH: [f64; 2] = [3.6, 1.08];
/// The first exponent of the p-norms that stand in for maxima, and the factor on it for each level of the continuation.
/// A higher one would tear a design that is still forming.
const SHARPNESS: [f64; 2] = [8.0, 1.4];

/// How the wave follows a force.
#[derive(Clone, Copy)]
struct Gait {
    /// On `STRENGTH`.
    strength: f64,
    /// β.
    steepening: f64,
    /// On `level_set.damping`: at first, and for each level of the continuation.
    damping: [f64; 2],
}

/// Surface tension is stronger in space. A low β lets thin walls form.
const IN_SPACE: Gait = Gait { strength: 1.33, steepening: 0.25, damping: [1.0, 4.0] };
/// Whole members must move across the mesh under a small force, which takes momentum. A higher β closes pinholes.
const IN_A_PLANE: Gait = Gait { strength: 1.0, steepening: 0.6, damping: [0.125, 4.0] };
/// A draw averages φ over cells that do not line up. A high β leaves no hole that only some of them show.
const UNDER_A_DRAW: Gait = Gait { strength: 1.0, steepening: 1.0, damping: IN_SPACE.damping };
/// The walls of an extrusion are the members of a plane. A higher β breaks those that are a cell thick.
const EXTRUDED: Gait = Gait { damping: IN_SPACE.damping, ..IN_A_PLANE };
/// A local gradient changes far faster than an energy, and only surface tension keeps its boundary free of notches.
/// Once the design has formed, β is that of a plane.
const UNDER_SPIKES: Gait = Gait { strength: 0.45, steepening: 0.4, damping: [2.0, 2.0] };
/// A force that follows curvature grows each ripple, unless it is weak beside surface tension and well damped.
const ON_A_SURFACE: Gait = Gait { strength: 0.5, steepening: 1.5, damping: [2.5, 4.0] };

/// Where the gradients of a step lie.
#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    InMaterial,
    OnSurface,
    InSpikes,
}

#[derive(Clone, Copy)]
pub struct Method {
    /// Whether the force is the paper's.
    pub is_printed: bool,
    /// Whether a step is kept from breaking the design. The augmented Lagrangian swings too far for that.
    pub is_guarded: bool,
    gait: Gait,
    damping: f64,
    /// CL over the size of the uniform mesh's cells.
    reach: f64,
    /// The factor on the trust region. A design with no task cannot break, and must be free to vanish.
    radius: f64,
}

/// The parameters of one step.
pub struct Parameters {
    pub strength: f64,
    pub steepening: f64,
    pub damping: f64,
    pub sharpness: f64,
    /// The factor on the trust region.
    pub radius: f64,
}

impl Method {
    pub fn new(problem: &Problem, domain: &Domain) -> Self {
        let (settings, dimension) = (&problem.level_set, domain.dimension());
        let is_guarded = settings.guard && settings.volume_control == VolumeControl::Exact;
        let is_printed = !is_guarded
            || settings.filter.is_some()
            || (settings.material_share, settings.normalisation) != (MaterialShare::Cut, Normalisation::Sum);
        let speed = wave_speed(settings, domain)[..dimension].iter().copied().fold(f64::MAX, f64::min);
        let gait = match (dimension, problem.design.sweeps.is_empty()) {
            _ if is_printed => IN_SPACE,
            (2, _) => IN_A_PLANE,
            (_, true) => IN_SPACE,
            _ if problem.design.is_planar(dimension) => EXTRUDED,
            (_, false) => UNDER_A_DRAW,
        };
        let reach = speed * domain.bounds.longest_side() / domain.spacing();
        Self {
            is_printed,
            is_guarded,
            gait,
            damping: settings.damping,
            reach,
            radius: if problem.has_a_task() { 1.0 } else { 1e3 },
        }
    }

    /// For a design that fills this `share` of the mesh.
    pub fn at(&self, progress: &Progress, share: f64, spread: Spread) -> Parameters {
        let (level, style) = (progress.descent.level as i32, progress.style);
        let steepening = if level > 0 { IN_A_PLANE } else { UNDER_SPIKES }.steepening;
        let (gait, generations) = match if self.is_printed { Spread::InMaterial } else { spread } {
            Spread::InMaterial => (self.gait, progress.generations),
            Spread::OnSurface => (ON_A_SURFACE, 0),
            Spread::InSpikes => (Gait { steepening, ..UNDER_SPIKES }, 0),
        };
        let cells = self.reach * 2f64.powi(generations as i32);
        let strength = gait.strength * (STRENGTH[0] * cells * cells).min(STRENGTH[1] / share);
        Parameters {
            strength: style.force * if self.is_printed { 1.0 } else { strength },
            steepening: gait.steepening,
            damping: style.damping * self.damping * gait.damping[0] * gait.damping[1].powi(level),
            sharpness: (SHARPNESS[0] * SHARPNESS[1].powi(level)).round(),
            radius: self.radius * style.pace / 2f64.powi(level),
        }
    }
}
