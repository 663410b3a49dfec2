//! Names of regions that a file format can hold.

use super::Region;
use super::notes::on_all;
use std::collections::HashSet;

pub struct Rules {
    /// In bytes, before any suffix that tells two names apart.
    pub longest: usize,
    pub allows: fn(char) -> bool,
    pub starts_with_letter: bool,
    pub ignores_case: bool,
}

impl Rules {
    fn apply(&self, name: &str) -> String {
        let needs_letter = self.starts_with_letter && !name.starts_with(|c: char| c.is_ascii_alphabetic());
        let mut legal = String::from(if needs_letter || name.is_empty() { "R" } else { "" });
        for character in name.chars() {
            if legal.len() + character.len_utf8() > self.longest {
                break;
            }
            legal.push(if (self.allows)(character) { character } else { '_' });
        }
        legal
    }
}

/// `name`, with underscores until it differs from all that are `taken` by more than its case.
pub fn unlike<'a>(name: &str, taken: impl Iterator<Item = &'a String> + Clone) -> String {
    let mut name = name.to_owned();
    while taken.clone().any(|other| other.eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    name
}

/// A distinct legal name for each region, with a note on those that changed.
pub fn legal_names(regions: &[Region], rules: &Rules, notes: &mut Vec<String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut claim =
        |name: &str| taken.insert(if rules.ignores_case { name.to_uppercase() } else { name.into() });
    // Names that are legal as they stand have the first claim.
    let stays: Vec<bool> = regions.iter().map(|r| rules.apply(&r.name) == r.name && claim(&r.name)).collect();
    let name = |(region, stays): (&Region, bool)| {
        let base = rules.apply(&region.name);
        if stays {
            return base;
        }
        let mut choices = (1..).map(|k| if k == 1 { base.clone() } else { format!("{base}_{k}") });
        choices.find(|name| claim(name)).expect("the choices have no end")
    };
    let names = Vec::from_iter(regions.iter().zip(stays).map(name));
    notes.extend(on_all(
        "Regions have other names in this file, whose head lists them",
        changes(regions, &names),
    ));
    names
}

/// A line on each region that has another of the `names` than its own.
pub fn changes(regions: &[Region], names: &[String]) -> impl Iterator<Item = String> {
    let changed = regions.iter().zip(names).filter(|(region, name)| region.name != **name);
    changed.map(|(region, name)| format!("{} is named {name}", quoted(&region.name)))
}

/// The start of a name, for a comment: CalculiX would read the rest of a very long one as a card.
pub fn quoted(name: &str) -> String {
    format!("{:?}", String::from_iter(name.chars().take(100)))
}
