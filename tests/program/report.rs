//! The reports of real runs, in Chromium.

use crate::common::Folder;
use crate::{BLOCK, HOSTILE, hostile_beam};
use serde_json::{Value, json};

/// What the report's probe saw as it used the page of `run`.
fn browse(folder: &Folder) -> Value {
    let probe = include_str!("../../src/results/report/probe.js");
    folder.write(
        "run/probed.html",
        format!("{}<script type=\"module\">{probe}</script>", folder.read("run/report.html")),
    );
    let outcome = folder.shell(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync --disable-background-networking \
         --disable-component-update --user-data-dir=profile --enable-logging=stderr --window-size=1400,1000 \
         $( ((EUID)) || echo --no-sandbox) run/probed.html",
    );
    assert!(!outcome.stderr.contains("Uncaught"), "{outcome}");
    serde_json::from_str(outcome.stderr.split("seen").nth(1).expect(&outcome.stderr)).unwrap()
}

#[test]
fn the_page_shows_a_front_and_a_command_that_exports_its_design() {
    let folder = Folder::with_problem(&hostile_beam());
    let rows = folder.run(1, "run", "");
    let seen = browse(&folder);
    assert_eq!((&seen["headings"][2], &seen["bold"]), (&json!(HOSTILE), &json!(0)));
    assert_eq!(seen["standings"].as_array().unwrap().len(), rows.len());
    let front: Vec<_> = folder.table("run/front.csv").iter().map(|row| row.number("id") as usize).collect();
    assert_eq!(seen["filtered"], json!(front));
    assert!((seen["darkShare"].as_f64().unwrap() - rows[0].number("volume_fraction")).abs() < 0.02, "{seen}");
    assert!(folder.shell(seen["command"].as_str().unwrap()).exits(0).starts_with("Wrote "));
}

#[test]
fn the_page_turns_a_solid_design() {
    let folder = Folder::with_problem(BLOCK);
    folder.run(1, "run", "");
    let seen = browse(&folder);
    assert_eq!((&seen["turned"], &seen["standings"]), (&json!(true), &json!(["efficient"])));
}
