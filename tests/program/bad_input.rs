//! Faults in what the user gives, and faults while solving.

use crate::common::{Folder, assert_close};
use crate::{BEAM, set};

/// Runs the beam with `old` replaced by `new`, which must be refused at the line that holds `at`.
#[track_caller]
pub fn assert_refused(ranks: usize, [old, new, at]: [&str; 3], words: &[&str]) {
    let text = BEAM.replacen(old, new, 1);
    let line = text.lines().position(|line| line.contains(at)).unwrap() + 1;
    let folder = Folder::with_problem(&text);
    let place = format!("problem.toml:{line}:");
    folder.topofront(ranks, "run problem.toml --out results").fails(2, &[words, &[&place]].concat());
    assert!(!folder.join("results/candidates.csv").exists());
}

#[test]
fn a_faulty_problem_gets_one_message_with_its_line_and_cause() {
    let faults: [(_, &[_]); 10] = [
        (["poisson", "poison", "poison"], &["poison", "poisson"]),
        (["on = \"wall\"", "on = \"wal\"", "\"wal\""], &["wal", "wall"]),
        (
            ["[[2.0, 0.4], [2.0, 0.6]]", "[[3.0, 0.4], [3.0, 0.6]]", "on = \"tip\""],
            &["tip", "selects nothing"],
        ),
        (["\"all\"", "[\"x\"]", "[[case]]"], &["too few supports", "translation along y"]),
        (["[{ on = \"tip\", force = [0.0, -1.0] }]", "[]", "[[case]]"], &["no load"]),
        (["on = \"tip\"", "on = \"wall\"", "[[case]]"], &["no load", "supports"]),
        (["poisson = 0.3", "poisson = 0.5", "poisson"], &["poisson", "0.5"]),
        (["young = 200.0", "young = -1", "young"], &["young", "-1"]),
        (["max = 0.6", "max = 1.5", "max = "], &["max", "1.5"]),
        (["max_levels = 2", "weights = [[0.9, 0.3], [0.1, 0.9]]", "weights"], &["sum"]),
    ];
    for ranks in [1, 3] {
        faults.iter().for_each(|(edit, words)| assert_refused(ranks, *edit, words));
    }
}

#[test]
fn faulty_responses_and_weights_are_refused() {
    assert_refused(1, ["case = \"top\"", "case = \"tpo\"", "tpo"], &["tpo", "top"]);
    assert_refused(1, ["max_levels = 2", "weights = [[0.8, 0.1, 0.1], [0.1, 0.9]]", "weights"], &["2", "3"]);
    let twin = "[[objective]] # twin\nkind = 'compliance'\ncase = 'end'\n[front]";
    assert_refused(1, ["[front]", twin, "# twin"], &["the same as", "sag"]);
    let held = "[[objective]] # held\nkind = 'output-displacement'\ncase = 'end'\non = 'wall'\ndirection = [0, 1]\n[front]";
    for ranks in [1, 3] {
        assert_refused(ranks, ["[front]", held, "# held"], &["zero on the solid design"]);
    }
}

#[test]
fn weights_that_span_no_simplex_give_a_front_along_their_line() {
    let folder = Folder::with_problem(BEAM);
    let problem = "objective.2={ name = \"mass\", kind = \"volume\" }; level_set.max_steps=15;\
                   front.weights=[[0.8, 0.1, 0.1], [0.1, 0.8, 0.1]]";
    for (levels, candidates) in [(1, 2), (2, 3)] {
        let rows = folder.run(2, "results", &set(&format!("{problem}; front.max_levels={levels}")));
        assert!(rows.len() == candidates && rows.iter().all(|row| row.number("w_mass") == 0.1), "{rows:?}");
        assert!(folder.read("results/report.html").contains("mass"));
    }
}

#[test]
fn a_load_in_the_void_and_a_misspelt_petsc_option_each_get_one_warning() {
    let folder = Folder::with_problem(BEAM);
    let options = set("regions.gap.box=[[1.5, 0], [2, 1]]; design.void=gap; level_set.max_steps=1");
    for (ranks, command) in [(1, "analyze problem.toml"), (3, "run problem.toml --out results")] {
        let outcome =
            folder.topofront(ranks, &format!("{command} {options} -- -pc_type jacobi -ksp_rtl 1e-9"));
        outcome.finishes(&folder.join("results/front.csv"));
        for warning in ["problem.toml:20: this load acts inside design.void", "never read: -ksp_rtl\n"] {
            assert_eq!(outcome.stderr.matches(warning).count(), 1, "{outcome}");
        }
    }
}

#[test]
fn a_faulty_mesh_gets_one_message_with_its_line_and_cause() {
    let flat = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 0 1 0\n4 1 0 0\n$EndNodes\n\
                $Elements\n2\n1 2 0 1 2 3\n2 2 0 1 4 2\n$EndElements\n";
    let folder = Folder::with_problem(
        &BEAM.replace("box = { size = [2.0, 1.0], cells = [24, 12] }", "file = 'part.msh'"),
    );
    for (text, words) in [
        (flat, ["part.msh:14:", "degenerate"]),
        (&flat[..flat.find("4 1 0 0").unwrap()], ["part.msh:", "ends"]),
    ] {
        folder.write("part.msh", text);
        for ranks in [1, 3] {
            folder.topofront(ranks, "run problem.toml --out results").fails(2, &words);
        }
    }
}

#[test]
fn a_refused_run_leaves_its_folder_to_the_mended_problem() {
    let folder = Folder::with_problem(BEAM);
    folder
        .topofront(1, &format!("run problem.toml --out results {}", set("support.0.fix=[\"x\"]")))
        .fails(2, &["supports"]);
    assert!(!folder.run(1, "results", "").is_empty());
}

#[test]
fn other_results_are_kept_unless_the_run_is_fresh() {
    let folder = Folder::with_problem(BEAM);
    let first = folder.run(1, "results", "");
    folder.write("foreign/front.csv", "precious");
    for ranks in [1, 3] {
        folder
            .topofront(ranks, "run problem.toml --out results --set material.young=100")
            .fails(2, &["young", "--fresh"]);
        folder.topofront(ranks, "run problem.toml --out foreign").fails(2, &["foreign"]);
    }
    assert_eq!(
        (folder.table("results/candidates.csv"), folder.read("foreign/front.csv")),
        (first.clone(), "precious".into())
    );
    let softer = folder.run(1, "results", "--set material.young=100 --fresh");
    assert_close(softer[0].number("sag"), 2.0 * first[0].number("sag"), 0.02);
}

#[test]
fn a_solve_that_diverges_is_never_a_result() {
    let folder = Folder::with_problem(BEAM);
    // PETSc calls the last two converged.
    let solvers = [
        "-pc_type none -ksp_max_it 3",
        "-pc_type jacobi -ksp_type preonly",
        "-pc_type none -ksp_max_it 3 -ksp_convergence_test skip",
    ];
    for (ranks, options) in [1, 3, 1].into_iter().zip(solvers) {
        folder.topofront(ranks, &format!("analyze problem.toml -- {options}")).fails(1, &["diverged"]);
        folder
            .topofront(ranks, &format!("run problem.toml --out results -- {options}"))
            .fails(1, &["diverged"]);
        assert!(!folder.join("results/front.csv").exists());
    }
}

#[test]
fn a_candidate_that_fails_is_marked_and_the_front_goes_on() {
    let folder = Folder::with_problem(BEAM);
    // Plain CG has enough iterations for the solid design, but not for one with holes. Only the weight on the volume makes holes.
    let problem = set(
        "constraint.volume.max=1; objective.dent={ name = \"mass\", kind = \"volume\" }; solver.tolerance=1e-8;\
         front.weights=[[0.1, 0.9], [1, 0]]; front.max_levels=1; level_set.max_steps=40; output.verify=false",
    );
    for ranks in [1, 3] {
        let rows =
            folder.run(ranks, "results", &format!("--fresh {problem} -- -pc_type none -ksp_max_it 260"));
        assert_eq!((rows[0].text("status"), rows[0].text("sag")), ("failed", ""));
        assert_eq!(folder.table("results/front.csv"), rows[1..]);
        assert!(folder.read("results/run.log").contains("candidate 0 failed"));
    }
}

#[test]
fn a_failure_on_one_rank_ends_them_all() {
    let folder = Folder::with_problem(BEAM);
    let run =
        format!("topofront run {} --out results --fresh --groups 3", folder.join("problem.toml").display());
    let script = format!("mpirun -n 2 {run} : -n 1 {run} -- -ksp_type nonsense");
    folder.shell(&script).fails(2, &["nonsense"]);
    // In another folder, the second rank has nowhere to write its candidate.
    let script = format!("mkdir elsewhere; mpirun -n 1 {run} : -n 1 -wdir elsewhere {run} : -n 1 {run}");
    folder.shell(&script).fails(1, &["cannot write", "results/"]);
}

#[test]
fn a_stress_limit_that_no_design_meets_leaves_the_front_empty() {
    let folder = Folder::with_problem(BEAM);
    let limit = set(
        "constraint.1={ kind = \"stress-norm\", case = \"end\", exponent = 5, yield_stress = 1, max = 0.01 }",
    );
    let outcome = folder.topofront(1, &format!("run problem.toml --out results {limit}"));
    outcome.exits(3);
    assert!(
        ["no design met the limits", "stress-norm"].iter().all(|words| outcome.stderr.contains(words)),
        "{outcome}"
    );
    let rows = folder.table("results/candidates.csv");
    assert!(!rows.is_empty() && rows.iter().all(|row| row.text("status") == "infeasible"), "{rows:?}");
    assert_eq!(folder.table("results/front.csv"), []);
}

#[test]
fn two_objectives_that_turn_out_identical_give_one_design() {
    let folder =
        Folder::with_problem(&BEAM.replace("\"deck\", force = [1.0, -2.0]", "\"tip\", force = [0.0, 1.0]"));
    let rows = folder.run(1, "results", "--set front.max_levels=9");
    assert!(rows.len() <= 3, "{rows:?}");
    let front = folder.table("results/front.csv");
    assert!(front.len() == 1 && front[0].text("sag") == front[0].text("dent"), "{front:?}");
}

#[test]
fn what_cannot_fit_is_refused_under_a_cap_on_memory() {
    let folder = Folder::with_problem(BEAM);
    folder.write("huge.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000000\n1 0 0 0\n");
    folder.write("loop.inp", "*INCLUDE, INPUT=loop.inp\n");
    let faults: [(_, &[_]); 6] = [
        ("mesh={ file = \"huge.msh\" }", &["huge.msh:5:", "1000000000000"]),
        ("mesh={ file = \"loop.inp\" }", &["loop.inp:1:", "itself"]),
        ("mesh.refine=7", &["mesh.refine", "memory"]),
        ("mesh.adapt.levels=12", &["mesh.adapt", "memory"]),
        ("mesh.box.cells=[2001, 1001]", &["memory"]),
        ("mesh.box.cells=[1000000, 1000000]", &["mesh"]),
    ];
    for (setting, words) in faults {
        let script =
            format!("ulimit -v 1500000 -t 20; topofront run problem.toml --out results {}", set(setting));
        folder.shell(&script).fails(2, words);
    }
}
