//! Run folders that a release wrote and stopped midway. All expected values are that release's own.

use crate::common::{Folder, assert_close};
use crate::*;
use std::collections::BTreeSet;

/// The word after `label` in `text`, as a number.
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
    folder.topofront(1, "resume run").exits(0);
    assert_took_no_step(&folder, "run");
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

/// Asserts what any later optimiser owes a stopped run: its finished designs stay, and its running one is finished.
fn finishes(name: &str, ranks: usize, command: &str) -> (Folder, Outcome) {
    let folder = released(name);
    let rows = folder.table("run/candidates.csv");
    rows.iter().for_each(|row| assert_exports_as_released(&folder, row.text("id")));
    let outcome = folder.topofront(ranks, &format!("{command} --groups 1 {SELDOM}"));
    let (log, running) = (outcome.exits(0), rows.len());
    assert!(log.contains(&format!("candidate {running} goes on")), "{outcome}");

    let after = folder.table("run/candidates.csv");
    assert_kept(&rows, &after);
    assert!(["converged", "max-steps"].contains(&after[running].text("status")), "{after:?}");
    assert!(after.iter().all(|row| row.text("verified") == "true"), "{after:?}");
    let untouched = rows.iter().filter(|row| !log.contains(&format!("] candidate {} (", row.text("id"))));
    untouched.for_each(|row| assert_exports_as_released(&folder, row.text("id")));
    folder.topofront(1, &format!("export run --candidate {running} --to new.inp --solvable")).exits(0);
    folder.topofront(1, "resume run").exits(0);
    assert_took_no_step(&folder, "run");
    (folder, outcome)
}

/// Asserts that the newest design was solved in plane strain, which its export shows.
fn assert_plane_strain(folder: &Folder) {
    let last = folder.table("run/candidates.csv").pop().unwrap();
    folder.topofront(1, &format!("export run --candidate {} --to plate.inp", last.text("id"))).exits(0);
    assert!(folder.read("plate.inp").contains("CPE3"));
}

#[test]
fn format_2_goes_on_with_aims_and_a_range_in_its_own_plane() {
    for command in ["resume run", "run plate.toml --out run"] {
        let (folder, outcome) = finishes("format-2-plate", 1, command);
        assert!(!warns_of_the_folder(&outcome), "{outcome}");
        let volumes = Vec::from_iter(folder.table("run/front.csv").iter().map(|row| row.number("volume")));
        assert!(volumes.len() > 2 && volumes.iter().all(|it| (0.55..=0.8).contains(it)), "{volumes:?}");
        assert_plane_strain(&folder);
    }
}

#[test]
fn format_2_goes_on_with_a_frequency_and_a_peak_stress() {
    let (folder, outcome) = finishes("format-2-shaken", 2, "resume run");
    assert!(outcome.stderr.contains("start a new run to cover all material"), "{outcome}");
    assert!(folder.table("run/front.csv").iter().all(|row| row.number("stress") < 25.0 * 1.01));
}

#[test]
fn format_2_goes_on_with_a_draw_on_an_adapted_3d_mesh() {
    let (folder, outcome) = finishes("format-2-casting", 1, "resume run");
    assert!(!warns_of_the_folder(&outcome), "{outcome}");
    let row = folder.table("run/candidates.csv").remove(1);
    assert!(row.number("undercut_share") <= 0.01, "{row:?}");
    // The box has 7 by 4 by 3 nodes.
    assert!(folder.dataset::<f64>(&row.file("run"), "fields/phi").len() > 84);
}
