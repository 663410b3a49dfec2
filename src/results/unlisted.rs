//! Judges results that have no checksum, as those of the first releases, by making them again from the checkpoints.

use super::design::{Reader, candidate_path};
use super::series::Series;
use super::xdmf::{self, Grid};
use super::{candidate, report, shape, tables};
use crate::checkpoint::{Checkpoints, Standing, read_job_state};
use crate::problem::Problem;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

/// The CRC-32 of each of those releases' report, without its data.
const PAGES: [u32; 2] = [0x8570_8746, 0xe175_4eac];

/// Whether the file at `path`, which holds `text`, says what the checkpoints do and no more. `None` if they cannot tell.
pub fn is_unedited(
    folder: &Path,
    Standing { problem, front }: &Standing,
    path: &Path,
    text: &str,
) -> Option<bool> {
    let name = path.file_name()?.to_str()?;
    Some(match name.split_once('.')? {
        (_, "csv") => {
            let tables = tables::render(problem, front).ok()?;
            has_first_columns(text, &tables.iter().find(|table| table.0 == name)?.1)?
        }
        (_, "html") => {
            let (head, rest) = text.split_once(r#"<script id="data" type="application/json">"#)?;
            let (data, tail) = rest.split_once("</script>")?;
            PAGES.contains(&crc32fast::hash([head, tail].concat().as_bytes()))
                && agrees(&serde_json::from_str(data).ok()?, &report::data(folder, problem, front))
        }
        ("front" | "shapes", _) => {
            let series = Series::default().render(folder, problem, front).ok()?;
            has_same_grids(text, &series.iter().find(|file| file.0 == name)?.1)
        }
        (id, kind) => has_same_grids(text, &xdmf_of(folder, problem, id.parse().ok()?, kind)?),
    })
}

fn xdmf_of(folder: &Path, problem: &Problem, id: usize, kind: &str) -> Option<String> {
    let data = candidate_path(folder, id);
    let description = Reader::open(&data).ok()?.description;
    let state = || read_job_state(&Checkpoints::of(folder).finished(description.job)).ok()?.0;
    let file = data.file_name()?.to_str()?;
    Some(match kind {
        "xdmf" => xdmf::single(&Grid::of_design(file, &description).with_fields_of(problem)),
        "shape.xdmf" => {
            let outcome = state()?.outcome?;
            let values = [outcome.objectives, outcome.constraints].concat();
            xdmf::single(&shape::grid(file, problem, &description, &values, &outcome.positions)?)
        }
        _ => {
            let (progress, every) = (state()?.progress?, problem.output.evolution_every.max(1));
            xdmf::series(&candidate::frames(folder, &progress, every, description.dimension).ok()?)
        }
    })
}

/// Releases add columns at the end.
fn has_first_columns(found: &str, today: &[u8]) -> Option<bool> {
    let width = csv::Reader::from_reader(found.as_bytes()).headers().ok()?.len();
    let mut cut = csv::Writer::from_writer(Vec::new());
    for row in csv::ReaderBuilder::new().has_headers(false).from_reader(today).records() {
        cut.write_record(row.ok()?.iter().take(width)).ok()?;
    }
    Some(cut.into_inner().ok()? == found.as_bytes())
}

/// Releases add and drop keys, and word the ending anew.
fn agrees(found: &Value, today: &Value) -> bool {
    match (found, today) {
        (Value::Object(found), Value::Object(today)) => {
            (found.iter().filter(|(key, _)| !["version", "ending"].contains(&key.as_str())))
                .all(|(key, value)| today.get(key).is_none_or(|today| agrees(value, today)))
        }
        (Value::Array(found), Value::Array(today)) => {
            found.len() == today.len() && found.iter().zip(today).all(|(found, today)| agrees(found, today))
        }
        _ => found == today,
    }
}

/// Releases add attributes, and no checkpoint holds the eigenvalues of the modes.
fn has_same_grids(found: &str, today: &str) -> bool {
    fn attribute(line: &str) -> Option<&str> {
        line.strip_prefix("  <Attribute Name=\"")?.split('"').next()
    }
    let names = BTreeSet::from_iter(found.lines().filter_map(attribute));
    let is_eigenvalue = |name: &str| name.starts_with("frequency_of_mode_") || name.starts_with("factor_of_");
    let today = today.lines().filter(|line| !line.starts_with("<!--"));
    (found.lines().filter(|line| !attribute(line).is_some_and(is_eigenvalue)))
        .eq(today.filter(|line| attribute(line).is_none_or(|name| names.contains(name))))
}
