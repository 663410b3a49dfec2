//! Runs a unit test on real MPI ranks, by starting the test binary again under `mpirun`.

use super::{Comm, World};
use std::process::Command;

const INSIDE: &str = "TOPOFRONT_TEST_RANK";
const PASSED: &str = "this rank passed";
/// Ranks that wait for one another for ever are ended after this long.
const MOST_SECONDS: &str = "300";

/// Runs `body` on each number of ranks. A test calls this once.
pub fn on_ranks(counts: &[usize], body: impl FnOnce(&Comm)) {
    if runs_as_a_rank(body) {
        return;
    }
    for &count in counts {
        let (status, text) = launch(count);
        assert!(status == Some(0) && text.matches(PASSED).count() == count, "failed on {count} ranks");
    }
}

/// Runs `body` on `count` ranks, and expects it to end them with `status` and one error that holds `words`.
pub fn gives_up_on_ranks(count: usize, status: i32, words: &str, body: impl FnOnce(&Comm)) {
    if !runs_as_a_rank(body) {
        let (found, text) = launch(count);
        assert_eq!((found, text.matches("error: ").count()), (Some(status), 1));
        assert!(text.contains(words));
    }
}

/// Runs `body` if this process is one of the ranks, and says whether it is.
fn runs_as_a_rank(body: impl FnOnce(&Comm)) -> bool {
    let is_rank = std::env::var_os(INSIDE).is_some();
    if is_rank {
        let mut world = World::start();
        world.start_petsc(&[]).unwrap();
        body(&world.comm);
        println!("{PASSED}");
    }
    is_rank
}

/// Starts this test on `count` ranks, and returns their exit status and output.
fn launch(count: usize) -> (Option<i32>, String) {
    let test = std::thread::current().name().expect("the harness names its threads").to_owned();
    let output = Command::new("mpirun")
        .args(["--timeout", MOST_SECONDS, "-n", &count.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &test, "--nocapture"])
        .envs(
            [
                INSIDE,
                "OMPI_ALLOW_RUN_AS_ROOT",
                "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
                "OMPI_MCA_rmaps_base_oversubscribe",
                // Tests run side by side, so a rank that waits must leave its core to others.
                "OMPI_MCA_mpi_yield_when_idle",
            ]
            .map(|name| (name, "1")),
        )
        .env("OMPI_MCA_hwloc_base_binding_policy", "none")
        .output()
        .expect("mpirun is installed");
    let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    println!("{text}");
    (output.status.code(), text.into())
}
