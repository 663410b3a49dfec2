//! The keys that describe the part and its loads.

use super::values::{Count, Either, Finite, Name, NonNegative, OneOrMore, Poisson, Positive, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub type Regions = OneOrMore<Name>;

/// The mesh: either `file` or `box`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mesh {
    /// A Gmsh, Abaqus, CalculiX or Medit mesh, relative to the problem file.
    pub file: Option<String>,
    pub r#box: Option<BoxMesh>,
    /// Regions whose cells are dropped.
    #[serde(default)]
    pub remove: Regions,
    /// How often every edge is halved.
    #[serde(default)]
    pub refine: Count<0, 12>,
    #[serde(default)]
    pub adapt: Adapt,
}

/// A rectangle or a brick with one corner at the origin.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BoxMesh {
    /// The length along each axis.
    pub size: Vector<Positive>,
    /// The number of divisions along each axis.
    pub cells: Vector<Count<1>>,
}

/// Refinement that follows the design's boundary.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Adapt {
    /// How often edges near the boundary are halved; 0 keeps one mesh. By default, as often as a design needs.
    pub levels: Option<Count<0, 12>>,
}

/// One of `box`, `sphere` and `cylinder`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Region {
    /// Two opposite corners. A box may be flat, a line or a point.
    #[schemars(length(equal = 2))]
    pub r#box: Option<Vec<Vector>>,
    pub sphere: Option<Sphere>,
    pub cylinder: Option<Cylinder>,
}

/// A ball, or a disc in 2D.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = allow_centre)]
pub struct Sphere {
    /// The middle, spelled `center` or `centre`.
    #[serde(alias = "centre")]
    pub center: Vector,
    /// The greatest distance from the middle.
    pub radius: NonNegative,
}

/// Schemars leaves aliases out.
fn allow_centre(schema: &mut schemars::Schema) {
    let object = schema.ensure_object();
    object["properties"]["centre"] = object["properties"]["center"].clone();
    object["required"] = serde_json::json!(["radius"]);
    object
        .insert("oneOf".into(), serde_json::json!([{ "required": ["center"] }, { "required": ["centre"] }]));
}

/// A cylinder with flat ends, or a strip in 2D.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cylinder {
    /// One end of the axis.
    pub from: Vector,
    /// The other end of the axis.
    pub to: Vector,
    /// The greatest distance from the axis.
    pub radius: NonNegative,
}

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

/// What the optimiser may not choose.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    /// Regions that stay material.
    pub solid: Regions,
    /// Regions that stay empty.
    pub void: Regions,
    /// Mirror planes at right angles to one another. An axis stands for the mesh's mid-plane across it.
    pub symmetry: OneOrMore<Either<Axis, Mirror>>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// A mirror plane, or a line in 2D.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mirror {
    /// At right angles to the plane, of any length.
    pub normal: Vector,
    /// A point on the plane; by default the middle of the mesh's bounding box.
    pub point: Option<Vector>,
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
