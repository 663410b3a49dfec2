//! Signals, time limits and `status`.

use crate::common::Folder;
use crate::*;

/// More work than any machine does while a test waits.
const ENDLESS: &str = "--set front.max_levels=12 --set front.max_edge=1e-4 --set mesh.refine=1";

#[track_caller]
fn assert_status(folder: &Folder, lines: &[&str]) {
    let status = folder.topofront(1, "status run").exits(0);
    assert!(lines.iter().all(|line| status.contains(line)), "not all of {lines:?} in\n{status}");
}

#[test]
fn each_signal_leads_to_a_checkpoint_and_status_75() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, "run problem.toml --out unbroken").exits(0);
    for (signal, name) in [(libc::SIGTERM, "SIGTERM"), (libc::SIGUSR1, "SIGUSR1"), (libc::SIGINT, "SIGINT")] {
        let mut running = start_and_advance(&folder, 1, "run problem.toml --out", "run");
        running.signal(signal);
        assert!(running.wait().exits(75).contains(&format!("stopped: received {name}")));
        assert_eq!(
            folder.table("run/candidates.csv").len(),
            folder.read("run/run.log").matches(") from ").count()
        );
    }
    folder.topofront(1, "run problem.toml --out run").exits(0);
    assert_same_results(&folder, "run", "unbroken");
    assert_no_step_was_repeated(&folder, "run");
}

#[test]
fn a_signal_to_one_rank_stops_all_groups() {
    let folder = Folder::with_problem(CANTILEVER);
    let rank = format!(
        "echo $$ >pid-$OMPI_COMM_WORLD_RANK; exec topofront run problem.toml --out run --groups 2 --walltime 5:00 {ENDLESS}"
    );
    let mut running = folder.start(&format!("exec mpirun -n 4 bash -c '{rank}'"));
    wait_until("the run is under way", || running.has_ended() || folder.join("run/candidates.csv").exists());
    folder.shell("kill -TERM $(<pid-3)").exits(0);
    assert!(running.wait().exits(75).contains("stopped: received SIGTERM"));
    assert!(count_checkpoints(&folder, "run", "running") + count_checkpoints(&folder, "run", "finished") > 0);
}

#[test]
fn the_wall_time_stops_a_run() {
    let folder = Folder::with_problem(CANTILEVER);
    let attempt = |seconds| {
        folder.topofront(2, &format!("run problem.toml --out run {ENDLESS} --walltime 0:{seconds}"))
    };
    // A slow machine needs longer for its first step.
    let outcome = [2, 8, 32].into_iter().map(attempt).find(|outcome| outcome.status != Some(1)).unwrap();
    assert!(outcome.exits(75).contains("the wall time is nearly up"));
    assert_status(&folder, &["state: stopped"]);
}

#[test]
fn a_job_with_no_time_for_a_step_exits_1_and_loses_nothing() {
    let folder = Folder::with_problem(CANTILEVER);
    stop_midway(&folder, "run");
    let before = checksums(&folder, "run", "*-0*.h5");
    folder
        .shell("SLURM_JOB_ID=1 SLURM_JOB_END_TIME=1 mpirun -n 2 topofront resume run")
        .fails(1, &["before the first step"]);
    assert_eq!(checksums(&folder, "run", "*-0*.h5"), before);
}

#[test]
fn status_tells_each_state() {
    let folder = Folder::with_problem(CANTILEVER);
    folder.topofront(1, "status run").fails(2, &["holds no run"]);
    let mut running = start_and_advance(&folder, 1, "run problem.toml --out", "run");
    running.signal(libc::SIGSTOP);
    let pid = format!("(pid {})", running.id());
    assert_status(
        &folder,
        &["state: running", "alive: yes", &pid, "level: 1", "done: 1", "running: 1 (1 at step"],
    );
    drop(running);
    let before = checksums(&folder, "run", "*");
    assert_status(&folder, &["state: stopped", "alive: no", "done: 1", "interrupted: 1", " s ago"]);
    assert_eq!(checksums(&folder, "run", "*"), before);

    folder.topofront(1, &format!("resume run {SELDOM}")).exits(0);
    let last = folder.table("run/levels.csv").pop().unwrap();
    let (done, edge) =
        (format!("done: {}", last.text("candidates")), format!("mean edge: {:.4}", last.number("mean_edge")));
    assert_status(&folder, &["state: finished", "alive: no", "level: 3", &done, &edge]);
    folder.write("run/checkpoint/status.json", "{");
    assert_status(&folder, &["state: finished", &done, &edge]);
}
