//! Multi-objective level set topology optimisation on MPI and PETSc.

mod analysis;
mod checkpoint;
mod error;
mod evolution;
mod fem;
mod formats;
mod front;
mod linalg;
mod manufacture;
mod mesh;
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
