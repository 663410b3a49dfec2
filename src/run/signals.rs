//! The signals that ask a run to stop.

use crate::error::{Error, Result};
use libc::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ, c_int};
use std::sync::atomic::{AtomicI32, Ordering};

const STOPPING: [(c_int, &str); 3] = [(SIGTERM, "SIGTERM"), (SIGUSR1, "SIGUSR1"), (SIGINT, "SIGINT")];

/// The last of them that came, or zero.
static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// Takes the signals over. Call it again after `MPI_Init`, in which MPICH takes SIGUSR1 for itself.
///
/// Until then MPICH passes that signal on with its number alone, so the handler takes no other argument.
pub fn catch() -> Result<()> {
    extern "C" fn note(signal: c_int) {
        if signal != SIGXFSZ {
            RECEIVED.store(signal, Ordering::Relaxed);
        }
    }
    // With SIGXFSZ caught, a write beyond `ulimit -f` fails with an error that can be reported.
    for signal in STOPPING.map(|(signal, _)| signal).into_iter().chain([SIGXFSZ]) {
        // SAFETY: all zeros is a valid action, and the handler only stores to an atomic.
        let failed = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (note as *const () as usize, libc::SA_RESTART);
            libc::sigaction(signal, &action, std::ptr::null_mut()) != 0
        };
        if failed {
            return Err(Error::failure(format!("cannot catch signals: {}", std::io::Error::last_os_error())));
        }
    }
    Ok(())
}

/// The name of the last signal that asked for a stop.
pub fn received() -> Option<&'static str> {
    let received = RECEIVED.load(Ordering::Relaxed);
    STOPPING.into_iter().find(|&(signal, _)| signal == received).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::testing::on_ranks;
    use crate::run::deadline::Deadline;

    #[test]
    fn each_signal_is_a_reason_and_a_file_size_limit_is_none() {
        // Handlers belong to a process, so this test has its own.
        on_ranks(&[1], |_| {
            // SAFETY: each signal that is raised has a handler.
            let raise = |signal| unsafe { libc::raise(signal) };
            let reason = || Deadline::start(None).reason(Default::default());
            catch().unwrap();
            raise(SIGXFSZ);
            assert_eq!(reason(), None);
            for (signal, name) in [(SIGTERM, "SIGTERM"), (SIGUSR1, "SIGUSR1"), (SIGINT, "SIGINT")] {
                raise(signal);
                raise(SIGXFSZ);
                assert_eq!(reason(), Some(format!("received {name}")));
            }
        });
    }
}
