//! The TOML of a problem with its overrides applied, and the place of every key.

use super::fault::{Checked, Fault, join};
use super::file::Entry;
use super::{Place, Source, defaults, overrides};
use crate::error::{Error, Result};
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use toml::Value;
use toml::de::{DeTable, DeValue};

pub struct Document {
    root: Value,
    file: String,
    /// By dotted key.
    lines: BTreeMap<String, usize>,
    /// The dotted key that each `--set` replaced or created, and its flag.
    flags: Vec<(String, Place)>,
}

impl Document {
    pub fn new(source: &Source) -> Result<Self> {
        let (text, file) = (&source.text, source.path.display().to_string());
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
        let syntax = |error: toml::de::Error| match error.span().map(|span| line_at(span.start)) {
            Some(line) => {
                let hint = syntax_hint(text.lines().nth(line - 1).unwrap_or(""));
                Error::input(format!("{file}:{line}"), format!("invalid TOML: {}{hint}", error.message()))
            }
            None => Error::input(&file, format!("invalid TOML: {}", error.message())),
        };
        let mut lines = BTreeMap::new();
        let spanned = DeValue::Table(DeTable::parse(text).map_err(syntax)?.into_inner());
        visit_keys(&spanned, "", &mut |key, offset| {
            lines.insert(key.to_owned(), line_at(offset));
        });
        let mut root = Value::Table(text.parse().map_err(syntax)?);
        let flags = source.overrides.iter().map(|setting| overrides::apply(&mut root, setting));
        let flags = flags.collect::<Result<_>>()?;
        if let (Value::Table(root), Some(kept)) = (&mut root, &source.defaults) {
            defaults::fill(root, kept.parse()?);
        }
        Ok(Self { root, file, lines, flags })
    }

    /// The settings of `resolved` that the document leaves out.
    pub fn left_out(&self, resolved: &serde_json::Value) -> toml::Table {
        self.root.as_table().map(|root| defaults::left_out(resolved, root)).unwrap_or_default()
    }

    pub fn deserialize<T: DeserializeOwned>(&self) -> Checked<T> {
        T::deserialize(Entry::root(&self.root))
    }

    /// Where `key` was given or, if it was not, the table that lacks it.
    pub fn place(&self, key: &str) -> Place {
        if let Some((_, flag)) = self.flags.iter().rfind(|(set, _)| holds(set, key)) {
            return flag.clone();
        }
        let mut outwards = std::iter::successors(Some(key), |key| Some(key.rsplit_once('.')?.0));
        match outwards.find_map(|key| self.lines.get(key)) {
            Some(line) => format!("{}:{line}", self.file),
            None => self.file.clone(),
        }
    }

    pub fn error(&self, fault: Fault) -> Error {
        let place = self.place(&fault.key);
        // A flag can spoil a table or a list that was sound in the file.
        match self.flags.iter().rfind(|(set, flag)| holds(&fault.key, set) && *flag != place) {
            Some((_, flag)) => Error::input(format!("{place} with {flag}"), fault),
            None => Error::input(place, fault),
        }
    }
}

/// Whether the dotted key `inner` is `outer` or lies within it.
fn holds(outer: &str, inner: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Calls `visit(dotted key, offset in the text)` for everything within `value`.
fn visit_keys(value: &DeValue, key: &str, visit: &mut impl FnMut(&str, usize)) {
    let mut enter = |name: &str, offset: usize, child: &DeValue| {
        let key = join(key, name);
        visit(&key, offset);
        visit_keys(child, &key, visit);
    };
    match value {
        DeValue::Table(table) => {
            table.iter().for_each(|(name, child)| enter(name.get_ref(), name.span().start, child.get_ref()));
        }
        DeValue::Array(list) => {
            for (index, child) in list.iter().enumerate() {
                enter(&index.to_string(), child.span().start, child.get_ref());
            }
        }
        _ => {}
    }
}

/// Names the slips that TOML's own messages leave obscure.
fn syntax_hint(line: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or("");
    if code.contains('\\') {
        "; write a path with / or in 'single quotes'"
    } else if code.starts_with("```") {
        "; remove the Markdown fence around the text"
    } else if code.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes, not typographic ones"
    } else if code.contains(['−', '–']) {
        "; use - for a minus sign, not a typographic dash"
    } else if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "; the line holds a no-break or other special space"
    } else {
        ""
    }
}
