//! The keys that say what to optimise.

use super::mechanics::Regions;
use super::values::{Exponent, Name, Positive, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A quantity to minimise.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Objective {
    /// Its column in the results; by default its kind.
    pub name: Option<Name>,
    pub kind: ObjectiveKind,
    /// The load case, unless there is only one or the kind is `volume`.
    pub case: Option<Name>,
    /// For `output-displacement`: the regions that should move.
    pub on: Option<Regions>,
    /// For `output-displacement`: where they should move, of any length.
    pub direction: Option<Vector>,
}

/// What an objective measures.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ObjectiveKind {
    /// The work of the loads.
    Compliance,
    /// The elastic energy in the material, without that in the springs.
    StrainEnergy,
    /// Minus the displacement along `direction`, integrated over `on`.
    OutputDisplacement,
    /// The volume of all material.
    Volume,
}

/// An upper limit on a quantity.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Constraint {
    /// Its column in the results; by default its kind.
    pub name: Option<Name>,
    pub kind: ConstraintKind,
    /// The limit.
    pub max: Positive,
    /// For `stress-norm`: the load case, unless there is only one.
    pub case: Option<Name>,
    /// For `stress-norm`: the norm's exponent. Higher ones follow the peak more closely.
    pub exponent: Option<Exponent>,
    /// For `stress-norm`: the stress by which the von Mises stress is divided.
    pub yield_stress: Option<Positive>,
}

/// What a constraint measures.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ConstraintKind {
    /// The designed material's share of the mesh, not counting solid regions.
    Volume,
    /// A p-norm mean of the von Mises stress over the yield stress.
    StressNorm,
}

impl Objective {
    pub fn name(&self) -> String {
        self.name.as_ref().map_or_else(|| word(self.kind), |name| name.0.clone())
    }
}

impl Constraint {
    pub fn name(&self) -> String {
        self.name.as_ref().map_or_else(|| word(self.kind), |name| name.0.clone())
    }
}

/// A kind as the file spells it.
pub fn word(kind: impl Serialize) -> String {
    serde_json::json!(kind).as_str().unwrap_or_default().to_owned()
}
