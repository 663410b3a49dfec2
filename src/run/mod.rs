//! The commands, and the driver that joins the other modules.

mod check;
mod cli;
mod coordinator;
mod deadline;
mod driver;
mod init;
mod logger;
mod narration;
mod opening;
mod plan;
mod review;
mod setup;
#[cfg(test)]
#[path = "../../benches/simulation.rs"]
mod simulation;
mod status;
mod worker;

#[cfg(test)]
pub use setup::Setup;

use crate::error::Result;
use crate::parallel::{Comm, World, mpi_version};
use crate::problem::Source;
use clap::{CommandFactory, Parser};
use cli::{Arguments, Command};
use deadline::Deadline;
use opening::Request;

/// The exit status of a run that stopped early and can go on.
const RESUMABLE: u8 = 75;

/// Runs this process's command line, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::try_parse();
    let launch = arguments.as_ref().ok().and_then(|arguments| arguments.command.launch());
    // Signals are caught from the very start, since MPI can take seconds to come up.
    let deadline = launch.map(|launch| Deadline::start(launch.walltime)).transpose();
    let mut world = World::start();
    let command = match arguments {
        Ok(arguments) => arguments.command,
        Err(error) => {
            if world.comm.is_first() && error.kind() == clap::error::ErrorKind::DisplayVersion {
                logger::print(&version());
            } else if world.comm.is_first() {
                let _ = error.print();
            }
            return error.exit_code() as u8;
        }
    };
    if world.comm.is_first() {
        logger::start(deadline.as_ref().is_ok_and(Option::is_some));
    }
    let status = deadline.and_then(|deadline| {
        world.start_petsc(command.petsc_options())?;
        let status = execute(&world.comm, &command, deadline)?;
        warn_of_unused_options(&command);
        Ok(status)
    });
    status.unwrap_or_else(|error| world.fail(&error, logger::report))
}

fn execute(world: &Comm, command: &Command, deadline: Option<Deadline>) -> Result<u8> {
    let print = |task: &dyn Fn() -> Result<String>| {
        world.on_first(|| task().map(|text| logger::print(&text))).map(|()| 0)
    };
    match (command, deadline) {
        (Command::Run { problem, out, fresh, launch, options }, Some(deadline)) => {
            let request = Request {
                folder: out,
                problem: Some(problem),
                overrides: &options.set,
                fresh: *fresh && !deadline::requeued(),
            };
            driver::run(world, &request, launch.groups, deadline)
        }
        (Command::Resume { folder, launch, options }, Some(deadline)) => driver::run(
            world,
            &Request { folder, problem: None, overrides: &options.set, fresh: false },
            launch.groups,
            deadline,
        ),
        (Command::Run { .. } | Command::Resume { .. }, None) => {
            unreachable!("these commands have a deadline")
        }
        (Command::Check { problem, view, ranks, groups, options }, _) => {
            let setup = setup::Setup::read(world, || Source::read(problem, &options.set[..]))?;
            let text = check::check(
                world,
                &setup,
                view.as_deref(),
                ranks.map_or(world.size(), usize::from),
                *groups,
            )?;
            print(&|| Ok(text.clone()))
        }
        (Command::Analyze { problem, json, options }, _) => {
            let text = check::analyze(
                world,
                &setup::Setup::read(world, || Source::read(problem, &options.set[..]))?,
                *json,
            )?;
            print(&|| Ok(text.clone()))
        }
        (Command::Status { folder }, _) => print(&|| status::describe(folder)),
        (Command::Export { folder, candidate, to }, _) => {
            print(&|| Ok(crate::results::export::export(folder, *candidate, to)?.join("\n")))
        }
        (Command::Init { example }, _) => print(&|| {
            let written = init::init(example, "".as_ref())?;
            let list: String = written.iter().map(|path| format!("wrote {}\n", path.display())).collect();
            Ok(format!("{list}next: topofront run {} --out results", written[0].display()))
        }),
        (Command::Schema, _) => print(&|| Ok(crate::problem::schema().trim_end().into())),
        (Command::Completions { shell }, _) => print(&|| {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "topofront", &mut script);
            Ok(String::from_utf8_lossy(&script).into_owned())
        }),
    }
}

/// PETSc passes over a misspelt option in silence.
fn warn_of_unused_options(command: &Command) {
    let mut unused = crate::petsc::unused_options();
    unused.retain(|option| command.petsc_options().iter().any(|given| given == option));
    if !unused.is_empty() && !matches!(command, Command::Check { .. }) {
        log::warn!("these PETSc options were never read: {}", unused.join(" "));
    }
}

fn version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    let (own, format) = (env!("CARGO_PKG_VERSION"), crate::checkpoint::FORMAT);
    format!(
        "topofront {own} (PETSc {}, {}, HDF5 {major}.{minor}.{patch}, run format {format})",
        crate::petsc::version(),
        mpi_version()
    )
}
