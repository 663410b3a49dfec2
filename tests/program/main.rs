//! The whole program, tested from the outside.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod bodies;
mod commands;
mod decks;
mod exports;
mod foreign;
mod geometry;
mod heat;
mod heat_decks;
mod import;
mod install;
mod joints;
mod limits;
mod loads;
mod mechanics;
mod memory;
mod meshes;
mod notes;
mod parallel;
mod paraview;
mod peaks;
mod ranges;
mod reference;
mod report;
mod resolution;
mod settings;
mod shared_names;
mod stability;
mod tutorial;
mod verification;

use common::{Folder, Row};
use serde_json::Value;

const BEAM: &str = include_str!("../data/beam.toml");
const BLOCK: &str = include_str!("../data/block.toml");

/// A limit on the peak stress that only measures it, to append to either.
const PEAK: &str = "[[constraint]]\nname = 'stress'\nkind = 'peak-stress'\nmax = 1e4\n";

/// A name that would be markup in a page or an XDMF file, and would need quotes in a table.
const HOSTILE: &str = "<b>&\"=1+1";

/// The beam, with that name for its first case and its first objective.
fn hostile_beam() -> String {
    BEAM.replace("\"sag\"", &format!("{HOSTILE:?}")).replace("\"end\"", &format!("{HOSTILE:?}"))
}

/// Flags that override the problem file's keys. `settings` are separated by semicolons.
fn set(settings: &str) -> String {
    let settings = settings.split(';').map(str::trim).filter(|setting| !setting.is_empty());
    settings.map(|setting| format!(" --set '{setting}'")).collect()
}

impl Folder {
    /// Runs `problem.toml` into the folder `out`, and returns its candidates.
    #[track_caller]
    fn run(&self, ranks: usize, out: &str, options: &str) -> Vec<Row> {
        self.topofront(ranks, &format!("run problem.toml --out '{out}' {options}"))
            .finishes(&self.join(&format!("{out}/front.csv")));
        self.table(&format!("{out}/candidates.csv"))
    }

    #[track_caller]
    fn analyze(&self, ranks: usize, arguments: &str) -> Value {
        serde_json::from_str(&self.topofront(ranks, &format!("analyze --json {arguments}")).exits(0)).unwrap()
    }
}

#[track_caller]
fn objective(analysis: &Value, name: &str) -> f64 {
    analysis["objectives"][name].as_f64().unwrap_or_else(|| panic!("no {name} in {analysis}"))
}

/// The optimiser's own value, on linear elements.
#[track_caller]
fn model_objective(analysis: &Value, name: &str) -> f64 {
    objective(&analysis["model"], name)
}

/// A problem that minimises the compliance under `loads`, with `tables` for all the rest.
fn one_case(tables: &str, loads: &str) -> String {
    format!(
        "case = [{{ name = 'only', loads = [{loads}] }}]\nobjective = [{{ kind = 'compliance' }}]\n\
         constraint = [{{ kind = 'volume', max = 1.0 }}]\n{tables}\n"
    )
}

/// A folder with the problem and the mesh of `tests/data/faults/NAME`.
fn fault(name: &str) -> Folder {
    let folder = Folder::new();
    folder.shell(&format!("cp \"$ROOT\"/tests/data/faults/{name}/* .")).exits(0);
    folder
}
