//! The keys that describe the materials, the supports and the loads.

use super::values::{Either, Finite, Name, NonNegative, OneOrMore, Poisson, Positive, Vector};
use super::{Regions, Warming};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An isotropic, linear elastic material.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Material {
    /// Young's modulus. A problem of heat alone needs none.
    pub young: Option<Positive>,
    /// Poisson's ratio, which goes with `young`.
    pub poisson: Option<Poisson>,
    /// Mass per volume, for `mass`, `frequency`, `acceleration`, `rotation` and `inertia_relief`.
    pub density: Option<Positive>,
    /// Power per length and per degree, for heat cases.
    pub conductivity: Option<Positive>,
    /// Strain per degree, for a load case with a `temperature`.
    pub expansion: Option<Finite>,
    /// The temperature at which no material has expanded; 0 by default.
    pub reference_temperature: Option<Finite>,
    /// In 2D only; by default "stress" with a `thickness`, as in a plate, and else "strain".
    pub plane: Option<Plane>,
    /// In 2D only; 1 by default.
    pub thickness: Option<Positive>,
}

impl Material {
    pub fn plane(&self) -> Plane {
        self.plane.unwrap_or(if self.thickness.is_some() { Plane::Stress } else { Plane::Strain })
    }

    pub fn fill_plane_defaults(&mut self) {
        self.plane = Some(self.plane());
        self.thickness.get_or_insert(Positive(1.0));
    }
}

/// Another material, in the cells of some regions.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OtherMaterial {
    /// The regions that are made of it.
    pub on: Regions,
    /// Young's modulus. A problem of heat alone needs none.
    pub young: Option<Positive>,
    /// Poisson's ratio, which goes with `young`.
    pub poisson: Option<Poisson>,
    /// Mass per volume, for `mass`, `frequency`, `acceleration`, `rotation` and `inertia_relief`.
    pub density: Option<Positive>,
    /// Power per length and per degree, for heat cases.
    pub conductivity: Option<Positive>,
    /// Strain per degree, for a load case with a `temperature`.
    pub expansion: Option<Finite>,
}

/// Regions that move together as one rigid body.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rigid {
    /// The regions whose nodes form the body.
    pub on: Regions,
}

/// A mass that the part carries. It counts in frequencies, and under an acceleration, a spin or inertia relief.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mass {
    /// The regions that it is spread over, as a force is.
    pub on: Regions,
    /// The total mass.
    pub value: Positive,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Plane {
    Strain,
    Stress,
}

/// Holds regions in place, or moves them by a given displacement.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Support {
    /// The regions that are held.
    pub on: Regions,
    /// "all", "normal" for a roller, "pin" for a bore that may turn, or a list of axes and directions.
    /// With a `displacement` it is "all" by default.
    pub fix: Option<OneOrMore<Either<Fix, Along>>>,
    /// How far the fixed directions move: a vector, or a number if only one is fixed.
    pub displacement: Option<Either<Finite, Vector>>,
    /// On a rigid region: the one point of it that is held, so that it may still turn.
    pub at: Option<Vector>,
    /// On a rigid region: its angle about one axis. What `fix` does not hold stays free.
    pub turn: Option<Turn>,
}

/// A direction that is fixed.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Along {
    /// Of any length.
    pub along: Vector,
}

/// A small angle by the right-hand rule, in `degrees` or in `radians`. Zero keeps a body from turning.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Turn {
    /// A direction of any length; in 2D, z by default.
    pub axis: Option<Vector>,
    /// The angle.
    pub degrees: Option<Finite>,
    /// The angle, in the place of `degrees`.
    pub radians: Option<Finite>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Fix {
    All,
    Normal,
    Pin,
    X,
    Y,
    Z,
}

/// Loads that act together.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Case {
    /// What objectives and constraints call the case.
    pub name: Name,
    /// Supports of this case, added to the shared ones.
    #[serde(default)]
    pub supports: Vec<Support>,
    /// At least one that is not zero, unless the case has a `temperature` or a support has a displacement.
    #[serde(default)]
    pub loads: Vec<Load>,
    /// Springs of this case.
    #[serde(default)]
    pub springs: Vec<Spring>,
    /// Whether the part has no supports, and the acceleration of all its mass balances the loads.
    #[serde(default)]
    pub inertia_relief: bool,
    /// What expands the material: a uniform rise, or the name of a heat case.
    pub temperature: Option<Warming>,
}

/// One of `traction`, `pressure`, `force`, `moment`, `bearing`, `body_force`, `acceleration` and `rotation`, or a force with a moment.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// The loaded regions. A body force, an acceleration or a rotation without any acts everywhere.
    pub on: Option<Regions>,
    /// Force per area.
    pub traction: Option<Vector>,
    /// Force per area that pushes on the surface.
    pub pressure: Option<Finite>,
    /// A total, spread over the regions' facets or, if they have none, over their nodes.
    pub force: Option<Vector>,
    /// The point through which `force` acts; by default the regions' centroid.
    pub at: Option<Vector>,
    /// A total, spread as a force is: a vector, or in 2D a number that turns x towards y.
    pub moment: Option<Either<Finite, Vector>>,
    /// The total force of a pin in a bore, as a pressure on the half that it pushes.
    pub bearing: Option<Vector>,
    /// Force per volume of material.
    pub body_force: Option<Vector>,
    /// Force per mass, such as gravity. Without `on`, it acts on carried masses too.
    pub acceleration: Option<Vector>,
    /// The centrifugal load of a steady spin. Without `on`, it acts on carried masses too.
    pub rotation: Option<Rotation>,
}

/// A steady spin about a line.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rotation {
    /// The line's direction, of any length; in 2D, z by default.
    pub axis: Option<Vector>,
    /// A point on the line.
    pub point: Vector,
    /// Revolutions in 60 units of time: a minute, with seconds.
    pub rpm: Finite,
}

/// An elastic bed between a surface and the ground.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spring {
    /// The regions that rest on it.
    pub on: Regions,
    /// Force per area and per displacement.
    pub stiffness: NonNegative,
    /// The line along which it acts, of any length.
    pub direction: Vector,
}
