//! What restricts the shape.

use super::{Place, Selection};
use crate::mesh::simplex::Point;

#[derive(Clone, Debug, Default)]
pub struct Design {
    pub solid: Selection,
    pub void: Selection,
    /// At right angles to one another.
    pub symmetry: Vec<MirrorPlane>,
}

#[derive(Clone, Debug)]
pub struct MirrorPlane {
    /// `None` is the centre of the mesh's bounding box.
    pub point: Option<Point>,
    /// Of unit length.
    pub normal: Point,
    pub place: Place,
}
