//! The loads that a subcase selects.

use super::Importer;
use super::bulk::Bulk;
use super::control::Selection;
use super::supports::Constraints;
use crate::error::Result;
use crate::formats::read::frame::{Axes, Kind, combined};
use crate::formats::read::import::loads::{Axis, Loads};
use crate::formats::read::import::model::{Origin, refuse};
use crate::formats::read::import::problem::Table;
use crate::formats::read::nastran::cards::Card;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, cross, difference, norm, unit};
use crate::text::excerpt;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// The longest chain of `LOAD` cards that each combine the next.
const MAX_DEPTH: usize = 16;

/// A card, the factor on it, and the loads that it belongs with.
pub type Term<'a> = (&'a Card, f64, Origin);

impl Importer {
    /// The cards of the selected set, with each `LOAD` replaced by those that it combines.
    pub(super) fn terms<'a>(&mut self, bulk: &'a Bulk, selection: Selection) -> Result<Vec<Term<'a>>> {
        let mut terms = Vec::new();
        selection
            .map(|(number, place)| self.combine(bulk, (number, place), 1.0, 0, &mut terms))
            .transpose()?;
        Ok(terms)
    }

    fn combine<'a>(
        &mut self,
        bulk: &'a Bulk,
        (number, place): (u64, Place),
        factor: f64,
        depth: usize,
        terms: &mut Vec<Term<'a>>,
    ) -> Result<()> {
        let error = |cause: String| Err(self.model.draft.error(place, cause));
        let cards = match bulk.loads.get(&number) {
            None => return error(format!("no load has the number {number}")),
            Some(_) if depth > MAX_DEPTH => {
                return error(format!("load {number} combines itself, or too long a chain of others"));
            }
            Some(_) if factor.abs() > 1e50 => {
                return error(format!("the factor on load {number} is too large"));
            }
            Some(cards) => cards,
        };
        self.model.draft.spend(cards.iter().map(|card| card.fields.len()).sum(), place)?;
        // Some preprocessors give each node or face a set of its own.
        let origin = Origin::Group(if cards.len() > 1 { number } else { 0 });
        for card in cards {
            if !card.name.starts_with("LOAD") {
                terms.push((card, factor, origin));
                continue;
            }
            let draft = &self.model.draft;
            if cards.len() > 1 {
                return Err(draft
                    .error(card.place, format!("this {} shares its number with another load", card.name)));
            }
            let given = |index: usize| {
                card.real(index, draft)?.ok_or_else(|| card.unexpected(index, "a factor", draft))
            };
            let pairs = (2..card.fields.len())
                .step_by(2)
                .filter(|&index| !card.field(index).is_empty() || !card.field(index + 1).is_empty());
            let pairs = pairs.map(|index| Ok((given(1)? * given(index)?, card.number(index + 1, draft)?)));
            for (own, number) in pairs.collect::<Result<Vec<_>>>()? {
                self.combine(bulk, (number, card.place), factor * own, depth + 1, terms)?;
            }
        }
        Ok(())
    }

    /// An `SPCD` moves what an `SPC` holds, in the place of that card's displacement.
    pub(super) fn enforce(&self, terms: &[Term], constraints: &mut Constraints) -> Result<()> {
        let (draft, mut moved) = (&self.model.draft, BTreeMap::new());
        for &(card, factor, _) in terms.iter().filter(|term| term.0.name == "SPCD") {
            for (node, field, value) in self.triples(card)? {
                let degrees = card.components(field, draft)?;
                for freedom in (0..6).filter(|&degree| degrees[degree]).map(|degree| (node, degree)) {
                    if !constraints.contains_key(&freedom) {
                        return Err(draft.error(card.place, "SPCD moves what no SPC of its subcase holds"));
                    }
                    moved.entry(freedom).or_insert((0.0, card.place)).0 += factor * value;
                }
            }
        }
        constraints.extend(moved);
        Ok(())
    }

    pub(super) fn tables_of(&mut self, terms: &[Term]) -> Result<Vec<Table>> {
        let mut loads = Loads::default();
        for &(card, factor, origin) in terms {
            let place = card.place;
            match &*card.name {
                "FORCE" | "FORCE1" | "FORCE2" | "MOMENT" | "MOMENT1" | "MOMENT2" => {
                    let node = self.node(card, 1)?;
                    let vector = self.concentrated(card, node)?.map(|x| factor * x);
                    self.add_vector(
                        &mut loads,
                        (node, card.name.starts_with("MOMENT")),
                        vector,
                        origin,
                        place,
                    )?;
                }
                "PLOAD4" => self.pressure(&mut loads, (card, factor, origin))?,
                "GRAV" => {
                    card.check_ends(7, &self.model.draft)?;
                    let [size, direction @ ..] = card.reals::<4>(2, &self.model.draft)?;
                    let vector = combined(self.fixed_axes(card, 1)?, direction).map(|x| factor * size * x);
                    let (vector, cells) = (self.model.in_plane(vector, place)?, self.all_cells(place)?);
                    if vector != [0.0; 3] {
                        self.add_gravity(&mut loads, &cells, vector, origin, place)?;
                    }
                }
                "RFORCE" => self.spin(&mut loads, (card, factor, origin))?,
                "SPCD" => {}
                name => return refuse(&self.model.draft, place, excerpt(name)),
            }
        }
        Ok(self.loads(loads))
    }

    fn concentrated(&mut self, card: &Card, node: u32) -> Result<Point> {
        let line = |first: usize| {
            Ok(difference(
                self.model.point(self.node(card, first + 1)?),
                self.model.point(self.node(card, first)?),
            ))
        };
        let direction = match card.name.chars().last() {
            Some('1') => line(3)?,
            Some('2') => cross(line(3)?, line(5)?),
            _ => {
                // OptiStruct's flag for a load that follows the node may come last.
                card.check_ends(
                    7 + usize::from(card.field(7).starts_with(char::is_alphabetic)),
                    &self.model.draft,
                )?;
                let [size, direction @ ..] = card.reals::<4>(3, &self.model.draft)?;
                return Ok(combined(self.axes_in(card, 2, node)?, direction).map(|x| size * x));
            }
        };
        if !norm(direction).is_normal() {
            return Err(self.model.draft.error(card.place, "this load has no direction"));
        }
        let [size] = card.reals(2, &self.model.draft)?;
        Ok(unit(direction).map(|x| size * x))
    }

    /// The axes of the system in a field, for a vector that is the same everywhere.
    pub(super) fn fixed_axes(&mut self, card: &Card, index: usize) -> Result<Axes> {
        match self.frame(card, index)? {
            frame if frame.kind == Kind::Rectangular => Ok(frame.axes_at([0.0; 3])),
            _ => card.refuse(&self.model.draft, "in a cylindrical or spherical system"),
        }
    }

    fn all_cells(&mut self, place: Place) -> Result<Vec<u32>> {
        let cells = Vec::from_iter(self.model.cells());
        self.model.draft.spend(cells.len(), place).map(|()| cells)
    }

    /// `RFORCE` counts in revolutions. A `factor` is on its force.
    fn spin(&mut self, loads: &mut Loads, (card, factor, origin): Term) -> Result<()> {
        let draft = &self.model.draft;
        let point =
            if card.number_or(1, 0, draft)? == 0 { [0.0; 3] } else { self.model.point(self.node(card, 1)?) };
        let [size, rate @ ..] = card.reals::<4>(3, draft)?;
        if card.reals(8, draft)? != [0.0] || card.number_or(10, 0, draft)? != 0 {
            return card.refuse(draft, "with an angular acceleration, or on only some elements,");
        }
        let rate = combined(self.fixed_axes(card, 2)?, rate).map(|x| TAU * size * x);
        let (axis, cells) = (Axis { point, direction: unit(rate) }, self.all_cells(card.place)?);
        match factor * norm(rate).powi(2) {
            0.0 => Ok(()),
            square if !square.is_finite() => {
                Err(self.model.draft.error(card.place, "this load is too large"))
            }
            square => self.add_spin(loads, &cells, (axis, square), origin, card.place),
        }
    }
}
