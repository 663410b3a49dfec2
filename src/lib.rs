//! Multi-objective level set topology optimisation on MPI and PETSc.

mod analysis;
mod candidate;
mod checkpoint;
mod error;
mod fem;
mod formats;
mod front;
mod level_set;
mod linalg;
mod manufacture;
mod mesh;
mod optimiser;
mod parallel;
mod petsc;
mod physics;
mod problem;
mod response;
mod results;
mod run;
mod score;
mod sparse;
#[cfg(test)]
mod specimen;
mod text;
mod timing;

/// Runs the command line of this process and returns its exit status.
pub fn main() -> std::process::ExitCode {
    run::main().into()
}

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

pub(crate) fn mark(name: &str) {
    thread_local! { static T: std::cell::Cell<std::time::Instant> = std::cell::Cell::new(std::time::Instant::now()); }
    if knob("K_MARK", 0.0) > 0.0 {
        let s = std::fs::read_to_string("/proc/self/status").unwrap();
        let f = |l: &str| {
            s.split(l).nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap() / 1000
        };
        eprintln!(
            "MARK {name} {:.0} ms rss {} hwm {}",
            T.replace(std::time::Instant::now()).elapsed().as_secs_f64() * 1e3,
            f("VmRSS:"),
            f("VmHWM:")
        );
    }
}
