//! Reads the materials, couplings and steps of an Abaqus or CalculiX deck for an import.

mod cards;
mod couplings;
mod dialect;
mod filler;
mod heat;
mod history;
mod loads;
mod materials;
mod model;
mod nodes;
mod procedures;
mod sets;
mod steps;
mod supports;
mod temperatures;
mod ties;

use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::import::body::Body;
use crate::formats::read::import::{self, Nonlinear};
use model::{Keywords, Model};
use procedures::Needs;

type Importer = import::Importer<Keywords>;

pub fn read(deck: String, draft: Draft, nonlinear: Nonlinear) -> Result<Importer> {
    let (model, entries) = Model::read(deck, draft)?;
    let body = Body::of(&model, middles(&model));
    let named = sets::named(&model, &body);
    let mut importer = Importer::new(model, body, named);
    let needs = Needs::of(&entries);
    let filler = importer.filler(&entries, needs.conductivity)?;
    importer.materials(&entries, needs, &filler)?;
    importer.reference_temperature(&entries)?;
    importer.ties(&entries)?;
    importer.couplings(&entries)?;
    importer.masses(&entries)?;
    importer.transforms(&entries)?;
    importer.springs(&entries)?;
    importer.steps(&entries, nonlinear, (needs, &filler))?;
    Ok(importer)
}

/// The mid-side nodes of the body, each with the ends of its edge.
fn middles(model: &Model) -> Vec<(u32, [u32; 2])> {
    let mut found = Vec::new();
    for (instance, placed) in model.deck.instances.iter().zip(&model.deck.assembly.placed) {
        for listed in &instance.scope.elements {
            let Some(kind) = listed.kind.filter(|kind| kind.shape.dimension() == model.dimension) else {
                continue;
            };
            let nodes: Vec<u32> = listed.nodes.iter().map(|tag| placed.nodes[tag]).collect();
            let (corners, middles) = nodes.split_at(kind.shape.corners());
            let ends = kind.shape.edges().iter().map(|edge| edge.map(|end| corners[end]));
            found.extend(middles.iter().copied().zip(ends));
        }
    }
    found
}
