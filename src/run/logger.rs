//! The first rank's messages: to `run.log` and the screen, around a progress bar if that is a terminal.

use crate::error::{Error, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::{Level, LevelFilter, Log, Metadata, Record};
use std::fs::File;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

static LOGGER: OnceLock<Logger> = OnceLock::new();

struct Logger {
    start: Instant,
    /// Only a run has one. Other commands keep standard output for their result.
    bar: Option<ProgressBar>,
    /// The file once it is open, and the lines that wait for it.
    file: Mutex<(Option<File>, String)>,
}

pub fn start(is_run: bool) {
    let bar = is_run.then(|| {
        let target = if is_watched() { ProgressDrawTarget::stdout() } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("{elapsed_precise} {prefix} {bar:24} {pos}/{len}\n{msg}");
        ProgressBar::with_draw_target(None, target).with_style(style.expect("the template is valid"))
    });
    if log::set_logger(LOGGER.get_or_init(|| Logger { start: Instant::now(), bar, file: Mutex::default() }))
        .is_ok()
    {
        log::set_max_level(LevelFilter::Debug);
    }
}

/// Whether the output reaches a terminal. `mpirun` gives its ranks one whatever its own output is, so ask about that.
fn is_watched() -> bool {
    let launchers_output =
        || std::fs::read_link(format!("/proc/{}/fd/1", std::os::unix::process::parent_id()));
    let is_terminal = |path: std::path::PathBuf| {
        path.starts_with("/dev/pts") || path.to_string_lossy().starts_with("/dev/tty")
    };
    std::io::stdout().is_terminal()
        && (std::env::var_os("OMPI_COMM_WORLD_SIZE").is_none() || launchers_output().is_ok_and(is_terminal))
}

/// Appends all messages, those so far included, to the file at `path`.
pub fn keep_in(path: &Path) -> Result<()> {
    let file = File::options()
        .create(true)
        .append(true)
        .open(path)
        .map_err(|cause| Error::file("write", path, cause))?;
    if let Some(logger) = LOGGER.get() {
        logger.file.lock().expect("no thread panics while logging").0 = Some(file);
    }
    Ok(())
}

pub fn bar() -> Option<&'static ProgressBar> {
    LOGGER.get()?.bar.as_ref()
}

/// Prints a command's result. A reader that has gone away is no error.
pub fn print(text: &str) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

/// Prints the error that ends the program, on whichever rank speaks for all.
pub fn report(error: &Error) {
    bar().inspect(|bar| bar.finish_and_clear());
    match LOGGER.get() {
        Some(_) => log::error!("{error}"),
        None => eprintln!("error: {error}"),
    }
}

/// Whether the messages go to a run's folder by now.
pub fn is_kept() -> bool {
    LOGGER.get().is_some_and(|logger| logger.file.try_lock().map_or(true, |file| file.0.is_some()))
}

/// As [`report`], but it waits for no lock, since it may have interrupted the logger itself.
pub fn report_at_once(error: &Error) {
    let line = format!("error: {error}\n");
    let _ = std::io::stderr().write_all(line.as_bytes());
    if let Some(logger) = LOGGER.get()
        && let Ok((Some(file), _)) = logger.file.try_lock().as_deref_mut()
    {
        let _ = file.write_all(logger.stamped(&line).as_bytes());
    }
}

impl Logger {
    fn stamped(&self, line: &str) -> String {
        format!("[{:9.2}] {line}", self.start.elapsed().as_secs_f64())
    }
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    /// Debug messages go to the file alone.
    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let label = [(Level::Error, "error: "), (Level::Warn, "warning: ")]
            .into_iter()
            .find(|(level, _)| *level == record.level());
        let line = format!("{}{}\n", label.map_or("", |(_, label)| label), record.args());
        let stamped = self.stamped(&line);
        // A full disk or a closed pipe must not end the run from here: the next checkpoint will say so.
        if let Ok((file, waiting)) = self.file.lock().as_deref_mut() {
            *waiting += &stamped;
            let _ = file.as_mut().map(|file| file.write_all(std::mem::take(waiting).as_bytes()));
        }
        let _ = match (&self.bar, record.level()) {
            (_, Level::Debug | Level::Trace) => Ok(()),
            (Some(bar), Level::Info) => bar.suspend(|| std::io::stdout().write_all(stamped.as_bytes())),
            (Some(bar), _) => bar.suspend(|| std::io::stderr().write_all(line.as_bytes())),
            (None, _) => std::io::stderr().write_all(line.as_bytes()),
        };
    }

    fn flush(&self) {}
}
