//! The run folder's CSV tables.

use super::{edits, names};
use crate::error::{Error, Result};
use crate::front::{Candidate, Front, Gap, Level, Status};
use crate::problem::Problem;
use std::path::Path;

type Row = Vec<String>;
/// A file's name and its contents.
type Table = (&'static str, Vec<u8>);

/// Writes `candidates.csv`, `front.csv`, `levels.csv` and `gaps.csv`.
pub fn write(folder: &Path, problem: &Problem, front: &Front) -> Result<()> {
    let tables = render(problem, front)?.into_iter().map(|(name, bytes)| (folder.join(name), bytes));
    edits::write_listed(folder, &Vec::from_iter(tables))
}

pub(super) fn render(problem: &Problem, front: &Front) -> Result<Vec<Table>> {
    let columns = Columns {
        objectives: problem.objectives.iter().map(|objective| objective.name.as_str()).collect(),
        constraints: problem.own_constraints().iter().map(|constraint| constraint.name.as_str()).collect(),
        stability: problem.stability().map(|constraint| constraint.name.as_str()),
        fitted: problem.output.fitted,
        flaws: problem.design.flaws(),
        shown: &|values| problem.shown(values),
    };
    columns.render(front, problem.front.merge_distance)
}

/// The columns that depend on the problem.
struct Columns<'a> {
    objectives: Vec<&'a str>,
    constraints: Vec<&'a str>,
    /// The constraint that follows those.
    stability: Option<&'a str>,
    fitted: bool,
    flaws: Vec<&'a str>,
    /// As [`Problem::shown`].
    shown: &'a dyn Fn(&[f64]) -> Vec<f64>,
}

impl Columns<'_> {
    fn render(&self, front: &Front, merge_distance: f64) -> Result<Vec<Table>> {
        let mut tables = Vec::new();
        let efficient = front.efficient(merge_distance).into_iter().filter_map(|id| front.candidate(id));
        for (name, candidates) in [("candidates.csv", front.candidates()), ("front.csv", efficient.collect())]
        {
            let rows = candidates.iter().map(|candidate| self.candidate_row(candidate));
            tables.push(table(name, self.candidate_header(), rows)?);
        }

        let header = prefixed("", &["level", "candidates", "mean_edge", "std_edge", "steps"]);
        tables.push(table("levels.csv", header, front.levels().iter().map(level_row))?);

        let header = [
            prefixed("", &["id_a", "id_b"]),
            prefixed("a_w_", &self.objectives),
            prefixed("b_w_", &self.objectives),
            prefixed("", &["length"]),
        ];
        tables.push(table("gaps.csv", header.concat(), front.gaps().iter().map(|gap| gap_row(gap, front)))?);
        Ok(tables)
    }

    fn fitted_names(&self) -> &[&str] {
        if self.fitted { &self.objectives } else { &[] }
    }

    fn candidate_header(&self) -> Row {
        let own = [&self.objectives[..], &self.constraints].concat();
        [
            prefixed("", &["id", "level"]),
            prefixed("w_", &self.objectives),
            prefixed("", &self.objectives),
            prefixed("", &self.constraints),
            prefixed("", &["volume_fraction", "steps", "status"]),
            prefixed("fitted_", self.fitted_names()),
            names::model(&own),
            vec![names::verified(&own)],
            self.last_columns(
                self.flaws.iter().map(|flaw| crate::text::unlike(flaw, &own)).collect(),
                prefixed("", self.stability.as_slice()),
            ),
        ]
        .concat()
    }

    /// Columns keep their places, so the overhang's follows that of the `stability`, and the other `flaws` precede it.
    fn last_columns(&self, mut flaws: Row, stability: Row) -> Row {
        let later = flaws.split_off(self.flaws.iter().take_while(|&&flaw| flaw != "overhang_share").count());
        [flaws, stability, later].concat()
    }

    fn candidate_row(&self, candidate: &Candidate) -> Row {
        let outcome = candidate.outcome;
        let values = (self.shown)(&[&outcome.objectives[..], &outcome.constraints].concat());
        let volume_fraction = (outcome.status != Status::Failed).then_some(outcome.volume_fraction);
        [
            vec![candidate.id.to_string(), candidate.level.to_string()],
            numbers(candidate.weights, self.objectives.len()),
            numbers(&values, self.objectives.len()),
            numbers(&values[outcome.objectives.len()..], self.constraints.len()),
            numbers(volume_fraction.as_slice(), 1),
            vec![outcome.steps.to_string(), outcome.status.name().into()],
            numbers(&(self.shown)(&outcome.fitted), self.fitted_names().len()),
            numbers(&(self.shown)(&outcome.model), self.objectives.len() + self.constraints.len()),
            vec![outcome.is_verified.to_string()],
            self.last_columns(
                numbers(&outcome.flaws, self.flaws.len()),
                numbers(outcome.constraints.last().copied().as_slice(), self.stability.as_slice().len()),
            ),
        ]
        .concat()
    }
}

fn level_row(level: &Level) -> Row {
    // A zero would claim a resolved front where too few candidates are feasible to measure one.
    let measured = level.edges > 0 || level.candidates == 1;
    let statistics: &[f64] = if measured { &[level.mean_edge, level.std_edge] } else { &[] };
    let counts = vec![level.level.to_string(), level.candidates.to_string()];
    [counts, numbers(statistics, 2), vec![level.steps.to_string()]].concat()
}

fn gap_row(gap: &Gap, front: &Front) -> Row {
    let weights = gap.ends.iter().filter_map(|&id| front.candidate(id)).flat_map(|end| end.weights);
    gap.ends.iter().map(usize::to_string).chain(weights.chain([&gap.length]).map(number)).collect()
}

/// Column names. One that a spreadsheet would run as a formula gets an apostrophe.
fn prefixed(prefix: &str, names: &[&str]) -> Row {
    let guard = |name: String| {
        if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
    };
    names.iter().map(|name| guard(format!("{prefix}{name}"))).collect()
}

/// The shortest text that reads back as `value`.
fn number(value: &f64) -> String {
    format!("{value:?}")
}

/// `count` cells, empty where there is no value.
fn numbers(values: &[f64], count: usize) -> Row {
    (0..count).map(|index| values.get(index).map(number).unwrap_or_default()).collect()
}

fn table(name: &'static str, header: Row, rows: impl Iterator<Item = Row>) -> Result<Table> {
    let mut table = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(header).chain(rows) {
        table.write_record(row).map_err(Error::failure)?;
    }
    Ok((name, table.into_inner().map_err(Error::failure)?))
}

#[cfg(test)]
mod tests;
