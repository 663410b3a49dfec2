//! What a step solves for.

use super::model::Entry;

#[derive(Clone, Copy, PartialEq)]
pub enum Procedure {
    Static,
    Frequency,
    Buckle,
    Heat,
    /// Heat, and then statics under its temperatures.
    Coupled,
}

impl Procedure {
    pub fn of(entry: &Entry) -> Option<Self> {
        Some(match &*entry.key {
            "STATIC" => Self::Static,
            "FREQUENCY" => Self::Frequency,
            "BUCKLE" => Self::Buckle,
            "HEATTRANSFER" => Self::Heat,
            "COUPLEDTEMPERATURE-DISPLACEMENT" | "UNCOUPLEDTEMPERATURE-DISPLACEMENT" => Self::Coupled,
            _ => return None,
        })
    }

    pub fn conducts(self) -> bool {
        matches!(self, Self::Heat | Self::Coupled)
    }
}

/// The constants that a deck's steps use. A material's others are passed over, whatever they say.
#[derive(Clone, Copy)]
pub struct Needs {
    pub elasticity: bool,
    pub conductivity: bool,
    pub expansion: bool,
}

impl Needs {
    pub fn of(entries: &[Entry]) -> Self {
        let procedures = || entries.iter().filter_map(Procedure::of);
        let conductivity = procedures().any(Procedure::conducts);
        let mut from_heat = procedures().skip_while(|it| !it.conducts());
        Self {
            elasticity: !conductivity || procedures().any(|it| it != Procedure::Heat),
            conductivity,
            expansion: from_heat.any(|it| matches!(it, Procedure::Static | Procedure::Coupled))
                || entries.iter().any(|entry| entry.key == "TEMPERATURE"),
        }
    }
}
