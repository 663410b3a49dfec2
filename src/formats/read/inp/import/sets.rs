//! The regions that a deck's sets name, and the cards that add others.

use super::model::{Keywords, Model};
use crate::error::{Error, Result};
use crate::formats::read::draft::Portion;
use crate::formats::read::import::body::Body;
use crate::formats::read::import::model::{Dialect, Words};
use crate::formats::read::import::regions::Region;
use crate::formats::read::inp::model::SetKind;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The sets whose names mean just one region in a problem.
pub fn named(model: &Model, body: &Body) -> Vec<(Region, usize, String)> {
    let mut named = Vec::new();
    for ((name, kind), &index) in &model.deck.assembly.sets {
        let (set, namesake) =
            (&model.draft.sets[index], |kind| model.deck.assembly.sets.get(&(name.clone(), kind)));
        // A name stands for all its sets, so faces of the same name must add nothing.
        let elements = namesake(SetKind::Elements).map_or(&[][..], |&it| &model.draft.sets[it].elements);
        let has_faces = elements.iter().any(|&(element, _)| !model.is_cell(element));
        let region = match kind {
            SetKind::Elements => {
                let whole = set.elements.iter().filter(|it| it.1 == Portion::Whole && model.is_cell(it.0));
                Region::Cells(whole.map(|it| it.0).collect())
            }
            _ if has_faces => continue,
            SetKind::Surface if set.nodes.is_empty() => Region::Sides(body.sides(set)),
            _ => {
                let (nodes, other) =
                    (body.corners(set, model), [SetKind::Nodes, SetKind::Surface].map(namesake));
                if other.into_iter().flatten().any(|&it| body.corners(&model.draft.sets[it], model) != nodes)
                {
                    continue;
                }
                Region::Nodes(nodes)
            }
        };
        named.push((region, index, set.labels[0].clone()));
    }
    named
}

impl Dialect for Keywords {
    const EXTENSION: &str = "inp";
    const WORDS: Words = Words {
        step: "*STEP",
        modes: "*FREQUENCY",
        support: "*BOUNDARY",
        force: "*CLOAD",
        mass: "*MASS",
        density: "a *DENSITY",
        distributing: "a distributing coupling",
    };

    fn sets(model: &Model, regions: &BTreeMap<&str, &Region>, deck: &str) -> Result<String> {
        if deck.contains('"') {
            let cause = "*INCLUDE cannot name a file with a \" in its path; rename it";
            return Err(Error::input(model.draft.files[0].display(), cause));
        }
        let (mut nodes, mut elements) = (FxHashMap::default(), FxHashMap::default());
        for (instance, placed) in model.deck.instances.iter().zip(&model.deck.assembly.placed) {
            nodes.extend(placed.nodes.iter().map(|(&tag, &node)| (node, (&instance.name, tag))));
            elements.extend(
                placed.elements.iter().filter_map(|(&tag, it)| Some((it.as_ref()?.0, (&instance.name, tag)))),
            );
        }
        let number = |(instance, tag): (&String, u64)| {
            if instance.is_empty() { tag.to_string() } else { format!("\"{instance}.{tag}\"") }
        };
        let list = |members: &BTreeSet<u32>, numbers: &FxHashMap<u32, (&String, u64)>| {
            let numbers: Vec<String> = members.iter().map(|member| number(numbers[member])).collect();
            String::from_iter(numbers.chunks(8).map(|row| row.join(", ") + "\n"))
        };
        let face = if model.dimension == 2 { 'E' } else { 'S' };
        let card = |(name, region): (&&str, &&Region)| match region {
            Region::Nodes(members) => format!("*NSET, NSET={name}\n{}", list(members, &nodes)),
            Region::Points(members) => format!("*NSET, NSET={name}, POINTS\n{}", list(members, &nodes)),
            Region::Cells(members) => format!("*ELSET, ELSET={name}\n{}", list(members, &elements)),
            Region::Sides(sides) => {
                let rows = sides
                    .iter()
                    .map(|(element, side)| format!("{}, {face}{}\n", number(elements[element]), side + 1));
                format!("*SURFACE, NAME={name}\n{}", String::from_iter(rows))
            }
        };
        let heading = "** A deck, and sets for what it gives only by number. Written by topofront import.";
        Ok(format!("{heading}\n*INCLUDE, INPUT=\"{deck}\"\n{}", String::from_iter(regions.iter().map(card))))
    }
}
