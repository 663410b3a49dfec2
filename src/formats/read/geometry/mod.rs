//! STEP models and closed STL surfaces, which an installed Gmsh meshes.
//!
//! Gmsh picks its reader by a file's extension, and runs what it does not know as a script. So it works on a
//! copy with a fixed name in a folder of its own, and never hears the user's name for it.

pub mod stl;

use super::draft::{Draft, MAX_COUNT};
use super::{foreign, gmsh};
use crate::error::{Error, Result};
use crate::text::{decode_lossy, excerpt};
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};

/// Gmsh may be linked with MPI, and would take these variables as a call to join our ranks.
const LAUNCHER_VARIABLES: [&str; 5] = ["OMPI_", "PMI", "SLURM_", "HYDRA_", "PETSC_OPTIONS"];

/// Gmsh halves an STL surface into patches, and never stops if one will not part. Sound ones take a few dozen levels.
const ENDLESS: &str = "Level 1000 partition";

#[derive(Clone, Copy)]
pub enum Kind {
    Step,
    Stl,
}

impl Kind {
    pub fn of(bytes: &[u8], path: &Path) -> Option<Self> {
        let head = decode_lossy(bytes[..bytes.len().min(foreign::HEAD)].to_vec()).trim_start().to_lowercase();
        let is_named_stl = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("stl"));
        if head.starts_with("iso-10303-21") {
            Some(Self::Step)
        } else {
            let is_text = head.starts_with("solid") && head.contains("facet");
            (is_text || stl::is_binary(bytes) || (is_named_stl && head.contains('\0'))).then_some(Self::Stl)
        }
    }
}

/// A label that the first group of a geometry's mesh has. It tells whether a stored mesh is of this geometry.
pub fn fingerprint(bytes: &[u8]) -> String {
    format!("geometry {:08x}", crc32fast::hash(bytes))
}

/// Meshes the geometry with cells of this `size`.
pub fn parse(bytes: &[u8], kind: Kind, size: Option<f64>, draft: &mut Draft) -> Result<()> {
    let path = draft.files[0].clone();
    let (name, model, opening) = match kind {
        Kind::Step => ("part.step", decode_lossy(bytes.into()), include_str!("step.geo")),
        Kind::Stl => ("part.stl", stl::Surface::read(bytes, &path)?.to_text(), include_str!("stl.geo")),
    };
    let settings = format!("size = {:e}; most = {MAX_COUNT};\n", size.unwrap_or(0.0));
    let script = [&settings, opening, include_str!("meshing.geo")].concat();

    let folder =
        tempfile::tempdir().map_err(|cause| Error::file("make", "a folder for Gmsh".as_ref(), cause))?;
    for (name, text) in [(name, model), ("part.geo", script)] {
        let file = folder.path().join(name);
        std::fs::write(&file, text).map_err(|cause| Error::file("write", &file, cause))?;
    }
    let log = run_gmsh(folder.path()).map_err(|cause| Error::input(path.display(), cause))?;
    let saved = folder.path().join("part.msh");
    let mesh = super::load(&saved).map_err(|cause| Error::file("read", &saved, cause))?;
    draft.add_file(&path, mesh.len());
    gmsh::parse(&mesh, draft)?;
    if let Some(set) = draft.sets.first_mut() {
        set.labels.push(fingerprint(bytes));
    }
    let chosen = log.lines().find_map(|line| line.strip_prefix("size "));
    draft.notes.extend(chosen.map(|size| format!("Gmsh meshed it with mesh.size = {size}")));
    Ok(())
}

/// Returns what Gmsh printed.
fn run_gmsh(folder: &Path) -> Result<String, String> {
    let mut gmsh = Command::new("gmsh");
    // On one thread and without the user's own options, a geometry always gives the same mesh.
    gmsh.args("part.geo -3 -nt 1 -v 4 -format msh41 -bin -o part.msh".split(' '));
    gmsh.current_dir(folder).env("GMSH_HOME", folder).stdin(Stdio::null()).stdout(Stdio::piped());
    let errors = folder.join("errors");
    gmsh.stderr(std::fs::File::create(&errors).map_err(|cause| cause.to_string())?);
    for (name, _) in std::env::vars_os() {
        if LAUNCHER_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            gmsh.env_remove(name);
        }
    }
    let mut child = gmsh.spawn().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => {
            "meshing this geometry needs Gmsh, and no `gmsh` is on the PATH; install it, or give a mesh"
                .to_owned()
        }
        _ => format!("meshing this geometry needs Gmsh, which cannot be started: {cause}"),
    })?;
    let mut log = String::new();
    let printed = BufReader::new(child.stdout.take().expect("the output is piped"));
    for line in printed.split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if line.contains(ENDLESS) {
            log += "Error   : it cannot part the surface into patches\n";
            let _ = child.kill();
            break;
        }
        log.extend([&line, "\n"]);
    }
    let status = child.wait().map_err(|cause| cause.to_string())?;
    log += &String::from_utf8_lossy(&std::fs::read(errors).unwrap_or_default());
    match log.lines().find_map(|line| line.split_once("Error   :")) {
        Some((_, cause)) => {
            Err(format!("Gmsh cannot mesh it: {}", excerpt(cause.trim_end_matches("\u{1b}[0m"))))
        }
        None if !status.success() => Err(format!("Gmsh cannot mesh it, and ended with {}", status)),
        None => Ok(log),
    }
}
