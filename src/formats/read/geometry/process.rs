//! Runs the installed Gmsh.
//!
//! Gmsh picks its reader by a file's extension, and runs what it does not know as a script. So it works on a
//! copy with a fixed name in a folder of its own, and never hears the user's name for it.

use crate::error::{Error, Result};
use crate::text::excerpt;
use std::io::{BufRead, BufReader, ErrorKind};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

/// Gmsh may be linked with MPI, and would take these variables as a call to join our ranks.
const LAUNCHER_VARIABLES: [&str; 5] = ["OMPI_", "PMI", "SLURM_", "HYDRA_", "PETSC_OPTIONS"];

/// Gmsh halves an STL surface into patches, and never stops if one will not part. Sound ones take a few dozen levels.
const ENDLESS: &str = "Level 1000 partition";
/// What Gmsh, its libraries and the loader print when they get no memory.
const NO_MEMORY: [&str; 5] =
    ["bad_alloc", "out of memory", "outofmemory", "cannot allocate", "failed to map"];

pub struct Outcome {
    log: String,
    /// The file that Gmsh saved, or why there is none.
    pub mesh: Result<Vec<u8>, String>,
}

impl Outcome {
    /// The number that the script printed after this `label`.
    pub fn printed(&self, label: &str) -> Option<f64> {
        self.log.lines().find_map(|line| line.strip_prefix(label)?.strip_prefix(" = ")?.trim().parse().ok())
    }
}

/// What Gmsh is run for.
struct Task {
    arguments: &'static str,
    /// The file that it leaves.
    saves: &'static str,
    purpose: &'static str,
    without_gmsh: &'static str,
    without_memory: &'static str,
}

const MESHING: Task = Task {
    arguments: "-3 -format msh41 -bin -o part.msh",
    saves: "part.msh",
    purpose: "meshing this geometry",
    without_gmsh: "give a mesh",
    without_memory: "set a larger mesh.size",
};

const BUILDING: Task = Task {
    arguments: "-0",
    saves: "part.step",
    purpose: "writing STEP",
    without_gmsh: "use .stl",
    without_memory: "use .stl",
};

/// Runs a `script` that opens the `model` by this `name`. It is an error only if no other script would do better.
pub fn run(script: &str, name: &str, model: &str, path: &Path) -> Result<Outcome> {
    perform(&MESHING, &[(name, model), ("part.geo", script)], path)
}

/// Runs a `script` that saves `part.step`, which is meant for this `path`.
pub fn build_step(script: &str, path: &Path) -> Result<Outcome> {
    perform(&BUILDING, &[("part.geo", script)], path)
}

fn perform(task: &Task, files: &[(&str, &str)], path: &Path) -> Result<Outcome> {
    let folder =
        tempfile::tempdir().map_err(|cause| Error::file("make", "a folder for Gmsh".as_ref(), cause))?;
    let [errors, saved] = ["errors", task.saves].map(|name| folder.path().join(name));
    for (name, text) in files {
        let file = folder.path().join(name);
        std::fs::write(&file, text).map_err(|cause| Error::file("write", &file, cause))?;
    }
    let stderr = std::fs::File::create(&errors).map_err(|cause| Error::file("write", &errors, cause))?;
    let mut child = command(folder.path(), task).stderr(stderr).spawn().map_err(|cause| {
        let cause = match cause.kind() {
            ErrorKind::NotFound => {
                format!("and no `gmsh` is on the PATH; install it, or {}", task.without_gmsh)
            }
            _ => format!("which cannot be started: {cause}"),
        };
        Error::input(path.display(), format!("{} needs Gmsh, {cause}", task.purpose))
    })?;
    let mut log = String::new();
    let printed = BufReader::new(child.stdout.take().expect("the output is piped"));
    for line in printed.split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if line.contains(ENDLESS) {
            let _ = (child.kill(), child.wait());
            return Ok(Outcome { log, mesh: Err("it cannot part the surface into patches".into()) });
        }
        log.extend([&line, "\n"]);
    }
    let status = child.wait().map_err(|cause| Error::failure(format!("cannot wait for Gmsh: {cause}")))?;
    let complaints = String::from_utf8_lossy(&std::fs::read(errors).unwrap_or_default()).into_owned();
    log += &complaints;
    let mesh = match log.lines().find_map(|line| line.split_once("Error   :")) {
        Some((_, cause)) => Err(excerpt(cause.trim_end_matches("\u{1b}[0m"))),
        None if !status.success() => Err(format!("it ended with {status}")),
        None => super::super::load(&saved).map_err(|cause| format!("it left no file: {cause}")),
    };
    // The kernel kills a process that outgrows the machine or its control group.
    let lacked_memory = status.signal() == Some(libc::SIGKILL)
        || NO_MEMORY.iter().any(|words| complaints.to_lowercase().contains(words));
    match mesh {
        Err(cause) if lacked_memory => {
            let cause = format!("Gmsh ran out of it ({cause}); {}", task.without_memory);
            Err(Error::no_memory(cause).at(path.display()))
        }
        mesh => Ok(Outcome { log, mesh }),
    }
}

fn command(folder: &Path, task: &Task) -> Command {
    let mut gmsh = Command::new("gmsh");
    // On one thread and without the user's own options, a geometry always gives the same mesh.
    gmsh.args("part.geo -nt 1 -v 4".split(' ')).args(task.arguments.split(' '));
    gmsh.current_dir(folder).env("GMSH_HOME", folder).stdin(Stdio::null()).stdout(Stdio::piped());
    for (name, _) in std::env::vars_os() {
        if LAUNCHER_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            gmsh.env_remove(name);
        }
    }
    gmsh
}
