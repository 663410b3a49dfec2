//! Reads Gmsh, Abaqus and Medit files.
//!
//! Each format's parser fills a [`Draft`] with what the file says. `cells` and `groups` then
//! check it and turn it into simplices, in the same way for all formats.

mod cells;
mod conversion;
mod draft;
mod element;
mod foreign;
mod gmsh;
mod groups;
mod inp;
mod medit;
mod place;
mod scanner;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::mesh::input::InputMesh;
use crate::text;
use draft::Draft;
use std::path::Path;

/// The most bytes in one mesh, with the files that it includes. Places in a file then fit 32 bits.
const MAX_BYTES: u64 = 4_000_000_000;

/// Reads the mesh at `path`, whose format is told by its content, else by its extension.
pub fn read(path: &Path) -> Result<InputMesh> {
    let bytes =
        load(path).map_err(|cause| Error::input(path.display(), format!("cannot read the mesh: {cause}")))?;
    from_bytes(bytes, path)
}

/// The mesh file at `path`, and the files that it includes as far as it can be read.
pub fn files(path: &Path) -> Vec<std::path::PathBuf> {
    let bytes = load(path).unwrap_or_default();
    let mut draft = Draft::new(path, bytes.len());
    let _ = parse(bytes, path, &mut draft);
    draft.files
}

fn load(path: &Path) -> std::io::Result<Vec<u8>> {
    match path.metadata()? {
        found if !found.is_file() => Err(std::io::Error::other("it is not a file")),
        found if found.len() > MAX_BYTES => Err(std::io::Error::other("it is above the limit of 4 GB")),
        _ => std::fs::read(path),
    }
}

fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<InputMesh> {
    let head = bytes[..bytes.len().min(foreign::HEAD)].to_vec();
    // Other formats are looked for only now, so that a wrong guess never refuses a sound mesh.
    build(bytes, path).map_err(|error| {
        foreign::explain(&head, path).map_or(error, |cause| Error::input(path.display(), cause))
    })
}

fn build(bytes: Vec<u8>, path: &Path) -> Result<InputMesh> {
    let mut draft = Draft::new(path, bytes.len());
    parse(bytes, path, &mut draft)?;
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
    let text = text::decode_lossy(bytes);
    let refuse = |cause| Err(Error::input(path.display(), cause));
    if text.trim().is_empty() {
        return refuse("the file is empty");
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match format_of(&text).unwrap_or(&extension) {
        "msh" => gmsh::parse(text.as_bytes(), draft),
        "inp" => inp::parse(text, path, draft),
        "mesh" => medit::parse(&text, draft),
        _ => refuse("this is not a Gmsh .msh, an Abaqus or CalculiX .inp, or a Medit .mesh text file"),
    }
}

/// The usual extension of the format that `text` starts like.
fn format_of(text: &str) -> Option<&'static str> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let openings = [("$", "msh"), ("*", "inp"), ("MeshVersionFormatted", "mesh")];
    openings.into_iter().find(|(opening, _)| first.starts_with(opening)).map(|(_, format)| format)
}
