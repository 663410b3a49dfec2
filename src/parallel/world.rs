//! Starting MPI and PETSc, and ending every rank with one message when any of them fails.

use super::Comm;
use super::launcher;
use crate::error::{Error, Result};
use crate::petsc;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use std::cell::RefCell;
use std::time::{Duration, Instant};

/// How long a failed rank waits for the others to fail too, before it ends them.
pub(super) const PATIENCE: Duration = Duration::from_secs(3);

thread_local! {
    /// Kept apart, so that a failure meets no collective that others are waiting in.
    static FAILURES: RefCell<Option<Comm>> = const { RefCell::new(None) };
}

pub struct World {
    pub comm: Comm,
    petsc: Option<petsc::Session>,
    _mpi: Universe,
}

impl World {
    /// Call this before any other thread exists.
    pub fn start() -> Self {
        prepare_hdf5();
        let mut settings = vec![
            // A lone process then needs no daemon.
            ("OMPI_MCA_ess_singleton_isolated", "1".into()),
            // HDF5 uses no shared file pointer, and these two keep one in extra files that slow each write.
            ("OMPI_MCA_sharedfp", "^sm,lockedfile".into()),
        ];
        // Lone processes would share one session folder, which the first to end removes under the others.
        let is_alone = launcher::is_alone();
        if is_alone {
            let folder = std::env::temp_dir().join(format!("topofront.{}", std::process::id()));
            settings.push(("OMPI_MCA_orte_top_session_dir", folder.into_os_string()));
        }
        // Ranks on one machine talk through memory, and the search for network cards takes a fifth of a second.
        let [all, here] = ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"].map(std::env::var_os);
        if is_alone || all.is_some() && all == here {
            settings.push(("OMPI_MCA_pml", "ob1".into()));
        }
        settings.into_iter().for_each(|(name, value)| set_default(name, value));
        if launcher::is_alone_in_a_step() {
            // Open MPI would take this process for a rank that srun started, and abort for want of PMI.
            // SAFETY: no other thread reads the environment yet.
            unsafe { std::env::remove_var("SLURM_STEP_ID") };
        }
        let (universe, _) =
            mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            if !mpi::environment::is_finalized() {
                SimpleCommunicator::world().abort(1);
            }
        }));
        let duplicate = || Comm::new(universe.world().duplicate());
        FAILURES.set(Some(duplicate()));
        Self { comm: duplicate(), petsc: None, _mpi: universe }
    }

    pub fn start_petsc(&mut self, options: &[String]) -> Result<()> {
        self.petsc = Some(petsc::Session::start(options)?);
        Ok(())
    }

    /// Reports `error` once, however many ranks have one. Returns only if all of them do; else it ends them.
    pub fn fail(&self, error: &Error, report: impl FnOnce(&Error)) -> u8 {
        fail(error, report)
    }
}

impl Drop for World {
    fn drop(&mut self) {
        FAILURES.take();
    }
}

/// Ends the program with one message, from any rank. It is for what is as final as a lack of memory.
pub fn give_up(error: Error) -> ! {
    let has_log = log::max_level() != log::LevelFilter::Off;
    give_up_with(error, |error| if has_log { log::error!("{error}") } else { eprintln!("error: {error}") })
}

/// The same with a `report` of the caller's. No destructor runs, so it may be called in the midst of anything.
pub fn give_up_with(error: Error, report: impl FnOnce(&Error)) -> ! {
    let ranks = FAILURES.try_with(|comm| comm.borrow().as_ref().map(Comm::size)).ok().flatten();
    if ranks.is_none_or(|ranks| ranks == 1) {
        report(&error);
        // SAFETY: MPI is ended only on its own thread and while it runs, and nothing follows.
        unsafe {
            if ranks.is_some() {
                mpi::ffi::MPI_Finalize();
            }
            libc::_exit(error.exit_status().into());
        }
    }
    fail(&error, report);
    // The first rank has the message, and so the last word.
    if SimpleCommunicator::world().rank() > 0 {
        std::thread::sleep(PATIENCE);
    }
    abort(&error)
}

fn fail(error: &Error, report: impl FnOnce(&Error)) -> u8 {
    let (comm, start) = (FAILURES.with_borrow(Clone::clone).expect("MPI is running"), Instant::now());
    if comm.wait_for_all(|| start.elapsed() < PATIENCE) {
        if comm.is_first() {
            report(error);
        }
        return error.exit_status();
    }
    // Others are still working, or waiting for this rank. The lowest rank that failed speaks.
    for higher in comm.rank() + 1..comm.size() {
        let note = comm.mpi().process_at_rank(higher as i32).immediate_send(mpi::request::StaticScope, &0u8);
        std::mem::forget(note);
    }
    let lower_failed_within = |wait: Duration| {
        let start = Instant::now();
        std::iter::repeat_with(|| comm.mpi().any_process().immediate_probe())
            .take_while(|_| start.elapsed() < wait)
            .any(|note| note.is_some())
    };
    if lower_failed_within(PATIENCE / 6) {
        std::thread::sleep(3 * PATIENCE);
    }
    report(error);
    abort(error)
}

fn abort(error: &Error) -> ! {
    // The launcher needs a moment to pass the message on.
    std::thread::sleep(PATIENCE / 30);
    SimpleCommunicator::world().abort(error.exit_status().into())
}

/// Files are replaced by renaming, so a lock could only let a viewer block the run. Call this before any other thread exists.
pub fn prepare_hdf5() {
    set_default("HDF5_USE_FILE_LOCKING", "FALSE".into());
}

fn set_default(name: &str, value: std::ffi::OsString) {
    if std::env::var_os(name).is_none() {
        // SAFETY: no other thread reads the environment yet.
        unsafe { std::env::set_var(name, value) };
    }
}

pub fn mpi_version() -> String {
    let text = mpi::environment::library_version().unwrap_or_default();
    text.split([',', '\n', '\0']).next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}
