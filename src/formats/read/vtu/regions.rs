//! Makes a group of each value of an array of whole numbers.

use super::xml::Array;
use crate::error::Result;
use crate::formats::read::draft::{Draft, KINDS, Portion, Set};
use crate::text::{check_legible, excerpt};
use std::collections::{BTreeMap, BTreeSet};

/// An array with more values than this numbers the nodes or cells themselves, and marks no regions.
const MAX_VALUES: usize = 256;
/// Where meshio saves Gmsh's physical groups.
const PHYSICAL: &str = "gmsh:physical";

/// The members by value and dimension. Nodes count as having none.
type Marks = BTreeMap<(i64, Option<usize>), Set>;

/// By name, and by whether the array is on cells. It is `None` for an array that marks nothing.
#[derive(Default)]
pub struct Regions(BTreeMap<(String, bool), Option<Marks>>);

impl Regions {
    /// Adds a piece's array, whose nodes or elements start at `first`. Only a scalar has `values`.
    pub fn add(
        &mut self,
        array: &Array,
        first: u32,
        values: Option<Vec<f64>>,
        draft: &mut Draft,
    ) -> Result<()> {
        let (name, place, on_cells) = (array.tag.get("Name"), array.tag.place, array.parent == "CellData");
        check_legible(name).map_err(|cause| draft.error(place, cause))?;
        let entry = self.0.entry((name.into(), on_cells)).or_insert(Some(Marks::new()));
        let is_whole = |value: &f64| value.fract() == 0.0 && value.abs() < 1e15;
        let values = values.filter(|values| !name.is_empty() && values.iter().all(is_whole));
        let Some((marks, values)) = entry.take().zip(values) else { return Ok(()) };
        let (mut marks, mut members) = (marks, 0);
        // On nodes, 0 is what is left unmarked.
        for (index, value) in (first..).zip(values).filter(|&(_, value)| on_cells || value != 0.0) {
            let dimension = on_cells.then(|| draft.elements[index as usize].shape.dimension());
            let set = marks.entry((value as i64, dimension)).or_default();
            if on_cells {
                set.elements.push((index, Portion::Whole))
            } else {
                set.nodes.push(index)
            }
            members += 1;
            if marks.len() > MAX_VALUES {
                return Ok(());
            }
        }
        *entry = Some(marks);
        draft.spend(members + MAX_VALUES, place)
    }

    pub fn finish(self, draft: &mut Draft) {
        let ignored = self.0.iter().filter(|(_, marks)| marks.is_none()).map(|((name, _), _)| excerpt(name));
        if let ignored @ [_, ..] = &Vec::from_iter(ignored)[..] {
            let rule = format!("arrays that mark no regions, which takes at most {MAX_VALUES} whole numbers");
            draft.notes.push(format!("{rule}: {}", ignored.join(", ")));
        }
        let arrays: Vec<_> = self.0.into_iter().filter_map(|(key, marks)| Some((key, marks?))).collect();
        // A bare number must not be in doubt.
        let numbered = arrays.iter().filter(|((_, on_cells), marks)| *on_cells && !is_mask(marks));
        let numbered = match &Vec::from_iter(numbered.map(|((name, _), _)| name.clone()))[..] {
            [only] => only.clone(),
            _ => PHYSICAL.into(),
        };
        for ((name, on_cells), marks) in arrays {
            let (is_mask, keys) = (is_mask(&marks), BTreeSet::from_iter(marks.keys().copied()));
            for ((value, dimension), mut set) in marks {
                let is_shared = keys.range((value, None)..(value + 1, None)).count() > 1;
                set.labels.extend((is_mask && value == 1).then(|| name.clone()));
                set.labels.extend(
                    dimension.filter(|_| is_shared).map(|it| format!("{} {name}={value}", KINDS[it])),
                );
                set.labels.push(format!("{name}={value}"));
                set.labels.extend((on_cells && name == numbered).then(|| value.to_string()));
                draft.sets.push(set);
            }
        }
    }
}

fn is_mask(marks: &Marks) -> bool {
    marks.keys().all(|(value, _)| matches!(value, 0 | 1))
}
