//! What `check` foresees of the memory, and what happens under a cap on it.

use crate::common::{Folder, Outcome, assert_close};
use crate::{BEAM, BLOCK, one_case, set};
use serde_json::Value;

fn capped(folder: &Folder, command: &str, settings: &str) -> Outcome {
    let outcome = folder.shell(&format!("ulimit -v 1500000; topofront {command} {}", set(settings)));
    outcome.exits(if command.starts_with("run") { 3 } else { 0 });
    outcome
}

/// The model takes 400 MB, and the solid shape 1 GB more.
const LARGE: &str =
    "mesh.box.cells=[16, 8, 8]; mesh.refine=2; constraint.volume.max=1; level_set.max_steps=1";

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
    let row = folder.table("run/candidates.csv").remove(0);
    assert_eq!([row.text("status"), row.text("compliance")], ["unverified", row.text("model_compliance")]);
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

/// The megabytes that follow `label` in what was `printed`.
fn megabytes(printed: &str, label: &str) -> f64 {
    let mut words = printed.split_once(label).unwrap().1.split(' ');
    words.next().unwrap().parse::<f64>().unwrap() * if words.next() == Some("GB") { 1e3 } else { 1.0 }
}

fn foreseen(folder: &Folder, settings: &str) -> f64 {
    megabytes(
        &folder.topofront(1, &format!("check problem.toml {}", set(settings))).exits(0),
        "memory: about ",
    )
}

#[test]
fn check_foresees_the_memory_of_verification() {
    let folder = Folder::with_problem(BLOCK);
    let settings = "mesh.box.cells=[30, 15, 15]; constraint.volume.max=1; level_set.max_steps=1";
    folder.run(1, "run", &set(settings));
    let used = megabytes(&folder.read("run/run.log"), "peak memory ");
    assert_close(foreseen(&folder, settings), used, 0.3);
}

#[test]
fn check_counts_the_levels_that_a_run_may_add() {
    for (problem, most) in [(BEAM, 3), (BLOCK, 2)] {
        let folder = Folder::with_problem(problem);
        let with = |levels: u32| foreseen(&folder, &format!("mesh.adapt.levels={levels}"));
        assert_eq!(foreseen(&folder, ""), with(most));
        assert!(with(most) > with(0));
    }
}

#[test]
fn check_answers_at_once_for_any_number_of_ranks() {
    let folder = Folder::with_problem(BEAM);
    for ranks in [100_000_000, usize::MAX] {
        // The cap is on processor seconds, which other work on the machine does not use up.
        let listing =
            folder.shell(&format!("ulimit -t 3; topofront check problem.toml --ranks {ranks}")).exits(0);
        assert!(listing.contains("with 32 candidates"), "{listing}");
    }
}

/// A deck of unit cubes that fill a cube of this `side`.
fn bricks(side: usize) -> String {
    let grid = |n: usize| (0..n * n * n).map(move |index| [index % n, index / n % n, index / n / n]);
    let number = |[x, y, z]: [usize; 3]| 1 + x + (side + 1) * (y + (side + 1) * z);
    let nodes = grid(side + 1).map(|[x, y, z]| format!("{}, {x}, {y}, {z}\n", number([x, y, z])));
    let elements = grid(side).map(|[x, y, z]| {
        let face = |z| {
            [[x, y, z], [x + 1, y, z], [x + 1, y + 1, z], [x, y + 1, z]].map(|it| format!(", {}", number(it)))
        };
        format!("{}{}{}\n", number([x, y, z]), face(z).concat(), face(z + 1).concat())
    });
    format!("*NODE\n{}*ELEMENT, TYPE=C3D8\n{}", String::from_iter(nodes), String::from_iter(elements))
}

#[test]
fn a_mesh_that_does_not_fit_is_refused_wherever_the_memory_ends() {
    let tables = "mesh.file = 'part.inp'\nmaterial = { young = 1, poisson = 0 }\n\
                  regions.root.box = [[0, 0, 0], [0, 60, 60]]\nsupport = [{ on = 'root', fix = 'all' }]";
    let folder = Folder::with_problem(&one_case(tables, "{ body_force = [0, 0, 1] }"));
    folder.write("part.inp", bricks(60));
    for (flag, megabytes) in [('v', 400), ('v', 500), ('v', 700), ('d', 300)] {
        let script =
            format!("ulimit -{flag} {megabytes}000; OPENBLAS_NUM_THREADS=1 topofront check problem.toml");
        folder.shell(&script).fails(2, &["problem.toml:", "this mesh cannot fit in memory"]);
    }
}
