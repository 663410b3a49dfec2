//! The material, the supports and the loads.

use super::{Place, Selection};
use crate::mesh::simplex::Point;

#[derive(Clone, Copy, Debug)]
pub struct Material {
    pub young: f64,
    pub poisson: f64,
    /// False in 3D and in plane strain.
    pub plane_stress: bool,
    /// 1 in 3D.
    pub thickness: f64,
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

#[derive(Clone, Debug)]
pub struct Support {
    pub on: Selection,
    pub fix: Fix,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fix {
    Axes([bool; 3]),
    Normal,
}

#[derive(Clone, Debug)]
pub struct Load {
    /// Empty only for a body force, which then acts everywhere.
    pub on: Selection,
    pub kind: LoadKind,
}

#[derive(Clone, Copy, Debug)]
pub enum LoadKind {
    Traction(Point),
    /// Positive pushes on the surface.
    Pressure(f64),
    Force(Point),
    BodyForce(Point),
}

#[derive(Clone, Debug)]
pub struct Spring {
    pub on: Selection,
    pub stiffness: f64,
    /// Of unit length.
    pub direction: Point,
}
