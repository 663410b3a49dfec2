//! When to stop early: on a signal, or shortly before the wall time or the SLURM job ends.

use super::signals;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};
use std::{env, io, thread};

#[cfg(test)]
mod tests;

/// The most time that is set aside for the last checkpoint and the tables.
const LONGEST_RESERVE: Duration = Duration::from_secs(120);
/// How long a busy SLURM controller may hold up the start.
const SQUEUE_PATIENCE: Duration = Duration::from_secs(5);

/// The signals and time limits of one process.
#[derive(Debug)]
pub struct Deadline {
    start: Instant,
    /// The time allowed from `start` on, and who set it.
    limit: Option<(Duration, &'static str)>,
}

impl Deadline {
    /// Starts the clock. Every rank calls this before anything else.
    pub fn start(walltime: Option<Duration>) -> Self {
        Self { start: Instant::now(), limit: walltime.map(|time| (time, "the wall time")) }
    }

    /// Also stops before the end of the SLURM job, if there is one. One rank calls this.
    pub fn follow_slurm(&mut self) {
        let Ok(job) = env::var("SLURM_JOB_ID") else { return };
        let end = env::var("SLURM_JOB_END_TIME").ok();
        match end.and_then(|end| time_until(&end)).map_or_else(|| ask_squeue(&job), |left| Ok(Some(left))) {
            Ok(Some(left)) => self.tighten(left, "the SLURM job's time"),
            Ok(None) => {}
            Err(cause) => {
                log::warn!("the end of SLURM job {job} is unknown (squeue: {cause}); use --walltime")
            }
        }
    }

    fn tighten(&mut self, left: Duration, name: &'static str) {
        let allowed = self.start.elapsed().saturating_add(left);
        if self.limit.is_none_or(|(limit, _)| allowed < limit) {
            self.limit = Some((allowed, name));
        }
    }

    pub fn was_signalled(&self) -> bool {
        signals::received().is_some()
    }

    /// Why the run should stop now, given that a step has taken up to `longest_step`.
    pub fn reason(&self, longest_step: Duration) -> Option<String> {
        if let Some(signal) = signals::received() {
            return Some(format!("received {signal}"));
        }
        let (allowed, name) = self.limit?;
        (self.start.elapsed() + margin(allowed, longest_step) >= allowed)
            .then(|| format!("{name} is nearly up"))
    }
}

/// Room for one more step, were it the slowest yet by far, and then for the checkpoint.
fn margin(allowed: Duration, longest_step: Duration) -> Duration {
    2 * longest_step + (allowed / 10).min(LONGEST_RESERVE)
}

/// The time left until `end`, in seconds since 1970.
fn time_until(end: &str) -> Option<Duration> {
    let end = Duration::from_secs(end.parse().ok().filter(|&seconds| seconds > 0)?);
    Some(end.saturating_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?))
}

/// The time left to `job`, if it has a limit. SLURM 22.05 does not put it in the environment.
fn ask_squeue(job: &str) -> io::Result<Option<Duration>> {
    let mut squeue = Command::new("squeue");
    // A user's defaults, such as SQUEUE_PARTITION, could hide the job.
    for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
        squeue.env_remove(name);
    }
    squeue.args(["--noheader", "--format=%A %L", "--jobs", job]);
    let table = output_within(&mut squeue, SQUEUE_PATIENCE)?;
    // One id of a job array lists all of its tasks.
    let left = table.lines().find_map(|row| row.trim().strip_prefix(job)?.strip_prefix(' '));
    Ok(parse_time(left.ok_or_else(|| io::Error::other("the job is not listed"))?))
}

fn output_within(command: &mut Command, patience: Duration) -> io::Result<String> {
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (send, receive) = std::sync::mpsc::channel();
    let pipe = child.stdout.take().expect("the output is piped");
    thread::spawn(move || send.send(io::read_to_string(pipe)));
    let output = receive.recv_timeout(patience).unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()));
    let _ = child.kill();
    child.wait()?;
    output
}

/// Reads the value of `--walltime`.
pub fn parse_walltime(text: &str) -> Result<Duration, String> {
    match parse_time(text) {
        None => Err("expected HH:MM:SS, D-HH:MM:SS or MM:SS, as in 01:30:00".into()),
        Some(Duration::ZERO) => Err("the wall time must be at least one second".into()),
        Some(time) => Ok(time),
    }
}

fn parse_time(text: &str) -> Option<Duration> {
    let number = |digits: &str| {
        digits.parse::<u32>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit())).map(u64::from)
    };
    let (days, clock) = match text.split_once('-') {
        Some((days, clock)) => (Some(number(days)?), clock),
        None => (None, text),
    };
    let fields: Vec<u64> = clock.split(':').map(number).collect::<Option<_>>()?;
    // Only the leading field may exceed its unit. SLURM reads D-HH:MM as hours, so that form is refused.
    let seconds = match (days, &fields[..]) {
        (None, &[minutes, seconds @ ..60]) => minutes * 60 + seconds,
        (None, &[hours, minutes @ ..60, seconds @ ..60]) => (hours * 60 + minutes) * 60 + seconds,
        (Some(days), &[hours @ ..24, minutes @ ..60, seconds @ ..60]) => {
            ((days * 24 + hours) * 60 + minutes) * 60 + seconds
        }
        _ => return None,
    };
    Some(Duration::from_secs(seconds))
}

/// Whether SLURM has started this job before.
pub fn requeued() -> bool {
    env::var("SLURM_RESTART_COUNT").is_ok_and(|count| count.parse::<u32>().is_ok_and(|count| count > 0))
}
