//! What an objective or a constraint measures, and the keys that each kind takes.

use super::Selection;
use crate::mesh::simplex::Point;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What is measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The work of the loads, less that of supports that move.
    Compliance,
    /// The elastic energy in the material, without that in the springs.
    StrainEnergy,
    /// Minus the displacement along `direction`, integrated over `on`.
    OutputDisplacement,
    /// The mean displacement of `on` along `direction`; without one, the largest length of any.
    Displacement,
    /// A p-norm mean of the von Mises stress over the yield stress.
    StressNorm,
    /// The largest von Mises stress in all material, but for the regions in `except`.
    PeakStress,
    /// As an objective, the volume of all material. As a constraint, the designed material's share of the mesh.
    Volume,
    /// The mass of all material, without the carried masses.
    Mass,
    /// The lowest natural frequency, in cycles per unit of time. As an objective it is maximised.
    Frequency,
    /// The lowest positive factor on the loads at which the part buckles. As an objective it is maximised.
    Buckling,
    /// The highest temperature in the regions `on`, or else anywhere.
    Temperature,
    /// The mean temperature of the regions `on`, or else of all material and filler.
    MeanTemperature,
    /// What `volume` means in a constraint.
    #[serde(skip)]
    VolumeShare,
}

/// What the problem file must know of a kind.
pub(super) struct Traits {
    pub cases: Need,
    pub on: Need,
    pub direction: Need,
    pub except: Need,
    /// `exponent` and `yield_stress`.
    pub norm: Need,
    pub trend: Trend,
    /// Whether it can be negative.
    pub is_signed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Refused,
    Optional,
    Required,
}

/// What more material does to a quantity.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trend {
    /// It measures the material.
    Raises,
    /// It gets better.
    Lowers,
    Either,
}

impl Kind {
    /// Whether it is an eigenvalue: it grows with stiffness, and a 2D problem finds only those in its plane.
    pub fn is_modal(self) -> bool {
        matches!(self, Self::Frequency | Self::Buckling)
    }

    /// Whether its cases are heat cases.
    pub fn is_thermal(self) -> bool {
        matches!(self, Self::Temperature | Self::MeanTemperature)
    }

    pub(super) fn traits(self) -> Traits {
        use Need::{Optional, Refused, Required};
        let plain = Traits {
            cases: Required,
            on: Refused,
            direction: Refused,
            except: Refused,
            norm: Refused,
            trend: Trend::Either,
            is_signed: false,
        };
        match self {
            Self::Compliance | Self::StrainEnergy => Traits { trend: Trend::Lowers, ..plain },
            Self::OutputDisplacement => {
                Traits { on: Required, direction: Required, is_signed: true, ..plain }
            }
            Self::Displacement => Traits { on: Required, direction: Optional, is_signed: true, ..plain },
            Self::StressNorm => Traits { norm: Required, ..plain },
            Self::PeakStress => Traits { cases: Optional, except: Optional, ..plain },
            Self::Frequency | Self::Buckling => Traits { cases: Optional, ..plain },
            Self::Temperature | Self::MeanTemperature => Traits { cases: Optional, on: Optional, ..plain },
            Self::Volume | Self::VolumeShare | Self::Mass => {
                Traits { cases: Refused, trend: Trend::Raises, ..plain }
            }
        }
    }
}

/// A kind with its keys. Those that the kind does not take are empty.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub kind: Kind,
    /// Indices into the problem's cases, rising. A frequency has one, or none for the shared supports alone.
    pub cases: Vec<usize>,
    /// The same for its heat cases.
    pub heat_cases: Vec<usize>,
    pub on: Selection,
    /// The cells that do not count.
    pub except: Selection,
    /// Of unit length.
    pub direction: Option<Point>,
    pub norm: Option<Norm>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Norm {
    /// p.
    pub exponent: f64,
    /// f_y.
    pub yield_stress: f64,
}

impl Quantity {
    /// Whether it is a buckling factor that counts this case.
    pub fn buckles_under(&self, case: usize) -> bool {
        self.kind == Kind::Buckling && self.cases.contains(&case)
    }

    /// Whether it is an energy, a temperature or an amount of material, whose local optima are all nearly as good.
    pub fn suits_densities(&self) -> bool {
        matches!(
            self.kind,
            Kind::Compliance | Kind::StrainEnergy | Kind::Volume | Kind::VolumeShare | Kind::Mass
        ) || self.kind.is_thermal()
    }
}
