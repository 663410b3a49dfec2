//! Lets `export` and `check --view` replace their own earlier files, and nothing else.
//!
//! Those files may be anywhere and of any release, so they are known by their contents.

use crate::checkpoint::{Checkpoints, RunState};
use crate::error::{Error, Result};
use crate::problem::MeshSource;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Every card of an exported deck. With any other, someone has worked on it since.
const CARDS: [&str; 8] =
    ["NODE", "ELEMENT", "NSET", "ELSET", "SURFACE", "MATERIAL", "ELASTIC", "SOLID SECTION"];

/// Refuses to export a design of the run in `folder` over an input, or over anything but an earlier export.
pub fn check_export(folder: &Path, to: &Path) -> Result<()> {
    if to.exists() && inputs(folder, to).iter().any(|input| is_same_file(input, to)) {
        return Err(Error::input(to.display(), "this file is an input of the run; choose another name"));
    }
    check_replaceable(to, "export", |bytes| is_export(&String::from_utf8_lossy(bytes)))
}

/// Refuses to write a view, which is an XDMF file and its `data`, over anything but an earlier one.
pub fn check_view(xdmf: &Path, data: &Path) -> Result<()> {
    check_replaceable(xdmf, "view", |bytes| {
        String::from_utf8_lossy(bytes).contains(":/fields/held_phi</DataItem>")
    })?;
    check_replaceable(data, "view", |_| {
        hdf5::File::open(data).is_ok_and(|file| file.dataset("fields/held_phi").is_ok())
    })
}

fn check_replaceable(path: &Path, kind: &str, is_ours: impl FnOnce(&[u8]) -> bool) -> Result<()> {
    // An empty file is what `mktemp` leaves, and holds nothing to lose.
    let is_replaceable = |bytes: Vec<u8>| bytes.is_empty() || is_ours(&bytes);
    if path.symlink_metadata().is_err() || path.is_file() && fs::read(path).is_ok_and(is_replaceable) {
        return Ok(());
    }
    let cause = format!(
        "this file is not an earlier {kind} as topofront wrote it; remove it, or choose another name"
    );
    Err(Error::input(path.display(), cause))
}

fn is_export(text: &str) -> bool {
    let is_stl = text.starts_with(&format!("{:80}", "topofront design"))
        || text.starts_with("solid design\nfacet normal ");
    let is_svg = text.starts_with("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"")
        && text.contains(">\n<path fill-rule=\"evenodd\" d=\"\nM ")
        && text.matches('<').count() == 3;
    let is_dxf = text.starts_with(
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n0\nPOLYLINE\n8\n0\n",
    );
    let is_vtu = text.contains("\">\n<Points>\n<DataArray Name=\"points\" type=\"Float64\"")
        && text.contains("\n<DataArray Name=\"design");
    // Gmsh itself gives each entity a block of nodes, and ends each element's line with a space.
    let is_msh = text.starts_with("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n")
        && text.contains(" \"design")
        && text.contains("\n$EndEntities\n$Nodes\n1 ")
        && text.ends_with("\n$EndElements\n")
        && !text.contains(" \n");
    let mut cards = text.lines().skip(1).filter_map(|line| line.strip_prefix('*')?.split(',').next());
    let is_inp = text.starts_with("** A design from topofront") && cards.all(|card| CARDS.contains(&card));
    is_stl || is_svg || is_dxf || is_vtu || is_msh || is_inp || crate::formats::write::job::is_untouched(text)
}

/// The problem file of the run in `folder`, its mesh file, and the files that this includes.
fn inputs(folder: &Path, to: &Path) -> Vec<PathBuf> {
    let Ok((Some(RunState { source, directory, .. }), _)) = Checkpoints::of(folder).read_run() else {
        return Vec::new();
    };
    // Format 1 does not say where the run was started, and the files may have moved since.
    let near: Vec<_> =
        [folder, to, Path::new(".")].iter().filter_map(|path| path.canonicalize().ok()).collect();
    let guesses = near.iter().flat_map(|path| path.ancestors()).filter(|it| it.join(&source.path).is_file());
    let directories: Vec<&Path> = directory.as_deref().into_iter().chain(guesses).collect();
    let mut files: Vec<_> = directories.iter().map(|directory| directory.join(&source.path)).collect();
    if let Ok(MeshSource::File(mesh)) = source.parse().map(|problem| problem.mesh.source) {
        let meshes: std::collections::BTreeSet<_> = directories.iter().map(|it| it.join(&mesh)).collect();
        files.extend(meshes.iter().flat_map(|mesh| crate::formats::read::files(mesh)));
    }
    files
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(one).is_some() && identity(one) == identity(other)
}
