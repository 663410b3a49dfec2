//! A deck that CalculiX can solve as it is: quadratic elements, materials, supports, loads and steps.

use super::Shape;
pub use super::inp::Middles;
use super::inp::{faces, mesh, names, real, section};
use crate::mesh::simplex::{Point, Simplices, difference, norm};
use crate::problem::Material;
use crate::text::excerpt;
use std::collections::BTreeMap;

const HEADING: &str = "** A design from topofront, ready to solve. Checksum of the lines below:";
/// How many modes a frequency step finds.
const MODES: usize = 6;

/// Sets are given by their index among the shape's regions.
#[derive(Default)]
pub struct Job {
    pub middles: Middles,
    /// The set of all cells.
    pub design: usize,
    pub materials: Vec<(usize, Material)>,
    pub bodies: Vec<Body>,
    /// The mass at each node.
    pub masses: BTreeMap<u32, f64>,
    /// The stiffness at each node, along each axis.
    pub springs: BTreeMap<(u32, usize), f64>,
    pub steps: Vec<Step>,
}

/// A rigid body.
pub struct Body {
    pub set: usize,
    /// The node that has its translation. The next has its rotation.
    pub reference: u32,
}

#[derive(Default)]
pub struct Step {
    pub name: String,
    pub is_modal: bool,
    /// What is held, along which axis, and at which displacement.
    pub held: Vec<(Held, usize, f64)>,
    pub forces: BTreeMap<u32, Point>,
    pub pressures: Vec<(Simplices, f64)>,
    pub accelerations: Vec<(usize, Point)>,
}

#[derive(Clone, Copy)]
pub enum Held {
    Set(usize),
    Node(u32),
}

/// Whether `text` is a deck that [`write`] gave, unchanged.
pub fn is_untouched(text: &str) -> bool {
    text.split_once('\n').is_some_and(|(first, rest)| first == heading(rest))
}

fn heading(rest: &str) -> String {
    format!("{HEADING} {:08x}", crc32fast::hash(rest.as_bytes()))
}

/// `shape` has the mid-side and reference nodes among its points.
pub fn write(shape: &Shape, job: &Job, notes: &mut Vec<String>) -> Vec<u8> {
    let names = names(shape, notes);
    let mut lines = mesh(shape, &names, Some(&job.middles));
    lines.extend(
        job.materials.iter().map(|&(set, material)| section(shape, &names[set], &names[set], material)),
    );
    lines.extend(job.bodies.iter().map(|body| rigid(shape, body, &names[body.set])));
    // Each value needs an element set of its own. No region's name starts with an underscore.
    let masses = job.masses.iter().map(|(&node, &mass)| (node, "MASS", "MASS", real(mass)));
    let springs = job
        .springs
        .iter()
        .map(|(&(node, axis), &it)| (node, "SPRING1", "SPRING", format!("{}\n{}", axis + 1, real(it))));
    for (number, (node, kind, card, data)) in (shape.cells.len() + 1..).zip(masses.chain(springs)) {
        lines.push(format!("*ELEMENT, TYPE={kind}, ELSET=_{number}\n{number}, {}", node + 1));
        lines.push(format!("*{card}, ELSET=_{number}\n{data}"));
    }
    job.steps.iter().for_each(|it| step(shape, it, &names, &names[job.design], &mut lines));
    let rest = lines.join("\n") + "\n";
    format!("{}\n{rest}", heading(&rest)).into_bytes()
}

fn rigid(shape: &Shape, body: &Body, name: &str) -> String {
    let (translation, rotation) = (body.reference + 1, body.reference + 2);
    if shape.dimension() == 3 {
        return format!("*RIGID BODY, NSET={name}, REF NODE={translation}, ROT NODE={rotation}");
    }
    // CalculiX has no rigid bodies of plane elements.
    let equations = |&node: &u32| {
        let [x, y, _] = difference(shape.points[node as usize], shape.points[body.reference as usize]);
        let equation = |(axis, lever): (u8, f64)| {
            format!(
                "\n3\n{}, {axis}, 1., {translation}, {axis}, -1., {rotation}, 3, {}",
                node + 1,
                real(lever)
            )
        };
        [(1, y), (2, -x)].map(equation).concat()
    };
    format!("*EQUATION{}", String::from_iter(shape.regions[body.set].nodes.iter().map(equations)))
}

fn step(shape: &Shape, step: &Step, names: &[String], design: &str, lines: &mut Vec<String>) {
    let procedure = if step.is_modal { format!("*FREQUENCY\n{MODES}") } else { "*STATIC".into() };
    lines.push(format!("** {}\n*STEP\n{procedure}\n*BOUNDARY, OP=NEW", excerpt(&step.name)));
    for &(held, axis, value) in &step.held {
        let target = match held {
            Held::Set(set) => names[set].clone(),
            Held::Node(node) => (node + 1).to_string(),
        };
        lines.push(format!("{target}, {0}, {0}, {1}", axis + 1, real(value)));
    }
    if !step.is_modal {
        lines.push("*CLOAD, OP=NEW".into());
        for (node, force) in &step.forces {
            let parts = (1..).zip(force).filter(|(_, part)| **part != 0.0);
            lines.extend(parts.map(|(axis, &part)| format!("{}, {axis}, {}", node + 1, real(part))));
        }
        lines.push("*DLOAD, OP=NEW".into());
        for (facets, pressure) in &step.pressures {
            lines.extend(
                faces(shape, facets)
                    .map(|(element, face)| format!("{element}, P{face}, {}", real(*pressure))),
            );
        }
        for &(set, vector) in step.accelerations.iter().filter(|(_, vector)| norm(*vector) > 0.0) {
            let direction = vector.map(|x| real(x / norm(vector))).join(", ");
            lines.push(format!("{}, GRAV, {}, {direction}", names[set], real(norm(vector))));
        }
        lines.push(format!("*EL PRINT, ELSET={design}, TOTALS=ONLY\nELSE"));
    }
    lines.push("*NODE FILE\nU\n*EL FILE\nS\n*END STEP".into());
}
