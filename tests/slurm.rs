//! The scripts in `jobs/`, under a real SLURM.

mod common;
#[path = "common/slurm.rs"]
mod slurm;

use common::{ROOT, binary};
use slurm::Slurm;

/// So many levels and checkpoints that much is left to do when the first candidate is done.
const SLOWLY: [&str; 4] = ["--set", "front.max_levels=4", "--set", "checkpoint.every_seconds=0"];
const QUICKLY: [&str; 2] = ["--set", "checkpoint.every_seconds=300"];

const FINISHED: [&str; 3] = ["COMPLETED", "0:0", "0"];

/// Submits a small problem on two ranks, with `options` for topofront.
fn submit(slurm: &Slurm, script: &str, folder: &str, options: &[&str]) -> String {
    let export = format!("--export=ALL,TOPOFRONT={}", binary().display());
    let ranks = if script == "many-nodes" { "--ntasks-per-node=1" } else { "--ntasks=2" };
    let (script, problem) =
        (format!("{ROOT}/jobs/{script}.sbatch"), format!("{ROOT}/tests/fixtures/cantilever.toml"));
    let sbatch = ["sbatch", "--parsable", &export, ranks, &script, &problem, folder];
    slurm.run(&[&sbatch[..], &SLOWLY, options].concat())
}

fn state(slurm: &Slurm, folder: &str) -> String {
    slurm.run(&[binary().to_str().unwrap(), "status", folder]).lines().next().unwrap().to_owned()
}

fn wait_for_a_candidate(slurm: &Slurm, job: &str, folder: &str) {
    slurm.wait_until("a candidate is done", || {
        assert!(!slurm.has_ended(job), "job {job} ended too early");
        slurm.read(&format!("{folder}/candidates.csv")).lines().count() > 1
    });
}

fn assert_front_is_that_of_an_unbroken_run(slurm: &Slurm, folder: &str) {
    assert_eq!(state(slurm, folder), "state: finished");
    assert_eq!(slurm.outcome(&submit(slurm, "one-node", "unbroken", &QUICKLY)), FINISHED);
    let front = slurm.read("unbroken/front.csv");
    assert!(front.lines().count() > 3, "{front}");
    assert_eq!(slurm.read(&format!("{folder}/front.csv")), front);
}

#[test]
fn a_job_warned_of_its_time_limit_requeues_and_finishes() {
    let slurm = Slurm::start();
    // A requeued job keeps its options, and must not discard its own work.
    let job = submit(&slurm, "requeue", "results", &["--fresh"]);
    wait_for_a_candidate(&slurm, &job, "results");

    // SLURM looks at time limits every 30 s. The ranks are held until then, lest they finish first.
    slurm.run(&["scancel", "--signal=STOP", &job]);
    slurm.run(&["scontrol", "update", &format!("JobId={job}"), "EndTime=now+120"]);
    slurm.wait_until("the warning is sent", || slurm.read("slurmctld.log").contains("warning signal"));
    slurm.run(&["scontrol", "update", &format!("JobId={job}"), "TimeLimit=60"]);
    slurm.run(&["scancel", "--signal=CONT", &job]);

    assert_eq!(slurm.outcome(&job), ["COMPLETED", "0:0", "1"]);
    assert!(slurm.read("results/run.log").contains("SIGUSR1"));
    assert_front_is_that_of_an_unbroken_run(&slurm, "results");
}

#[test]
fn a_cancelled_job_stays_cancelled_and_resumes_on_two_nodes() {
    let slurm = Slurm::start();
    let job = submit(&slurm, "requeue", "my results", &[]);
    wait_for_a_candidate(&slurm, &job, "my results");
    assert_eq!(state(&slurm, "my results"), "state: running");
    slurm.run(&["scancel", &job]);
    assert_eq!(slurm.outcome(&job), ["CANCELLED", "75:0", "0"]);
    assert_eq!(state(&slurm, "my results"), "state: stopped");

    let job = submit(&slurm, "many-nodes", "my results", &QUICKLY);
    assert_eq!(slurm.outcome(&job), FINISHED);
    assert_eq!(slurm.field(&job, "NumNodes"), "2");
    assert_front_is_that_of_an_unbroken_run(&slurm, "my results");
}

#[test]
fn the_warning_passes_through_mpirun_and_status_75_comes_back() {
    let slurm = Slurm::start();
    let job = submit(&slurm, "one-node", "results", &[]);
    wait_for_a_candidate(&slurm, &job, "results");
    slurm.run(&["scancel", "--batch", "--signal=USR1", &job]);
    assert_eq!(slurm.outcome(&job), ["FAILED", "75:0", "0"]);
    assert_eq!(state(&slurm, "results"), "state: stopped");
}

#[test]
fn a_cancelled_mpirun_leaves_its_ranks_time_for_a_checkpoint() {
    let slurm = Slurm::start();
    let job = submit(&slurm, "one-node", "results", &[]);
    wait_for_a_candidate(&slurm, &job, "results");
    slurm.run(&["scancel", &job]);
    assert_eq!(slurm.outcome(&job), ["CANCELLED", "75:0", "0"]);
    assert_eq!(state(&slurm, "results"), "state: stopped");
}

#[test]
fn every_command_works_in_an_interactive_shell() {
    let slurm = Slurm::start();
    let commands = format!(
        "set -e; ((SLURM_PROCID == 0)) || exit 0; PATH={:?}:$PATH
        topofront --help; topofront --version; topofront init girder; topofront check girder.toml
        topofront run {ROOT:?}/tests/fixtures/cantilever.toml --out results --set front.max_levels=1
        topofront export results --candidate 0 --to design.svg; topofront status results >status.txt; true",
        binary().parent().unwrap()
    );
    std::fs::write(slurm.folder().join("typed.sh"), commands).unwrap();
    // `script` gives srun the terminal that --pty needs.
    let shown = slurm.run(&["script", "-qec", "srun --mpi=none --ntasks=2 --pty bash typed.sh", "/dev/null"]);
    assert!(slurm.read("status.txt").contains("state: finished"), "{shown}");
    assert!(slurm.read("design.svg").contains("<svg"), "{shown}");
}

#[test]
fn a_job_that_fails_is_not_requeued() {
    let slurm = Slurm::start();
    let bad_input = submit(&slurm, "requeue", "results", &["--set", "material.young=-1"]);
    let unwritable = submit(&slurm, "requeue", "slurm.conf/results", &[]);
    assert_eq!(slurm.outcome(&bad_input), ["FAILED", "2:0", "0"]);
    assert_eq!(slurm.outcome(&unwritable), ["FAILED", "1:0", "0"]);
}

#[test]
fn an_empty_front_ends_each_job_with_status_3() {
    let slurm = Slurm::start();
    // One step leaves the designs far above their limit on the volume.
    let hopeless = ["--set", "level_set.max_steps=1"];
    let jobs = ["requeue", "one-node", "many-nodes"].map(|script| submit(&slurm, script, script, &hopeless));
    for job in jobs {
        assert_eq!(slurm.outcome(&job), ["FAILED", "3:0", "0"]);
    }
}
