//! A deck's mesh, with the cards about its mechanics, and what the names on those stand for.

use super::cards::{self, Role};
use super::dialect::{self, refuse_unless_abaqus};
use crate::error::Result;
use crate::formats::read::draft::{Draft, Portion};
use crate::formats::read::import::model::{self, Origin, Source, dimension_of, refuse};
use crate::formats::read::inp::deck::Card;
use crate::formats::read::inp::model::{Assembly, Instance, SetKind, assemble};
use crate::formats::read::inp::types::ElementType;
use crate::formats::read::inp::{Parser, reals};
use crate::formats::read::place::Place;
use crate::text::excerpt;
use rustc_hash::FxHashMap;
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
    /// As written.
    text: String,
    pub fields: Vec<String>,
    pub place: Place,
}

impl Row {
    pub fn field(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    /// Refuses the fields `index` and the next if they may be one number with a decimal comma, as in `7,85e-9`.
    pub fn check_apart(&self, index: usize, draft: &Draft) -> Result<()> {
        let (whole, fraction) = (self.field(index), self.field(index + 1));
        let is_tight = self.text.split(',').nth(index + 1).is_some_and(|it| it.starts_with(fraction));
        let is_number = whole.parse::<i64>().is_ok()
            && fraction.starts_with(|c: char| c.is_ascii_digit())
            && !fraction.contains('.');
        if is_number && (is_tight || fraction.contains('-')) {
            let cause = format!(
                "{whole},{fraction} may be one number with a decimal comma; \
                 write {whole}.{fraction} with a decimal point or, for two numbers, `{whole}., {fraction}`"
            );
            return Err(draft.error(self.place, cause));
        }
        Ok(())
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

impl Entry {
    pub fn source(&self) -> Source {
        Source { card: format!("*{}", self.card.keyword), place: self.card.place }
    }

    pub fn origin(&self, set: Option<usize>) -> Origin {
        set.map_or(Origin::Card(self.card.place.file, self.card.place.at), Origin::Set)
    }
}

/// Nodes or elements, and the draft's set that holds them.
pub type Members = (Vec<u32>, Option<usize>);

fn distinct((mut members, set): Members) -> Members {
    members.sort_unstable();
    members.dedup();
    (members, set)
}

pub type Model = model::Model<Keywords>;

/// What the keywords say of the mesh beyond the draft.
pub struct Keywords {
    /// The name and the place of each `*ELEMENT` card of the body.
    pub types: Vec<(String, Place)>,
    pub instances: Vec<Instance>,
    pub assembly: Assembly,
    /// Whether the deck has something that only Abaqus reads.
    pub is_abaqus: bool,
    /// For each node that a tie makes follow another, that one.
    pub leaders: FxHashMap<u32, u32>,
}

impl Model {
    /// The entries are in the deck's order for each instance, and then for the top level.
    pub fn read(text: String, mut draft: Draft) -> Result<(Self, Vec<Entry>)> {
        let mut parser = Parser { keeps_points: true, ..Parser::new(text, &mut draft) };
        let (mut kept, mut types, mut through_elements) = (Vec::new(), Vec::new(), None);
        let mut is_abaqus = false;
        while let Some(card) = parser.deck.card(parser.draft)? {
            is_abaqus |= dialect::is_abaqus_card(&card);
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
                    while let Some(row) = parser.deck.row(parser.draft)? {
                        let fields = Vec::from_iter(row.fields.iter().map(|field| field.replace('"', "")));
                        rows.extend((!fields.is_empty()).then(|| Row {
                            text: row.text.into(),
                            fields,
                            place: row.place,
                        }));
                    }
                    let owner = parser
                        .open
                        .as_ref()
                        .map(|(open, start)| (start.keyword == "PART", open.name.clone()));
                    let key = card.keyword.replace(' ', "");
                    let entry = Entry { key, card: card.into(), rows: rows.into(), scope: 0 };
                    cards::check_data(&entry, parser.draft)?;
                    kept.push((owner, entry));
                }
            }
        }
        let is_plane = types.iter().any(|(name, _)| name.starts_with("CP"))
            && types.iter().all(|(name, _)| !name.starts_with("C3D"));
        is_abaqus |= kept.iter().any(|(_, entry)| dialect::is_abaqus_entry(entry, is_plane));
        if let Some((place, cause)) = parser.disputed.take().filter(|_| !is_abaqus) {
            return refuse_unless_abaqus(&draft, place, &cause);
        }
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
        let dimension = dimension_of(&mut draft)?;
        if let Some(place) = through_elements.filter(|_| draft.midside.contains(&true)) {
            return refuse(&draft, place, "*NSET with `ELSET`, on elements with mid-side nodes,");
        }
        let is_known = |name: &str| ElementType::named(name).or(ElementType::point(name));
        if let Some((name, place)) = types.iter().find(|(name, _)| is_known(name).is_none()) {
            return refuse(&draft, *place, format!("*ELEMENT of type {}", excerpt(name)));
        }
        types.retain(|(name, _)| is_known(name).is_some_and(|kind| kind.shape.dimension() == dimension));
        let deck = Keywords { types, instances, assembly, is_abaqus, leaders: FxHashMap::default() };
        Ok((Self { draft, dimension, deck }, entries))
    }

    /// The draft's set of this name and kind.
    pub fn set(&self, name: &str, scope: usize, kind: SetKind) -> Option<usize> {
        let names = [format!("{}.{name}", self.deck.instances[scope].name), name.into()];
        names.iter().find_map(|name| self.deck.assembly.sets.get(&(name.to_lowercase(), kind))).copied()
    }

    /// The nodes or the elements that a number or a name stands for, each once, and its set if it is a name.
    pub fn members(&mut self, field: &str, kind: SetKind, scope: usize, place: Place) -> Result<Members> {
        self.listed(field, kind, scope, place).map(distinct)
    }

    /// The same, but each as often as the solver loads it: CalculiX keeps the repeats in a set.
    pub fn listed(&mut self, field: &str, kind: SetKind, scope: usize, place: Place) -> Result<Members> {
        // A whole number is never the name of a set, nor after an instance's name.
        let is_number = field.rsplit('.').next().is_some_and(|last| last.parse::<u64>().is_ok());
        let set = self
            .set(field, scope, kind)
            .filter(|_| !is_number || self.numbered(field, kind, scope).is_none());
        let members = match set {
            Some(set) => self.of_set(set, kind, place)?,
            None => {
                let what = if kind == SetKind::Nodes { "node" } else { "element" };
                let unknown =
                    || self.draft.error(place, format!("{} is no {what} and no {what} set", excerpt(field)));
                (vec![self.numbered(field, kind, scope).ok_or_else(unknown)?], None)
            }
        };
        Ok(if self.deck.is_abaqus { distinct(members) } else { members })
    }

    fn of_set(&mut self, index: usize, kind: SetKind, place: Place) -> Result<Members> {
        let set = &self.draft.sets[index];
        let members: Vec<u32> = if kind == SetKind::Nodes {
            set.nodes.clone()
        } else {
            set.elements.iter().map(|it| it.0).collect()
        };
        self.draft.spend(members.len(), place).map(|()| (members, Some(index)))
    }

    fn numbered(&self, field: &str, kind: SetKind, scope: usize) -> Option<u32> {
        let (scope, tag) = match field.rsplit_once('.') {
            Some((name, tag)) => {
                (self.deck.instances.iter().position(|it| it.name.eq_ignore_ascii_case(name))?, tag)
            }
            None => (scope, field),
        };
        let (placed, tag) = (&self.deck.assembly.placed[scope], tag.parse().ok()?);
        if kind == SetKind::Nodes {
            placed.nodes.get(&tag).copied()
        } else {
            Some((*placed.elements.get(&tag)?)?.0)
        }
    }

    /// The members of what a card's `parameter` names.
    pub fn named_by(&mut self, entry: &Entry, parameter: &str, kind: SetKind) -> Result<Members> {
        let (name, place) = (entry.card.name(parameter, &self.draft)?, entry.card.place);
        match self.set(name, entry.scope, kind).filter(|_| parameter.ends_with("SET")) {
            Some(set) => self.of_set(set, kind, place).map(distinct),
            None => self.members(name, kind, entry.scope, place),
        }
    }

    /// The first line that gives a node of this surface another weight than the nodes before.
    pub fn uneven_weight(&self, surface: usize) -> Option<Place> {
        self.deck.instances.iter().enumerate().find_map(|(scope, instance)| {
            let mut weights = instance.scope.weights.iter();
            weights.find(|(name, _)| self.set(name, scope, SetKind::Surface) == Some(surface))?.1.1
        })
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
}
