//! Writes a problem from a deck's materials, joints, supports and loads. What it cannot carry over, it refuses.
//!
//! This part knows no card. `inp::import` and `nastran::import` read those, and hand it their meaning.

pub(super) mod body;
pub(super) mod forces;
pub(super) mod joints;
pub(super) mod loads;
pub(super) mod masses;
pub(super) mod materials;
pub(super) mod model;
pub(super) mod problem;
pub(super) mod regions;
mod rollers;
pub(super) mod springs;
pub(super) mod supports;
pub(super) mod temperatures;

use super::draft::Draft;
use super::frame::Axes;
use super::place::Place;
use super::{inp, nastran};
use crate::error::{Error, Result};
use crate::mesh::simplex::Point;
use crate::text::{check_is_text, decode_lossy, excerpt};
use body::Body;
use joints::Reference;
use masses::Mass;
use model::{Dialect, Model, Origin, refuse};
use problem::{DIGITS, Problem, Step, number, rounded, text};
use regions::{Region, Regions};
use rustc_hash::FxHashMap;
use std::path::Path;

/// Every region is stored with every design, so a load that varies from node to node may take only so many.
const MAX_NEW_REGIONS: usize = 1000;

pub struct Import {
    pub problem: String,
    /// If the deck lacks sets that the problem needs: the extension and the text of the mesh file, which includes the
    /// deck and adds them.
    pub sets: Option<(&'static str, String)>,
    pub notes: Vec<String>,
}

/// What the problem file calls the files beside it.
pub struct Names<'a> {
    pub deck: &'a str,
    /// Without its extension.
    pub sets: &'a str,
}

/// What becomes of a step with large displacements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nonlinear {
    Refuse,
    TakeAsLinear,
}

impl Nonlinear {
    /// Refuses `what`, or returns the note about it.
    pub(super) fn check(self, what: &str, place: Place, draft: &Draft) -> Result<String> {
        if self == Self::Refuse {
            let advice = "if displacements are small, --linear takes it as linear";
            return Err(draft.error(place, format!("{what} cannot be carried over; {advice}")));
        }
        Ok(format!("{}: {what} is taken as linear, which holds for small displacements", draft.locate(place)))
    }
}

/// Imports the deck at `path`, which holds these `bytes`.
pub fn import(bytes: Vec<u8>, path: &Path, names: &Names, nonlinear: Nonlinear) -> Result<Import> {
    let (draft, deck) = (Draft::new(path, bytes.len()), decode_lossy(bytes));
    let is_keyword = |line: &str| {
        line.trim_start().strip_prefix('*').is_some_and(|it| it.starts_with(char::is_alphabetic))
    };
    check_is_text(&deck)
        .map_err(|cause| Error::input(path.display(), format!("this is not a deck: {cause}")))?;
    if nastran::recognises(&deck) {
        nastran::import::read(&deck, draft, nonlinear)?.finish(names)
    } else if deck.lines().any(is_keyword) {
        inp::import::read(deck, draft, nonlinear)?.finish(names)
    } else {
        Err(Error::input(path.display(), "this is not an Abaqus, CalculiX, Nastran or OptiStruct deck"))
    }
}

pub(super) struct Importer<D> {
    pub model: Model<D>,
    pub body: Body,
    cell_count: usize,
    regions: Regions,
    pub references: FxHashMap<u32, Reference>,
    masses: Vec<Mass>,
    /// The nodes that are held along axes of their own.
    pub frames: FxHashMap<u32, Axes>,
    /// Of a 2D mesh, and else 1.
    thickness: f64,
    pub problem: Problem,
    pub notes: Vec<String>,
}

impl<D: Dialect> Importer<D> {
    /// `named` are the regions that a name of the deck means, each with its set and that name.
    pub fn new(model: Model<D>, body: Body, named: Vec<(Region, usize, String)>) -> Self {
        let (cell_count, regions) = (model.cells().count(), Regions::new(named, &model.draft));
        let (references, masses, frames, problem, notes) = Default::default();
        Self { model, body, cell_count, regions, references, masses, frames, thickness: 1.0, problem, notes }
    }

    /// The name of `region`, in TOML.
    pub fn name(&mut self, region: Region, origin: Option<Origin>, stem: &str) -> String {
        text(&self.regions.name(region, origin, stem))
    }

    pub fn vector(&self, vector: Point) -> String {
        format!("[{}]", rounded(vector, DIGITS).map(number)[..self.model.dimension].join(", "))
    }

    /// The name that the deck `gives` a step, if no other has it, and else one of `stem`.
    pub fn step_name(&self, given: Option<&str>, stem: String) -> String {
        let numbered = (2..).map(|count: u64| format!("{stem}_{count}"));
        let mut names = given.map(String::from).into_iter().chain([stem.clone()]).chain(numbered);
        let Problem { steps, heat_cases, .. } = &self.problem;
        let taken = || steps.iter().map(|it| &it.name).chain(heat_cases.iter().map(|it| &it.name));
        let is_free = |name: &String| !name.is_empty() && taken().all(|other| other != name);
        names.find(is_free).expect("the names do not end")
    }

    /// Adds a step, unless it has no load, no temperature and no support that `moves`.
    pub fn add_step(&mut self, mut step: Step, moves: bool) -> Result<()> {
        let place = step.place;
        if step.is_relieved && !step.is_modal {
            if !step.supports.is_empty() || !self.problem.springs.is_empty() {
                return refuse(&self.model.draft, place, "inertia relief of a part that is also held");
            }
            self.check_density("inertia relief", place)?;
            self.check_masses("inertia relief")?;
        }
        let is_alike = |it: &&mut Step| {
            let is_held_alike = it.supports == step.supports && it.is_relieved == step.is_relieved;
            step.buckles
                && !it.is_modal
                && is_held_alike
                && it.loads == step.loads
                && it.temperature == step.temperature
        };
        if let Some(earlier) = self.problem.steps.iter_mut().find(is_alike) {
            earlier.buckles = true;
        } else if step.is_modal || !step.loads.is_empty() || moves {
            self.problem.steps.push(step);
        } else if step.temperature.is_some() {
            let advice = "has only a temperature, and so no compliance; limit its stress or a displacement";
            self.notes.extend(
                std::mem::take(&mut step.is_static).then(|| format!("{} {advice}", excerpt(&step.name))),
            );
            self.problem.steps.push(step);
        } else {
            self.notes.push(format!("{} has no load, and so gives no case", excerpt(&step.name)));
        }
        self.check_regions(place)
    }

    /// Refuses the step at `place`, if it has made too many.
    pub fn check_regions(&self, place: Place) -> Result<()> {
        if self.regions.made().len() > MAX_NEW_REGIONS {
            let what = format!(
                "{} whose loads or supports take over {MAX_NEW_REGIONS} different values",
                D::WORDS.step
            );
            return refuse(&self.model.draft, place, what);
        }
        Ok(())
    }

    fn finish(self, names: &Names) -> Result<Import> {
        let Self { model, regions, problem, mut notes, .. } = self;
        if problem.steps.is_empty() && problem.heat_cases.is_empty() {
            let cause = format!("the deck has no {} with a load; use it as a mesh.file", D::WORDS.step);
            return Err(Error::input(model.draft.files[0].display(), cause));
        }
        let made = regions.made();
        let sets = (!made.is_empty()).then(|| D::sets(&model, &made, names.deck)).transpose()?;
        let mesh_file = if sets.is_some() { &format!("{}.{}", names.sets, D::EXTENSION) } else { names.deck };
        let problem = problem.write(mesh_file, &model.draft, D::WORDS.modes)?;
        if model.draft.midside.contains(&true) {
            notes.push(
                "only the corners of second-order elements are used, which straightens curved edges".into(),
            );
        }
        if model.cells().any(|cell| !model.draft.elements[cell as usize].shape.is_simplex()) {
            notes.push(
                "elements are split into simplices, so values on a coarse mesh differ from the deck's".into(),
            );
        }
        notes.sort();
        notes.dedup();
        Ok(Import { problem, sets: sets.map(|sets| (D::EXTENSION, sets)), notes })
    }
}
