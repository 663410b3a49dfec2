//! Multi-objective level set topology optimisation on MPI and PETSc.

mod error;
mod evolution;
mod fem;
mod front;
mod mesh;
mod parallel;
mod petsc;
mod problem;
mod response;
mod run;
mod sparse;
#[cfg(test)]
mod specimen;
mod store;
mod text;
mod timing;

/// Runs the command line of this process and returns its exit status.
pub fn main() -> std::process::ExitCode {
    run::main().into()
}

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    std::env::var(format!("T_{name}")).map_or(default, |value| value.parse().unwrap())
}
