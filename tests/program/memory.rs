//! Verification under a cap on memory.

use crate::common::{Folder, Outcome, assert_close};
use crate::{BLOCK, set};
use serde_json::Value;

fn capped(folder: &Folder, command: &str, settings: &str) -> Outcome {
    let outcome = folder.shell(&format!("ulimit -v 1500000; topofront {command} {}", set(settings)));
    outcome.exits(0);
    outcome
}

/// The model takes 200 MB, and the solid shape 1 GB more.
const LARGE: &str = "mesh.refine=2; constraint.volume.max=1; level_set.max_steps=1";

#[test]
fn a_verification_that_cannot_fit_is_left_out_with_a_warning() {
    let folder = Folder::with_problem(BLOCK);
    for (settings, fits) in [("", true), (LARGE, false)] {
        let outcome = capped(&folder, "analyze --json problem.toml", settings);
        assert_eq!(serde_json::from_str::<Value>(&outcome.stdout).unwrap()["verified"], fits);
        assert_eq!(outcome.stderr.contains("the memory holds"), !fits, "{outcome}");
        let outcome = capped(&folder, "check problem.toml", settings);
        assert_eq!(outcome.stderr.contains("with verification a rank needs"), !fits, "{outcome}");
    }
    let outcome = capped(&folder, "run problem.toml --out run", LARGE);
    assert!(outcome.stderr.contains("candidate 0 is not verified"), "{outcome}");
    let row = folder.table("run/front.csv").remove(0);
    assert_eq!([row.text("verified"), row.text("compliance")], ["false", row.text("model_compliance")]);
}

#[test]
fn verification_counts_in_the_choice_of_groups_and_refuses_none() {
    let folder = Folder::with_problem(BLOCK);
    let groups = |options: &str, verify: bool| {
        let command = format!("check problem.toml --ranks 2 {options}");
        let settings =
            format!("{LARGE}; objective.1={{ name = \"mass\", kind = \"volume\" }}; output.verify={verify}");
        let listing = capped(&folder, &command, &settings).stdout;
        listing.lines().find(|line| line.contains("with 32 candidates")).unwrap()[..9].to_owned()
    };
    assert_eq!(
        [groups("", false), groups("", true), groups("--groups 2", true)],
        ["groups: 2", "groups: 1", "groups: 2"]
    );
}

#[test]
fn check_foresees_the_memory_of_verification() {
    let folder = Folder::with_problem(BLOCK);
    let options = set("mesh.box.cells=[30, 15, 15]; constraint.volume.max=1; level_set.max_steps=1");
    let megabytes = |command: &str, label: &str| {
        let printed = folder.topofront(1, &format!("{command} {options}")).exits(0);
        printed.split_once(label).unwrap().1.split_once(" MB").unwrap().0.parse::<f64>().unwrap()
    };
    let (foreseen, used) = (
        megabytes("check problem.toml", "memory: about "),
        megabytes("run problem.toml --out run", "peak memory "),
    );
    assert_close(foreseen, used, 0.3);
}
