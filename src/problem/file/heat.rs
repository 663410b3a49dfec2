//! The keys of a heat case.

use super::Regions;
use super::values::{Finite, Name, NonNegative};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A steady heat case. A face with no condition is insulated.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Thermal {
    /// What objectives, constraints and load cases call it.
    pub name: Name,
    /// Fixed temperatures.
    #[serde(default)]
    pub temperatures: Vec<Temperature>,
    /// The heat that enters.
    #[serde(default)]
    pub heat: Vec<Heat>,
    /// Faces that a fluid cools or warms.
    #[serde(default)]
    pub convection: Vec<Convection>,
}

/// Holds regions at a temperature.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Temperature {
    /// The regions that are held.
    pub on: Regions,
    /// Their temperature.
    pub value: Finite,
}

/// One of `power`, `flux` and `source`. A negative one takes heat out.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Heat {
    /// The heated regions. A source without any acts everywhere.
    pub on: Option<Regions>,
    /// A total, spread over the regions' facets or, if they have none, over their cells or their nodes.
    pub power: Option<Finite>,
    /// Power per area.
    pub flux: Option<Finite>,
    /// Power per volume.
    pub source: Option<Finite>,
}

/// A film between a surface and a fluid.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Convection {
    /// The regions' faces. Without any, all of the design's surface that has no other condition and is not in a closed cavity.
    pub on: Option<Regions>,
    /// Power per area and per degree.
    pub coefficient: NonNegative,
    /// The fluid's temperature.
    pub ambient: Finite,
}

// `Entry` knows it by name.
#[derive(Deserialize, JsonSchema)]
#[schemars(untagged)]
pub enum Warming {
    Number(Finite),
    Text(Name),
}

impl Serialize for Warming {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(rise) => rise.serialize(serializer),
            Self::Text(name) => name.serialize(serializer),
        }
    }
}
