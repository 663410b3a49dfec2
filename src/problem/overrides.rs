//! `--set KEY=VALUE`.

use super::Place;
use super::fault::{join, suggest};
use crate::error::{Error, Result};
use toml::{Table, Value};

/// Far deeper than any key, and shallow enough for the stack.
const MAX_DEPTH: usize = 16;

/// Applies `setting`. Returns the dotted key of all that it replaced or created, and its place.
pub fn apply(root: &mut Value, setting: &str) -> Result<(String, Place)> {
    let Some((parts, text)) = split(setting) else {
        let form = "write KEY=VALUE, as in --set front.max_levels=3";
        return Err(Error::input(format!("--set {setting}"), form));
    };
    let place = format!("--set {}", parts.join("."));
    let (mut target, mut key, mut created) = (root, String::new(), None);
    for (depth, part) in parts.iter().enumerate() {
        let holds_list = part != "regions" && parts.get(depth + 1).is_some_and(|next| next == "0");
        let empty = if holds_list { Value::Array(Vec::new()) } else { Value::Table(Table::new()) };
        let is_new;
        (target, is_new) = match target {
            Value::Table(table) => {
                key = join(&key, part);
                let is_new = !table.contains_key(part);
                (table.entry(part).or_insert(empty), is_new)
            }
            Value::Array(list) => {
                let index =
                    find(list, part).map_err(|cause| Error::input(&place, format!("{key} {cause}")))?;
                key = join(&key, &index.to_string());
                let is_new = index == list.len();
                list.extend(is_new.then_some(empty));
                (&mut list[index], is_new)
            }
            value => return Err(Error::input(place, format!("{key} is {value}, which holds no {part:?}"))),
        };
        created = created.or_else(|| is_new.then(|| key.clone()));
    }
    *target = value(text.trim()).map_err(|cause| Error::input(&place, cause))?;
    Ok((created.unwrap_or(key), place))
}

/// The parts of the key, in which quotes protect dots, and the text of the value.
fn split(setting: &str) -> Option<(Vec<String>, &str)> {
    let (mut parts, mut part, mut quote) = (Vec::new(), String::new(), None);
    for (offset, character) in setting.char_indices() {
        match (quote, character) {
            (None, '"' | '\'') if part.is_empty() => quote = Some(character),
            (Some(opening), _) if opening == character => quote = None,
            (None, '.' | '=') => {
                if part.trim().is_empty() || parts.len() == MAX_DEPTH {
                    return None;
                }
                parts.push(std::mem::take(&mut part).trim().to_owned());
                if character == '=' {
                    return Some((parts, &setting[offset + 1..]));
                }
            }
            _ => part.push(character),
        }
    }
    None
}

/// The entry that `part` names or numbers. The index after the last adds an entry.
fn find(list: &[Value], part: &str) -> Result<usize, String> {
    let name_of = |entry: &Value| match entry.get("name").or(entry.get("kind"))? {
        Value::String(name) => Some(name.clone()),
        other => Some(other.to_string()),
    };
    let names: Vec<_> = list.iter().map(name_of).collect();
    let named = names.iter().position(|name| name.as_deref() == Some(part));
    named.or(part.parse().ok().filter(|&index| index <= list.len())).ok_or_else(|| {
        if names.iter().any(Option::is_some) && part.parse::<usize>().is_err() {
            format!("has no entry {part:?}; {}", suggest(part, names.iter().flatten().map(String::as_str)))
        } else {
            format!("has no entry {part:?}; it holds {}, counted from 0", list.len())
        }
    })
}

fn value(text: &str) -> Result<Value, String> {
    match text.parse() {
        _ if text.is_empty() => Err("the value is missing".into()),
        Err::<_, toml::de::Error>(error) if text.starts_with(['[', '{', '"', '\'']) => {
            Err(format!("invalid TOML in {text}: {}", error.message()))
        }
        Ok(Value::Datetime(_)) | Err(_) => Ok(Value::String(text.into())),
        Ok(value) => Ok(value),
    }
}
