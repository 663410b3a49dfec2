//! A fitted mesh for CalculiX and Abaqus, with its sets, surfaces and material.

use super::Shape;
use super::names::{Rules, legal_names};
use crate::problem::Material;

const NAMES: Rules = Rules {
    longest: 64,
    allows: |character| character.is_ascii_alphanumeric() || character == '_',
    starts_with_letter: true,
    ignores_case: true,
};

pub fn write(shape: &Shape, notes: &mut Vec<String>) -> Vec<u8> {
    let (dimension, Material { young, poisson, plane_stress, thickness, .. }) =
        (shape.dimension(), shape.material);
    // The face numbers are those of the faces opposite each corner.
    let (element, face_numbers): (_, &[u8]) = match (dimension, plane_stress) {
        (2, true) => ("CPS3", &[2, 3, 1]),
        (2, false) => ("CPE3", &[2, 3, 1]),
        _ => ("C3D4", &[3, 4, 2, 1]),
    };
    let names = legal_names(&shape.regions, &NAMES, notes);
    let all = names.last().expect("the last region holds every cell");

    let mut lines =
        vec!["** A design from topofront, cut at the zero of its level set".to_owned(), "*NODE".into()];
    for (number, point) in (1..).zip(&shape.points) {
        let coordinates: Vec<String> = point[..dimension].iter().copied().map(real).collect();
        lines.push(format!("{number}, {}", coordinates.join(", ")));
    }
    lines.push(format!("*ELEMENT, TYPE={element}"));
    lines.extend((1..).zip(shape.cells.iter()).map(|(number, cell)| format!("{number}, {}", list(cell))));
    for (region, name) in shape.regions.iter().zip(&names) {
        for (card, members) in [("NSET", &region.nodes), ("ELSET", &region.cells)] {
            if !members.is_empty() {
                lines.push(format!("*{card}, {card}={name}"));
                lines.extend(members.chunks(8).map(list));
            }
        }
        if !region.facets.is_empty() {
            lines.push(format!("*SURFACE, NAME={name}, TYPE=ELEMENT"));
            let faces = region.facets.iter().filter_map(|facet| shape.facets.find(facet));
            lines.extend(
                faces.map(|((cell, corner), _)| format!("{}, S{}", cell + 1, face_numbers[corner as usize])),
            );
        }
    }
    lines.push(format!("*MATERIAL, NAME=solid\n*ELASTIC\n{}, {}", real(young), real(poisson)));
    lines.push(format!("*SOLID SECTION, ELSET={all}, MATERIAL=solid"));
    lines.extend((dimension == 2).then(|| real(thickness)));
    (lines.join("\n") + "\n").into_bytes()
}

/// CalculiX reads 20 characters of a number and silently drops the rest.
fn real(value: f64) -> String {
    format!("{value:.12e}")
}

fn list(indices: &[u32]) -> String {
    indices.iter().map(|index| (index + 1).to_string()).collect::<Vec<_>>().join(", ")
}
