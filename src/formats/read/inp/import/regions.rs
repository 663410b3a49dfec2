//! Names the nodes, sides and cells that the problem refers to: by the deck's own sets, or else by new ones.

use super::body::Body;
use super::model::{Model, Origin};
use crate::formats::read::draft::Portion;
use crate::formats::read::inp::model::SetKind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeFrom;

/// An element, and the number of its side from 0.
pub type Side = (u32, u8);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Region {
    /// Corner nodes, with the free faces between them.
    Nodes(BTreeSet<u32>),
    /// Corner nodes alone.
    Points(BTreeSet<u32>),
    Sides(BTreeSet<Side>),
    Cells(BTreeSet<u32>),
}

pub struct Regions {
    /// The deck's sets whose names mean just this region in a problem.
    own: FxHashMap<Region, Vec<usize>>,
    made: FxHashMap<Region, String>,
    /// In lower case.
    taken: FxHashSet<String>,
    /// The numbers that are left for each stem.
    numbers: FxHashMap<String, RangeFrom<u64>>,
}

impl Regions {
    pub fn of(model: &Model, body: &Body) -> Self {
        let mut own: FxHashMap<Region, Vec<usize>> = FxHashMap::default();
        for ((name, kind), &index) in &model.assembly.sets {
            let (set, namesake) =
                (&model.draft.sets[index], |kind| model.assembly.sets.get(&(name.clone(), kind)));
            // A name stands for all its sets, so faces of the same name must add nothing.
            let elements = namesake(SetKind::Elements).map_or(&[][..], |&it| &model.draft.sets[it].elements);
            let has_faces = elements.iter().any(|&(element, _)| !model.is_cell(element));
            let region = match kind {
                SetKind::Elements => {
                    let whole =
                        set.elements.iter().filter(|it| it.1 == Portion::Whole && model.is_cell(it.0));
                    Region::Cells(whole.map(|it| it.0).collect())
                }
                _ if has_faces => continue,
                SetKind::Surface if set.nodes.is_empty() => Region::Sides(body.sides(set)),
                _ => {
                    let (nodes, other) =
                        (body.corners(set, model), [SetKind::Nodes, SetKind::Surface].map(namesake));
                    if other
                        .into_iter()
                        .flatten()
                        .any(|&it| body.corners(&model.draft.sets[it], model) != nodes)
                    {
                        continue;
                    }
                    Region::Nodes(nodes)
                }
            };
            own.entry(region).or_default().push(index);
        }
        let taken =
            model.draft.sets.iter().flat_map(|set| &set.labels).map(|label| label.to_lowercase()).collect();
        Self { own, made: FxHashMap::default(), taken, numbers: FxHashMap::default() }
    }

    /// The name of `region`. That of its `origin` comes first, and a new one is made of `stem`.
    pub fn name(&mut self, region: Region, origin: Option<Origin>, stem: &str, model: &Model) -> String {
        if let Some(sets) = self.own.get(&region) {
            let label = |set: usize| &model.draft.sets[set].labels[0];
            let best =
                sets.iter().min_by_key(|&&set| (origin != Some(Origin::Set(set)), label(set).len(), set));
            return label(*best.expect("an entry has a set")).clone();
        }
        let fresh = || {
            let mut names =
                self.numbers.entry(stem.into()).or_insert(1..).map(|number| format!("{stem}_{number}"));
            names.find(|name| self.taken.insert(name.clone())).expect("the names do not end")
        };
        self.made.entry(region).or_insert_with(fresh).clone()
    }

    pub fn made(&self) -> usize {
        self.made.len()
    }

    /// The cards that define the new regions.
    pub fn cards(&self, model: &Model) -> String {
        let (mut nodes, mut elements) = (FxHashMap::default(), FxHashMap::default());
        for (instance, placed) in model.instances.iter().zip(&model.assembly.placed) {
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
        let card = |(name, region): (&String, &Region)| match region {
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
        BTreeMap::from_iter(self.made.iter().map(|(region, name)| (name, region)))
            .into_iter()
            .map(card)
            .collect()
    }
}

impl Region {
    /// Corner nodes that share a total evenly. Where they span no face, a plain node set does that too.
    pub fn points(nodes: BTreeSet<u32>, model: &Model, body: &Body) -> Self {
        let spans = |&side: &Side| {
            model.corners(side).iter().filter(|it| nodes.contains(it)).count() >= model.dimension
        };
        if body.free_sides_at(nodes.iter().copied()).iter().any(spans) {
            Self::Points(nodes)
        } else {
            Self::Nodes(nodes)
        }
    }
}
