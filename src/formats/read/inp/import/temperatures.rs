//! The temperatures that expand the material in a static step.

use super::Importer;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::import::problem::{number, text};
use crate::formats::read::import::temperatures::Nodal;
use crate::formats::read::inp::model::SetKind;

#[derive(Clone, Default)]
pub struct Temperatures {
    /// The heat case whose temperatures the nodes have kept. Without one they have those that they started with.
    pub of_case: Option<String>,
    pub given: Nodal,
}

impl Importer {
    /// The lines of `*TEMPERATURE` or `*INITIAL CONDITIONS`.
    pub(super) fn nodal_temperatures(&mut self, entry: &Entry, given: &mut Nodal) -> Result<()> {
        for row in entry.rows.iter() {
            let nodes = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?.0;
            let [value] = row.reals(1, &self.model.draft)?;
            given.extend(nodes.into_iter().map(|node| (node, (value, row.place))));
        }
        Ok(())
    }

    /// Nothing has expanded at the temperature that the deck starts with. A constant `*EXPANSION` is the same from any `ZERO`.
    pub(super) fn reference_temperature(&mut self, entries: &[Entry]) -> Result<()> {
        let (mut given, expands) = (Nodal::new(), self.problem.expands);
        for entry in entries.iter().filter(|entry| expands && entry.key == "INITIALCONDITIONS") {
            self.nodal_temperatures(entry, &mut given)?;
        }
        self.problem.reference_temperature =
            self.uniform(&given, Some(0.0), "*INITIAL CONDITIONS")?.unwrap_or(0.0);
        Ok(())
    }

    /// A case's `temperature`, in TOML.
    pub(super) fn warming(&self, Temperatures { of_case, given }: &Temperatures) -> Result<Option<String>> {
        if !self.problem.expands {
            return Ok(None);
        }
        let reference = self.problem.reference_temperature;
        Ok(match self.uniform(given, of_case.is_none().then_some(reference), "*TEMPERATURE")? {
            Some(value) => (value != reference).then(|| number(value - reference)),
            None => of_case.as_deref().map(text),
        })
    }
}
