//! The defaults that a run began with, which it keeps when a later version has others.

use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

/// TOML has no null, so a table that holds `unset = true` stands for no value.
const UNSET: &str = "unset";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Defaults {
    /// The format in which the run began.
    pub format: u32,
    /// TOML, with the keys of a problem file.
    pub table: String,
}

impl Defaults {
    pub(super) fn parse(&self) -> Result<Table> {
        self.table
            .parse()
            .map_err(|cause| Error::failure(format!("the run's defaults are unreadable: {cause}")))
    }
}

pub fn is_unset_mark(key: &str, value: &Value) -> bool {
    key == UNSET && value.as_bool() == Some(true)
}

pub fn is_unset(value: &Value) -> bool {
    value.as_table().is_some_and(|table| table.iter().any(|(key, value)| is_unset_mark(key, value)))
}

/// Adds to `given` all of `defaults` that it leaves out.
pub fn fill(given: &mut Table, defaults: Table) {
    for (key, default) in defaults {
        match (given.get_mut(&key), default) {
            (_, default) if is_unset_mark(&key, &default) => {}
            (None, default) => _ = given.insert(key, default),
            (Some(Value::Table(given)), Value::Table(defaults)) => fill(given, defaults),
            _ => {}
        }
    }
}

/// The settings of `resolved` that `given` leaves out. Lists of tables, regions and other materials have no defaults to keep.
pub fn left_out(resolved: &serde_json::Value, given: &Table) -> Table {
    fn within(resolved: &serde_json::Value, given: &Table, is_root: bool) -> Table {
        let entry = |(key, value): (&String, &serde_json::Value)| {
            let default = match given.get(key) {
                None => to_toml(value)?,
                Some(Value::Table(given)) if key != "regions" && key != "materials" => {
                    let mut inner = within(value, given, false);
                    // An optional table, such as the filter, must not outlive its line in the problem.
                    inner.extend((!is_root).then(unset).into_iter().flatten());
                    inner.into()
                }
                Some(_) => return None,
            };
            Some((key.clone(), default))
        };
        resolved.as_object().into_iter().flatten().filter_map(entry).collect()
    }
    within(resolved, given, true)
}

fn unset() -> Table {
    Table::from_iter([(UNSET.into(), true.into())])
}

fn to_toml(value: &serde_json::Value) -> Option<Value> {
    match value {
        serde_json::Value::Null => Some(unset().into()),
        serde_json::Value::Object(_) => Some(left_out(value, &Table::new()).into()),
        other => Value::try_from(other).ok(),
    }
}
