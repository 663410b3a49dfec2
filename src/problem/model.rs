//! The whole problem, and what it asks to have optimised.

use super::against_mesh::Demand;
use super::settings::{LevelSet, Oscillator, Output};
use super::{Case, Design, LoadKind, Material, MeshSettings, Quantity};
use crate::mesh::shape::Shape;
use std::collections::BTreeMap;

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
