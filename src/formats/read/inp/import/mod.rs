//! Writes a problem from a deck's materials, couplings and steps. What it cannot carry over, it refuses.

mod body;
mod cards;
mod couplings;
mod dialect;
mod forces;
mod history;
mod loads;
mod materials;
mod model;
mod problem;
mod regions;
mod steps;
mod supports;
mod ties;

use crate::error::{Error, Result};
use crate::formats::read::draft::Draft;
use crate::formats::read::place::Place;
use crate::mesh::simplex::Point;
use crate::text::decode_lossy;
use body::Body;
use couplings::{Mass, Reference};
use model::{Model, Origin};
use problem::{DIGITS, Problem, number, rounded, text};
use regions::{Region, Regions};
use rustc_hash::FxHashMap;
use std::path::Path;

/// Every region is stored with every design, so a load that varies from node to node may take only so many.
const MAX_NEW_REGIONS: usize = 1000;

pub struct Import {
    pub problem: String,
    /// If the deck lacks sets that the problem needs: the mesh file, which includes the deck and adds them.
    pub sets: Option<String>,
    pub notes: Vec<String>,
}

/// What the problem file calls the files beside it.
pub struct Names<'a> {
    pub deck: &'a str,
    pub sets: &'a str,
}

/// What becomes of a step with `NLGEOM`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nonlinear {
    Refuse,
    TakeAsLinear,
}

struct Importer {
    nonlinear: Nonlinear,
    model: Model,
    body: Body,
    cell_count: usize,
    regions: Regions,
    references: FxHashMap<u32, Reference>,
    masses: Vec<Mass>,
    /// For each node that a tie makes follow another, that one.
    leaders: FxHashMap<u32, u32>,
    problem: Problem,
    notes: Vec<String>,
}

/// Imports the deck at `path`, which holds these `bytes`.
pub fn import(bytes: Vec<u8>, path: &Path, names: &Names, nonlinear: Nonlinear) -> Result<Import> {
    let (draft, deck) = (Draft::new(path, bytes.len()), decode_lossy(bytes));
    if !deck
        .lines()
        .any(|line| line.trim_start().strip_prefix('*').is_some_and(|it| it.starts_with(char::is_alphabetic)))
    {
        return Err(Error::input(path.display(), "this is not an Abaqus or CalculiX deck"));
    }
    let (model, entries) = Model::read(deck, draft)?;
    let body = Body::of(&model);
    let (cell_count, regions) = (model.cells().count(), Regions::of(&model, &body));
    let (references, masses, leaders, problem, notes) = Default::default();
    let mut importer =
        Importer { nonlinear, model, body, cell_count, regions, references, masses, leaders, problem, notes };
    importer.materials(&entries)?;
    importer.ties(&entries)?;
    importer.couplings(&entries)?;
    importer.masses(&entries)?;
    importer.steps(&entries)?;

    let Importer { model, regions, problem, mut notes, .. } = importer;
    if problem.steps.is_empty() {
        return Err(Error::input(path.display(), "the deck has no *STEP with a load; use it as a mesh.file"));
    }
    if regions.made() > 0 && names.deck.contains('"') {
        return Err(Error::input(
            path.display(),
            "*INCLUDE cannot name a file with a \" in its path; rename it",
        ));
    }
    let sets = (regions.made() > 0).then(|| {
        let heading = "** A deck, and sets for what it gives only by number. Written by topofront import.";
        format!("{heading}\n*INCLUDE, INPUT=\"{}\"\n{}", names.deck, regions.cards(&model))
    });
    let problem = problem.write(if sets.is_some() { names.sets } else { names.deck }, &model.draft)?;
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
    Ok(Import { problem, sets, notes })
}

impl Importer {
    /// The name of `region`, in TOML.
    fn name(&mut self, region: Region, origin: Option<Origin>, stem: &str) -> String {
        text(&self.regions.name(region, origin, stem, &self.model))
    }

    fn vector(&self, vector: Point) -> String {
        format!("[{}]", rounded(vector, DIGITS).map(number)[..self.model.dimension].join(", "))
    }

    fn check_size(&self, place: Place) -> Result<()> {
        if self.regions.made() <= MAX_NEW_REGIONS {
            return Ok(());
        }
        let what = format!("*STEP whose loads or supports take over {MAX_NEW_REGIONS} different values");
        cards::refuse(&self.model.draft, place, what)
    }
}
