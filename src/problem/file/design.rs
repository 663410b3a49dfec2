//! The keys that restrict the shape.

use super::Regions;
use super::values::{Acute, Count, Either, NonNegative, OneOrMore, Positive, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What the optimiser may not choose.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    /// Regions that stay material.
    pub solid: Regions,
    /// Regions that stay empty.
    pub void: Regions,
    /// Mirror planes at right angles to one another, and like sectors. An axis stands for the mesh's mid-plane across it.
    pub symmetry: OneOrMore<Either<Axis, Symmetry>>,
    /// No member or wall is thinner, in the mesh's units. It also sets the default of `level_set.wave_speed`.
    pub min_thickness: Option<Positive>,
    /// The linear buckling factor that every design must have, in all cases; 0 turns it off.
    /// By default it is 1, unless the loads are nominal ones that strain the solid design beyond linear theory.
    pub min_buckling: Option<NonNegative>,
    /// An axis or a vector along which the section does not change.
    pub extrude: Option<Either<Axis, Vector>>,
    /// The design has no undercut, so that it can leave a mould.
    pub draw: Option<Draw>,
    /// The design can be printed with no support structure.
    pub overhang: Option<Overhang>,
    /// The conductivity of what fills the void, such as a potting compound. It has no stiffness and no mass.
    pub filler_conductivity: Option<Positive>,
}

/// How the part is printed.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Overhang {
    /// The axis or vector along which the layers rise. The plate touches the design space from below.
    pub direction: Either<Axis, Vector>,
    /// The least angle between a downward face and the plate, in degrees; 45 by default.
    pub angle: Option<Acute>,
}

/// How the mould leaves the part.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Draw {
    /// The axis or vector along which the mould leaves. The part stands on the far side of the design space.
    pub direction: Either<Axis, Vector>,
    /// A point on a plane across the direction, which two halves of the mould leave in opposite directions.
    pub parting: Option<Vector>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// A mirror plane (a line in 2D) with a `normal`, or like `sectors` about an `axis`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Symmetry {
    /// At right angles to the plane, of any length.
    pub normal: Option<Vector>,
    /// A point on the plane or the axis; by default the middle of the mesh's bounding box, or for an axis its centroid.
    pub point: Option<Vector>,
    /// The direction of the axis of the sectors; in 2D, z by default.
    pub axis: Option<Either<Axis, Vector>>,
    /// How often the design repeats about the axis.
    pub sectors: Option<Count<2, 360>>,
}
