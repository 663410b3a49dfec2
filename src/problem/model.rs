//! The mechanical problem: mesh, material, supports, loads and what to optimise.

use super::Quantity;
use super::against_mesh::Demand;
use super::settings::{LevelSet, Oscillator, Output};
use crate::mesh::shape::Shape;
use crate::mesh::simplex::Point;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Where a value was given, for messages: `girder.toml:12` or `--set front.max_edge`.
pub type Place = String;

#[derive(Clone, Debug)]
pub struct Problem {
    pub mesh: MeshSettings,
    pub regions: BTreeMap<String, (Shape, Place)>,
    pub material: Material,
    pub design: Design,
    pub cases: Vec<Case>,
    pub objectives: Vec<Objective>,
    /// In the file's order. At most one limits the volume.
    pub constraints: Vec<Constraint>,
    pub level_set: LevelSet,
    pub weights: Oscillator,
    pub front: super::FrontSettings,
    /// Relative residual of the iterative solvers; `None` is loose while a design evolves and tight for what is reported.
    pub solver_tolerance: Option<f64>,
    pub checkpoint_seconds: f64,
    pub output: Output,
    pub(super) demands: Vec<Demand>,
}

#[derive(Clone, Debug)]
pub struct MeshSettings {
    pub source: MeshSource,
    pub remove: Selection,
    pub refine: u32,
    pub refine_place: Place,
    /// Levels of refinement around the design's boundary; 0 keeps one mesh.
    pub adapt_levels: u32,
    /// Whether a design that its mesh misjudges may have more.
    pub adapts_as_needed: bool,
    pub adapt_place: Place,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum MeshSource {
    File(PathBuf),
    /// A box with one corner at the origin; an entry for each axis.
    Box {
        size: Vec<f64>,
        cells: Vec<usize>,
    },
}

/// The union of some regions.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub names: Vec<String>,
    pub place: Place,
}

impl<'a> FromIterator<&'a Selection> for Selection {
    fn from_iter<I: IntoIterator<Item = &'a Selection>>(parts: I) -> Self {
        Self {
            names: parts.into_iter().flat_map(|part| part.names.iter().cloned()).collect(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Material {
    pub young: f64,
    pub poisson: f64,
    /// False in 3D and in plane strain.
    pub plane_stress: bool,
    /// 1 in 3D.
    pub thickness: f64,
}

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

#[derive(Clone, Debug)]
pub struct Objective {
    pub name: String,
    pub quantity: Quantity,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: String,
    pub quantity: Quantity,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub place: Place,
}

impl Problem {
    /// Where any case has a load other than a body force.
    pub fn loaded_regions(&self) -> Selection {
        let loads = self.cases.iter().flat_map(|case| &case.loads);
        loads.filter(|load| !matches!(load.kind, LoadKind::BodyForce(_))).map(|load| &load.on).collect()
    }

    /// Where any case has supports or springs.
    pub fn supported_regions(&self) -> Selection {
        let supports = self.cases.iter().flat_map(|case| &case.supports).map(|support| &support.on);
        supports.chain(self.cases.iter().flat_map(|case| &case.springs).map(|spring| &spring.on)).collect()
    }

    /// What the objectives measure, and then the constraints.
    pub fn quantities(&self) -> impl Iterator<Item = &Quantity> {
        let limited = self.constraints.iter().map(|constraint| &constraint.quantity);
        self.objectives.iter().map(|objective| &objective.quantity).chain(limited)
    }
}
