//! A private two-node SLURM, with its own munge key, for one test.
//!
//! Open MPI listens on every address whatever it is told, so the cluster gets a network namespace
//! that has only loopback. That frees every port too. A process namespace ends its daemons and jobs
//! together, even if the test is killed.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(600);

/// Both nodes are this machine, so their shared memory and their cores would collide.
const OPEN_MPI: [(&str, &str); 5] = [
    ("OMPI_MCA_btl", "self,tcp"),
    ("OMPI_MCA_btl_tcp_if_include", "lo"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
];

pub struct Slurm {
    namespaces: Child,
    folder: TempDir,
}

impl Slurm {
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut unshare = Command::new("unshare");
        if !is_root() {
            unshare.args(["--map-current-user", "--keep-caps"]);
        }
        unshare.args(["--net", "--uts", "--pid", "--mount-proc", "--kill-child", "bash", "-c"]);
        unshare
            .arg(include_str!("slurm.sh"))
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut slurm = Self { namespaces: unshare.spawn().expect("unshare is installed"), folder };

        let mut line = String::new();
        BufReader::new(slurm.namespaces.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!(line, "started\n", "a private SLURM needs its packages, and root or user namespaces");
        slurm.wait_until("both nodes are idle", || slurm.run(&["sinfo", "-ho", "%D %t"]) == "2 idle");
        slurm.assert_loopback_only();
        slurm
    }

    /// Where commands and jobs start.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The text of a file in the folder; empty until it exists.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder().join(name)).unwrap_or_default()
    }

    /// Runs a command, which must succeed, inside the cluster's network, and returns what it printed.
    pub fn run(&self, words: &[&str]) -> String {
        let mut command = Command::new("nsenter");
        command.args(["--net", "--target", &self.namespaces.id().to_string()]);
        // Nothing may lead to a real cluster that the tests happen to run on.
        for (name, _) in std::env::vars_os() {
            let prefixes = ["SLURM_", "SBATCH_", "SCANCEL_", "SINFO_", "SQUEUE_", "SRUN_"];
            if prefixes.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                command.env_remove(name);
            }
        }
        if is_root() {
            command.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
        } else {
            command.args(["--user", "--preserve-credentials"]);
        }
        command.envs(OPEN_MPI).env("SLURM_CONF", self.folder().join("slurm.conf"));
        let output = command.args(words).current_dir(self.folder()).output().unwrap();
        assert!(output.status.success(), "{words:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    /// One field of `scontrol show job`.
    pub fn field(&self, job: &str, name: &str) -> String {
        let fields = self.run(&["scontrol", "show", "job", job]);
        let value = fields.split_whitespace().find_map(|field| field.strip_prefix(name)?.strip_prefix('='));
        value.unwrap_or_else(|| panic!("no {name} in {fields}")).to_owned()
    }

    pub fn has_ended(&self, job: &str) -> bool {
        !self.run(&["squeue", "-ho", "%A"]).lines().any(|queued| queued == job)
    }

    /// Waits for `job` to leave the queue, and returns its state, exit status and number of restarts.
    pub fn outcome(&self, job: &str) -> [String; 3] {
        self.wait_until("the job ends", || self.has_ended(job));
        ["JobState", "ExitCode", "Restarts"].map(|name| self.field(job, name))
    }

    pub fn wait_until(&self, what: &str, condition: impl Fn() -> bool) {
        let start = Instant::now();
        while !condition() {
            assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    fn assert_loopback_only(&self) {
        let interfaces = self.run(&["ip", "-brief", "link", "show", "up"]);
        assert!(interfaces.lines().all(|line| line.starts_with("lo ")), "{interfaces}");
        let sockets = self.run(&["ss", "--no-header", "--listening", "--tcp", "--udp", "--numeric"]);
        let addresses: Vec<_> = sockets.lines().filter_map(|line| line.split_whitespace().nth(4)).collect();
        assert!(addresses.len() == 3 && addresses.iter().all(|at| at.starts_with("127.0.0.1:")), "{sockets}");
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        // Waiting closes the script's standard input, which ends it.
        let _ = self.namespaces.wait();
        if std::thread::panicking() {
            for entry in fs::read_dir(self.folder()).into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if name.ends_with(".out") || name.ends_with(".log") {
                    let text = self.read(&name);
                    let lines: Vec<_> = text.lines().collect();
                    eprintln!("--- {name}\n{}", lines[lines.len().saturating_sub(30)..].join("\n"));
                }
            }
        }
    }
}

fn is_root() -> bool {
    // SAFETY: `geteuid` has no preconditions.
    unsafe { libc::geteuid() == 0 }
}
