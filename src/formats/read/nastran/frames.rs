//! The coordinate systems in which grid points, supports and loads may be given.

use super::cards::Card;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::frame::{Frame, Kind};
use crate::formats::read::place::Place;
use crate::mesh::simplex::difference;
use rustc_hash::FxHashMap;

/// The longest chain of systems that are each given in the next.
const MAX_DEPTH: usize = 32;

#[derive(Default)]
pub struct Frames {
    /// The `CORD2R`, `CORD2C` and `CORD2S` cards by number.
    pub cards: FxHashMap<u64, Card>,
    known: FxHashMap<u64, Frame>,
}

impl Frames {
    /// The system of this `number`, which is used at `place`.
    pub fn get(&mut self, number: u64, place: Place, draft: &Draft) -> Result<Frame> {
        self.within(number, place, draft, 0)
    }

    fn within(&mut self, number: u64, place: Place, draft: &Draft, depth: usize) -> Result<Frame> {
        if number == 0 {
            return Ok(Frame::BASIC);
        }
        if !self.known.contains_key(&number) {
            let frame = self.define(number, place, draft, depth)?;
            self.known.insert(number, frame);
        }
        Ok(self.known[&number])
    }

    fn define(&mut self, number: u64, place: Place, draft: &Draft, depth: usize) -> Result<Frame> {
        let refuse = |place, cause| Err(draft.error(place, format!("coordinate system {number} {cause}")));
        let Some(card) = self.cards.get(&number) else {
            return refuse(place, "is defined by no CORD2R, CORD2C or CORD2S");
        };
        if depth > MAX_DEPTH {
            return refuse(card.place, "is given in itself, or in too long a chain of others");
        }
        if card.fields.iter().skip(11).any(|field| !field.is_empty()) {
            return refuse(
                card.place,
                "has fields beyond its third point; a line holds eight fields before its continuation",
            );
        }
        let kind = match &*card.name {
            "CORD2C" => Kind::Cylindrical,
            "CORD2S" => Kind::Spherical,
            _ => Kind::Rectangular,
        };
        let (place, parent) = (card.place, card.number_or(1, 0, draft)?);
        let given = [card.point(2, draft)?, card.point(5, draft)?, card.point(8, draft)?];
        let parent = self.within(parent, place, draft, depth + 1)?;
        let [origin, on_z, in_xz] = given.map(|point| parent.position(point));
        Frame::new(kind, origin, difference(on_z, origin), difference(in_xz, origin))
            .map_or_else(|| refuse(place, "needs three points that are not on one line"), Ok)
    }
}
