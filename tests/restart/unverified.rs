//! Designs that a run could not verify, and that a later launch can.

use crate::common::{Folder, assert_close};
use crate::*;

/// So many iterations of Jacobi's method are enough for linear elements alone.
const HOBBLED: &str = "-- -pc_type jacobi -ksp_max_it 250";
pub const LEAST_MATERIAL: &str = include_str!("../fixtures/unverified.toml");

fn statuses(folder: &Folder) -> Vec<String> {
    let rows = folder.table("run/candidates.csv");
    rows.iter().map(|row| format!("{} {}", row.text("status"), row.text("verified"))).collect()
}

/// The sag of candidate 0, as `analyze` finds it on the export.
pub fn true_sag(folder: &Folder) -> f64 {
    folder.topofront(1, "export run --candidate 0 --to design.msh").exits(0);
    folder.write("solid.toml", LEAST_MATERIAL);
    let command = "analyze solid.toml --json --set 'mesh={ file = \"design.msh\" }' --set 'regions={}'";
    let found: serde_json::Value = serde_json::from_str(&folder.topofront(1, command).exits(0)).unwrap();
    found["constraints"]["sag"].as_f64().unwrap()
}

/// The model keeps the limit and the shape does not, so `command` has to verify the design and then improve it.
fn assert_is_mended(folder: &Folder, ranks: usize, command: &str) {
    let status = folder.topofront(1, "status run").exits(0);
    assert!(status.contains("front: empty") && status.contains("0 has the status unverified"), "{status}");
    let before = true_sag(folder);
    assert!(before > 52.0, "{before}");

    let log = folder.topofront(ranks, command).exits(0);
    let found =
        log.split_once("is verified now, and infeasible").expect(&log).1.split_once("`sag` is ").unwrap().1;
    assert_close(found.split_once(',').unwrap().0.parse().unwrap(), before, 1e-3);
    let row = folder.table("run/front.csv").remove(0);
    assert_close(row.number("sag"), true_sag(folder), 1e-3);
    assert!(row.text("verified") == "true" && row.number("sag") < 50.5, "{row:?}");
    folder.topofront(1, "resume run").exits(0);
    assert_took_no_step(folder, "run");
}

#[test]
fn an_unverified_design_stays_off_the_front_until_it_is_verified() {
    let folder = Folder::with_problem(LEAST_MATERIAL);
    for (command, words) in
        [("run problem.toml --out run", "is not verified"), ("resume run", "still not verified")]
    {
        let outcome = folder.topofront(1, &format!("{command} {HOBBLED}"));
        outcome.exits(3);
        assert!(outcome.stderr.contains(words) && outcome.stderr.contains("ended unverified"), "{outcome}");
        assert_eq!(statuses(&folder), ["unverified false"]);
        assert_eq!(folder.table("run/front.csv"), []);
    }
    assert_is_mended(&folder, 2, "run problem.toml --out run");
}

#[test]
fn a_run_that_wants_no_verification_needs_none() {
    let folder = Folder::with_problem(LEAST_MATERIAL);
    folder.topofront(1, "run problem.toml --out run --set output.verify=false").exits(0);
    let front = folder.table("run/front.csv");
    folder.topofront(1, "resume run").exits(0);
    assert_eq!(folder.table("run/front.csv"), front);
    assert_eq!(front[0].text("verified"), "false");
}

#[test]
fn an_unverified_design_that_format_2_took_for_feasible_is_judged_again() {
    let folder = released("format-2-unverified");
    assert_eq!(statuses(&folder), ["converged false"]);
    assert_is_mended(&folder, 1, "resume run");

    let folder = released("format-2-unverified");
    folder.topofront(1, &format!("resume run {HOBBLED}")).exits(3);
    assert_eq!(statuses(&folder), ["unverified false"]);
    assert_eq!(folder.table("run/front.csv"), []);
}

#[test]
fn a_front_goes_on_from_the_designs_that_are_verified_later() {
    let folder = Folder::with_problem(include_str!("../fixtures/plate.toml"));
    let options = "--set front.max_levels=4 --set 'objective.volume={ kind = \"volume\" }'";
    folder
        .topofront(1, &format!("run problem.toml --out run {options} -- -pc_type jacobi -ksp_max_it 200"))
        .finishes(&folder.join("run/front.csv"));
    let mut before = folder.table("run/candidates.csv");
    before.retain(|row| row.text("status") == "unverified");
    assert!(before.len() > folder.table("run/front.csv").len(), "{before:?}");

    let log = folder.topofront(3, "resume run --groups 3").exits(0);
    let front = folder.table("run/front.csv");
    assert!(front.len() > before.len(), "{log}");
    assert!(statuses(&folder).iter().all(|status| status.ends_with(" true")), "{log}");
    assert_eq!(folder.read("run/run.log").matches("is verified now").count(), before.len());
    assert_eq!(folder.read("run/shapes.xdmf").matches("\"verified\"").count(), front.len());
}
