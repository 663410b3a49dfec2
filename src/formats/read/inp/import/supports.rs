//! Boundary conditions.

use super::Importer;
use super::dialect::refuse_unless_abaqus;
use super::heat::Fixed;
use super::model::{Entry, Row};
use crate::error::Result;
use crate::formats::read::import::joints::{Joint, Reference};
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::supports::Supports;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::text::excerpt;

/// Abaqus's names for sets of degrees of freedom.
#[rustfmt::skip]
const NAMED: [(&str, &[usize]); 8] = [
    ("ENCASTRE", &[0, 1, 2, 3, 4, 5]), ("PINNED", &[0, 1, 2]),
    ("XSYMM", &[0, 4, 5]), ("YSYMM", &[1, 3, 5]), ("ZSYMM", &[2, 3, 4]),
    ("XASYMM", &[1, 2, 3]), ("YASYMM", &[0, 2, 4]), ("ZASYMM", &[0, 1, 5]),
];

pub fn named(label: &str) -> Option<&'static [usize]> {
    NAMED.iter().find(|(name, _)| label.eq_ignore_ascii_case(name)).map(|(_, degrees)| *degrees)
}

impl Importer {
    /// Refuses a line about a rotation that a reference node does not pass on.
    pub(super) fn refuse_rotation<T>(&self, node: u32, place: Place) -> Result<T> {
        let draft = &self.model.draft;
        if let Some(Reference::Region { joint: Joint::Distributing { .. }, .. }) = self.references.get(&node)
        {
            let cause =
                "*DISTRIBUTING passes on only the moments whose degrees of freedom it lists; list `1, 6`";
            return Err(draft.error(place, cause));
        }
        let cause = "CalculiX passes over degrees of freedom 4 to 6 of a *RIGID BODY; its rotations are 1 to 3 of its ROT NODE";
        refuse_unless_abaqus(draft, place, cause)
    }

    /// The degree of freedom in a field, counted from 0.
    pub(super) fn degree(&self, entry: &Entry, row: &Row, field: usize) -> Result<usize> {
        match row.field(field).parse::<usize>() {
            Ok(degree @ 1..=6) => Ok(degree - 1),
            _ => refuse(
                &self.model.draft,
                row.place,
                format!("*{} on the degree of freedom {}", entry.key, excerpt(row.field(field))),
            ),
        }
    }

    /// Temperatures can be `fixed` only where heat is solved for.
    pub(super) fn boundary(
        &mut self,
        entry: &Entry,
        supports: &mut Supports,
        mut fixed: Option<&mut Fixed>,
    ) -> Result<()> {
        for row in entry.rows.iter() {
            if let Some(fixed) = fixed.as_mut().filter(|_| self.is_temperature(row.field(1))) {
                self.fix_temperature(entry, row, fixed)?;
                continue;
            }
            let (nodes, set) = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
            let degrees = match named(row.field(1)) {
                Some(degrees) => degrees.to_vec(),
                None if row.field(2) == "0" && !self.model.deck.is_abaqus => {
                    let cause =
                        "with 0 for the last degree of freedom, CalculiX holds nothing; leave it blank";
                    return refuse_unless_abaqus(&self.model.draft, row.place, cause);
                }
                None => {
                    let last = if matches!(row.field(2), "" | "0") { 1 } else { 2 };
                    Vec::from_iter(self.degree(entry, row, 1)?..=self.degree(entry, row, last)?)
                }
            };
            let [given] = row.reals(3, &self.model.draft)?;
            let (value, place) = (if entry.card.get("FIXED").is_some() { 0.0 } else { given }, row.place);
            if degrees.is_empty() {
                return Err(self.model.draft.error(place, "the last degree of freedom is below the first"));
            }
            for (node, degree) in
                nodes.iter().flat_map(|&node| degrees.iter().map(move |&degree| (node, degree)))
            {
                let Some((node, degree)) = self.freedom(node, degree) else {
                    if value != 0.0 || !self.has_rotation_node(node) {
                        return self.refuse_rotation(node, place);
                    }
                    let remark =
                        "degrees of freedom 4 to 6 of a rigid body's node hold nothing, as in CalculiX";
                    self.notes.push(format!("{}: {remark}", self.model.draft.locate(place)));
                    continue;
                };
                self.hold(supports, (node, degree), value, entry.origin(set), place)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_tied(&self, supports: &Supports) -> Result<()> {
        for ((node, degree), value, place) in supports.all().filter(|_| !self.model.deck.is_abaqus) {
            let is_alone = |&leader: &u32| supports.value((leader, degree)) != Some(value);
            if self.model.deck.leaders.get(&node).is_some_and(is_alone) {
                let cause = "CalculiX unties a node that is held on the first surface of a *TIE; hold that of the second too";
                return refuse_unless_abaqus(&self.model.draft, place, cause);
            }
        }
        Ok(())
    }
}
