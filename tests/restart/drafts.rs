//! The best design of a candidate that has not finished.

use crate::common::{Folder, assert_close};
use crate::unverified::{LEAST_MATERIAL, true_sag};
use crate::*;

const RUN: &str = "run problem.toml --set mesh.refine=4 --groups 1";

/// Starts the least-mass run, and returns when it has a verified design and many steps before it.
fn start_until_verified(folder: &Folder, ranks: usize) -> Running {
    let mut running = folder.start_topofront(ranks, &format!("{RUN} --out run"));
    wait_until("a design is verified", || {
        running.has_ended() || count_checkpoints(folder, "run", "best") > 0
    });
    running
}

/// Returns the volume and the sag that `export` states, once they have been found in the exported file.
fn assert_exports_a_verified_design(folder: &Folder) -> [f64; 2] {
    assert_eq!(count_checkpoints(folder, "run", "finished"), 0);
    let notes = folder.topofront(1, "export run --candidate 0 --to design.svg").exits(0);
    assert!(notes.contains("Candidate 0 is not finished. This is its best design so far"), "{notes}");
    let values =
        notes.split_once("It is verified, and keeps its limits: ").expect(&notes).1.lines().next().unwrap();
    let [volume, sag] = ["volume ", "sag "].map(|name| number_after(values, name));
    assert_close(number_after(&notes, "area "), volume, 1e-3);
    assert_close(true_sag(folder), sag, 1e-3);
    assert!(sag < 50.5 && values.contains("(max 50)"), "{notes}");

    let (status, step) = (folder.topofront(1, "status run").exits(0), number_after(&notes, "from step "));
    let line =
        format!("best design so far: candidate 0 at step {step}, verified: {}", values.trim_end_matches('.'));
    assert!(status.contains(&line), "{status}");
    [volume, sag]
}

#[test]
fn a_run_that_is_killed_before_any_checkpoint_exports_its_verified_design_and_ends_with_it() {
    let folder = Folder::with_problem(LEAST_MATERIAL);
    drop(start_until_verified(&folder, 1));
    assert_eq!(count_checkpoints(&folder, "run", "running"), 0);
    let [volume, sag] = assert_exports_a_verified_design(&folder);
    folder.topofront(1, "export run --candidate 0 --to design.inp --solvable").exits(0);

    folder.topofront(2, "resume run --finish").exits(0);
    assert_took_no_step(&folder, "run");
    let row = folder.table("run/front.csv").remove(0);
    assert_close(row.number("volume"), volume, 1e-4);
    assert_close(row.number("sag"), sag, 1e-3);
    assert_eq!(count_checkpoints(&folder, "run", "best"), 0);
    assert!(
        !folder.topofront(1, "export run --candidate 0 --to design.svg").exits(0).contains("not finished")
    );
}

#[test]
fn a_run_that_is_stopped_on_two_ranks_exports_its_verified_design_and_goes_on_unchanged() {
    let folder = Folder::with_problem(LEAST_MATERIAL);
    let mut running = start_until_verified(&folder, 2);
    running.signal(libc::SIGUSR1);
    let log = running.wait().exits(75);
    let [volume, _] = assert_exports_a_verified_design(&folder);
    assert_eq!(number_after(log.split_once("best design so far").expect(&log).1, "volume "), volume);

    folder.shell("cp -r run early; topofront resume early --finish").exits(0);
    assert!(folder.table("early/front.csv")[0].number("volume") < 1.0001 * volume);
    folder.topofront(2, "resume run --groups 1").exits(0);
    folder.topofront(2, &format!("{RUN} --out unbroken")).exits(0);
    assert_eq!(folder.read("run/front.csv"), folder.read("unbroken/front.csv"));
}

#[test]
fn a_design_that_was_never_verified_is_exported_as_such() {
    let folder = Folder::with_problem(include_str!("../data/block.toml"));
    let export = || folder.topofront(1, "export run --candidate 0 --to design.stl");
    let start = |step: f64| {
        let command = format!("run problem.toml --out run --set mesh.refine=1 {EVERY_STEP}");
        let mut running = folder.start_topofront(1, &command);
        let reached = || -> Option<f64> {
            let status = std::fs::read(folder.join("run/checkpoint/status.json")).ok()?;
            serde_json::from_slice::<serde_json::Value>(&status).ok()?["running"]["0"].as_f64()
        };
        wait_until("it is under way", || running.has_ended() || reached() >= Some(step));
        running
    };
    drop(start(0.0));
    export().fails(2, &["candidate 0 has no design to export yet", "resume run --finish"]);

    // The killed run may have got that far too.
    folder.shell("rm run/checkpoint/status.json").exits(0);
    let mut running = start(1.0);
    running.signal(libc::SIGUSR1);
    running.wait().exits(75);
    let notes = export().exits(0);
    assert!(notes.contains("Candidate 0 is not finished") && notes.contains("It is not verified"), "{notes}");
    // The file has what the optimiser had, but for the fairing.
    assert_close(number_after(&notes, "which is "), number_after(&notes, "volume_fraction is "), 0.02);
    assert!(!folder.topofront(1, "status run").exits(0).contains("best design"));
}
