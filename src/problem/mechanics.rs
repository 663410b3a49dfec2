//! The materials, the supports and the loads.

use super::{Place, Problem, Quantity, Selection};
use crate::mesh::simplex::Point;

#[derive(Clone, Copy, Debug)]
pub struct Material {
    pub young: f64,
    pub poisson: f64,
    /// False in 3D and in plane strain.
    pub plane_stress: bool,
    /// 1 in 3D.
    pub thickness: f64,
    /// Mass per volume. It is 0 only in a problem that has no use for it.
    pub density: f64,
}

/// A material that takes the place of the main one in some cells.
#[derive(Clone, Debug)]
pub struct OtherMaterial {
    pub name: String,
    pub on: Selection,
    pub material: Material,
}

/// A mass that the part carries, spread over a region as a force is.
#[derive(Clone, Debug)]
pub struct CarriedMass {
    pub on: Selection,
    pub value: f64,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    /// The supports of all cases, then those of this one.
    pub supports: Vec<Support>,
    pub loads: Vec<Load>,
    pub springs: Vec<Spring>,
    pub place: Place,
}

impl Case {
    /// Whether a support moves the part.
    pub fn is_displaced(&self) -> bool {
        self.supports.iter().any(Support::moves)
    }
}

#[derive(Clone, Debug)]
pub struct Support {
    pub on: Selection,
    pub fix: Fix,
    /// Zero on the axes that are not fixed, and for a roller.
    pub displacement: Point,
    /// The one point of a rigid region that it holds, in the place of the region's nodes.
    pub at: Option<Point>,
}

impl Support {
    pub fn moves(&self) -> bool {
        self.displacement != [0.0; 3]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fix {
    Axes([bool; 3]),
    Normal,
}

#[derive(Clone, Debug)]
pub struct Load {
    /// Empty only for a load on the volume, which then acts everywhere.
    pub on: Selection,
    pub kind: LoadKind,
}

#[derive(Clone, Copy, Debug)]
pub enum LoadKind {
    Traction(Point),
    /// Positive pushes on the surface.
    Pressure(f64),
    /// A total force, through the point `at` or else the region's centroid, and a total moment.
    Resultant {
        force: Point,
        at: Option<Point>,
        moment: Point,
    },
    BodyForce(Point),
    /// Each mass feels its own multiple of this. Carried masses do so only if it acts everywhere.
    Acceleration(Point),
}

impl LoadKind {
    /// Whether it acts on the material in cells, and so goes with it.
    pub fn is_on_volume(self) -> bool {
        matches!(self, Self::BodyForce(_) | Self::Acceleration(_))
    }

    pub fn is_zero(self) -> bool {
        match self {
            Self::Pressure(pressure) => pressure == 0.0,
            Self::Resultant { force, moment, .. } => [force, moment] == [[0.0; 3]; 2],
            Self::Traction(load) | Self::BodyForce(load) | Self::Acceleration(load) => load == [0.0; 3],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Spring {
    pub on: Selection,
    pub stiffness: f64,
    /// Of unit length.
    pub direction: Point,
}

// What a 2D problem takes its part for, in words.
impl Problem {
    /// The plane state and the thickness of a 2D problem.
    pub fn plane(&self) -> Option<String> {
        let state = if self.material.plane_stress { "stress" } else { "strain" };
        self.is_2d().then(|| format!("plane {state}, thickness {}", self.material.thickness))
    }

    /// What goes before the name of a value wherever a reader might take it for more than it is.
    pub fn qualifier(&self, quantity: &Quantity) -> &'static str {
        if self.is_2d() && quantity.kind.is_modal() { "in-plane " } else { "" }
    }

    /// What the frequencies and buckling factors of a 2D problem leave out, if it has any.
    pub fn caveat(&self) -> Option<String> {
        let values =
            match [self.vibrating_cases(), self.buckling_cases()].map(|it| self.is_2d() && !it.is_empty()) {
                [true, true] => "frequencies and buckling factors",
                [true, false] => "frequencies",
                [false, true] => "buckling factors",
                [false, false] => return None,
            };
        Some(format!(
            "{values} are in-plane only: a plate can bend out of its plane far sooner, which takes a 3D mesh to find"
        ))
    }
}
