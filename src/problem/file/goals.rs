//! The keys that say what to optimise.

use super::Regions;
use super::values::{Exponent, Finite, Name, OneOrMore, Positive, Vector};
use crate::problem::Kind;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The keys that say what an objective or a constraint measures.
pub struct Measure<'a> {
    pub kind: Kind,
    pub case: &'a Option<OneOrMore<Name>>,
    pub on: &'a Option<Regions>,
    pub except: &'a Option<Regions>,
    pub direction: &'a Option<Vector>,
    pub exponent: Option<Exponent>,
    pub yield_stress: Option<Positive>,
}

/// A table with those keys and some of its own. serde's `flatten` would lose the line of a fault.
macro_rules! measuring {
    ($(#[$about:meta])* $table:ident { $($own:tt)* }) => {
        $(#[$about])*
        #[derive(Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $table {
            /// Its column in the results; by default its kind.
            pub name: Option<Name>,
            pub kind: Kind,
            $($own)*
            /// The load cases, unless there is only one. Energies add up, and peaks take the largest.
            /// `peak-stress` and `buckling` take all by default, and `volume` and `mass` none.
            /// `frequency` takes the supports and springs of one case, or by default the shared supports.
            /// A temperature takes heat cases, all by default.
            pub case: Option<OneOrMore<Name>>,
            /// For `displacement` and `output-displacement`: the regions that move.
            /// For a temperature: where it is measured; everywhere by default.
            pub on: Option<Regions>,
            /// For `displacement` and `output-displacement`: the way that they move, of any length.
            pub direction: Option<Vector>,
            /// For `peak-stress`: regions whose cells are left out. Without it, all material counts.
            pub except: Option<Regions>,
            /// For `stress-norm`: the norm's exponent. Higher ones follow the peak more closely.
            pub exponent: Option<Exponent>,
            /// For `stress-norm`: the stress by which the von Mises stress is divided.
            pub yield_stress: Option<Positive>,
        }

        impl $table {
            pub fn name(&self) -> String {
                self.name.as_ref().map_or_else(|| word(self.kind), |name| name.0.clone())
            }

            pub fn measure(&self) -> Measure<'_> {
                let Self { case, on, except, direction, .. } = self;
                Measure { kind: self.kind, case, on, except, direction, exponent: self.exponent, yield_stress: self.yield_stress }
            }
        }
    };
}

measuring! {
    /// A quantity to minimise; a frequency or a buckling factor is maximised.
    Objective {
        /// The stretch of the front that is wanted, from low to high, in the units of its column.
        pub range: Option<[Finite; 2]>,
    }
}

measuring! {
    /// A limit on a quantity, from above, from below or both.
    Constraint {
        /// The upper limit.
        pub max: Option<Finite>,
        /// The lower limit.
        pub min: Option<Finite>,
    }
}

/// A kind as the file spells it.
pub fn word(kind: impl Serialize) -> String {
    serde_json::json!(kind).as_str().unwrap_or_default().to_owned()
}
