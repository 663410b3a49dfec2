//! Elements that only heat steps have, as an export writes a filler. They become a void that conducts.

use super::Importer;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::inp::model::SetKind;
use std::collections::BTreeSet;

impl Importer {
    /// The elements that the first `*MODEL CHANGE` names, if any step `conducts`.
    pub(super) fn filler(&mut self, entries: &[Entry], conducts: bool) -> Result<BTreeSet<u32>> {
        match entries.iter().find(|entry| entry.key == "MODELCHANGE") {
            Some(entry) if conducts => self.changed(entry),
            Some(entry) => entry.source().refuse(&self.model.draft, "in a deck without a heat step"),
            None => Ok(BTreeSet::new()),
        }
    }

    /// Whether a `*MODEL CHANGE` removes the `filler`. It may only do that, or add it.
    pub(super) fn removes(&mut self, entry: &Entry, filler: &BTreeSet<u32>) -> Result<bool> {
        if self.changed(entry)? != *filler {
            return entry.source().refuse(&self.model.draft, "of other elements than the first");
        }
        Ok(entry.card.get("ADD").is_none())
    }

    fn changed(&mut self, entry: &Entry) -> Result<BTreeSet<u32>> {
        let mut elements = BTreeSet::new();
        for row in entry.rows.iter() {
            for field in &row.fields {
                elements.extend(self.model.members(field, SetKind::Elements, entry.scope, row.place)?.0);
            }
        }
        if elements.is_empty() || !elements.iter().all(|&it| self.model.is_cell(it)) {
            return entry.source().refuse(&self.model.draft, "of anything but cells of the body");
        }
        Ok(elements)
    }
}
