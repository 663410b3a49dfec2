//! Limits that cannot be posed, and runs that cannot meet theirs.

use crate::bad_input::assert_refused;
use crate::common::Folder;
use crate::{BEAM, fault, set};

#[test]
fn a_faulty_limit_gets_one_message_with_its_line_and_cause() {
    let faults: [(_, _, &[_]); 7] = [
        ("kind = 'displacement'\ncase = ['end', 'top']\non = 'tip'\nmin = 1", "min = 1", &["each case"]),
        ("kind = 'peak-stress'", "# faulty", &["no bound"]),
        ("kind = 'peak-stress'\nmin = 3\nmax = 2", "min = 3", &["above max = 2"]),
        ("kind = 'peak-stress'\ncase = ['end', 'tpo']\nmax = 2", "tpo", &["unknown case", "top"]),
        ("kind = 'displacement'\ncase = 'end'\non = 'tpi'\nmax = 2", "tpi", &["tpi", "tip"]),
        (
            "kind = 'displacement'\ncase = 'end'\non = 'wall'\nmax = 2",
            "# faulty",
            &["zero on the solid", "supports"],
        ),
        (
            "kind = 'displacement'\ncase = 'end'\non = 'wall'\ndirection = [0, 1]\nmin = 2",
            "# faulty",
            &["zero on the solid"],
        ),
    ];
    for (ranks, (keys, at, words)) in [1, 3].into_iter().cycle().zip(faults) {
        assert_refused(ranks, ["[front]", &format!("[[constraint]] # faulty\n{keys}\n[front]"), at], words);
    }
}

/// What a run of the beam says of its empty front.
fn ending(settings: &str) -> (Folder, String) {
    let folder = Folder::with_problem(BEAM);
    let options = set(&format!("front.weights=[[0.5, 0.5]]; {settings}"));
    let outcome = folder.topofront(1, &format!("run problem.toml --out run {options}"));
    outcome.exits(3);
    assert_eq!(folder.table("run/front.csv"), []);
    let ending = outcome.stderr.split_once("no design met the limits").expect(&outcome.stderr).1.to_owned();
    (folder, ending)
}

#[test]
fn an_empty_front_names_the_limit_the_nearest_design_and_the_place() {
    // The solid beam sags by more than this, and most at the tip.
    let (folder, ending) = ending(
        "constraint=[{ name = \"drop\", kind = \"displacement\", case = \"end\", on = \"tip\", max = 0.1 }];\
         objective.dent={ kind = \"volume\" }; level_set.max_steps=60",
    );
    let value = folder.table("run/candidates.csv")[0].number("drop");
    let miss = format!("misses max = 0.1 by {:.1} %", 1000.0 * (value - 0.1));
    for words in ["candidate 0 came nearest", &format!("`drop` is {value:.4e} at (2, 0."), &miss, "relax"] {
        assert!(ending.contains(words), "no {words} in {ending}");
    }
    assert!(!ending.contains("max_steps"), "{ending}");
}

#[test]
fn more_steps_are_advised_where_they_help() {
    for steps in [1, 12] {
        let (folder, ending) = ending(&format!("level_set.max_steps={steps}"));
        assert!(ending.contains("`volume` is") && ending.contains("raise level_set.max_steps"), "{ending}");
        folder.run(1, "longer", "--set front.weights=[[0.5,0.5]]");
        assert_eq!(folder.table("longer/front.csv").len(), 1);
    }
}

#[test]
fn a_broken_design_is_called_so_and_stays_off_the_front() {
    let folder = Folder::with_problem(BEAM);
    // It starts with no material but under its loads, and gets no step to grow any.
    let options = set("level_set.initial=-1; level_set.max_steps=1; front.max_levels=1");
    let outcome = folder.topofront(3, &format!("run problem.toml --out run {options}"));
    outcome.exits(3);
    assert!(
        outcome.stderr.contains("candidates 0, 1 ended broken") && !outcome.stderr.contains("met the limits"),
        "{outcome}"
    );
    let rows = folder.table("run/candidates.csv");
    assert!(
        rows.iter().all(|row| [row.text("status"), row.text("verified")] == ["broken", "false"]),
        "{rows:?}"
    );
    assert_eq!(folder.table("run/front.csv"), []);
    assert_eq!(crate::report::browse(&folder)["standings"], serde_json::json!(["broken", "broken"]));
}

#[test]
fn an_empty_front_has_status_3_and_each_view_names_the_missed_limit() {
    let folder = fault("infeasible-export-silent");
    folder.topofront(1, "run problem.toml --out run").exits(3);
    for ranks in [1, 3] {
        folder.topofront(ranks, "resume run").exits(3);
    }
    let stress = folder.table("run/candidates.csv")[0].number("stress");
    // By beam theory the solid design has 56 at the wall.
    assert!(stress > 40.0, "{stress}");
    let miss = format!(" is {stress:.4e}, which misses max = 20 by {:.1} %", 5.0 * (stress - 20.0));
    let status = folder.topofront(1, "status run").exits(0);
    let lines = format!(
        "front: empty, since no design is feasible\ncandidate 0 has the status infeasible: `stress`{miss}"
    );
    assert!(status.starts_with("state: finished") && status.contains(&lines), "{status}");

    let export = folder.topofront(1, "export run --candidate 0 --to design.dxf");
    export.exits(0);
    assert!(export.stderr.contains(&format!("has the status infeasible: `stress`{miss}")), "{export}");

    let seen = crate::report::browse(&folder);
    let banner = seen["empty"].as_str().unwrap();
    assert!(
        banner.starts_with("The front is empty.") && banner.contains(&format!("stress{miss}")),
        "{banner}"
    );
    assert_eq!(seen["objections"], serde_json::json!([format!("stress{miss}")]));
}

#[test]
fn a_front_with_no_design_in_its_range_is_empty_too() {
    let folder = Folder::with_problem(BEAM);
    let options = set("objective.sag.range=[1e-9, 2e-9]; front.max_levels=1");
    folder.topofront(1, &format!("run problem.toml --out run {options}")).exits(3);
    let status = folder.topofront(1, "status run").exits(0);
    assert!(status.contains("front: empty, since no feasible design is within"), "{status}");
    folder.topofront(1, "resume run --set 'objective.sag.range=[0, 1e9]'").exits(0);
    assert!(folder.topofront(1, "status run").exits(0).contains("front: 2 designs"));
}
