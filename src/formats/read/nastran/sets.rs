//! A Nastran deck's regions: its properties, its sets, and the nodes that it holds or loads.

use super::cards::{Card, after};
use super::spiders::{self, Spider};
use crate::error::Result;
use crate::formats::read::draft::{Draft, Portion, Set, Tags};
use crate::formats::read::place::Place;
use crate::text::{check_legible, excerpt};
use std::collections::BTreeMap;

pub const CARDS: [&str; 7] = ["SET", "SET1", "SET3", "SPC", "SPC1", "FORCE", "MOMENT"];

/// The elements of each property number and dimension.
pub type Properties = BTreeMap<(u64, usize), Vec<(u32, Portion)>>;

pub struct Sets<'a> {
    nodes: &'a Tags,
    elements: &'a Tags,
    properties: &'a Properties,
    /// By a word such as `set`, a number, and whether it holds elements.
    found: BTreeMap<(&'static str, u64, bool), Set>,
}

/// The numbers of a list, each with whether a range only spans it.
type List = Vec<(u64, bool)>;

impl<'a> Sets<'a> {
    pub fn new(nodes: &'a Tags, elements: &'a Tags, properties: &'a Properties) -> Self {
        Self { nodes, elements, properties, found: BTreeMap::new() }
    }

    pub fn add(&mut self, card: &Card, draft: &mut Draft) -> Result<()> {
        let is_list = card.field(2).is_empty() || card.field(2).eq_ignore_ascii_case("LIST");
        let (word, kind, fields) = match &*card.name {
            "SET1" => ("set", "", card.fields[1..].to_vec()),
            "SET3" => ("set", card.field(1), card.fields[2..].to_vec()),
            "SET" if is_list => ("set", card.field(1), card.fields[3..].to_vec()),
            "SPC1" => ("spc", "GRID", card.fields[2..].to_vec()),
            "SPC" => ("spc", "GRID", vec![card.field(1).into(), card.field(4).into()]),
            "FORCE" => ("force", "GRID", vec![card.field(1).into()]),
            "MOMENT" => ("moment", "GRID", vec![card.field(1).into()]),
            _ => ("set", "other", Vec::new()),
        };
        let (number, kind) = (card.number(0, draft)?, kind.to_uppercase());
        if !["", "GRID", "ELEM", "PROP"].contains(&&*kind) {
            draft.notes.push(format!(
                "set {number} is no list of grid points, elements or properties, and is left out"
            ));
            return Ok(());
        }
        let list = list(&fields, card.place, draft)?;
        let members = |tags: &Tags| -> Option<Vec<u32>> {
            let is_known = list.iter().all(|(tag, is_spanned)| *is_spanned || tags.contains_key(tag));
            is_known.then(|| list.iter().filter_map(|(tag, _)| tags.get(tag).copied()).collect())
        };
        // SET1 does not say what it counts, so it is read in each way that fits.
        let nodes = members(self.nodes).filter(|_| matches!(&*kind, "" | "GRID"));
        let mut elements = members(self.elements).filter(|_| matches!(&*kind, "" | "ELEM"));
        if kind == "PROP" {
            for &(property, _) in &list {
                for (_, members) in self.properties.range((property, 0)..=(property, 3)) {
                    draft.spend(members.len(), card.place)?;
                    elements.get_or_insert_default().extend(members.iter().map(|&(element, _)| element));
                }
            }
        }
        if nodes.is_none() && elements.is_none() {
            draft
                .notes
                .push(format!("{} {number} lists what is not in the mesh, and is left out", card.name));
        }
        if let Some(nodes) = nodes.filter(|nodes| !nodes.is_empty()) {
            self.found.entry((word, number, false)).or_default().nodes.extend(nodes);
        }
        if let Some(elements) = elements.filter(|elements| !elements.is_empty()) {
            let whole = elements.into_iter().map(|element| (element, Portion::Whole));
            self.found.entry((word, number, true)).or_default().elements.extend(whole);
        }
        Ok(())
    }

    /// Gives each spider a set. A support or a load at the centre of one then stands for its legs.
    pub fn add_spiders(&mut self, spiders: &[Spider], draft: &mut Draft) -> Result<()> {
        for spider in spiders {
            let word = if spider.is_rigid { "rbe2" } else { "rbe3" };
            let nodes = &mut self.found.entry((word, spider.tag, false)).or_default().nodes;
            nodes.extend(spider.legs.iter().copied().chain([spider.centre]));
        }
        let reached = self.found.iter_mut().filter(|((word, ..), _)| *word != "set");
        spiders::reach(reached.map(|(_, set)| &mut set.nodes), spiders, draft)
    }

    pub fn finish(self, comments: &[(String, Place)], draft: &mut Draft) -> Result<()> {
        let mut names = BTreeMap::new();
        for (comment, place) in comments {
            if let Some((key, name)) = name_in(comment).filter(|(_, name)| !name.is_empty()) {
                check_legible(name).map_err(|cause| draft.error(*place, cause))?;
                names.insert(key, name.to_owned());
            }
        }
        for (&(number, dimension), elements) in self.properties {
            let mut set = Set::numbered(dimension, number as i64, None);
            let is_alone = self.properties.range((number, 0)..=(number, 3)).count() == 1;
            set.labels.insert(usize::from(!is_alone), format!("property {number}"));
            set.labels.splice(..0, names.get(&("property", number)).cloned());
            draft.sets.push(Set { elements: elements.clone(), ..set });
        }
        let top = draft.elements.iter().map(|element| element.shape.dimension()).max();
        for (&(word, number, of_elements), set) in &self.found {
            let name = format!("{word} {number}");
            let is_twofold = self.found.contains_key(&(word, number, !of_elements));
            let is_cell =
                |&(element, _): &(u32, _)| Some(draft.elements[element as usize].shape.dimension()) == top;
            let mut labels = Vec::new();
            // A use of the name can choose between nodes and cells, but not between nodes and faces.
            if !is_twofold || set.elements.iter().all(is_cell) {
                labels.extend(names.get(&(word, number)).cloned());
                labels.push(name.clone());
                let is_free =
                    word == "set" && self.properties.range((number, 0)..=(number, 3)).next().is_none();
                labels.extend(is_free.then(|| number.to_string()));
            }
            labels.push(format!("{} {name}", if of_elements { "element" } else { "node" }));
            draft.sets.push(Set { labels, ..set.clone() });
        }
        Ok(())
    }
}

/// The members that `fields` list, of the kind `what`. A range may span numbers that are not in use.
pub fn members(
    fields: &[String],
    tags: &Tags,
    what: &str,
    card: &Card,
    draft: &mut Draft,
) -> Result<Vec<u32>> {
    let list = list(fields, card.place, draft)?;
    if let Some((tag, _)) = list.iter().find(|(tag, is_spanned)| !is_spanned && !tags.contains_key(tag)) {
        return Err(
            draft.error(card.place, format!("{} names {what} {tag}, which is not defined", card.name))
        );
    }
    Ok(list.iter().filter_map(|(tag, _)| tags.get(tag).copied()).collect())
}

/// The one member in the field `index`.
pub fn member(index: usize, tags: &Tags, what: &str, card: &Card, draft: &Draft) -> Result<u32> {
    let tag = card.number(index, draft)?;
    let unknown =
        || draft.error(card.place, format!("{} names {what} {tag}, which is not defined", card.name));
    tags.get(&tag).copied().ok_or_else(unknown)
}

/// Numbers, and ranges such as `1 THRU 9` or `1 THRU 9 BY 2`.
fn list(fields: &[String], place: Place, draft: &mut Draft) -> Result<List> {
    let words: Vec<String> = fields.iter().filter(|it| !it.is_empty()).map(|it| it.to_uppercase()).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (mut list, mut rest) = (List::new(), &words[..]);
    while !rest.is_empty() {
        let (range, taken) = match *rest {
            [first, "THRU", last, "BY", step, ..] => ([first, last, step], 5),
            [first, "THRU", last, ..] => ([first, last, "1"], 3),
            _ => ([rest[0], rest[0], "1"], 1),
        };
        let [Ok(first), Ok(last), Ok(step @ 1..)] = range.map(str::parse::<u64>) else {
            let found = excerpt(&rest[..taken].join(" "));
            return Err(draft.error(place, format!("expected a number or a range with THRU, found {found}")));
        };
        draft.spend(((first.abs_diff(last) / step) as usize).saturating_add(1), place)?;
        list.extend((first.min(last)..=first.max(last)).step_by(step as usize).map(|tag| (tag, taken > 1)));
        rest = &rest[taken..];
    }
    Ok(list)
}

/// The name that a comment of HyperMesh, ANSA or Femap gives to a property or a set.
fn name_in(comment: &str) -> Option<((&'static str, u64), &str)> {
    let (word, number, name) = if let Some(rest) = after(comment, "HMNAME PROP").or(after(comment, "HMSET "))
    {
        let mut parts = rest.split('"');
        let word = if after(comment, "HMSET").is_some() { "set" } else { "property" };
        (word, parts.next()?.split_whitespace().next()?, parts.next()?)
    } else if let Some(rest) = after(comment, "ANSA_NAME_COMMENT;") {
        let [number, kind, name, ..] = Vec::from_iter(rest.split(';'))[..] else { return None };
        let words = [("PSOLID", "property"), ("PSHELL", "property"), ("SET", "set")];
        (words.into_iter().find(|(known, _)| *known == kind)?.1, number, name)
    } else {
        let (number, name) = after(comment, "Femap")?.split_once(" Property ")?.1.split_once(':')?;
        ("property", number, name)
    };
    Some(((word, number.trim().parse().ok()?), name.trim()))
}
