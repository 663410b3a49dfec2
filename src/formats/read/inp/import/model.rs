//! A deck's mesh, with the cards about its mechanics, and what the names on those stand for.

use super::cards::{self, Role, refuse};
use super::regions::Side;
use crate::error::Result;
use crate::formats::read::cells;
use crate::formats::read::draft::{Draft, Portion};
use crate::formats::read::inp::deck::Card;
use crate::formats::read::inp::model::{Assembly, Instance, SetKind, assemble};
use crate::formats::read::inp::types::ElementType;
use crate::formats::read::inp::{Parser, reals};
use crate::formats::read::place::Place;
use crate::mesh::simplex::Point;
use crate::text::excerpt;
use std::rc::Rc;

/// A card with its data.
#[derive(Clone)]
pub struct Entry {
    /// The keyword without spaces.
    pub key: String,
    pub card: Rc<Card>,
    pub rows: Rc<[Row]>,
    /// The instance within which its numbers and names count. The last is the top level.
    pub scope: usize,
}

pub struct Row {
    pub fields: Vec<String>,
    pub place: Place,
}

impl Row {
    pub fn field(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    /// The numbers from `first` on. A blank or missing one is zero, and there may be no more.
    pub fn reals<const N: usize>(&self, first: usize, draft: &Draft) -> Result<[f64; N]> {
        if self.fields.len() > first + N {
            let cause = format!(
                "expected at most {} fields; a number takes a decimal point, and no comma",
                first + N
            );
            return Err(draft.error(self.place, cause));
        }
        let numbers = reals(&std::array::from_fn::<_, N, _>(|k| self.field(first + k)), self.place, draft)?;
        // The bound keeps sums and products finite.
        if let Some(wrong) = numbers.iter().find(|number| number.abs() > 1e100) {
            return Err(draft.error(self.place, format!("{wrong:e} is too large")));
        }
        Ok(std::array::from_fn(|k| numbers[k]))
    }
}

/// Who asked for a support or a load. What one asks for stays together in the problem.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A set of the draft.
    Set(usize),
    /// The file and line of a card that lists numbers.
    Card(u32, u32),
}

impl Entry {
    pub fn origin(&self, set: Option<usize>) -> Origin {
        set.map_or(Origin::Card(self.card.place.file, self.card.place.at), Origin::Set)
    }
}

pub struct Model {
    pub draft: Draft,
    pub dimension: usize,
    /// The name and the place of each `*ELEMENT` card of the body.
    pub types: Vec<(String, Place)>,
    pub instances: Vec<Instance>,
    pub assembly: Assembly,
    /// CalculiX reads no parts and has no `*PREPRINT`. The two differ in which loads a later step replaces.
    pub is_abaqus: bool,
}

impl Model {
    /// The entries are in the deck's order for each instance, and then for the top level.
    pub fn read(text: String, mut draft: Draft) -> Result<(Self, Vec<Entry>)> {
        let mut parser = Parser { keeps_points: true, ..Parser::new(text, &mut draft) };
        let (mut kept, mut types, mut through_elements) = (Vec::new(), Vec::new(), None);
        while let Some(card) = parser.deck.card(parser.draft)? {
            match cards::role(&card, parser.draft)? {
                Role::Harmless => {}
                Role::Mesh => {
                    let name = card.get("TYPE").filter(|_| card.keyword == "ELEMENT");
                    types.extend(name.map(|name| (name.to_uppercase(), card.place)));
                    if card.keyword == "NSET" && card.get("ELSET").is_some() {
                        through_elements = Some(card.place);
                    }
                    parser.card(card)?;
                }
                Role::Carried => {
                    let mut rows = Vec::new();
                    while let Some((fields, place)) = parser.owned_row()? {
                        rows.extend((!fields.is_empty()).then_some(Row { fields, place }));
                    }
                    let owner = parser
                        .open
                        .as_ref()
                        .map(|(open, start)| (start.keyword == "PART", open.name.clone()));
                    let key = card.keyword.replace(' ', "");
                    kept.push((owner, Entry { key, card: card.into(), rows: rows.into(), scope: 0 }));
                }
            }
        }
        let is_abaqus = !parser.parts.is_empty() || kept.iter().any(|(_, entry)| entry.key == "PREPRINT");
        if !parser.parts.is_empty() && parser.instances.is_empty() {
            return Err(draft.error(Place { file: 0, at: 1 }, "the deck has parts, but no *INSTANCE of any"));
        }
        let instances = parser.finish()?;
        let assembly = assemble(&instances, &mut draft)?;
        let mut entries = Vec::new();
        for (owner, entry) in kept {
            let scopes = match &owner {
                None => instances.len() - 1..instances.len(),
                Some(_) => 0..instances.len() - 1,
            };
            draft.spend(scopes.len(), entry.card.place)?;
            let owns = |&scope: &usize| {
                let Instance { name, part, .. } = &instances[scope];
                owner.as_ref().is_none_or(|(is_part, owner)| owner == if *is_part { part } else { name })
            };
            entries.extend(scopes.filter(owns).map(|scope| Entry { scope, ..entry.clone() }));
        }
        entries.sort_by_key(|entry| entry.scope);
        let dimension = cells::build(&mut draft)?.dimension;
        if let Some(place) = through_elements.filter(|_| draft.midside.contains(&true)) {
            return refuse(&draft, place, "*NSET with `ELSET`, on elements with mid-side nodes,");
        }
        let is_known = |name: &str| ElementType::named(name).or(ElementType::point(name));
        if let Some((name, place)) = types.iter().find(|(name, _)| is_known(name).is_none()) {
            return refuse(&draft, *place, format!("*ELEMENT of type {}", excerpt(name)));
        }
        types.retain(|(name, _)| is_known(name).is_some_and(|kind| kind.shape.dimension() == dimension));
        Ok((Self { draft, dimension, types, instances, assembly, is_abaqus }, entries))
    }

    pub fn point(&self, node: u32) -> Point {
        self.draft.points[node as usize]
    }

    pub fn is_cell(&self, element: u32) -> bool {
        self.draft.elements[element as usize].shape.dimension() == self.dimension
    }

    pub fn cells(&self) -> impl Iterator<Item = u32> {
        (0..self.draft.elements.len() as u32).filter(|&element| self.is_cell(element))
    }

    /// The draft's set of this name and kind.
    pub fn set(&self, name: &str, scope: usize, kind: SetKind) -> Option<usize> {
        let names = [format!("{}.{name}", self.instances[scope].name), name.into()];
        names.iter().find_map(|name| self.assembly.sets.get(&(name.to_lowercase(), kind))).copied()
    }

    /// The nodes or the elements that a number or a name stands for, and its set if it is a name.
    pub fn members(
        &mut self,
        field: &str,
        kind: SetKind,
        scope: usize,
        place: Place,
    ) -> Result<(Vec<u32>, Option<usize>)> {
        let (mut members, set): (Vec<u32>, _) = match self.set(field, scope, kind) {
            Some(set) if kind == SetKind::Nodes => (self.draft.sets[set].nodes.clone(), Some(set)),
            Some(set) => (self.draft.sets[set].elements.iter().map(|member| member.0).collect(), Some(set)),
            None => {
                let what = if kind == SetKind::Nodes { "node" } else { "element" };
                let unknown =
                    || self.draft.error(place, format!("{} is no {what} and no {what} set", excerpt(field)));
                (vec![self.numbered(field, kind, scope).ok_or_else(unknown)?], None)
            }
        };
        self.draft.spend(members.len(), place)?;
        members.sort_unstable();
        members.dedup();
        Ok((members, set))
    }

    fn numbered(&self, field: &str, kind: SetKind, scope: usize) -> Option<u32> {
        let (scope, tag) = match field.rsplit_once('.') {
            Some((name, tag)) => {
                (self.instances.iter().position(|it| it.name.eq_ignore_ascii_case(name))?, tag)
            }
            None => (scope, field),
        };
        let (placed, tag) = (&self.assembly.placed[scope], tag.parse().ok()?);
        if kind == SetKind::Nodes {
            placed.nodes.get(&tag).copied()
        } else {
            Some((*placed.elements.get(&tag)?)?.0)
        }
    }

    /// The members of what a card's `parameter` names.
    pub fn named_by(
        &mut self,
        entry: &Entry,
        parameter: &str,
        kind: SetKind,
    ) -> Result<(Vec<u32>, Option<usize>)> {
        let name = entry.card.name(parameter, &self.draft)?;
        self.members(name, kind, entry.scope, entry.card.place)
    }

    /// The draft's set of this name, which must be a surface.
    pub fn surface(&mut self, name: &str, scope: usize, place: Place) -> Result<usize> {
        let unknown = || self.draft.error(place, format!("there is no *SURFACE {}", excerpt(name)));
        let set = self.set(name, scope, SetKind::Surface).ok_or_else(unknown)?;
        let members = &self.draft.sets[set];
        if members
            .elements
            .iter()
            .any(|&(element, portion)| portion == Portion::Whole || !self.is_cell(element))
        {
            return refuse(
                &self.draft,
                place,
                format!("the use of {}, the flat face of a shell,", excerpt(name)),
            );
        }
        self.draft.spend(members.nodes.len() + members.elements.len(), place).map(|()| set)
    }

    /// The corners of a side.
    pub fn corners(&self, (element, side): Side) -> Vec<u32> {
        let element = &self.draft.elements[element as usize];
        element.shape.sides()[usize::from(side)].iter().map(|&corner| element.nodes[corner]).collect()
    }

    /// The components of `vector` on the mesh's axes. Any other must be zero.
    pub fn in_plane(&self, vector: Point, place: Place) -> Result<Point> {
        if self.dimension == 2 && vector[2].abs() > 1e-9 * vector[0].hypot(vector[1]) {
            return refuse(&self.draft, place, "a load across the plane of a 2D mesh");
        }
        Ok(if self.dimension == 2 { [vector[0], vector[1], 0.0] } else { vector })
    }
}
