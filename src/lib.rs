//! Multi-objective level set topology optimisation on MPI and PETSc.

mod error;
mod front;
mod mesh;
mod problem;
mod run;
mod store;
mod text;

/// Runs the command line of this process and returns its exit status.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
