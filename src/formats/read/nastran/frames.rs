//! The coordinate systems in which grid points may be given.

use super::cards::Card;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, cross, difference, norm};
use rustc_hash::FxHashMap;

/// The longest chain of systems that are each given in the next.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy)]
struct Frame {
    /// `R`, `C` or `S`: rectangular, cylindrical or spherical.
    kind: char,
    origin: Point,
    axes: [Point; 3],
}

#[derive(Default)]
pub struct Frames {
    /// The `CORD2R`, `CORD2C` and `CORD2S` cards by number.
    pub cards: FxHashMap<u64, Card>,
    known: FxHashMap<u64, Frame>,
}

impl Frames {
    /// Where `point` of the system `number` lies in the basic one.
    pub fn position(&mut self, number: u64, point: Point, place: Place, draft: &Draft) -> Result<Point> {
        self.within(number, point, place, draft, 0)
    }

    fn within(
        &mut self,
        number: u64,
        point: Point,
        place: Place,
        draft: &Draft,
        depth: usize,
    ) -> Result<Point> {
        if number == 0 {
            return Ok(point);
        }
        if !self.known.contains_key(&number) {
            let frame = self.define(number, place, draft, depth)?;
            self.known.insert(number, frame);
        }
        let (Frame { kind, origin, axes }, [r, second, third]) = (self.known[&number], point);
        let ((sin, cos), (sin_third, cos_third)) =
            (second.to_radians().sin_cos(), third.to_radians().sin_cos());
        let local = match kind {
            'C' => [r * cos, r * sin, third],
            'S' => [r * sin * cos_third, r * sin * sin_third, r * cos],
            _ => point,
        };
        Ok(std::array::from_fn(|k| origin[k] + (0..3).map(|axis| local[axis] * axes[axis][k]).sum::<f64>()))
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
        let (kind, place, parent) =
            (card.name.chars().last().unwrap_or('R'), card.place, card.number_or(1, 0, draft)?);
        let given = [card.point(2, draft)?, card.point(5, draft)?, card.point(8, draft)?];
        let mut basic = |point| self.within(parent, point, place, draft, depth + 1);
        let (origin, on_z, in_xz) = (basic(given[0])?, basic(given[1])?, basic(given[2])?);
        let z = difference(on_z, origin);
        let y = cross(z, difference(in_xz, origin));
        if !norm(y).is_normal() {
            return refuse(place, "needs three points that are not on one line");
        }
        Ok(Frame { kind, origin, axes: [cross(y, z), y, z].map(|axis| axis.map(|x| x / norm(axis))) })
    }
}
