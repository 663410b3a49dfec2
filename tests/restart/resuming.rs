//! Going on elsewhere, on other ranks, for more levels, and with a later version.

use crate::common::{Folder, ROOT, Row, assert_close};
use crate::*;

#[test]
fn a_run_moves_from_one_rank_to_three_and_to_two() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    stop_midway(&folder, "run");
    let on_one = folder.table("run/candidates.csv");
    let mut running = start_and_advance(&folder, 3, "resume --groups 1", "run");
    running.signal(libc::SIGUSR1);
    assert!(running.wait().exits(75).contains("goes on from step"));
    let on_three = folder.table("run/candidates.csv");
    assert!(!on_one.is_empty() && on_three.len() > on_one.len());
    assert_kept(&on_one, &on_three);
    folder.topofront(2, &format!("resume run {SELDOM}")).exits(0);
    assert_kept(&on_three, &folder.table("run/candidates.csv"));

    let [moved, unbroken] = ["run", "unbroken"].map(|run| folder.table(&format!("{run}/front.csv")));
    for weights in &unbroken {
        let score = |row: &Row| -> f64 {
            let term = |name| weights.number(&format!("w_{name}")) * row.number(name) / weights.number(name);
            term("tip") + term("shelf")
        };
        let best = |front: &[Row]| front.iter().map(score).fold(f64::INFINITY, f64::min);
        assert_close(best(&moved), best(&unbroken), 0.02);
    }
}

#[test]
fn a_moved_folder_needs_neither_problem_nor_mesh() {
    let folder = with_mesh_file();
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    stop_midway(&folder, "run");
    folder.shell("rm problem.toml part.msh; mkdir far; cp -r run far/copy; mv run far/moved").exits(0);
    folder.shell(&format!("cd far/moved; topofront resume . {SELDOM}")).exits(0);
    assert_same_results(&folder, "far/moved", "unbroken");
    folder.topofront(1, "run problem.toml --out far/copy --set checkpoint.every_seconds=9").exits(0);
    assert_same_results(&folder, "far/copy", "unbroken");
}

#[test]
fn a_finished_front_is_extended_without_solving_it_again() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    folder.topofront(1, "run problem.toml --out levels --set front.max_levels=2").exits(0);
    folder.topofront(1, "run problem.toml --out edge --set front.max_edge=1.3").exits(0);
    for (run, more) in [("levels", "front.max_levels=3"), ("edge", "front.max_edge=0.01")] {
        let results = || ["*.csv", "0*", "finished-*"].map(|pattern| checksums(&folder, run, pattern));
        let (before, rows) = (results(), folder.table(&format!("{run}/candidates.csv")));
        folder.topofront(2, &format!("resume {run}")).exits(0);
        assert_took_no_step(&folder, run);
        assert_eq!(results(), before);

        folder.topofront(1, &format!("resume {run} --set {more}")).exits(0);
        let extended = folder.table(&format!("{run}/candidates.csv"));
        assert!(extended.len() > rows.len());
        assert_kept(&rows, &extended);
        assert_no_step_was_repeated(&folder, run);
        folder.topofront(1, &format!("resume {run}")).exits(0);
        assert_took_no_step(&folder, run);
    }
    assert_same_results(&folder, "levels", "unbroken");
}

#[test]
fn the_run_folder_of_every_format_resumes() {
    let folder = Folder::new();
    let fixtures = names(&folder, &format!("{ROOT}/tests/fixtures"));
    let is_a_format =
        |name: &&String| name.strip_prefix("format-").is_some_and(|it| it.parse::<u32>().is_ok());
    assert!(fixtures.iter().any(|name| is_a_format(&name)));
    for run in fixtures.iter().filter(is_a_format) {
        folder.shell(&format!("cp -r '{ROOT}/tests/fixtures/{run}' .")).exits(0);
        let before = folder.table(&format!("{run}/candidates.csv"));
        let outcome =
            folder.topofront(2, &format!("resume {run} --groups 1 --set front.max_levels=2 {SELDOM}"));
        assert!(outcome.exits(0).contains("candidate 1 goes on from step"), "{outcome}");
        assert!(!outcome.stderr.contains("warning"), "{outcome}");
        let after = folder.table(&format!("{run}/candidates.csv"));
        assert_eq!((before.len(), after.len()), (1, 3));
        assert_kept(&before, &after);
        assert!(after.iter().all(|row| row.text("status") != "failed"));
    }
}

#[test]
fn no_petsc_object_outlives_a_run() {
    let folder = Folder::with_problem(CANTILEVER);
    let options =
        "--set mesh.adapt.levels=1 --set level_set.max_steps=12 -- -pc_type gamg -log_view -objects_dump";
    let log = folder
        .topofront(2, &format!("run problem.toml --out run {options}"))
        .finishes(&folder.join("run/front.csv"));
    assert!(!log.contains("never freed"), "{log}");
    let table = log.split("Object Type").nth(1).unwrap().split("=====").next().unwrap();
    let mut kinds = Vec::new();
    for line in table.lines() {
        let Some((kind, counts)) = line.find(|c: char| c.is_ascii_digit()).map(|at| line.split_at(at)) else {
            continue;
        };
        // The viewer that prints this table is still open.
        if let [created, destroyed, ..] = counts.split_whitespace().collect::<Vec<_>>()[..]
            && !kind.contains("Stage")
            && kind.trim() != "Viewer"
        {
            assert_eq!(created, destroyed, "{line}");
            kinds.push(kind.trim());
        }
    }
    assert!(["Krylov Solver", "Matrix", "Vector"].iter().all(|kind| kinds.contains(kind)), "{table}");
}

#[test]
fn a_front_with_heat_goes_on_exactly() {
    let warm = CANTILEVER
        .replace("poisson = 0.3", "poisson = 0.3\nconductivity = 1\nexpansion = 0.1")
        .replace("name = \"tip\"\nloads", "name = \"tip\"\ntemperature = \"aired\"\nloads")
        .replace(
            "kind = \"compliance\"\ncase = \"tip\"",
            "kind = \"displacement\"\ncase = \"tip\"\non = \"tip\"",
        )
        .replace("kind = \"compliance\"\ncase = \"shelf\"", "kind = \"temperature\"")
        + "[[thermal]]\nname = 'aired'\nheat = [{ on = 'shelf', power = 1 }]\nconvection = [{ coefficient = 0.2, ambient = 5 }]\n";
    let folder = Folder::with_problem(&warm.replace("max_levels = 3", "max_levels = 1"));
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    stop_midway(&folder, "run");
    folder.topofront(1, &format!("resume run {SELDOM}")).exits(0);
    assert_same_results(&folder, "run", "unbroken");
}
