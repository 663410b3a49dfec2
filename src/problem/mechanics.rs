//! The materials, the supports and the loads.

use super::{Place, Problem, Quantity, Selection, Warming};
use crate::mesh::simplex::{Point, cross, difference};

/// A constant is 0 only in a problem that has no use for it, but for `poisson` and `expansion`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Material {
    pub young: f64,
    pub poisson: f64,
    /// False in 3D and in plane strain.
    pub plane_stress: bool,
    /// 1 in 3D.
    pub thickness: f64,
    /// Mass per volume.
    pub density: f64,
    pub conductivity: f64,
    /// Strain per degree.
    pub expansion: f64,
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
    /// Whether the acceleration of all mass balances the loads. It then has no supports and no springs.
    pub inertia_relief: bool,
    pub warming: Option<Warming>,
    pub place: Place,
}

impl Case {
    /// Whether a support moves the part.
    pub fn is_displaced(&self) -> bool {
        self.supports.iter().any(Support::moves)
    }

    /// Whether it has more than a temperature.
    pub fn is_loaded(&self) -> bool {
        self.is_displaced() || self.loads.iter().any(|load| !load.kind.is_zero())
    }

    /// Whether the material itself is a load.
    pub fn weighs(&self) -> bool {
        self.inertia_relief || self.loads.iter().any(|load| load.kind.is_on_volume())
    }
}

#[derive(Clone, Debug)]
pub struct Support {
    pub on: Selection,
    pub fix: Fix,
    /// Zero in the directions that are not fixed, and for a roller or a pin. For a turn, the axis times the angle.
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
    /// One direction, of unit length.
    Along(Point),
    /// A cylinder, across its surface and along its axis.
    Pin,
    /// A rigid body's rotation about this direction, of unit length.
    Turn(Point),
}

impl Fix {
    /// Those that it fixes at every node alike.
    pub fn directions(self) -> Vec<Point> {
        match self {
            Self::Axes(axes) => (0..3)
                .filter(|&axis| axes[axis])
                .map(|axis| [0, 1, 2].map(|k| f64::from(k == axis)))
                .collect(),
            Self::Along(direction) => vec![direction],
            Self::Normal | Self::Pin | Self::Turn(_) => Vec::new(),
        }
    }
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
    /// The total force of a pin in a cylinder.
    Bearing(Point),
    BodyForce(Point),
    /// Each mass feels its own multiple of this. Carried masses do so only if it acts everywhere.
    Acceleration(Point),
    /// As an acceleration that differs from place to place.
    Rotation(Spin),
}

#[derive(Clone, Copy, Debug)]
pub struct Spin {
    /// Of unit length.
    pub axis: Point,
    pub point: Point,
    /// ω², in radians per unit of time.
    pub speed_squared: f64,
}

impl Spin {
    /// The centrifugal force on a unit mass.
    pub fn pull(&self, at: Point) -> Point {
        cross(cross(self.axis, difference(at, self.point)), self.axis).map(|arm| self.speed_squared * arm)
    }
}

impl LoadKind {
    /// Whether it acts on the material in cells, and so goes with it.
    pub fn is_on_volume(self) -> bool {
        matches!(self, Self::BodyForce(_) | Self::Acceleration(_) | Self::Rotation(_))
    }

    pub fn is_zero(self) -> bool {
        match self {
            Self::Pressure(pressure) => pressure == 0.0,
            Self::Resultant { force, moment, .. } => [force, moment] == [[0.0; 3]; 2],
            Self::Rotation(spin) => spin.speed_squared == 0.0,
            Self::Traction(load) | Self::Bearing(load) | Self::BodyForce(load) | Self::Acceleration(load) => {
                load == [0.0; 3]
            }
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
