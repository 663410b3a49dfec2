//! `resume --finish`.

use crate::common::{Folder, assert_close};
use crate::*;

/// Finishes the stopped run, and returns the row of the candidate that was running.
fn finish(folder: &Folder, ranks: usize) -> Row {
    let before = folder.table("run/candidates.csv");
    let log = folder.topofront(ranks, "resume run --finish").finishes(&folder.join("run/front.csv"));
    assert!(log.contains("finished, since --finish"), "{log}");
    assert_took_no_step(folder, "run");
    assert!(folder.topofront(1, "status run").exits(0).starts_with("state: finished"));
    let mut after = folder.table("run/candidates.csv");
    assert_kept(&before, &after);
    assert_eq!(after.len(), before.len() + 1);
    let row = after.pop().unwrap();
    assert_eq!(row.text("verified"), "true");
    row
}

#[test]
fn a_running_candidate_ends_with_its_best_design_and_the_run_can_still_go_on() {
    let folder = released("format-2-plate");
    let row = finish(&folder, 1);
    let notes = folder.topofront(1, &format!("export run --candidate {} --to design.msh", row.text("id")));
    notes.exits(0);
    let solid = "--set 'mesh={ file = \"design.msh\" }' --set 'regions={}' --set material.plane=strain";
    let analysis = folder.topofront(1, &format!("analyze plate.toml --json {solid}")).exits(0);
    let analysis: serde_json::Value = serde_json::from_str(&analysis).unwrap();
    assert_close(row.number("compliance"), analysis["objectives"]["compliance"].as_f64().unwrap(), 2e-3);

    let table = folder.read("run/candidates.csv");
    folder.topofront(1, "resume run --finish").exits(0);
    assert_eq!(folder.read("run/candidates.csv"), table);
    let log = folder.topofront(1, &format!("resume run {SELDOM}")).exits(0);
    assert!(log.contains("level 3 done") && !log.contains("--finish"), "{log}");
}

#[test]
fn a_candidate_on_an_adapted_3d_mesh_ends_on_other_ranks() {
    finish(&released("format-2-casting"), 2);
}

#[test]
fn a_candidate_ends_in_its_first_stage_and_no_other_begins() {
    let block = include_str!("../data/block.toml");
    // Both begin in a stage of their own: one with densities, and the other on a coarser mesh.
    for (problem, stage) in [(CANTILEVER, "relaxed"), (block, "coarse")] {
        let folder = Folder::with_problem(problem);
        let run = format!("run problem.toml --out run {EVERY_STEP} --set mesh.refine=1");
        let mut running = folder.start_topofront(1, &run);
        wait_until("a step is done", || {
            running.has_ended() || count_checkpoints(&folder, "run", "running") > 0
        });
        running.signal(libc::SIGUSR1);
        running.wait().exits(75);
        folder.shell(&format!("grep -qF '\"stage\":\"{stage}\"' run/checkpoint/running-0000.h5")).exits(0);
        assert_eq!(finish(&folder, 1).text("id"), "0");
    }
}
