//! `run.lock`, which keeps a second run out of a folder and needs no clean-up after a kill.
//!
//! Creating the file takes the lock. Whether its holder still lives is asked of the kernel on the
//! holder's own machine. From elsewhere `flock` cannot be trusted, so the holder also counts up in
//! the file, and a count that stands still means that it is gone. No two clocks are ever compared.

use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

#[cfg(test)]
mod tests;

pub const FILE: &str = "run.lock";

const POLL: Duration = Duration::from_millis(100);
const BEAT: Duration = Duration::from_millis(500);
/// How long `status` watches for a beat.
const GLANCE: Duration = Duration::from_secs(2);
/// How long a live holder is given to end: ranks outlive a killed `mpirun` by a second or two.
const GRACE: Duration = Duration::from_secs(4);
/// How long the count must stand still before the lock is taken over.
const SILENCE: Duration = Duration::from_secs(10);

/// The process that holds a lock.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    pub host: String,
    pub pid: u32,
    /// Names the kernel and the process table in which `pid` means something.
    machine: String,
    /// Tells this holder from an earlier one with the same pid.
    since: SystemTime,
}

/// The right to write to a run folder, until dropped.
#[derive(Debug)]
pub struct Lock {
    heartbeat: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Lock {
    /// Locks `folder`, which is created if need be. One process of a run calls this.
    pub fn acquire(folder: &Path) -> Result<Self> {
        let unwritable = |cause| Error::file("write to the folder", folder, cause);
        fs::create_dir_all(folder).map_err(unwritable)?;
        let (path, me, start) = (folder.join(FILE), Holder::this_process(), Instant::now());
        let mut took_over = false;
        loop {
            match claim(&path, &me) {
                Ok(file) => {
                    if took_over {
                        // Without a shared `flock`, a rival may have removed this lock for the stale one.
                        thread::sleep(POLL);
                    }
                    if me.is_named_in(&path) {
                        return Self::keep(file, path, me);
                    }
                }
                Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(unwritable(cause)),
                Err(_) if fs::read_to_string(&path).is_ok_and(|text| is_strangers(&text)) => {
                    let cause =
                        "no run wrote this file, whose name a run needs; move it, or use another folder";
                    return Err(Error::input(path.display(), cause));
                }
                Err(_) => match outwait(&path, start).map_err(unwritable)? {
                    Some(Holder { host, pid, .. }) => {
                        let cause = format!("this folder is in use by a run on {host} (pid {pid})");
                        return Err(Error::input(folder.display(), cause));
                    }
                    None => took_over = true,
                },
            }
        }
    }

    /// Beats in a thread of its own, so that a long solve does not look like death.
    fn keep(file: File, path: PathBuf, me: Holder) -> Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let beat = move || {
            let mut count = 0;
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                count += 1;
                // Opening and closing is what carries a write to the other clients of NFS.
                let Ok(seen) = Sighting::of(&path) else { continue };
                match &seen.holder {
                    Some(holder) if *holder == me => drop(me.sign(&seen.file, count)),
                    Some(rival) => give_way(&path, rival),
                    None => {}
                }
            }
            if me.is_named_in(&path) {
                // A file that stays behind is only a stale lock.
                let _ = fs::remove_file(&path);
            }
            drop(file);
        };
        let thread = thread::Builder::new().name("heartbeat".into()).spawn(beat).map_err(Error::failure)?;
        Ok(Self { heartbeat: Some((stop, thread)) })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.heartbeat.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// The live holder of `folder`'s lock. Writes nothing, and waits only for a holder on another machine.
pub fn holder(folder: &Path) -> Option<Holder> {
    let (path, start) = (folder.join(FILE), Instant::now());
    let first = Sighting::of(&path).ok()?;
    if let Some(alive) = first.alive() {
        return first.holder.filter(|_| alive);
    }
    while start.elapsed() < GLANCE {
        thread::sleep(POLL);
        let seen = Sighting::of(&path).ok()?;
        if seen.bytes != first.bytes && seen.holder.is_some() {
            return seen.holder;
        }
    }
    None
}

/// Whether this is neither a lock nor what a crash leaves of one.
fn is_strangers(text: &str) -> bool {
    const OPENING: &str = "{\"host\":";
    !(text.starts_with(OPENING) || OPENING.starts_with(text) || text.contains('\0'))
}

fn claim(path: &Path, me: &Holder) -> io::Result<File> {
    let file = File::options().read(true).write(true).create_new(true).open(path)?;
    // Nobody probes a file that is still empty, so this fails only where there is no `flock`.
    let _ = file.try_lock();
    me.sign(&file, 0).inspect_err(|_| drop(fs::remove_file(path)))?;
    // The file stays open, so no close carries the name to other hosts.
    let _ = file.sync_data();
    Ok(file)
}

/// Watches the lock until it is gone, removing it if it is stale, or returns a holder that lives on.
fn outwait(path: &Path, start: Instant) -> io::Result<Option<Holder>> {
    let (mut last, mut changed) = (None, Instant::now());
    loop {
        let seen = match Sighting::of(path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            seen => seen?,
        };
        let beating = last.replace(seen.bytes.clone()).is_some_and(|last| last != seen.bytes);
        if beating {
            changed = Instant::now();
        }
        let alive = seen.alive();
        if alive.unwrap_or(beating) {
            if start.elapsed() > GRACE && seen.holder.is_some() {
                return Ok(seen.holder);
            }
        } else if changed.elapsed() > SILENCE || (alive == Some(false) && seen.wins_removal()) {
            // A rival may have replaced the file since it was opened.
            if fs::read(path).is_ok_and(|bytes| bytes == seen.bytes) {
                return match fs::remove_file(path) {
                    Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
                    _ => Ok(None),
                };
            }
        }
        drop(seen);
        thread::sleep(POLL);
    }
}

/// Ends a process that was suspended for so long that another run took its folder.
fn give_way(path: &Path, Holder { host, pid, .. }: &Holder) -> ! {
    eprintln!("error: {}: a run on {host} (pid {pid}) has taken this folder over", path.display());
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it does not let HDF5 flush into the folder.
    unsafe { libc::_exit(1) }
}

/// The lock file at one moment.
struct Sighting {
    file: File,
    bytes: Vec<u8>,
    holder: Option<Holder>,
}

impl Sighting {
    fn of(path: &Path) -> io::Result<Self> {
        let open = |write| File::options().read(true).write(write).custom_flags(libc::O_NOFOLLOW).open(path);
        let mut file = open(true).or_else(|_| open(false))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let holder =
            bytes.split(|&byte| byte == b'\n').next().and_then(|line| serde_json::from_slice(line).ok());
        Ok(Self { file, bytes, holder })
    }

    /// Whether the holder lives, if this machine's kernel can tell.
    fn alive(&self) -> Option<bool> {
        let holder = self.holder.as_ref().filter(|holder| holder.machine == machine())?;
        match self.file.try_lock_shared() {
            Ok(()) => Some(false),
            Err(TryLockError::WouldBlock) => Some(true),
            Err(TryLockError::Error(_)) => holder.has_ended().then_some(false),
        }
    }

    /// Lets one of several starting runs remove a stale lock.
    fn wins_removal(&self) -> bool {
        !matches!(self.file.try_lock(), Err(TryLockError::WouldBlock))
    }
}

impl Holder {
    fn this_process() -> Self {
        Self { host: host(), pid: std::process::id(), machine: machine(), since: SystemTime::now() }
    }

    /// Writes in place, and never less than before, so that a reader always finds the first line whole.
    fn sign(&self, file: &File, count: u64) -> io::Result<()> {
        file.write_all_at(format!("{}\n{count}\n", serde_json::to_string(self)?).as_bytes(), 0)
    }

    fn is_named_in(&self, path: &Path) -> bool {
        Sighting::of(path).is_ok_and(|seen| seen.holder.as_ref() == Some(self))
    }

    fn has_ended(&self) -> bool {
        // SAFETY: signal 0 sends nothing; it only asks whether the process exists.
        let answer = unsafe { libc::kill(self.pid as libc::pid_t, 0) };
        answer != 0 && io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH)
    }
}

fn host() -> String {
    let mut name = [0_u8; 256];
    // SAFETY: the call writes at most the given number of bytes into `name`.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(&name).trim_end_matches('\0').to_owned()
}

/// A host name alone will not do: containers share names, or kernels, without sharing processes.
fn machine() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_else(|_| host());
    format!("{} {}", boot.trim(), fs::read_link("/proc/self/ns/pid").unwrap_or_default().display())
}
