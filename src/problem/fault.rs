//! What is wrong with a key, before the key's line is looked up.

use serde::de;
use std::fmt::{self, Display};

pub type Checked<T> = Result<T, Fault>;

/// Reads as a sentence: `material.young` `must be a positive number, not -1`.
#[derive(Debug)]
pub struct Fault {
    /// Dotted, with list entries by index.
    pub key: String,
    pub cause: String,
}

impl Fault {
    pub fn new(key: impl Display, cause: impl Display) -> Self {
        Self { key: key.to_string(), cause: cause.to_string() }
    }

    /// The same fault, seen from the table or list that holds `parent`.
    pub fn within(self, parent: &str) -> Self {
        Self { key: join(parent, &self.key), ..self }
    }
}

pub fn ensure(holds: bool, key: impl Display, cause: impl Display) -> Checked<()> {
    if holds { Ok(()) } else { Err(Fault::new(key, cause)) }
}

pub fn join(parent: &str, child: &str) -> String {
    let dot = if parent.is_empty() || child.is_empty() { "" } else { "." };
    format!("{parent}{dot}{child}")
}

/// Suggests the nearest of `known` to `name`, or lists them if none is near.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    let likeness =
        |other: &str| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let scored = known.iter().map(|other| (likeness(other), other));
    match scored.min_by(|a, b| b.0.total_cmp(&a.0)) {
        None => "there are none".into(),
        Some((likeness, nearest)) if likeness > 0.5 => format!("did you mean {nearest:?}?"),
        Some(_) => {
            let listed: Vec<_> = known.iter().take(LISTED).map(|name| format!("{name:?}")).collect();
            let more = if known.len() > LISTED { ", and more" } else { "" };
            format!("choose from {}{more}", listed.join(", "))
        }
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(cause: T) -> Self {
        Self::new("", cause)
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::new(key, format!("is an unknown key; {}", suggest(key, known.iter().copied())))
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        Self::custom(format!("has the unknown value {word:?}; {}", suggest(word, known.iter().copied())))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(key, "is missing")
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::new(key, "is given twice, in two spellings")
    }
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.key.replace(char::is_control, "?"), self.cause)
    }
}

impl std::error::Error for Fault {}
