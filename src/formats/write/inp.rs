//! A fitted mesh for CalculiX and Abaqus, with its sets, surfaces and materials.

use super::names::{Rules, changes, legal_names, quoted, unlike};
use super::notes::on_all;
use super::{Shape, sections};
use crate::formats::stamp::BLANK;
use crate::mesh::simplex::Simplices;
use rustc_hash::FxHashMap;

const NAMES: Rules = Rules {
    longest: 64,
    allows: |character| character.is_ascii_alphanumeric() || character == '_',
    starts_with_letter: true,
    ignores_case: true,
};

/// The node in the middle of each edge, by its ends in rising order.
pub type Middles = FxHashMap<[u32; 2], u32>;

/// The edges of a tetrahedron in the order of its mid-side nodes. A triangle has the first three.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

pub fn write(shape: &Shape, notes: &mut Vec<String>) -> Vec<u8> {
    let (lines, _) = model(shape, "cut at the zero of its level set", None, notes);
    (lines.join("\n") + "\n").into_bytes()
}

/// The lines of the mesh and its materials, and each region's name in them. With `middles` the elements are quadratic.
pub(super) fn model(
    shape: &Shape,
    title: &str,
    middles: Option<&Middles>,
    notes: &mut Vec<String>,
) -> (Vec<String>, Vec<String>) {
    let names = legal_names(&shape.regions, &NAMES, notes);
    let mut lines = vec![format!("** A design from topofront, {title}. {BLANK}")];
    lines.extend(shape.remarks.iter().map(|remark| format!("** {remark}")));
    lines.extend(changes(&shape.regions, &names).map(|change| format!("** {change}")));
    lines.extend(mesh(shape, middles));
    lines.extend(sets(shape, &names, notes));
    lines.extend(sections::write(shape, &names, middles.is_some()));
    (lines, names)
}

fn mesh(shape: &Shape, middles: Option<&Middles>) -> Vec<String> {
    let dimension = shape.dimension();
    let family = match (dimension, shape.material.plane_stress) {
        (2, true) => "CPS",
        (2, false) => "CPE",
        _ => "C3D",
    };
    let edges = &EDGES[..if middles.is_some() { 3 * dimension - 3 } else { 0 }];
    let mut lines = vec!["*NODE".to_owned()];
    for (number, point) in (1..).zip(&shape.points) {
        let coordinates: Vec<String> = point[..dimension].iter().copied().map(real).collect();
        lines.push(format!("{number}, {}", coordinates.join(", ")));
    }
    lines.push(format!("*ELEMENT, TYPE={family}{}", dimension + 1 + edges.len()));
    for (number, cell) in (1..).zip(shape.cells.iter()) {
        let ends = edges.iter().map(|&[a, b]| [cell[a].min(cell[b]), cell[a].max(cell[b])]);
        let nodes = cell.iter().copied().chain(ends.filter_map(|ends| Some(middles?[&ends])));
        lines.push(format!("{number}, {}", list(&Vec::from_iter(nodes))));
    }
    lines
}

fn sets(shape: &Shape, names: &[String], notes: &mut Vec<String>) -> Vec<String> {
    let (mut lines, mut taken, mut twofold) = (Vec::new(), names.to_vec(), Vec::new());
    for (region, name) in shape.regions.iter().zip(names) {
        let mut of_cells = name.clone();
        // CalculiX would give a pressure to the element set, and silently drop it there.
        if !region.facets.is_empty() && !region.cells.is_empty() {
            of_cells = unlike(&format!("{name}_cells"), taken.iter());
            taken.push(of_cells.clone());
            lines.push(format!("** The cells of {} are the element set {of_cells}", quoted(&region.name)));
            twofold.push(of_cells.clone());
        }
        for (card, name, members) in [("NSET", name, &region.nodes), ("ELSET", &of_cells, &region.cells)] {
            if !members.is_empty() {
                lines.push(format!("*{card}, {card}={name}"));
                lines.extend(members.chunks(8).map(list));
            }
        }
        if !region.facets.is_empty() {
            lines.push(format!("*SURFACE, NAME={name}, TYPE=ELEMENT"));
            lines.extend(faces(shape, &region.facets).map(|(element, face)| format!("{element}, S{face}")));
        }
    }
    notes.extend(on_all("Where a region's name is that of its surface, its cells are another set", twofold));
    lines
}

pub fn faces(shape: &Shape, facets: &Simplices) -> impl Iterator<Item = (u32, u8)> {
    facets.iter().filter_map(|facet| face(shape, facet))
}

/// The numbers of a facet's element and face.
pub fn face(shape: &Shape, facet: &[u32]) -> Option<(u32, u8)> {
    // These are the faces opposite each corner.
    let numbers: &[u8] = if shape.dimension() == 2 { &[2, 3, 1] } else { &[3, 4, 2, 1] };
    shape.facets.find(facet).map(|((cell, corner), _)| (cell + 1, numbers[corner as usize]))
}

/// CalculiX reads 20 characters of a number and silently drops the rest.
pub(super) fn real(value: f64) -> String {
    format!("{value:.12e}")
}

pub(super) fn list(indices: &[u32]) -> String {
    indices.iter().map(|index| (index + 1).to_string()).collect::<Vec<_>>().join(", ")
}
