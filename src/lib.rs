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
