//! What a deck gives single nodes: axes of their own, masses, and springs to the ground.

use super::Importer;
use super::bulk::Bulk;
use super::materials::defined;
use super::supports::Constraints;
use crate::error::Result;
use crate::formats::read::frame::{GLOBAL, Kind, combined};
use crate::formats::read::import::masses::Mass;
use crate::formats::read::import::springs::Spring;
use crate::formats::read::nastran::cards::Card;
use crate::mesh::simplex::{difference, norm};
use std::collections::BTreeMap;

impl Importer {
    /// The `CD` field of each `GRID`, or else that of `GRDSET`.
    pub(super) fn node_axes(&mut self, bulk: &Bulk) -> Result<()> {
        for (node, card) in self.node_fields(bulk, 5)? {
            let frame = self.frame(card, 5)?;
            let axes = frame.axes_at(self.model.point(node));
            // Where a ring's axes happen to be the global ones, its nodes still belong with the others.
            self.frames.extend((axes != GLOBAL || frame.kind != Kind::Rectangular).then_some((node, axes)));
        }
        match bulk.grids.iter().find(|card| !["", "0"].contains(&card.field(7))) {
            Some(card) => card.refuse(&self.model.draft, "in a superelement"),
            None => Ok(()),
        }
    }

    /// For each node, the card that gives it the field `index` of a `GRID`.
    pub(super) fn node_fields<'a>(&self, bulk: &'a Bulk, index: usize) -> Result<BTreeMap<u32, &'a Card>> {
        let is_given = |card: &&Card| !card.field(index).is_empty();
        let mut cards = BTreeMap::new();
        if let Some(default) = bulk.all("GRDSET").filter(is_given).last() {
            cards.extend(self.model.deck.mesh.nodes.values().map(|&node| (node, default)));
        }
        for card in bulk.grids.iter().filter(is_given) {
            cards.insert(self.node(card, 0)?, card);
        }
        Ok(cards)
    }

    /// Every mass is multiplied by `factor`.
    pub(super) fn masses(&mut self, bulk: &Bulk, factor: f64) -> Result<()> {
        let mut masses = Vec::new();
        for card in bulk.all("CONM2") {
            let (node, [value, x, y, z]) = (self.node(card, 1)?, card.reals(3, &self.model.draft)?);
            let point = self.model.point(node);
            let mut offset = match card.field(2) {
                // The numbers are then the coordinates of its centre.
                "-1" => difference([x, y, z], point),
                _ => combined(self.axes_in(card, 2, node)?, [x, y, z]),
            };
            if norm(offset) <= 1e-6 * norm(point) {
                offset = [0.0; 3];
            }
            let has_rotary_inertia = card.reals(8, &self.model.draft)? != [0.0; 6];
            if value != 0.0 || has_rotary_inertia {
                masses.push(Mass {
                    element: None,
                    node,
                    value: factor * value,
                    offset,
                    has_rotary_inertia,
                    place: card.place,
                });
            }
        }
        self.add_masses(masses)
    }

    /// The ground is a blank end, or a node outside the body that each subcase holds still, by its `constraints`.
    pub(super) fn springs(&mut self, bulk: &Bulk, constraints: &[Constraints]) -> Result<()> {
        let mut stiffnesses = BTreeMap::new();
        for (card, first) in bulk
            .all("PELAS")
            .flat_map(|card| [(card, 0), (card, 4)])
            .filter(|(card, first)| !card.field(*first).is_empty())
        {
            let [stiffness] = card.reals(first + 1, &self.model.draft)?;
            stiffnesses.insert(card.number(first, &self.model.draft)?, stiffness);
        }
        let mut springs = Vec::new();
        for card in bulk.all("CELAS1 CELAS2 CBUSH") {
            let is_bush = card.name == "CBUSH";
            let mut ends = Vec::new();
            for field in [2, if is_bush { 3 } else { 4 }]
                .into_iter()
                .filter(|&field| !["", "0"].contains(&card.field(field)))
            {
                let degrees =
                    if is_bush { [true; 6] } else { card.components(field + 1, &self.model.draft)? };
                ends.push((self.node(card, field)?, degrees));
            }
            let is_ground = |&(node, degrees): &(u32, [bool; 6])| {
                let is_still = |held: &Constraints| {
                    (0..6).all(|k| !degrees[k] || held.get(&(node, k)).is_some_and(|it| it.0 == 0.0))
                };
                self.body.stand_ins(&node).is_empty()
                    && !self.references.contains_key(&node)
                    && constraints.iter().all(is_still)
            };
            let place_of = |end: &(u32, _)| self.model.point(end.0);
            let is_apart = ends.len() == 2
                && norm(difference(place_of(&ends[0]), place_of(&ends[1]))) > 1e-6 * norm(place_of(&ends[0]));
            ends.retain(|end| !is_ground(end));
            let [(node, degrees)] = ends[..] else {
                return card.refuse(&self.model.draft, "that does not join one node to the ground");
            };
            let spring = |direction, stiffness| Spring { node, direction, stiffness, source: card.source() };
            let draft = &self.model.draft;
            let property = || card.number_or(1, card.number(0, draft)?, draft);
            if is_bush {
                let values =
                    self.bush(defined(&bulk.properties, property()?, "property", &card.source(), draft)?)?;
                if is_apart || card.field(7).is_empty() || !["", "-1"].contains(&card.field(9)) {
                    return card.refuse(draft, "with a length or an offset, or without a coordinate system,");
                }
                springs.extend(
                    self.axes_in(card, 7, node)?
                        .into_iter()
                        .zip(values)
                        .map(|(axis, value)| spring(axis, value)),
                );
                continue;
            }
            let stiffness = match &*card.name {
                "CELAS2" => card.reals::<1>(1, draft)?[0],
                _ => *stiffnesses
                    .get(&property()?)
                    .ok_or_else(|| draft.error(card.place, "this CELAS1 has no PELAS"))?,
            };
            match Vec::from_iter((0..6).filter(|&degree| degrees[degree]))[..] {
                [degree @ 0..3] => springs.push(spring(self.axes(node)[degree], stiffness)),
                _ => return card.refuse(draft, "that is not along one axis"),
            }
        }
        self.add_springs(springs)
    }

    /// The stiffness along each axis. The nodes of solids do not turn, so that against rotations has nothing to act on.
    fn bush(&self, property: &Card) -> Result<[f64; 3]> {
        let has = |word: &str| property.fields.iter().position(|field| field.eq_ignore_ascii_case(word));
        match has("K") {
            Some(index) if property.name == "PBUSH" && has("M").is_none() => {
                property.reals(index + 1, &self.model.draft)
            }
            _ => property.refuse(&self.model.draft, "under CBUSH, with a mass or without a stiffness,"),
        }
    }
}
