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
mod score;
mod sparse;
#[cfg(test)]
mod specimen;
mod results;
mod checkpoint;
mod formats;
mod linalg;
mod text;
mod timing;

/// Runs the command line of this process and returns its exit status.
pub fn main() -> std::process::ExitCode {
    run::main().into()
}
