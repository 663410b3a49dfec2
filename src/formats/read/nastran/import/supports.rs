//! Single-point constraints.

use super::Importer;
use super::bulk::Bulk;
use super::control::Selection;
use crate::error::Result;
use crate::formats::read::import::model::{Origin, refuse};
use crate::formats::read::import::supports::{Freedom, Supports};
use crate::formats::read::nastran::cards::Card;
use crate::formats::read::nastran::sets::members;
use crate::formats::read::place::Place;
use std::collections::{BTreeMap, BTreeSet};

/// The displacement of each degree of freedom that is held, and the line that gives it.
pub type Constraints = BTreeMap<Freedom, (f64, Place)>;

impl Importer {
    /// Those of the `GRID` cards, and of the set that a subcase selects.
    pub(super) fn constraints(&mut self, bulk: &Bulk, selection: Selection) -> Result<Constraints> {
        let mut constraints = Constraints::new();
        for (node, card) in self.node_fields(bulk, 6)? {
            self.constrain(&mut constraints, &[node], card, 6, 0.0)?;
        }
        let (mut open, mut seen) = (Vec::from_iter(selection), BTreeSet::new());
        while let Some((number, place)) = open.pop() {
            let unknown =
                || self.model.draft.error(place, format!("no SPC, SPC1 or SPCADD has the number {number}"));
            let cards = bulk.supports.get(&number).ok_or_else(unknown)?;
            for card in if seen.insert(number) { &cards[..] } else { &[] } {
                self.model.draft.spend(card.fields.len(), card.place)?;
                match &*card.name {
                    "SPCADD" => {
                        for index in (1..card.fields.len()).filter(|&index| !card.field(index).is_empty()) {
                            open.push((card.number(index, &self.model.draft)?, card.place));
                        }
                    }
                    "SPC1" => {
                        let nodes = members(
                            card.rest(2),
                            &self.model.deck.mesh.nodes,
                            "node",
                            card,
                            &mut self.model.draft,
                        )?;
                        self.constrain(&mut constraints, &nodes, card, 1, 0.0)?;
                    }
                    _ => {
                        for (node, field, value) in self.triples(card)? {
                            self.constrain(&mut constraints, &[node], card, field, value)?;
                        }
                    }
                }
            }
        }
        Ok(constraints)
    }

    /// The one or two nodes of an `SPC` or an `SPCD`, each with the field of its components and their displacement.
    pub(super) fn triples(&self, card: &Card) -> Result<Vec<(u32, usize, f64)>> {
        card.check_ends(if card.field(4).is_empty() { 4 } else { 7 }, &self.model.draft)?;
        let triple = |first| {
            Ok((self.node(card, first)?, first + 1, card.reals::<1>(first + 2, &self.model.draft)?[0]))
        };
        [1, 4].into_iter().filter(|&first| first == 1 || !card.field(first).is_empty()).map(triple).collect()
    }

    /// Holds the components in a `field` of `card`.
    fn constrain(
        &mut self,
        constraints: &mut Constraints,
        nodes: &[u32],
        card: &Card,
        field: usize,
        value: f64,
    ) -> Result<()> {
        let degrees = card.components(field, &self.model.draft)?;
        if !degrees.contains(&true) && card.name.starts_with("SPC") {
            return Err(card.unexpected(field, "digits from 1 to 6", &self.model.draft));
        }
        self.model.draft.spend(nodes.len(), card.place)?;
        for freedom in
            nodes.iter().flat_map(|&node| (0..6).filter(|&k| degrees[k]).map(move |degree| (node, degree)))
        {
            if constraints.insert(freedom, (value, card.place)).is_some_and(|earlier| earlier.0 != value) {
                return Err(self
                    .model
                    .draft
                    .error(card.place, format!("this {} gives a node a second displacement", card.name)));
            }
        }
        Ok(())
    }

    /// Cards often list single nodes, so the nodes that are held in the same directions make up a support. It takes in
    /// their neighbours that are held in more, or the faces along a shared edge would be left out.
    pub(super) fn held(&mut self, constraints: &Constraints) -> Result<Supports> {
        let mut masks = BTreeMap::<u32, u64>::new();
        for &(node, degree) in constraints.keys().filter(|(_, degree)| *degree < self.model.dimension) {
            *masks.entry(node).or_default() |= 1 << degree;
        }
        let mut supports = Supports::default();
        for (&(node, degree), &(value, place)) in constraints {
            if self.freedom(node, degree).is_none() {
                if value != 0.0 {
                    return refuse(
                        &self.model.draft,
                        place,
                        "a rotation that the node's spider does not pass on",
                    );
                }
                continue;
            }
            let own = masks.get(&node).copied().unwrap_or(0);
            let sides = self.body.free_sides_at([node].into_iter().filter(|_| degree < 3));
            let is_alike = |other: &u32| self.frames.contains_key(other) == self.frames.contains_key(&node);
            let neighbours = sides.into_iter().flat_map(|side| self.model.corners(side)).filter(is_alike);
            let within = neighbours
                .filter_map(|other| masks.get(&other).copied())
                .filter(|mask| mask & !own == 0 && mask >> degree & 1 == 1);
            // Nodes with axes of their own stay apart from the others.
            let apart = u64::from(self.frames.contains_key(&node)) << 3;
            for mask in BTreeSet::from_iter(within.chain([own])) {
                self.hold(&mut supports, (node, degree), value, Origin::Group(mask | apart), place)?;
            }
        }
        Ok(supports)
    }
}
