//! `RBE2` and `RBE3`, which join a node at their centre to those at the ends of their legs.

use super::cards::Card;
use super::sets::{member, members};
use crate::error::Result;
use crate::formats::read::draft::{Draft, Tags};
use crate::formats::read::place::Place;
use crate::formats::read::scanner::parse_real;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub const CARDS: [&str; 2] = ["RBE2", "RBE3"];

pub struct Spider {
    pub tag: u64,
    pub is_rigid: bool,
    /// Whether it has a coefficient of expansion.
    pub expands: bool,
    pub centre: u32,
    pub legs: Vec<u32>,
    /// The degrees of freedom that depend on the others: those of a rigid one's legs, and else those of the centre.
    pub dependent: [bool; 6],
    /// The weight and the degrees of freedom of each group of an `RBE3`'s legs.
    pub groups: Vec<(f64, [bool; 6])>,
    pub place: Place,
}

impl Spider {
    /// There is none if it is another card.
    pub fn read(card: &Card, nodes: &Tags, draft: &mut Draft) -> Result<Option<Self>> {
        if !CARDS.contains(&&*card.name) {
            return Ok(None);
        }
        let is_rigid = card.name == "RBE2";
        let start = if is_rigid { 1 } else { 2 };
        let (centre, dependent) =
            (member(start, nodes, "node", card, draft)?, card.components(start + 1, draft)?);
        let (mut legs, mut groups) = (Vec::new(), Vec::new());
        // A real number ends a list. It is a coefficient of expansion, or the weight of the next.
        let is_real = |index: &usize| card.field(*index).contains('.');
        let is_word = |field: &String| ["UM", "ALPHA"].iter().any(|word| field.eq_ignore_ascii_case(word));
        let last = card.fields.iter().position(is_word).unwrap_or(card.fields.len());
        let filled = |from: usize| (from..last).find(|&index| !card.field(index).is_empty());
        let mut next = filled(start + 2);
        while let Some(mut first) = next {
            if !is_rigid {
                let weight =
                    parse_real(card.field(first)).ok_or_else(|| card.unexpected(first, "a weight", draft))?;
                let components = filled(first + 1).unwrap_or(last);
                groups.push((weight, card.components(components, draft)?));
                first = last.min(components + 1);
            }
            let end = (first..last).find(is_real).unwrap_or(last);
            legs.extend(members(&card.fields[first..end], nodes, "node", card, draft)?);
            next = filled(end).filter(|_| !is_rigid);
        }
        let alpha = match is_rigid {
            true => (start + 2..last).find(is_real),
            false => card.fields.iter().position(|it| it.eq_ignore_ascii_case("ALPHA")).map(|it| it + 1),
        };
        Ok(Some(Self {
            expands: alpha.and_then(|index| parse_real(card.field(index))).is_some_and(|it| it != 0.0),
            tag: card.number(0, draft)?,
            is_rigid,
            centre,
            legs,
            dependent,
            groups,
            place: card.place,
        }))
    }
}

/// In each of the `lists`, puts the nodes that spiders join it to in the place of a node that no element has.
pub fn reach<'a>(
    lists: impl Iterator<Item = &'a mut Vec<u32>>,
    spiders: &[Spider],
    draft: &mut Draft,
) -> Result<()> {
    let Some(place) = spiders.first().map(|spider| spider.place) else { return Ok(()) };
    let mut is_used = draft.midside.clone();
    let bodies = draft.elements.iter().filter(|element| element.shape.dimension() > 1);
    bodies.flat_map(|element| element.corners()).for_each(|&node| is_used[node as usize] = true);
    let mut joined = FxHashMap::<u32, Vec<u32>>::default();
    for Spider { centre, legs, is_rigid, .. } in spiders {
        let back = legs.iter().filter(|_| *is_rigid).map(|leg| (leg, centre));
        for (&from, &to) in
            legs.iter().map(|leg| (centre, leg)).chain(back).filter(|(from, _)| !is_used[**from as usize])
        {
            joined.entry(from).or_default().push(to);
        }
    }
    for list in lists {
        let (mut open, mut seen) = (std::mem::take(list), BTreeSet::new());
        while let Some(node) = open.pop() {
            match joined.get(&node) {
                _ if !seen.insert(node) => {}
                Some(others) => draft.spend(others.len(), place).map(|()| open.extend(others))?,
                None => list.push(node),
            }
        }
    }
    Ok(())
}
