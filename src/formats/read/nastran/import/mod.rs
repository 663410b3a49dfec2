//! Reads the subcases, materials, spiders, supports and loads of a Nastran or OptiStruct deck for an import.

mod attachments;
mod bulk;
mod control;
mod joints;
mod loads;
mod materials;
mod pressures;
mod subcases;
mod supports;
mod temperatures;

use super::cards::Card;
use super::sets::member;
use super::{Deck, Mesh, added};
use crate::error::{Error, Result};
use crate::formats::read::draft::{Draft, Portion};
use crate::formats::read::frame::{Axes, Frame};
use crate::formats::read::import::body::Body;
use crate::formats::read::import::model::{Dialect, Model, Source, Words, dimension_of};
use crate::formats::read::import::regions::Region;
use crate::formats::read::import::{self, Nonlinear};
use crate::formats::read::place::Place;
use crate::mesh::simplex::Bounds;
use bulk::Bulk;
use control::Control;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct Nastran {
    mesh: Mesh,
    /// The first shell that resists bending.
    bending: Option<Source>,
    /// The first spider that has a coefficient of expansion.
    expanding: Option<Source>,
    /// The `TREF` of each material that expands under a subcase's temperature.
    references: Vec<(f64, Place)>,
}

type Importer = import::Importer<Nastran>;

impl Dialect for Nastran {
    const EXTENSION: &str = "bdf";
    const WORDS: Words = Words {
        step: "subcase",
        modes: "a subcase of modes",
        support: "SPC",
        force: "FORCE or MOMENT",
        mass: "CONM2",
        density: "a density",
        distributing: "an RBE3",
    };

    fn sets(model: &Model<Self>, regions: &BTreeMap<&str, &Region>, deck: &str) -> Result<String> {
        if deck.contains(['\'', '"']) {
            let cause = "INCLUDE cannot name a file with a quotation mark in its path; rename it";
            return Err(Error::input(model.draft.files[0].display(), cause));
        }
        let heading = "$ A deck, and sets for what it gives only by number. Written by topofront import.";
        Ok(format!("{heading}\n{}INCLUDE '{deck}'\n", added::write(regions, &model.deck.mesh, &model.draft)))
    }
}

pub fn read(text: &str, mut draft: Draft, nonlinear: Nonlinear) -> Result<Importer> {
    let deck = Deck::read(text, &mut draft)?;
    let mut notes = std::mem::take(&mut draft.notes);
    let control = Control::read(&deck.control, nonlinear, &draft, &mut notes)?;
    let bulk = Bulk::read(&deck.bulk, nonlinear, &mut draft, &mut notes)?;
    let mesh = Mesh::read(&deck, &mut draft)?;
    check_level(&mesh, &draft)?;
    let dimension = dimension_of(&mut draft)?;
    let model = Model {
        draft,
        dimension,
        deck: Nastran { mesh, bending: None, expanding: None, references: Vec::new() },
    };
    let ends = |&(middle, ends): &(u64, [u64; 2])| {
        (model.deck.mesh.nodes[&middle], ends.map(|end| model.deck.mesh.nodes[&end]))
    };
    let body = Body::of(&model, bulk.middles.iter().map(ends));
    let named = named(&model, &body);
    let mut importer = Importer::new(model, body, named);
    importer.notes = notes;
    let mass_factor = control.mass_factor.or(bulk.parameters.mass_factor).unwrap_or(1.0);
    let is_warmed = control.subcases.iter().any(|subcase| subcase.temperature.is_some());
    importer.materials(&bulk, mass_factor, is_warmed)?;
    importer.design_space(&bulk)?;
    importer.spiders()?;
    importer.node_axes(&bulk)?;
    importer.masses(&bulk, mass_factor)?;
    importer.subcases(&control, &bulk)?;
    Ok(importer)
}

/// A 2D mesh loses its heights, and so would a spider that leaves its plane.
fn check_level(mesh: &Mesh, draft: &Draft) -> Result<()> {
    let is_flat = draft.elements.iter().all(|element| element.shape.dimension() == 2);
    let Some(first) = draft.elements.first().filter(|_| is_flat) else { return Ok(()) };
    let size = Bounds::around(draft.points.iter().copied()).longest_side();
    let is_off = |node: &u32| {
        (draft.points[*node as usize][2] - draft.points[first.nodes[0] as usize][2]).abs() > 1e-6 * size
    };
    let is_level = !draft.elements.iter().flat_map(|element| element.corners()).any(is_off);
    match mesh
        .spiders
        .iter()
        .find(|spider| is_level && spider.legs.iter().chain([&spider.centre]).any(is_off))
    {
        Some(spider) => spider.source().refuse(draft, "that leaves the plane of a 2D mesh"),
        None => Ok(()),
    }
}

/// The sets that have a name which means just one region in a problem.
fn named(model: &Model<Nastran>, body: &Body) -> Vec<(Region, usize, String)> {
    let mut uses = FxHashMap::<&str, usize>::default();
    model
        .draft
        .sets
        .iter()
        .flat_map(|set| &set.labels)
        .for_each(|label| *uses.entry(label).or_default() += 1);
    let named = model.draft.sets.iter().enumerate().filter_map(|(index, set)| {
        let name = set.labels.iter().find(|label| uses[label.as_str()] == 1)?;
        let region = match &set.elements[..] {
            [] if !set.is_discrete => Region::Nodes(body.corners(set, model)),
            [(_, Portion::Whole), ..] => Region::Cells(set.elements.iter().map(|it| it.0).collect()),
            _ => return None,
        };
        Some((region, index, name.clone()))
    });
    named.collect()
}

impl Card {
    fn source(&self) -> Source {
        Source { card: self.name.clone(), place: self.place }
    }

    /// Refuses the card, for what the `words` that follow its name say.
    fn refuse<T>(&self, draft: &Draft, words: &str) -> Result<T> {
        self.source().refuse(draft, words)
    }

    /// Refuses fields beyond the first `count`, which show that the others are out of place.
    fn check_ends(&self, count: usize, draft: &Draft) -> Result<()> {
        match (count..self.fields.len()).find(|&index| !self.field(index).is_empty()) {
            Some(index) => Err(self.unexpected(index, "nothing", draft)),
            None => Ok(()),
        }
    }
}

impl Importer {
    /// The node in a field.
    fn node(&self, card: &Card, index: usize) -> Result<u32> {
        member(index, &self.model.deck.mesh.nodes, "node", card, &self.model.draft)
    }

    /// The coordinate system in a field.
    fn frame(&mut self, card: &Card, index: usize) -> Result<Frame> {
        let Model { draft, deck, .. } = &mut self.model;
        deck.mesh.frames.get(card.number_or(index, 0, draft)?, card.place, draft)
    }

    /// Its axes at `node`.
    fn axes_in(&mut self, card: &Card, index: usize, node: u32) -> Result<Axes> {
        Ok(self.frame(card, index)?.axes_at(self.model.point(node)))
    }
}
