//! The differences in meaning between two problems.

use super::fault::join;
use super::file::{Either, File, Finite, Vector, brief};
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use toml::Value;

/// Lists of names or words in which neither order nor repeats matter.
const SETS: [&str; 5] = ["on", "remove", "solid", "void", "fix"];
/// Lists in which order does not matter.
const BAGS: [&str; 10] = [
    "rigid",
    "mass",
    "support",
    "supports",
    "loads",
    "springs",
    "symmetry",
    "temperatures",
    "heat",
    "convection",
];
/// Lists whose entries have names. Stored results follow their order.
const NAMED: [&str; 4] = ["case", "thermal", "objective", "constraint"];

pub fn between(old: File, new: File) -> Result<Vec<String>> {
    let mut changes = Vec::new();
    compare("", Some(&meaning(old)?), Some(&meaning(new)?), &mut changes);
    Ok(changes)
}

/// The file with one spelling for each meaning, and without what a resumed run may change.
fn meaning(mut file: File) -> Result<Value> {
    file.front.max_levels = None;
    file.objective.iter_mut().for_each(|objective| objective.range = None);
    file.front.max_edge = None;
    file.checkpoint = Default::default();
    file.mesh.file = file.mesh.file.map(|_| "a file".into());
    file.material.fill_plane_defaults();
    file.material.reference_temperature.take_if(|it| it.0 == 0.0);

    for corners in file.regions.values_mut().filter_map(|region| region.r#box.as_mut()) {
        if let [Vector(low), Vector(high)] = &mut corners[..] {
            for (low, high) in low.iter_mut().zip(high) {
                (*low, *high) = (Finite(low.0.min(high.0)), Finite(low.0.max(high.0)));
            }
        }
    }
    let springs = file.case.iter_mut().flat_map(|case| &mut case.springs).map(|spring| &mut spring.direction);
    for Vector(direction) in springs.chain(file.objective.iter_mut().filter_map(|it| it.direction.as_mut())) {
        let largest = direction.iter().map(|entry| entry.0.abs()).fold(0.0, f64::max);
        direction.iter_mut().for_each(|entry| entry.0 /= largest);
    }
    let level_set = &mut file.level_set;
    if level_set.starts_at_rest() {
        level_set.previous = None;
    }
    if let Some(Either::Nested(Vector(speeds))) = &level_set.wave_speed
        && speeds.iter().all(|speed| *speed == speeds[0])
    {
        level_set.wave_speed = Some(Either::Plain(speeds[0]));
    }
    let mut value = Value::try_from(file).map_err(Error::failure)?;
    sort_sets("", &mut value);
    Ok(value)
}

fn sort_sets(name: &str, value: &mut Value) {
    match value {
        Value::Table(table) => table.iter_mut().for_each(|(name, value)| sort_sets(name, value)),
        Value::Array(list) if SETS.contains(&name) => {
            list.sort_by_key(show);
            list.dedup();
        }
        Value::Array(list) => list.iter_mut().for_each(|value| sort_sets("", value)),
        _ => {}
    }
}

fn compare(key: &str, old: Option<&Value>, new: Option<&Value>, changes: &mut Vec<String>) {
    let name = key.rsplit('.').next().unwrap_or(key);
    match (old, new) {
        _ if old == new => {}
        (Some(Value::Table(old)), Some(Value::Table(new))) => {
            for name in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
                compare(&join(key, name), old.get(name), new.get(name), changes);
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) if NAMED.contains(&key) => {
            compare_named(key, old, new, changes);
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) if BAGS.contains(&name) => {
            compare_bags(key, old, new, changes);
        }
        _ => {
            let [old, new] = [old, new].map(|value| value.map_or("not set".into(), show));
            changes.push(format!("{key} was {old} and is {new}"));
        }
    }
}

fn compare_named(key: &str, old: &[Value], new: &[Value], changes: &mut Vec<String>) {
    let names = |list: &[Value]| Value::Array(list.iter().map(|entry| entry["name"].clone()).collect());
    if names(old) != names(new) {
        changes.push(format!("the {key}s were {} and are {}", show(&names(old)), show(&names(new))));
    }
    for entry in new {
        if let Some(before) = old.iter().find(|before| before["name"] == entry["name"]) {
            compare(&join(key, entry["name"].as_str().unwrap_or("")), Some(before), Some(entry), changes);
        }
    }
}

fn compare_bags(key: &str, old: &[Value], new: &[Value], changes: &mut Vec<String>) {
    let (mut lost, mut gained) = (Vec::from_iter(old), Vec::new());
    for (index, entry) in new.iter().enumerate() {
        match lost.iter().position(|before| *before == entry) {
            Some(kept) => _ = lost.remove(kept),
            None => gained.push((index, entry)),
        }
    }
    if lost.len() == gained.len() {
        for (before, (index, entry)) in lost.into_iter().zip(gained) {
            compare(&format!("{key}.{index}"), Some(before), Some(entry), changes);
        }
    } else {
        changes.extend(lost.iter().map(|entry| format!("{key} has lost {}", show(entry))));
        changes.extend(gained.iter().map(|(_, entry)| format!("{key} has gained {}", show(entry))));
    }
}

fn show(value: &Value) -> String {
    match value {
        Value::Float(number) => brief(*number),
        Value::Array(list) => format!("[{}]", list.iter().map(show).collect::<Vec<_>>().join(", ")),
        Value::Table(table) => {
            let entries: Vec<_> =
                table.iter().map(|(key, value)| format!("{key} = {}", show(value))).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        other => other.to_string(),
    }
}
