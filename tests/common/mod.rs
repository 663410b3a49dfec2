//! Runs the program as a user does: from a shell, in a folder of its own.

#![allow(dead_code, reason = "each test crate uses a part of this")]

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::{NamedTempFile, TempDir};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(900);

/// Any user may start any number of ranks, and tests that run side by side do not pin theirs to one core.
const OPEN_MPI: [(&str, &str); 5] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
];

/// The program under test. `TOPOFRONT_BINARY` names another file called `topofront` to test instead.
pub fn binary() -> PathBuf {
    std::env::var_os("TOPOFRONT_BINARY").unwrap_or(env!("CARGO_BIN_EXE_topofront").into()).into()
}

/// A temporary folder, in which commands start and to which names are relative.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `problem.toml`.
    pub fn with_problem(text: &str) -> Self {
        let folder = Self::new();
        folder.write("problem.toml", text);
        folder
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.join(name).parent().unwrap()).unwrap();
        fs::write(self.join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        table(&self.join(name))
    }

    /// A dataset of an HDF5 file, row by row.
    pub fn dataset<T: hdf5::H5Type>(&self, file: &str, name: &str) -> Vec<T> {
        let values = hdf5::File::open(self.join(file)).and_then(|file| file.dataset(name)?.read_raw());
        values.unwrap_or_else(|cause| panic!("{name} in {file}: {cause}"))
    }

    /// Runs the program with `arguments`, quoted as for a shell: alone for one rank, else under `mpirun`.
    pub fn topofront(&self, ranks: usize, arguments: &str) -> Outcome {
        self.start_topofront(ranks, arguments).wait()
    }

    pub fn start_topofront(&self, ranks: usize, arguments: &str) -> Running {
        let launcher = if ranks == 1 { String::new() } else { format!("mpirun -n {ranks}") };
        self.start(&format!("exec {launcher} topofront {arguments}"))
    }

    /// Runs a Bash script, which finds `topofront` on its path and the checkout in `$ROOT`.
    pub fn shell(&self, script: &str) -> Outcome {
        self.start(script).wait()
    }

    pub fn start(&self, script: &str) -> Running {
        let path = format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
        let streams = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let [stdout, stderr] =
            streams.each_ref().map(|file| File::options().append(true).open(file).unwrap());
        let mut command = Command::new("bash");
        command.args(["-euo", "pipefail", "-c", script]).current_dir(&self.0).process_group(0);
        // Launchers that start at once race for Open MPI's session folder, and killed ones leave it behind.
        let scratch = tempfile::tempdir().unwrap();
        command.envs(OPEN_MPI).env("PATH", path).env("ROOT", ROOT).env("TMPDIR", scratch.path());
        let child = command.stdin(Stdio::null()).stdout(stdout).stderr(stderr).spawn().unwrap();
        Running { script: script.into(), child, streams, _scratch: scratch }
    }
}

/// A command in the background. Dropping it ends it.
pub struct Running {
    script: String,
    child: Child,
    streams: [NamedTempFile; 2],
    _scratch: TempDir,
}

impl Running {
    pub fn id(&self) -> i32 {
        self.child.id() as i32
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Signals the command's process group. Ranks have groups of their own, and hear of it through `mpirun`.
    pub fn signal(&mut self, signal: i32) {
        if !self.has_ended() {
            // SAFETY: `kill` touches no memory, and the id stays ours until the child is reaped.
            unsafe { libc::kill(-self.id(), signal) };
        }
    }

    pub fn wait(mut self) -> Outcome {
        wait_until(&format!("`{}` ends", self.script.clone()), || self.has_ended());
        let [stdout, stderr] =
            self.streams.each_ref().map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into());
        Outcome { script: self.script.clone(), status: self.child.wait().unwrap().code(), stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.signal(libc::SIGKILL);
        let _ = self.child.wait();
    }
}

#[must_use]
pub struct Outcome {
    script: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts the exit status, and returns the standard output.
    #[track_caller]
    pub fn exits(&self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{self}");
        self.stdout.clone()
    }

    /// Asserts that a run has finished with the status that its `front` calls for: 3 if that is empty, and else 0.
    #[track_caller]
    pub fn finishes(&self, front: &Path) -> String {
        self.exits(if front.exists() && table(front).is_empty() { 3 } else { 0 })
    }

    /// Asserts the exit status and exactly one error message, which holds all `words`.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        self.exits(status);
        let messages: Vec<_> = self.stderr.split("error: ").skip(1).collect();
        assert!(messages.len() == 1 && !self.stderr.contains("panicked"), "not one message: {self}");
        assert!(words.iter().all(|word| messages[0].contains(word)), "not all of {words:?}: {self}");
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "$ {}\n{}{}", self.script, self.stdout, self.stderr)
    }
}

/// A row of a table, by column name.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }

    /// The HDF5 file of this row's candidate, in the run folder `run`.
    pub fn file(&self, run: &str) -> String {
        format!("{run}/candidates/{:0>4}.h5", self.text("id"))
    }
}

pub fn table(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap_or_else(|cause| panic!("{path:?}: {cause}"));
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Asserts a relative error of at most `tolerance`.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let error = (actual / expected - 1.0).abs();
    assert!(error <= tolerance, "{actual} is not {expected}: off by {error:.1e}, allowed {tolerance:.1e}");
}

/// The number that follows the first `words` in `text`.
#[track_caller]
pub fn number_after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("no `{words}` in\n{text}")).1;
    rest.split([' ', ',', ':', ';', ')', '\r', '\n', '\x1b'])
        .next()
        .unwrap()
        .trim_end_matches('.')
        .parse()
        .unwrap()
}
