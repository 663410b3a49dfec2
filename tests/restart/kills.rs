//! SIGKILL at random moments. `TOPOFRONT_KILLS=30` gives the long version, and `TOPOFRONT_SEED` other moments.

use crate::common::{Folder, ROOT, Running, wait_until};
use crate::{CANTILEVER, EVERY_STEP, assert_same_results, count_checkpoints, names};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::fs;
use std::time::{Duration, Instant};

const TWO_LEVELS: &str = "--set front.max_levels=2";
/// Enough nodes that a kill can hit a step or a verification.
const FINER: &str = "--set mesh.box.cells=[64,32] --set front.max_levels=1";

#[test]
fn the_direct_solver() {
    survives_kills(CANTILEVER, 1, "");
}

#[test]
fn the_direct_solver_on_two_ranks() {
    survives_kills(CANTILEVER, 2, &format!("--groups 1 {FINER}"));
}

#[test]
fn multigrid_on_two_ranks_in_3d() {
    let problem =
        [include_str!("../data/block.toml"), "[[objective]]\nname = 'material'\nkind = 'volume'"].concat();
    let front = "--set 'front.weights=[[0.9,0.1],[0.2,0.8]]' --set front.max_levels=1";
    survives_kills(&problem, 2, &format!("--groups 1 --set mesh.adapt.levels=0 {front}"));
}

#[test]
fn automatic_groups_of_three_ranks() {
    survives_kills(CANTILEVER, 3, "");
}

#[test]
fn a_stress_limit_with_its_adjoint() {
    let problem = fs::read_to_string(format!("{ROOT}/examples/l-bracket.toml")).unwrap();
    let coarse = "--set mesh.box.cells=[20,20] --set regions.tip_pad.box=[[1,0.15],[1,0.25]]";
    survives_kills(&problem, 1, &format!("{coarse} --set constraint.stress.max=0.06 {TWO_LEVELS}"));
}

#[test]
fn an_adaptive_mesh_on_two_ranks() {
    survives_kills(CANTILEVER, 2, &format!("--groups 1 --set mesh.adapt.levels=1 {TWO_LEVELS}"));
}

#[test]
fn a_kill_during_verification() {
    let folder = Folder::with_problem(CANTILEVER);
    let options = format!("{FINER} --set constraint.volume.max=0.9 --set level_set.max_steps=40");
    launch(&folder, 1, "unbroken", &options).wait().exits(0);
    // Between the checkpoint of a job's last step and the first of its files, its design is being verified.
    let is_verifying = |run: &str, job: usize| {
        let state =
            fs::read(folder.join(&format!("{run}/checkpoint/running-{job:04}.h5"))).unwrap_or_default();
        let has = |text: &str| state.windows(text.len()).any(|window| window == text.as_bytes());
        (has("\"converged\":true") || has("\"converged\":false"))
            && !names(&folder, &format!("{run}/candidates"))
                .iter()
                .any(|name| name.contains(&format!("{job:04}.")))
    };
    for run in (0..20).map(|number| format!("run-{number}")) {
        let mut running = launch(&folder, 1, &run, &format!("{options} {EVERY_STEP}"));
        while !(0..2).any(|job| is_verifying(&run, job)) && !running.has_ended() {
            std::thread::sleep(Duration::from_millis(1));
        }
        drop(running);
        if (0..2).any(|job| is_verifying(&run, job)) {
            assert!(launch(&folder, 1, &run, &options).wait().exits(0).contains("goes on from step"));
            return assert_same_results(&folder, &run, "unbroken");
        }
    }
    panic!("no kill hit a verification");
}

/// MUMPS has no such test: on several ranks even its unbroken runs differ in rounding.
#[test]
#[ignore = "slow"]
fn the_algebraic_multigrid_of_petsc() {
    survives_kills(CANTILEVER, 2, &format!("--groups 1 {TWO_LEVELS} -- -pc_type gamg"));
}

fn setting(name: &str, default: u8) -> u8 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number below 256"))
}

/// Kills runs until enough kills have hit, and compares each run that finishes with an unbroken one.
fn survives_kills(problem: &str, ranks: usize, options: &str) {
    let (folder, wanted) = (Folder::with_problem(problem), setting("TOPOFRONT_KILLS", 4));
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[setting("TOPOFRONT_SEED", 1); 32]);
    let (unbroken, start) = (launch(&folder, ranks, "unbroken", options), Instant::now());
    unbroken.wait().exits(0);
    let mut between_kills = start.elapsed() / u32::from(wanted);

    let (mut kills, mut torn_writes, mut restarts) = (0, 0, 0);
    // The counts decide when it is enough, so the machine's speed decides only how many runs that takes.
    for run in (0..20).map(|number| format!("run-{number}")) {
        while kills < wanted || torn_writes == 0 {
            let in_write = kills % 2 == 0;
            let interval = if kills % 4 == 0 { 0.0 } else { between_kills.as_secs_f64() / 8.0 };
            let options = format!("--set checkpoint.every_seconds={interval} {options}");
            let mut running = launch(&folder, ranks, &run, &options);
            let mut victims = children(running.id());
            if kills % 3 == 1 && !victims.is_empty() {
                victims = vec![victims[random.random_range(0..victims.len())]];
            } else {
                victims.push(running.id());
            }
            std::thread::sleep(between_kills.mul_f64(random.random_range(0.0..2.0)));
            while in_write && !is_writing(&folder, &run) && !running.has_ended() {
                std::thread::sleep(Duration::from_micros(200));
            }
            for victim in victims.into_iter().filter(|_| !running.has_ended()).collect::<Vec<_>>() {
                // SAFETY: `kill` touches no memory. These are the processes of the launch, which still runs.
                unsafe { libc::kill(victim, libc::SIGKILL) };
            }
            let outcome = running.wait();
            assert!(!outcome.stderr.contains("error: ") && !outcome.stderr.contains("damaged"), "{outcome}");
            if outcome.status == Some(0) {
                between_kills /= 2;
                break;
            }
            kills += 1;
            restarts += count_checkpoints(&folder, &run, "running");
            torn_writes += u32::from(is_writing(&folder, &run));
        }
        launch(&folder, ranks, &run, options).wait().exits(0);
        assert_same_results(&folder, &run, "unbroken");
        assert!(!is_writing(&folder, &run), "a half-written file is left");
        if kills >= wanted && torn_writes > 0 && restarts > 0 {
            return println!(
                "{kills} kills, {torn_writes} inside writes, {restarts} restarts of a candidate"
            );
        }
        kills = kills.min(wanted - u8::from(restarts == 0));
    }
    panic!("only {kills} kills hit, {torn_writes} inside writes, with {restarts} restarts of a candidate");
}

/// Starts a run, and returns once MPI is up.
fn launch(folder: &Folder, ranks: usize, run: &str, options: &str) -> Running {
    // A killed Open MPI leaves its files behind, so they go where the test removes them.
    let mut running = folder.start(&format!(
        r#"export TMPDIR=$PWD OMPI_MCA_btl_vader_backing_directory=$PWD
        exec {} topofront run problem.toml --out {run} {options}"#,
        if ranks > 1 { format!("mpirun -n {ranks}") } else { String::new() }
    ));
    let lock = folder.join(&format!("{run}/run.lock"));
    let owner = || fs::read_to_string(&lock).ok().and_then(|text| text.lines().next().map(String::from));
    let before = owner();
    wait_until("the run has begun", || {
        running.has_ended() || owner().is_some_and(|owner| Some(owner) != before)
    });
    running
}

fn children(parent: i32) -> Vec<i32> {
    let child = |entry: fs::DirEntry| {
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        status.contains(&format!("\nPPid:\t{parent}\n")).then(|| entry.file_name().to_str()?.parse().ok())?
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(child).collect()
}

fn is_writing(folder: &Folder, run: &str) -> bool {
    let files = ["checkpoint", "candidates"].map(|subfolder| names(folder, &format!("{run}/{subfolder}")));
    files.iter().flatten().any(|name| name.contains(".h5.") && name.contains(".tmp"))
}
