//! Run folders that a release wrote and stopped midway. All expected values are that release's own.

use crate::common::{Folder, assert_close};
use crate::*;
use std::collections::BTreeSet;

/// The word after `label` in `text`, as a number.
fn number_after(text: &str, label: &str) -> f64 {
    text.split_once(label).unwrap().1.split([' ', ',']).next().unwrap().parse().unwrap()
}

/// The settings that a launch logged, each line behind the heading of its table.
fn settings(log: &str) -> BTreeSet<String> {
    let block = log.split_once("] settings:\n").unwrap().1.split("\n[ ").next().unwrap();
    let (mut table, mut lines) = ("", BTreeSet::new());
    for line in block.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if line.starts_with('[') {
            table = line;
        } else if !line.starts_with("max_levels") && !line.starts_with("every_seconds") {
            // A list of one case is that case.
            let only_case = line.strip_prefix("case = [").and_then(|rest| rest.strip_suffix(']'));
            lines.insert(format!(
                "{table} {}",
                only_case.map_or(line.into(), |name| format!("case = {name}"))
            ));
        }
    }
    lines
}

fn wave_speed(log: &str) -> &str {
    log.split_once("wave speed [").unwrap().1.split(']').next().unwrap()
}

fn assert_exports_as_released(folder: &Folder, id: &str) {
    let released = folder.read(&format!("exports/{id}.txt"));
    let now = folder.topofront(1, &format!("export run --candidate {id} --to now.stl")).exits(0);
    let measure = if released.contains(": area ") { ": area " } else { ": volume " };
    assert_close(number_after(&now, measure), number_after(&released, measure), 1e-4);
}

/// Finishes the level under way with `command`, and returns the folder.
fn goes_on(name: &str, ranks: usize, command: &str) -> Folder {
    let folder = released(name);
    let (log, rows, levels) =
        (folder.read("run/run.log"), folder.table("run/candidates.csv"), folder.table("run/levels.csv"));
    for row in [&rows[0], &rows[rows.len() - 1]] {
        assert_exports_as_released(&folder, row.text("id"));
    }
    let options = format!("--groups 1 --set front.max_levels={} {SELDOM}", levels.len() + 1);
    let outcome = folder.topofront(ranks, &format!("{command} {options}"));
    assert!(outcome.exits(0).contains("goes on from step") && !warns_of_the_folder(&outcome), "{outcome}");

    let new_log = &folder.read("run/run.log")[log.len()..];
    assert_eq!(Vec::from_iter(settings(&log).difference(&settings(new_log))), [""; 0]);
    assert_eq!(wave_speed(new_log), wave_speed(&log));
    assert_eq!(folder.table("run/levels.csv")[..levels.len()], levels);
    let after = folder.table("run/candidates.csv");
    assert!(after.len() > rows.len() && after.iter().all(|row| row.text("status") != "failed"));
    assert_kept(&rows, &after);
    let untouched = rows.iter().find(|row| !new_log.contains(&format!("] candidate {} (", row.text("id"))));
    untouched.inspect(|row| assert_exports_as_released(&folder, row.text("id")));
    let newest = after[after.len() - 1].text("id");
    folder.topofront(1, &format!("export run --candidate {newest} --to new.inp")).exits(0);
    assert!(folder.topofront(1, "resume run").exits(0).contains("] 0 steps a rank"));
    folder
}

#[test]
fn format_1_goes_on_with_levels_neighbours_and_a_gap() {
    let folder = released("format-1-gap");
    let gaps = folder.table("run/gaps.csv");
    assert_eq!(gaps.len(), 1);
    // With no room for a design, the run ends once it has written its tables again from the checkpoint.
    folder
        .shell("rm run/gaps.csv; ulimit -S -f 90; topofront resume run")
        .fails(1, &["candidates/", "too large"]);
    assert_eq!(folder.table("run/gaps.csv"), gaps);
    goes_on("format-1-gap", 1, "resume run");
}

#[test]
fn format_1_goes_on_with_an_adapted_mesh_and_a_stress_limit() {
    goes_on("format-1-adapted", 2, "run adapted.toml --out run");
}

#[test]
fn format_1_goes_on_with_a_3d_mesh_file() {
    goes_on("format-1-brick", 2, "resume run");
    goes_on("format-1-brick", 1, "run brick.toml --out run");
}
