//! Ranks, groups and solvers do not change the results.

use crate::common::{Folder, assert_close, number_after, wait_until};
use crate::{BEAM, BLOCK, model_objective, objective, set};
use serde_json::Value;
use std::time::{Duration, Instant};

#[test]
fn a_group_of_three_ranks_agrees_with_one_rank() {
    let options = set(
        "solver.tolerance=1e-11; level_set.max_steps=40; front.weights=[[0.7, 0.3]]; mesh.box.cells=[40, 20]",
    );
    let folder = Folder::with_problem(BEAM);
    let [one, three] =
        [1, 3].map(|ranks| folder.run(ranks, &ranks.to_string(), &format!("--groups 1 {options}")));
    assert!(one[0].number("volume") < 0.9 && one[0].text("steps") == three[0].text("steps"));
    for column in ["sag", "dent", "volume"] {
        assert_close(three[0].number(column), one[0].number(column), 1e-5);
    }
}

#[test]
fn groups_of_one_rank_give_exactly_the_front_of_one_rank() {
    let folder = Folder::with_problem(BEAM);
    let launches = [(1, "one", ""), (1, "again", ""), (3, "three", "--groups 3")];
    let [one, again, three] = launches.map(|(ranks, out, groups)| {
        let rows = folder.run(ranks, out, &format!("{groups} --set front.max_levels=4"));
        let fields: Vec<Vec<f64>> =
            rows.iter().map(|row| folder.dataset(&row.file(out), "fields/phi")).collect();
        (rows, folder.table(&format!("{out}/front.csv")), fields)
    });
    assert!(one.0.len() > 3 && one.1.len() > 2);
    assert!(one == again && one == three, "{:?}\n{:?}\n{:?}", one.0, again.0, three.0);
}

#[test]
fn uneven_groups_on_a_prime_number_of_ranks_repeat_exactly() {
    let folder = Folder::with_problem(BEAM);
    let options = "--set level_set.max_steps=12 --set front.max_levels=1";
    let [first, second] = ["first", "second"].map(|out| folder.run(5, out, &format!("--groups 2 {options}")));
    assert_eq!(first, second);
    for (row, alone) in first.iter().zip(folder.run(1, "alone", options)) {
        assert_close(row.number("sag"), alone.number("sag"), 1e-2);
    }
}

#[test]
fn ranks_with_few_nodes_each_need_hardly_more_iterations() {
    let folder = Folder::new();
    folder.topofront(1, "init bracket").exits(0);
    let options = set(
        "front.weights=[[0.9, 0.1]]; level_set.max_steps=14; level_set.initial.holes=3; output.verify=false",
    );
    let [one, many] = [1, 24].map(|ranks| {
        let out = format!("on-{ranks}");
        folder
            .topofront(ranks, &format!("run bracket.toml --groups 1 --out {out} {options}"))
            .finishes(&folder.join(&out).join("front.csv"));
        number_after(&folder.read(&format!("{out}/run.log")), " steps a rank, ")
    });
    assert!(many <= 1.2 * one, "{many} against {one}");
}

#[test]
fn there_may_be_more_ranks_than_cells() {
    let folder = Folder::with_problem(BEAM);
    let options =
        set("mesh.box.cells=[1, 1]; regions.tip.box=[[2, 0], [2, 1]]; regions.deck.box=[[0, 1], [2, 1]];\
         level_set.max_steps=3; front.max_levels=1; solver.tolerance=1e-11");
    let alone = folder.run(1, "alone", &options);
    for solver in ["", "-- -pc_type jacobi"] {
        let rows = folder.run(3, "crowded", &format!("--fresh --groups 1 {options} {solver}"));
        assert_close(rows[1].number("dent"), alone[1].number("dent"), 1e-8);
    }
}

#[test]
fn lone_processes_do_not_disturb_one_another() {
    // The run waits for its problem, with MPI started, while another command comes and goes.
    let script = "mkfifo pipe.toml; topofront run pipe.toml --out results &
                  { topofront check problem.toml >check.txt; cat problem.toml; } >pipe.toml; wait $!; ls $TMPDIR >left.txt";
    let folder = Folder::with_problem(BEAM);
    let outcome = folder.shell(script);
    outcome.exits(0);
    assert_eq!((outcome.stderr, folder.read("left.txt")), (String::new(), String::new()));
}

#[test]
fn commands_that_need_no_mpi_answer_once_under_a_launcher() {
    let folder = Folder::new();
    assert_eq!(folder.topofront(3, "init girder").exits(0).matches("next: ").count(), 1);
    assert_eq!(folder.topofront(3, "--version").exits(0).lines().count(), 1);
    folder.topofront(3, "status nowhere").fails(2, &["holds no run"]);
    folder.topofront(3, "run --misspelt").fails(2, &["--misspelt"]);
}

#[test]
fn the_steps_of_all_groups_rewrite_the_status_once_a_second_at_most() {
    let folder = Folder::with_problem(BEAM);
    let mut run = folder.start_topofront(2, "run problem.toml --out results --groups 2 --set mesh.refine=4");
    let status =
        || std::fs::read_to_string(folder.join("results/checkpoint/status.json")).unwrap_or_default();
    wait_until("both candidates have made a step", || {
        assert!(!run.has_ended());
        let status: Value = serde_json::from_str(&status()).unwrap_or_default();
        ["0", "1"].iter().all(|id| status["running"][id].as_u64() > Some(0))
    });
    // Load can only lengthen this.
    let start = Instant::now();
    for _ in 0..3 {
        let before = status();
        wait_until("the status changes", || status() != before);
    }
    assert!(start.elapsed() >= Duration::from_millis(1900), "{:?}", start.elapsed());
    run.signal(libc::SIGUSR1);
    run.wait().exits(75);
}

#[test]
fn petsc_options_choose_the_solver() {
    let solvers = [
        (BEAM, 1, "jacobi"),
        (BEAM, 1, "cholesky"),
        (BEAM, 3, "cholesky"),
        (BEAM, 2, "gamg"),
        (BLOCK, 1, "gamg"),
        (BLOCK, 2, "lu"),
    ];
    for (problem, ranks, name) in solvers {
        let (folder, column) =
            (Folder::with_problem(problem), if problem == BEAM { "sag" } else { "compliance" });
        let chosen = folder.analyze(ranks, &format!("problem.toml -- -pc_type {name} -ksp_view :solver.txt"));
        assert!(folder.read("solver.txt").contains(&format!("type: {name}")));
        let own = folder.analyze(1, "problem.toml");
        for value in [objective, model_objective] {
            assert_close(value(&chosen, column), value(&own, column), 1e-8);
        }
    }
}

#[test]
fn a_design_evolves_alike_under_the_solvers_of_petsc() {
    let folder = Folder::with_problem(BEAM);
    let options = set(
        "level_set.max_steps=8; front.weights=[[0.7, 0.3]]; solver.tolerance=1e-10; level_set.filter={}; level_set.initial={ holes = 3 }",
    );
    let own = folder.run(1, "own", &options);
    let solvers = "-pc_type cholesky -level_set_pc_type jacobi -level_set_ksp_view :wave.txt -filter_pc_type gamg -filter_ksp_view :filter.txt";
    let chosen = folder.run(2, "chosen", &format!("{options} -- {solvers}"));
    assert!(
        folder.read("wave.txt").contains("type: jacobi") && folder.read("filter.txt").contains("type: gamg")
    );
    assert_close(chosen[0].number("sag"), own[0].number("sag"), 1e-6);
}

#[test]
fn the_solvers_of_petsc_follow_a_design_through_its_void_and_onto_a_finer_mesh() {
    let folder = Folder::with_problem(include_str!("../fixtures/cantilever.toml"));
    let options =
        format!("--fresh --groups 1 {}", set("front.weights=[[0.1, 0.9]]; front.fresh_starts=false"));
    let own = folder.run(2, "own", &options).remove(0);
    for solver in ["-pc_type gamg", "-pc_type gamg -ksp_type gmres"] {
        let row = folder.run(2, "chosen", &format!("{options} -- {solver}")).remove(0);
        assert_eq!(row.text("status"), "converged", "{solver}");
        assert!(folder.read("chosen/run.log").contains("adapts to level 1"), "{solver}");
        assert_close(row.number("shelf"), own.number("shelf"), 0.03);
    }
}

#[test]
fn a_terminal_gets_a_progress_bar_and_a_log_gets_plain_lines() {
    let folder = Folder::with_problem(BEAM);
    for launcher in ["", "mpirun -n 2"] {
        let run = format!(
            "{launcher} topofront run problem.toml --out results --fresh --groups 1 --set level_set.max_steps=5 \
             --set constraint.volume.max=1"
        );
        let plain = folder.shell(&format!("TERM=xterm {run}")).exits(0);
        assert!(plain.contains("level 1 done") && !plain.contains(['\x1b', '\r']), "{plain}");
        let watched = folder
            .shell(&format!("TERM=xterm script -qec 'stty cols 120 rows 40; {run}' /dev/null"))
            .exits(0);
        assert!(watched.contains("level 1 done") && watched.contains('░'), "{watched}");
        assert!(!folder.read("results/run.log").contains(['\x1b', '\r']));
    }
}
