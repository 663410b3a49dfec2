//! Reads Gmsh, Abaqus, Medit, Nastran and VTU meshes, and has Gmsh mesh STEP and STL geometry.
//!
//! Each format's parser fills a [`Draft`] with what the file says. `cells` and `groups` then
//! check it and turn it into simplices, in the same way for all formats.

mod cells;
mod conversion;
mod draft;
mod element;
mod foreign;
mod frame;
mod geometry;
mod gmsh;
mod groups;
pub mod import;
mod includes;
mod inp;
mod medit;
mod merge;
mod nastran;
mod place;
mod scanner;
#[cfg(test)]
mod tests;
mod vtu;

pub(super) use geometry::process;

use crate::error::{Error, Result};
use crate::mesh::input::InputMesh;
use crate::problem::{Merge, Meshing};
use crate::text;
use draft::Draft;
use std::path::Path;

/// The most bytes in one mesh, with the files that it includes. Places in a file then fit 32 bits.
const MAX_BYTES: u64 = 4_000_000_000;

/// Reads the mesh at `path`, whose format is told by its content, else by its extension.
pub fn read(path: &Path, meshing: Meshing) -> Result<InputMesh> {
    let bytes =
        load(path).map_err(|cause| Error::input(path.display(), format!("cannot read the mesh: {cause}")))?;
    from_bytes(bytes, path, meshing)
}

/// Whether Gmsh made `mesh` of the geometry at `path`, as that is now.
pub fn is_meshed_from(mesh: &InputMesh, path: &Path) -> bool {
    let label = mesh.groups.first().and_then(|group| group.labels.last());
    label.is_some_and(|label| load(path).is_ok_and(|bytes| *label == geometry::fingerprint(&bytes)))
}

/// The mesh file at `path`, and the files that it includes as far as it can be read.
pub fn files(path: &Path) -> Vec<std::path::PathBuf> {
    let bytes = load(path).unwrap_or_default();
    let mut draft = Draft::new(path, bytes.len());
    let _ = parse(bytes, path, &mut draft);
    draft.files
}

pub fn load(path: &Path) -> std::io::Result<Vec<u8>> {
    match path.metadata()? {
        found if !found.is_file() => Err(std::io::Error::other("it is not a file")),
        found if found.len() > MAX_BYTES => Err(std::io::Error::other("it is above the limit of 4 GB")),
        _ => std::fs::read(path),
    }
}

fn from_bytes(bytes: Vec<u8>, path: &Path, meshing: Meshing) -> Result<InputMesh> {
    let head = bytes[..bytes.len().min(foreign::HEAD)].to_vec();
    // Other formats are looked for only now, so that a wrong guess never refuses a sound mesh.
    build(bytes, path, meshing).map_err(|error| {
        foreign::explain(&head, path).map_or(error, |cause| Error::input(path.display(), cause))
    })
}

fn build(bytes: Vec<u8>, path: &Path, Meshing { size, merge }: Meshing) -> Result<InputMesh> {
    if let Some(kind) = geometry::Kind::of(&bytes, path) {
        return geometry::mesh(&bytes, kind, path, Meshing { size, merge });
    }
    let mut draft = Draft::new(path, bytes.len());
    parse(bytes, path, &mut draft)?;
    if size.is_some() {
        let cause =
            "this is a mesh, and mesh.size is for a STEP or STL geometry; for finer cells, use mesh.refine";
        return Err(Error::input(path.display(), cause));
    }
    finish(draft, merge)
}

fn finish(mut draft: Draft, merge: Option<Merge>) -> Result<InputMesh> {
    if let Some(merge) = merge {
        merge::join(&mut draft, merge)?;
    }
    let cells = cells::build(&mut draft)?;
    let groups = groups::build(&mut draft, &cells);
    let (points, cells) = cells.renumbered(&draft.points);
    draft.notes.dedup();
    Ok(InputMesh { points, cells, groups, notes: draft.notes })
}

fn parse(bytes: Vec<u8>, path: &Path, draft: &mut Draft) -> Result<()> {
    if gmsh::is_binary(&bytes) {
        return gmsh::parse(&bytes, draft);
    }
    if vtu::recognises(&bytes) {
        return vtu::parse(&bytes, draft);
    }
    let text = text::decode_lossy(bytes);
    let refuse = |cause: &str| Err(Error::input(path.display(), cause));
    if text.trim().is_empty() {
        return refuse("the file is empty");
    }
    if let Err(cause) = text::check_is_text(&text) {
        return refuse(&format!("this is no binary Gmsh, VTU or STL file, and {cause}"));
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match format_of(&text).unwrap_or(&extension) {
        "vtu" => vtu::parse(text.as_bytes(), draft),
        "bdf" | "nas" | "fem" => nastran::parse(&text, draft),
        "msh" => gmsh::parse(text.as_bytes(), draft),
        "inp" => inp::parse(text, draft),
        "mesh" => medit::parse(&text, draft),
        _ => refuse(
            "this is not a Gmsh, Abaqus, CalculiX, Medit, Nastran or VTU mesh, nor a STEP or STL geometry",
        ),
    }
}

/// The usual extension of the format that `text` starts like.
fn format_of(text: &str) -> Option<&'static str> {
    if vtu::recognises(text.as_bytes()) {
        return Some("vtu");
    }
    if nastran::recognises(text) {
        return Some("bdf");
    }
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let openings = [("$", "msh"), ("*", "inp"), ("MeshVersionFormatted", "mesh")];
    openings.into_iter().find(|(opening, _)| first.starts_with(opening)).map(|(_, format)| format)
}
