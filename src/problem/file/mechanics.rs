//! The keys that describe the material, the supports and the loads.

use super::Regions;
use super::values::{Finite, Name, NonNegative, OneOrMore, Poisson, Positive, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An isotropic, linear elastic material.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Material {
    /// Young's modulus.
    pub young: Positive,
    /// Poisson's ratio.
    pub poisson: Poisson,
    /// In 2D only; "strain" by default.
    pub plane: Option<Plane>,
    /// In 2D only; 1 by default.
    pub thickness: Option<Positive>,
}

impl Material {
    pub fn fill_plane_defaults(&mut self) {
        self.plane.get_or_insert(Plane::Strain);
        self.thickness.get_or_insert(Positive(1.0));
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Plane {
    Strain,
    Stress,
}

/// Holds regions in place.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Support {
    /// The regions that are held.
    pub on: Regions,
    /// "all", "normal" for a roller, or a list of axes.
    pub fix: OneOrMore<Fix>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Fix {
    All,
    Normal,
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
    /// At least one that is not zero.
    #[serde(default)]
    pub loads: Vec<Load>,
    /// Springs of this case.
    #[serde(default)]
    pub springs: Vec<Spring>,
}

/// One of `traction`, `pressure`, `force` and `body_force`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// The loaded regions. A body force without any acts everywhere.
    pub on: Option<Regions>,
    /// Force per area.
    pub traction: Option<Vector>,
    /// Force per area that pushes on the surface.
    pub pressure: Option<Finite>,
    /// A total, spread over the regions' facets or, if they have none, over their nodes.
    pub force: Option<Vector>,
    /// Force per volume of material.
    pub body_force: Option<Vector>,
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
