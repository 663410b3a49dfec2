//! The keys of the problem file. These types read it, write it to the log and give its JSON Schema, whose
//! descriptions are their doc comments.

mod design;
mod entry;
mod geometry;
mod goals;
mod heat;
mod mechanics;
mod method;
mod values;

pub use design::*;
pub use entry::Entry;
pub use geometry::*;
pub use goals::*;
pub use heat::*;
pub use mechanics::*;
pub use method::*;
pub use values::*;

use super::{Problem, Quantity};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A part, its loads and what to optimise, in any consistent units.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "topofront problem")]
pub struct File {
    pub mesh: Mesh,
    /// Shapes by name. The groups and sets of a mesh file are regions already.
    #[serde(default)]
    pub regions: BTreeMap<String, Region>,
    pub material: Material,
    /// Other materials by name, each in regions of its own.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub materials: BTreeMap<String, OtherMaterial>,
    /// Rigid bodies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rigid: Vec<Rigid>,
    /// Carried masses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mass: Vec<Mass>,
    #[serde(default)]
    pub design: Design,
    /// The supports that all cases share.
    #[serde(default)]
    pub support: Vec<Support>,
    /// The load cases. A frequency or a temperature needs none.
    #[serde(default)]
    pub case: Vec<Case>,
    /// The heat cases.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub thermal: Vec<Thermal>,
    /// What to optimise: one objective gives one design, and more give a front.
    pub objective: Vec<Objective>,
    /// Limits that every design keeps.
    #[serde(default)]
    pub constraint: Vec<Constraint>,
    #[serde(default)]
    pub level_set: LevelSet,
    #[serde(default)]
    pub weights: Weights,
    #[serde(default)]
    pub front: Front,
    #[serde(default)]
    pub solver: Solver,
    #[serde(default)]
    pub checkpoint: Checkpoint,
    #[serde(default)]
    pub output: Output,
}

impl File {
    /// Writes in the defaults that depend on other keys, as `problem` has settled them.
    pub fn fill_defaults(&mut self, problem: &Problem) {
        let cases = |quantity: &Quantity| {
            let loaded = quantity.cases.iter().map(|&case| &problem.cases[case].name);
            let heated = quantity.heat_cases.iter().map(|&case| &problem.heat_cases[case].name);
            let names = Vec::from_iter(loaded.chain(heated).cloned().map(Name));
            (!names.is_empty()).then_some(OneOrMore(names))
        };
        for (objective, built) in self.objective.iter_mut().zip(&problem.objectives) {
            (objective.name, objective.case) = (Some(Name(objective.name())), cases(&built.quantity));
        }
        for (constraint, built) in self.constraint.iter_mut().zip(&problem.constraints) {
            (constraint.name, constraint.case) = (Some(Name(constraint.name())), cases(&built.quantity));
        }
        let lists = problem.front.weights.iter().map(|list| list.iter().copied().map(NonNegative).collect());
        self.front.weights = Some(lists.collect());
        self.front.max_edge = Some(Positive(problem.front.max_edge));
        self.front.max_levels = Some(values::Count(problem.front.max_levels as u32));
        self.front.repair = Some(problem.front.repair);
        self.front.fresh_starts = Some(problem.front.fresh_starts);
        self.front.aim = Some(problem.front.aims);
    }
}

/// The JSON Schema of the problem file, in the draft that editors know best.
pub fn schema() -> String {
    let mut schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<File>().to_value();
    drop_null_defaults(&mut schema);
    format!("{schema:#}\n")
}

/// TOML has no null for an editor to offer.
fn drop_null_defaults(schema: &mut serde_json::Value) {
    if let Some(object) = schema.as_object_mut() {
        object.retain(|_, value| !value.is_null());
        object.values_mut().for_each(drop_null_defaults);
    }
}
