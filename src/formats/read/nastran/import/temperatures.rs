//! The uniform rise of a subcase's temperature.

use super::Importer;
use super::bulk::Bulk;
use super::control::Subcase;
use crate::error::Result;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::problem::number;
use crate::formats::read::import::temperatures::Nodal;
use crate::formats::read::place::Place;

impl Importer {
    /// A case's `temperature`, in TOML. It counts from `TEMP(INIT)`, or else from the materials' `TREF`.
    pub(super) fn warming(&mut self, bulk: &Bulk, subcase: &Subcase) -> Result<Option<String>> {
        let Some(selected) = subcase.temperature else { return Ok(None) };
        let value = self.temperature(bulk, selected)?;
        if let Some(spider) = &self.model.deck.expanding {
            return spider.refuse(&self.model.draft, "with an ALPHA, under a temperature,");
        }
        let reference = match (subcase.initial_temperature, &self.model.deck.references[..]) {
            (_, []) => return Ok(None),
            (Some(selected), _) => self.temperature(bulk, selected)?,
            (None, [(first, _), others @ ..]) => match others.iter().find(|other| other.0 != *first) {
                Some(&(_, place)) => return refuse(&self.model.draft, place, "MAT1 with a second TREF"),
                None => *first,
            },
        };
        Ok((value != reference).then(|| number(value - reference)))
    }

    /// That of the set of this `number`, which `TEMPD` gives all nodes and `TEMP` some.
    fn temperature(&mut self, bulk: &Bulk, (number, place): (u64, Place)) -> Result<f64> {
        let (mut default, mut given) = (None, Nodal::new());
        self.model.draft.spend(bulk.loads.values().map(Vec::len).sum(), place)?;
        let draft = &self.model.draft;
        for card in bulk.loads.values().flatten().filter(|card| card.name.starts_with("TEMP")) {
            let first = usize::from(card.name == "TEMP");
            card.check_ends(8 - first, draft)?;
            for index in (first..card.fields.len()).step_by(2).filter(|&it| !card.field(it).is_empty()) {
                let value = card.real(index + 1, draft)?;
                let value = value.ok_or_else(|| card.unexpected(index + 1, "a temperature", draft))?;
                if card.name == "TEMP" && card.number(0, draft)? == number {
                    given.insert(self.node(card, index)?, (value, card.place));
                } else if card.name == "TEMPD"
                    && card.number(index, draft)? == number
                    && default.replace(value).is_some_and(|earlier| earlier != value)
                {
                    return Err(draft.error(card.place, format!("TEMPD {number} is defined twice")));
                }
            }
        }
        let missing = || draft.error(place, format!("no TEMPD or TEMP has the number {number}"));
        self.uniform(&given, default, "TEMP")?.or(default).ok_or_else(missing)
    }
}
