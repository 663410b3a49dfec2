//! What the environment tells of how this process was started, with no help from MPI.

use super::world::PATIENCE;
use crate::error::Error;
use std::env;

/// The launchers that start ranks of an MPI, each with its variables for a process's rank and for their number.
const OPEN_MPI: [&str; 3] = ["Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"];
const PMI: [&str; 3] = ["a PMI launcher (the mpirun of MPICH or Intel MPI, or srun)", "PMI_RANK", "PMI_SIZE"];
const SRUN: [&str; 3] = ["srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"];

/// One of the processes that a launcher started together.
pub struct Launched {
    launcher: &'static str,
    pub rank: usize,
    pub size: usize,
}

impl Launched {
    pub fn from_environment() -> Option<Self> {
        // A shell or a script under srun hands SLURM's variables to commands that are meant to run alone.
        let under_srun = is_task_of_srun() || env::var_os("PMIX_RANK").is_some();
        let launchers = [OPEN_MPI, PMI].into_iter().chain(under_srun.then_some(SRUN));
        launchers
            .filter_map(|[launcher, rank, size]| {
                Some(Self { launcher, rank: number(rank)?, size: number(size)? })
            })
            .next()
    }

    /// Whether it is plain before MPI starts that it cannot join the processes. MPICH would abort on finding that out.
    pub fn is_foreign(&self) -> bool {
        let library = mpi::environment::library_version().unwrap_or_default();
        let lacks_pmix = library.starts_with("MPICH Version") && !library.to_lowercase().contains("pmix");
        lacks_pmix && env::var_os("PMIX_RANK").is_some() && env::var_os("PMI_RANK").is_none()
    }

    /// Has the first process report that MPI does not join them, and gives all an exit status.
    pub fn refuse(&self, report: impl FnOnce(&Error)) -> u8 {
        let Self { launcher, size, .. } = self;
        let cause = format!(
            "it started {size} processes, but each is alone in its MPI, since topofront was built with {}; \
             use the mpirun of that MPI, or srun with an --mpi=TYPE that suits it",
            super::mpi_version()
        );
        let error = Error::input(launcher, cause);
        // The launcher may end them all as soon as one has failed.
        if self.rank == 0 {
            report(&error)
        } else {
            std::thread::sleep(PATIENCE)
        }
        error.exit_status()
    }
}

/// Whether no launcher offers to join this process to others.
pub fn is_alone() -> bool {
    ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().all(|name| env::var_os(name).is_none())
}

/// Whether this is a lone command within a SLURM step, as in the shell of `srun --pty`.
pub fn is_alone_in_a_step() -> bool {
    let is_typed = env::var_os("SLURM_PTY_PORT").is_some() && !is_task_of_srun();
    is_alone() && (is_typed || number("SLURM_STEP_NUM_TASKS") == Some(1))
}

fn is_task_of_srun() -> bool {
    let parent = std::fs::read_to_string(format!("/proc/{}/comm", std::os::unix::process::parent_id()));
    parent.is_ok_and(|name| name.starts_with("slurmstepd"))
}

fn number(variable: &str) -> Option<usize> {
    env::var(variable).ok()?.parse().ok()
}
