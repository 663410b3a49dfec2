//! Which solver a deck is for. Abaqus and CalculiX read some of the same lines differently.

use super::model::Entry;
use super::supports;
use crate::error::Result;
use crate::formats::read::draft::Draft;
use crate::formats::read::inp::deck::Card;
use crate::formats::read::place::Place;

/// Whether CalculiX does not know this card, or one of its parameters.
pub fn is_abaqus_card(card: &Card) -> bool {
    let has = |parameter| card.get(parameter).is_some();
    match &*card.keyword.replace(' ', "") {
        "PART" | "PREPRINT" | "KINEMATICCOUPLING" | "DSFLUX" | "SFILM" => true,
        "RIGIDBODY" => has("TIENSET"),
        "NSET" => has("ELSET") || has("GEN"),
        "ELSET" => has("GEN"),
        _ => false,
    }
}

/// Whether CalculiX stops at this entry, in a body that may have plane elements.
pub fn is_abaqus_entry(entry: &Entry, is_plane: bool) -> bool {
    let mut rows = entry.rows.iter();
    match &*entry.key {
        "RIGIDBODY" => is_plane && entry.card.get("ROTNODE").is_none(),
        "BOUNDARY" => rows.any(|row| supports::named(row.field(1)).is_some()),
        "DLOAD" | "DSLOAD" => {
            rows.any(|row| row.field(0).is_empty() || row.field(1).to_uppercase().starts_with("TRVEC"))
        }
        _ => false,
    }
}

/// Refuses a line of a deck that may be for either solver, to which CalculiX gives a meaning that nobody intends.
pub fn refuse_unless_abaqus<T>(draft: &Draft, place: Place, cause: &str) -> Result<T> {
    Err(draft.error(place, format!("{cause}. If the deck is for Abaqus, start it with a line *PREPRINT")))
}
