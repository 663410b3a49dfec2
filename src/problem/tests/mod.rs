mod accepted;
mod changes;
mod refused;

use super::{Problem, Source};
use crate::error::Result;
use crate::mesh::input::{Group, InputMesh, Members};
use crate::mesh::simplex::Simplices;

/// The tests of messages count its lines.
const BEAM: &str = r#"[mesh]
box = { size = [2, 1], cells = [20, 10] }
[regions]
wall = { box = [[0, 0], [0, 1]] }
tip = { box = [[2, 0], [2, 1]] }
[material]
young = 1
poisson = 0.3
[[support]]
on = "wall"
fix = "all"
[[case]]
name = "down"
loads = [{ on = "tip", traction = [0, -1] }]
[[case]]
name = "along"
loads = [
    { on = "tip", force = [1, 0] },
]
[[objective]]
name = "bending"
kind = "compliance"
case = "down"
[[objective]]
kind = "strain-energy"
case = "along"
[[constraint]]
kind = "volume"
max = 0.4
"#;

fn beam(overrides: &[&str]) -> Source {
    let overrides = overrides.iter().map(ToString::to_string).collect();
    Source { path: "parts/beam.toml".into(), text: BEAM.into(), overrides, defaults: None }
}

fn edited(old: &str, new: &str) -> Source {
    assert!(BEAM.contains(old), "{old}");
    Source { text: BEAM.replacen(old, new, 1), ..beam(&[]) }
}

/// One cell, with a group that answers to `Inlet` and `7`.
fn mesh(dimension: usize) -> InputMesh {
    let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let labels = vec!["Inlet".into(), "7".into()];
    InputMesh {
        points: corners[..=dimension].to_vec(),
        cells: Simplices::from_flat(dimension + 1, (0..=dimension as u32).collect()),
        groups: vec![Group { labels, any_case: false, members: Members::Points(vec![0]) }],
        notes: Vec::new(),
    }
}

fn checked(source: &Source, dimension: usize) -> Result<Problem> {
    let mut problem = source.parse()?;
    problem.check_against(&mesh(dimension)).map(|()| problem)
}
