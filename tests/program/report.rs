//! The reports of real runs, in Chromium and Firefox.

use crate::common::{Folder, assert_close};
use crate::{BEAM, BLOCK, HOSTILE, PEAK, hostile_beam, set};
use serde_json::{Value, json};

/// What the report's probe saw as it used the page of `run`.
pub fn browse(folder: &Folder) -> Value {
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
    let folder = Folder::with_problem(&format!("{BLOCK}{PEAK}"));
    folder.run(1, "run", "--set mesh.adapt.levels=0");
    let seen = browse(&folder);
    assert!(seen["peak"][0].is_number(), "{seen}");
    assert_eq!((&seen["turned"], &seen["standings"]), (&json!(true), &json!(["efficient"])));
}

#[test]
fn the_page_shows_both_values_the_bounds_and_the_peak() {
    let folder = Folder::with_problem(&format!("{BEAM}{PEAK}min = 0.5\n"));
    let options = set("front.weights=[[0.5, 0.5]]; level_set.max_steps=80");
    let row = folder.run(1, "run", &options).remove(0);
    let seen = browse(&folder);
    let cell = |line: usize, column: usize| seen["values"][line][column].as_str().unwrap();
    let number = |column: usize| cell(1, column).trim_end_matches(" %").parse::<f64>().unwrap();
    assert_eq!([cell(0, 1), cell(4, 0), cell(4, 5)], ["verified", "stress", "≥ 0.5, ≤ 10000"]);
    assert_close(number(1), row.number("sag"), 1e-4);
    assert_close(number(2), row.number("model_sag"), 1e-4);
    assert!((number(3) - 100.0 * (row.number("model_sag") / row.number("sag") - 1.0)).abs() < 0.06, "{seen}");

    let place = seen["verdict"].as_str().unwrap().split_once("peak of stress is at (").unwrap().1;
    let at: Vec<f64> = place.trim_end_matches(").").split(", ").map(|x| x.parse().unwrap()).collect();
    // The mesh is 2 by 1, and the screen's y points down.
    for (axis, share) in [at[0] / 2.0, 1.0 - at[1]].into_iter().enumerate() {
        assert!((seen["peak"][axis].as_f64().unwrap() - share).abs() < 0.01, "{seen}");
    }
    assert_eq!((&seen["unverified"], &seen["empty"]), (&json!(0), &Value::Null));
}

#[test]
fn the_page_marks_a_design_that_could_not_be_verified() {
    let folder = Folder::with_problem(BEAM);
    // So many iterations of Jacobi's method are enough for linear elements alone.
    let options = set("front.weights=[[0.5, 0.5]]; constraint.volume.max=1; level_set.max_steps=1");
    folder
        .topofront(1, &format!("run problem.toml --out run {options} -- -pc_type jacobi -ksp_max_it 230"))
        .exits(3);
    let seen = browse(&folder);
    assert_eq!((&seen["unverified"], &seen["standings"]), (&json!(1), &json!(["unverified"])));
    assert!(seen["verdict"].as_str().unwrap().starts_with("Not verified"), "{seen}");
}

#[test]
fn both_browsers_serve_a_reader_with_keys_a_pointer_and_any_window() {
    let folder = Folder::with_problem(BEAM);
    folder.run(1, "front", &set("constraint.volume.max=0.45; front.max_levels=3; mesh.adapt.levels=0"));

    let beam = BEAM.split("[[objective]]").next().unwrap();
    let mass = "[[mass]]\non = 'deck'\nvalue = 0.1\n[[objective]]\nkind = 'mass'\n[[objective]]\n";
    folder.write("modal.toml", format!("{beam}{mass}kind = 'frequency'\n{PEAK}"));
    let modal = "material.density=1; front.weights=[[0.5, 0.5]]; mesh.adapt.levels=0; design.min_buckling=0";
    for (out, options, status) in [
        ("modal", "level_set.max_steps=15", 0),
        ("missed", "level_set.max_steps=1; constraint.stress.max=1", 3),
    ] {
        folder
            .topofront(1, &format!("run modal.toml --out {out} {}{}", set(modal), set(options)))
            .exits(status);
    }

    folder.write("problem.toml", BLOCK);
    folder.topofront(2, "check problem.toml --view setup.html").exits(0);
    folder.topofront(1, "check problem.toml --view setup.html").exits(0);
    folder.topofront(1, "check problem.toml --view front/report.html").fails(2, &["not an earlier view"]);
    let options = "regions.cavity.box=[[0.5, 0.33, 0.33], [1.5, 0.67, 0.67]]; design.void=\"cavity\"; \
                   constraint.volume.max=1; level_set.max_steps=1; mesh.adapt.levels=0; design.min_buckling=0";
    folder.run(2, "solid", &set(options));

    for browser in ["chromium", "firefox"] {
        folder.shell(&format!("python3 -B \"$ROOT/tests/program/report_page.py\" {browser}")).exits(0);
    }
}
