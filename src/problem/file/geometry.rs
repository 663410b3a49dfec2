//! The keys that describe the mesh and its regions.

use super::values::{Count, Name, NonNegative, OneOrMore, Positive, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub type Regions = OneOrMore<Name>;

/// The mesh: either `file` or `box`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mesh {
    /// A Gmsh, Abaqus, CalculiX, Medit, Nastran or VTU mesh, or a STEP or STL geometry, relative to the problem file.
    pub file: Option<String>,
    pub r#box: Option<BoxMesh>,
    /// The size of the cells that Gmsh fills a STEP or STL geometry with.
    pub size: Option<Positive>,
    /// Joins nodes that coincide: true, or the greatest distance between them.
    pub merge: Option<Merge>,
    /// Regions whose cells are dropped.
    #[serde(default)]
    pub remove: Regions,
    /// How often every edge is halved.
    #[serde(default)]
    pub refine: Count<0, 12>,
    #[serde(default)]
    pub adapt: Adapt,
}

// `Entry` knows it by name.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[schemars(untagged)]
pub enum Merge {
    Switch(bool),
    Within(Positive),
}

impl Serialize for Merge {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Switch(is_on) => is_on.serialize(serializer),
            Self::Within(distance) => distance.serialize(serializer),
        }
    }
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
