//! Tests of the readers, against meshes whose volumes and areas are known.

mod fuzz;
mod gmsh;
mod inp;
mod merging;
mod nastran;
mod refusals;
mod shared;
mod splitting;
mod stl;
mod vtu;

use super::*;
use crate::mesh::input::Members;
use crate::mesh::simplex::{self, Simplices};
use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn read(path: &Path) -> Result<InputMesh> {
    super::read(path, Meshing::default())
}

/// What Gmsh saves for a model of `tests/data`, given these options.
fn meshed(model: &str, options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("mesh");
    let mut gmsh = Command::new("gmsh");
    gmsh.arg(data(model)).args(["-3", "-v", "2"]).args(options.split_whitespace()).arg("-o").arg(&saved);
    let output = gmsh.output().expect("Gmsh is installed");
    assert!(output.status.success(), "gmsh {options}: {output:?}");
    std::fs::read(saved).unwrap()
}

/// Reads a file that has no extension to tell its format.
fn parsed(contents: impl Into<Vec<u8>>) -> Result<InputMesh> {
    from_bytes(contents.into(), Path::new("m"), Meshing::default())
}

#[track_caller]
fn assert_refused(result: Result<InputMesh>, place: &str, cause: &str) {
    let Err(error) = result else { panic!("a mesh was read where `{cause}` was expected") };
    assert_eq!(error.exit_status(), 2);
    assert!(error.message.contains(place) && error.message.contains(cause), "{error}");
}

fn volume(mesh: &InputMesh, cells: impl IntoIterator<Item = usize>) -> f64 {
    let volumes = cells.into_iter().map(|cell| simplex::signed_volume(&mesh.points, &mesh.cells[cell]));
    volumes.inspect(|&volume| assert!(volume > 0.0)).sum()
}

/// The length of lines, or the area of triangles.
fn extent(mesh: &InputMesh, simplices: &Simplices) -> f64 {
    let point = |node: u32| mesh.points[node as usize];
    let size = |nodes: &[u32]| match *nodes {
        [a, b] => simplex::norm(simplex::difference(point(a), point(b))),
        _ => simplex::norm(simplex::area_normal(&mesh.points, nodes)),
    };
    simplices.iter().map(size).sum()
}

/// The facets that only one cell has. A split that does not conform adds to them.
fn boundary(mesh: &InputMesh) -> Simplices {
    let mut counts = HashMap::new();
    for cell in mesh.cells.iter() {
        for corner in 0..cell.len() {
            *counts.entry(simplex::facet_key(&simplex::facet(cell, corner))).or_insert(0) += 1;
        }
    }
    let mut facets = Simplices::new(mesh.dimension());
    counts
        .iter()
        .filter(|(_, count)| **count == 1)
        .for_each(|(key, _)| facets.push(&key[..mesh.dimension()]));
    facets
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
fn assert_body(mesh: &InputMesh, size: f64, surface: f64) {
    assert_close(volume(mesh, 0..mesh.cells.len()), size);
    assert_close(extent(mesh, &boundary(mesh)), surface);
}

/// Checks the kind and the size of each group that answers to `name`. Nodes are counted.
#[track_caller]
fn assert_group(mesh: &InputMesh, name: &str, expected: &[(&str, f64)]) {
    let measure = |members: &Members| match members {
        Members::Points(nodes) => ("points", nodes.len() as f64),
        Members::NodeSet(nodes) => ("nodes", nodes.len() as f64),
        Members::Lines(lines) => ("lines", extent(mesh, lines)),
        Members::Facets(facets) => ("facets", extent(mesh, facets)),
        Members::Cells(cells) => ("cells", volume(mesh, cells.iter().map(|&cell| cell as usize))),
    };
    let found =
        Vec::from_iter(mesh.groups.iter().filter(|g| g.answers_to(name)).map(|g| measure(&g.members)));
    let agrees = |(a, b): (&(&str, f64), &(&str, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-9 * b.1;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agrees), "{name}: {found:?}");
}

#[track_caller]
fn assert_note(mesh: &InputMesh, words: &str) {
    assert!(mesh.notes.iter().any(|note| note.contains(words)), "{:?}", mesh.notes);
}
