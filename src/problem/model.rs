//! The whole problem, and what it asks to have optimised.

use super::against_mesh::Demand;
use super::settings::{LevelSet, Oscillator, Output};
use super::{
    CarriedMass, Case, Design, Fix, HeatCase, Kind, Material, MeshSettings, OtherMaterial, Quantity,
};
use crate::mesh::shape::Shape;
use std::collections::{BTreeMap, BTreeSet};

/// Where a value was given, for messages: `girder.toml:12` or `--set front.max_edge`.
pub type Place = String;

#[derive(Clone, Debug)]
pub struct Problem {
    pub mesh: MeshSettings,
    pub regions: BTreeMap<String, (Shape, Place)>,
    /// That of all cells that have no other.
    pub material: Material,
    pub other_materials: Vec<OtherMaterial>,
    /// Each is one body.
    pub rigid: Vec<Selection>,
    pub masses: Vec<CarriedMass>,
    pub design: Design,
    pub cases: Vec<Case>,
    pub heat_cases: Vec<HeatCase>,
    /// That at which no material has expanded.
    pub reference_temperature: f64,
    /// The shared supports alone, if a frequency names no case.
    pub unloaded: Option<Case>,
    pub objectives: Vec<Objective>,
    /// In the file's order, and then that of `design.min_buckling`. At most one limits the volume or the mass.
    pub constraints: Vec<Constraint>,
    pub level_set: LevelSet,
    pub weights: Oscillator,
    pub front: super::FrontSettings,
    /// Relative residual of the iterative solvers; `None` is loose while a design evolves and tight for what is reported.
    pub solver_tolerance: Option<f64>,
    pub checkpoint_seconds: f64,
    pub output: Output,
    /// Whether a load on a shape covers only the facets and cells within it, as in a run that began before format 3.
    pub(super) loads_whole_cells: bool,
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

impl Objective {
    /// -1 if it is maximised, and else 1. The optimiser and the front minimise the quantity times this.
    pub fn sign(&self) -> f64 {
        if self.quantity.kind.is_modal() { -1.0 } else { 1.0 }
    }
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
    /// Where forces or heat enter the part whatever its design: under loads, moving supports, masses and rigid bodies.
    pub fn loaded_regions(&self) -> Selection {
        let loads = self.cases.iter().flat_map(|case| &case.loads).filter(|load| !load.kind.is_on_volume());
        let moving = self.cases.iter().flat_map(|case| &case.supports).filter(|support| support.moves());
        let masses = self.masses.iter().map(|mass| &mass.on);
        let forced =
            loads.map(|load| &load.on).chain(moving.map(|it| &it.on)).chain(masses).chain(&self.rigid);
        forced.chain(self.heated_regions()).collect()
    }

    /// The bores that turn on a pin. One holds only if it is closed, so a design keeps all of it.
    pub fn pinned_regions(&self) -> Selection {
        let supports = self.all_cases().flat_map(|case| &case.supports);
        supports.filter(|support| support.fix == Fix::Pin).map(|support| &support.on).collect()
    }

    /// Whether the material itself is a load in any case.
    pub fn weighs(&self) -> bool {
        self.cases.iter().any(Case::weighs)
    }

    /// Where any case has supports or springs, or lets heat out.
    pub fn supported_regions(&self) -> Selection {
        let supports = self.all_cases().flat_map(|case| &case.supports).map(|support| &support.on);
        let springs = self.cases.iter().flat_map(|case| &case.springs).map(|spring| &spring.on);
        supports.chain(springs).chain(self.heat_cases.iter().flat_map(HeatCase::sink_regions)).collect()
    }

    /// The load cases, and then the unloaded one.
    pub fn all_cases(&self) -> impl Iterator<Item = &Case> + Clone {
        self.cases.iter().chain(&self.unloaded)
    }

    /// Which of [`Self::all_cases`] holds the part for a frequency.
    pub fn vibrating_case(&self, quantity: &Quantity) -> usize {
        quantity.cases.first().copied().unwrap_or(self.cases.len())
    }

    /// Those of all frequencies, rising.
    pub fn vibrating_cases(&self) -> Vec<usize> {
        let frequencies = self.quantities().filter(|quantity| quantity.kind == Kind::Frequency);
        BTreeSet::from_iter(frequencies.map(|quantity| self.vibrating_case(quantity))).into_iter().collect()
    }

    /// The main material, and then the others.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        std::iter::once(&self.material).chain(self.other_materials.iter().map(|other| &other.material))
    }

    /// Values as a user sees them, from a list that starts with the objectives. See [`Objective::sign`] and [`Self::datum`].
    pub fn shown(&self, values: &[f64]) -> Vec<f64> {
        let (objectives, constraints) = values.split_at(self.objectives.len().min(values.len()));
        let shown = |(value, it): (&f64, &Objective)| it.sign() * value + self.datum(&it.quantity);
        objectives
            .iter()
            .zip(&self.objectives)
            .map(shown)
            .chain(self.shown_constraints(constraints))
            .collect()
    }

    /// The same for the constraints alone.
    pub fn shown_constraints(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.constraints).map(|(value, it)| value + self.datum(&it.quantity)).collect()
    }

    /// What the objectives measure, and then the constraints.
    pub fn quantities(&self) -> impl Iterator<Item = &Quantity> + Clone {
        let limited = self.constraints.iter().map(|constraint| &constraint.quantity);
        self.objectives.iter().map(|objective| &objective.quantity).chain(limited)
    }

    /// Whether only its limits would keep a design from vanishing.
    pub fn minimises_material_alone(&self) -> bool {
        self.objectives.iter().all(|objective| matches!(objective.quantity.kind, Kind::Volume | Kind::Mass))
    }

    /// Whether grey material behaves: faint material would sag without bound under its own weight, and have modes of its own.
    /// It has no surface to cool, either.
    pub fn suits_densities(&self) -> bool {
        self.objectives.iter().all(|objective| objective.quantity.suits_densities())
            && !(self.cases.is_empty() && self.heat_cases.is_empty())
            && self.heat_cases.iter().all(|case| case.free_convection().is_none())
            && !self.weighs()
    }

    /// Whether anything asks for material. A part that only carries its own weight is best with none.
    pub fn has_a_task(&self) -> bool {
        let only_weighs =
            |case: &Case| !case.loads.is_empty() && case.loads.iter().all(|it| it.kind.is_on_volume());
        let is_bare =
            self.design.solid.names.is_empty() && self.masses.is_empty() && self.own_constraints().is_empty();
        !(is_bare
            && self.vibrating_cases().is_empty()
            && self.heat_cases.is_empty()
            && self.cases.iter().all(only_weighs))
    }
}
