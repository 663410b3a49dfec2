//! Checkpoints and restarts: whatever befalls a run, it ends as if nothing had.

#[path = "../common/mod.rs"]
mod common;
mod drafts;
mod faults;
mod finishing;
mod formats;
mod keeping;
mod kills;
mod refusals;
mod resuming;
mod stopping;
mod unverified;
mod watching;

use common::{Folder, Outcome, Row, Running, number_after, wait_until};

const CANTILEVER: &str = include_str!("../fixtures/cantilever.toml");
const EVERY_STEP: &str = "--set checkpoint.every_seconds=0";
const SELDOM: &str = "--set checkpoint.every_seconds=300";
const QUICK: &str = "--set front.max_levels=1 --set level_set.max_steps=3 --set constraint.0.max=1";

/// An archive of `scripts/make_fixture.sh`, unpacked.
fn released(name: &str) -> Folder {
    let folder = Folder::new();
    folder.shell(&format!(r#"tar --no-same-owner -xf "$ROOT/tests/fixtures/{name}.tar.gz""#)).exits(0);
    folder
}

/// The cantilever as `problem.toml`, on the Gmsh mesh `part.msh`.
fn with_mesh_file() -> Folder {
    let mesh_box = CANTILEVER.lines().find(|line| line.starts_with("box = ")).unwrap();
    let folder = Folder::with_problem(&CANTILEVER.replace(mesh_box, r#"file = "part.msh""#));
    folder.shell(r#"gmsh -2 -format msh22 "$ROOT/tests/fixtures/cantilever.geo" -o part.msh"#).exits(0);
    folder
}

/// The sorted names in a subfolder; none until it exists.
fn names(folder: &Folder, subfolder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.join(subfolder)).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn count_checkpoints(folder: &Folder, run: &str, kind: &str) -> usize {
    let is_one = |name: &&String| name.starts_with(kind) && !name.contains("previous");
    names(folder, &format!("{run}/checkpoint")).iter().filter(is_one).count()
}

/// Starts `command` on the folder `run`, and returns when a candidate more is finished and the next under way.
fn start_and_advance(folder: &Folder, ranks: usize, command: &str, run: &str) -> Running {
    let before = count_checkpoints(folder, run, "finished");
    let mut running = folder.start_topofront(ranks, &format!("{command} {run} {EVERY_STEP}"));
    wait_until("a candidate is finished and another runs", || {
        let done = count_checkpoints(folder, run, "finished");
        running.has_ended()
            || done > before
                && (done..done + ranks)
                    .any(|job| folder.join(&format!("{run}/checkpoint/running-{job:04}.h5")).exists())
    });
    running
}

/// Leaves in `run` a stopped run of `problem.toml`, with a finished candidate and an unfinished one.
fn stop_midway(folder: &Folder, run: &str) {
    let mut running = start_and_advance(folder, 1, "run problem.toml --out", run);
    running.signal(libc::SIGUSR1);
    running.wait().exits(75);
}

/// Whether a launch warns of anything but designs that the fixtures' few cells cannot hold.
fn warns_of_the_folder(outcome: &Outcome) -> bool {
    let is_about_a_design = |line: &str| {
        [" is misjudged by ", " is broken: ", " ended broken"].iter().any(|words| line.contains(words))
    };
    outcome.stderr.lines().any(|line| line.contains("warning") && !is_about_a_design(line))
}

/// A checksum of every file in `run` whose name matches `pattern`.
fn checksums(folder: &Folder, run: &str, pattern: &str) -> String {
    folder.shell(&format!("cd {run}; find . -type f -name '{pattern}' -exec cksum {{}} + | sort")).exits(0)
}

/// Asserts that two runs have the same tables and designs, bit for bit.
#[track_caller]
fn assert_same_results(folder: &Folder, run: &str, unbroken: &str) {
    assert!(folder.table(&format!("{unbroken}/front.csv")).len() > 1, "there is no front to compare");
    for file in ["candidates.csv", "front.csv", "levels.csv", "gaps.csv", "front.xdmf", "shapes.xdmf"] {
        assert_eq!(
            folder.read(&format!("{run}/{file}")),
            folder.read(&format!("{unbroken}/{file}")),
            "{run}/{file}"
        );
    }
    for row in folder.table(&format!("{unbroken}/candidates.csv")) {
        for name in ["mesh/points", "fields/phi", "history/objectives", "history/weights"] {
            let [ours, theirs] = [run, unbroken].map(|run| folder.dataset::<f64>(&row.file(run), name));
            assert!(ours == theirs, "{name} differs in {}", row.file(run));
        }
    }
    for subfolder in ["", "candidates"] {
        let [ours, theirs] = [run, unbroken].map(|run| names(folder, &format!("{run}/{subfolder}")));
        assert_eq!(ours, theirs);
    }
}

/// Asserts that the steps of all launches, each on one rank, add up to those that the front counts.
#[track_caller]
fn assert_no_step_was_repeated(folder: &Folder, run: &str) {
    let steps = |line: &str| line.split_once(" steps a rank")?.0.rsplit(' ').next()?.parse::<f64>().ok();
    let taken: f64 = folder.read(&format!("{run}/run.log")).lines().filter_map(steps).sum();
    assert_eq!(taken, folder.table(&format!("{run}/levels.csv")).last().unwrap().number("steps"));
}

#[track_caller]
fn assert_took_no_step(folder: &Folder, run: &str) {
    let log = folder.read(&format!("{run}/run.log"));
    assert!(log.rsplit("] topofront ").next().unwrap().contains("] 0 steps a rank"), "{log}");
}

/// Asserts that each candidate is as it was, unless a repair has spent more steps on it or handed its design to another.
fn assert_kept(before: &[Row], after: &[Row]) {
    for row in before {
        let later =
            after.iter().find(|later| later.text("id") == row.text("id")).expect("a candidate is lost");
        // A later release may add columns.
        let is_same = row.0.iter().all(|(column, value)| later.text(column) == value);
        let objectives = || row.0.keys().filter_map(|column| column.strip_prefix("w_"));
        let has_its_design =
            |other: &Row| objectives().all(|name| (other.number(name) / row.number(name) - 1.0).abs() < 1e-6);
        let is_handed_on =
            after.iter().any(|other| other.text("id") != row.text("id") && has_its_design(other));
        assert!(
            is_same || is_handed_on || later.number("steps") > row.number("steps"),
            "{row:?} became {later:?}"
        );
    }
}
