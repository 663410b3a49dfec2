//! The commands, and the driver that joins the other modules.

mod advice;
mod best;
mod check;
mod cli;
mod coordinator;
mod deadline;
mod driver;
mod forecast;
mod import;
mod init;
mod inspect;
mod logger;
mod memory;
mod narration;
mod new_files;
mod opening;
mod outcome;
mod pace;
mod plan;
mod progress;
mod remarks;
mod review;
mod setup;
mod shortfall;
mod signals;
#[cfg(test)]
#[path = "../../benches/simulation.rs"]
mod simulation;
mod status;
mod stored_design;
mod teams;
mod worker;

#[cfg(test)]
pub use setup::Setup;

use crate::error::Result;
use crate::parallel::{Comm, Launched, World, mpi_version, prepare_hdf5};
use crate::problem::Source;
use crate::results::export;
use clap::{CommandFactory, Parser};
use cli::{Arguments, Command, Parallel, Serial};
use deadline::Deadline;
use opening::Request;

/// The exit status of a finished run whose front holds no design.
const EMPTY_FRONT: u8 = 3;
/// The exit status of a run that stopped early and can go on.
const RESUMABLE: u8 = 75;

/// Runs this process's command line, and returns its exit status.
pub fn main() -> u8 {
    match Arguments::try_parse().map(|arguments| arguments.command) {
        Ok(Command::Parallel(command)) => on_all_ranks(&command),
        // Under a launcher, the first process answers for all.
        _ if Launched::from_environment().is_some_and(|launched| launched.rank > 0) => 0,
        Ok(Command::Serial(command)) => alone(&command),
        Err(error) => {
            if error.kind() == clap::error::ErrorKind::DisplayVersion {
                logger::print(&version());
            } else {
                let _ = error.print();
            }
            error.exit_code() as u8
        }
    }
}

fn on_all_ranks(command: &Parallel) -> u8 {
    let deadline = command.launch().map(|launch| Deadline::start(launch.walltime));
    let catch_signals = || deadline.as_ref().map_or(Ok(()), |_| signals::catch());
    // Signals are caught from the very start, since MPI can take seconds to come up.
    let caught = catch_signals();
    let several = Launched::from_environment().filter(|launched| launched.size > 1);
    if let Some(launched) = several.as_ref().filter(|launched| launched.is_foreign()) {
        return launched.refuse(logger::report);
    }
    let mut world = World::start();
    memory::reuse_memory();
    // Under another MPI's launcher, each process takes itself for the only rank.
    if let Some(launched) = several.filter(|_| world.comm.size() == 1) {
        return launched.refuse(logger::report);
    }
    let caught = caught.and_then(|()| catch_signals());
    if world.comm.is_first() {
        logger::start(deadline.is_some());
    }
    let status = caught.and_then(|()| {
        world.start_petsc(command.petsc_options())?;
        let status = execute(&world.comm, command, deadline)?;
        warn_of_unused_options(command);
        Ok(status)
    });
    status.unwrap_or_else(|error| world.fail(&error, logger::report))
}

fn alone(command: &Serial) -> u8 {
    prepare_hdf5();
    logger::start(false);
    match std::panic::catch_unwind(|| answer(command)) {
        Ok(Ok(text)) => {
            logger::print(&text);
            0
        }
        Ok(Err(error)) => {
            logger::report(&error);
            error.exit_status()
        }
        Err(_) => 1,
    }
}

fn answer(command: &Serial) -> Result<String> {
    match command {
        Serial::Status { folder } => status::describe(folder),
        Serial::Export { folder, candidate, to, solvable, case, rescale } => {
            let deck = export::Deck { is_solvable: *solvable, case: case.as_deref(), may_rescale: *rescale };
            Ok(export::export(folder, *candidate, to, &deck)?.join("\n"))
        }
        Serial::Import { deck, to, linear } => import::import(deck, to, *linear),
        Serial::Inspect { file, size, json } => inspect::inspect(file, *size, *json),
        Serial::Init { example } => {
            let written = init::init(example, "".as_ref())?;
            let list: String = written.iter().map(|path| format!("wrote {}\n", path.display())).collect();
            Ok(format!("{list}next: topofront run {} --out results", written[0].display()))
        }
        Serial::Schema => Ok(crate::problem::schema().trim_end().into()),
        Serial::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "topofront", &mut script);
            Ok(String::from_utf8_lossy(&script).into_owned())
        }
    }
}

fn execute(world: &Comm, command: &Parallel, deadline: Option<Deadline>) -> Result<u8> {
    let print = |task: &dyn Fn() -> Result<String>| {
        world.on_first(|| task().map(|text| logger::print(&text))).map(|()| 0)
    };
    match (command, deadline) {
        (Parallel::Run { problem, out, fresh, launch, options }, Some(deadline)) => {
            let request = Request {
                folder: out,
                problem: Some(problem),
                overrides: &options.set,
                fresh: *fresh && !deadline::requeued(),
                finish: false,
            };
            driver::run(world, &request, launch.groups, deadline)
        }
        (Parallel::Resume { folder, finish, launch, options }, Some(deadline)) => driver::run(
            world,
            &Request { folder, problem: None, overrides: &options.set, fresh: false, finish: *finish },
            launch.groups,
            deadline,
        ),
        (Parallel::Run { .. } | Parallel::Resume { .. }, None) => {
            unreachable!("these commands have a deadline")
        }
        (Parallel::Check { problem, view, ranks, groups, options }, _) => {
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
        (Parallel::Analyze { problem, json, options }, _) => {
            let text = check::analyze(
                world,
                &setup::Setup::read(world, || Source::read(problem, &options.set[..]))?,
                *json,
            )?;
            print(&|| Ok(text.clone()))
        }
    }
}

/// PETSc passes over a misspelt option in silence.
fn warn_of_unused_options(command: &Parallel) {
    let mut unused = crate::petsc::unused_options();
    unused.retain(|option| command.petsc_options().iter().any(|given| given == option));
    if !unused.is_empty() && !matches!(command, Parallel::Check { .. }) {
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
