//! A deck that CalculiX can solve as it is: quadratic elements, materials, supports, loads and steps.

use super::Shape;
pub use super::inp::{Middles, faces};
use super::inp::{model, real};
use crate::mesh::simplex::{Point, difference, norm};
use crate::text::excerpt;
use std::collections::BTreeMap;

/// How many modes a frequency or a buckling step finds.
const MODES: usize = 6;

/// Sets are given by their index among the shape's regions.
#[derive(Default)]
pub struct Job {
    pub middles: Middles,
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

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Procedure {
    #[default]
    Static,
    Frequency,
    Buckle,
}

#[derive(Default)]
pub struct Step {
    pub name: String,
    pub procedure: Procedure,
    /// What is held, along which axis, and at which displacement. A later entry overrules an earlier one.
    pub held: Vec<(Held, usize, f64)>,
    pub forces: BTreeMap<u32, Point>,
    /// By the numbers of the element and its face.
    pub pressures: BTreeMap<(u32, u8), f64>,
    /// By set.
    pub accelerations: BTreeMap<usize, Point>,
}

impl Step {
    pub fn scale_loads(&mut self, factor: f64) {
        let vectors = self.forces.values_mut().chain(self.accelerations.values_mut()).flatten();
        let displacements = self.held.iter_mut().map(|held| &mut held.2);
        vectors.chain(self.pressures.values_mut()).chain(displacements).for_each(|value| *value *= factor);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Held {
    Set(usize),
    Node(u32),
}

/// `shape` has the mid-side and reference nodes among its points.
pub fn write(shape: &Shape, job: &Job, notes: &mut Vec<String>) -> Vec<u8> {
    let (mut lines, names) = model(shape, "ready to solve", Some(&job.middles), notes);
    lines.extend(job.bodies.iter().map(|body| rigid(shape, body, &names[body.set])));
    // CalculiX finds no frequency with a mass on a node of plane elements, so each then gets a node that follows that one.
    let has_carriers =
        shape.dimension() == 2 && job.steps.iter().any(|step| step.procedure == Procedure::Frequency);
    let (mut masses, mut carriers) = (Vec::new(), Vec::new());
    for (&node, &mass) in &job.masses {
        let mut at = node;
        if has_carriers {
            at = (shape.points.len() + carriers.len()) as u32;
            lines.push(carrier(shape, at, node));
            carriers.push((Held::Node(at), 2, 0.0));
        }
        masses.push((at, "MASS", "MASS", real(mass)));
    }
    let springs = job
        .springs
        .iter()
        .map(|(&(node, axis), &it)| (node, "SPRING1", "SPRING", format!("{}\n{}", axis + 1, real(it))));
    // Each value needs an element set of its own. No region's name starts with an underscore.
    for (number, (node, kind, card, data)) in (shape.cells.len() + 1..).zip(masses.into_iter().chain(springs))
    {
        lines.push(format!("*ELEMENT, TYPE={kind}, ELSET=_{number}\n{number}, {}", node + 1));
        lines.push(format!("*{card}, ELSET=_{number}\n{data}"));
    }
    let weighs = job.steps.iter().flat_map(|step| step.accelerations.values()).any(|it| norm(*it) > 0.0);
    job.steps.iter().for_each(|it| step(it, &carriers, (&names, &names[shape.design]), weighs, &mut lines));
    (lines.join("\n") + "\n").into_bytes()
}

/// A `new` node that moves with `node` in the plane.
fn carrier(shape: &Shape, new: u32, node: u32) -> String {
    let [x, y, _] = shape.points[node as usize].map(real);
    let equations = [1, 2].map(|axis| format!("\n2\n{}, {axis}, 1., {}, {axis}, -1.", new + 1, node + 1));
    format!("*NODE\n{}, {x}, {y}\n*EQUATION{}", new + 1, equations.concat())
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

/// `weighs` says whether any step has gravity.
fn step(
    step: &Step,
    also_held: &[(Held, usize, f64)],
    (names, design): (&[String], &str),
    weighs: bool,
    lines: &mut Vec<String>,
) {
    let procedure = match step.procedure {
        Procedure::Static => "*STATIC".into(),
        Procedure::Frequency => format!("*FREQUENCY\n{MODES}"),
        Procedure::Buckle => format!("*BUCKLE\n{MODES}, 1e-4"),
    };
    lines.push(format!("** {}\n*STEP\n{procedure}\n*BOUNDARY, OP=NEW", excerpt(&step.name)));
    for &(held, axis, value) in step.held.iter().chain(also_held) {
        let target = match held {
            Held::Set(set) => names[set].clone(),
            Held::Node(node) => (node + 1).to_string(),
        };
        lines.push(format!("{target}, {0}, {0}, {1}", axis + 1, real(value)));
    }
    if step.procedure != Procedure::Frequency {
        lines.push("*CLOAD, OP=NEW".into());
        for (node, force) in &step.forces {
            let parts = (1..).zip(force).filter(|(_, part)| **part != 0.0);
            lines.extend(parts.map(|(axis, &part)| format!("{}, {axis}, {}", node + 1, real(part))));
        }
        lines.push("*DLOAD, OP=NEW".into());
        let pressures = step.pressures.iter();
        lines.extend(pressures.map(|((element, face), &it)| format!("{element}, P{face}, {}", real(it))));
        for (&set, &vector) in step.accelerations.iter().filter(|(_, vector)| norm(**vector) > 0.0) {
            let direction = vector.map(|x| real(x / norm(vector))).join(", ");
            lines.push(format!("{}, GRAV, {}, {direction}", names[set], real(norm(vector))));
        }
    }
    match step.procedure {
        Procedure::Static => lines.push(format!("*EL PRINT, ELSET={design}, TOTALS=ONLY\nELSE")),
        Procedure::Buckle => {
            // CalculiX crashes on a buckling step without gravity that follows a step with it.
            let is_weightless = step.accelerations.values().all(|vector| norm(*vector) == 0.0);
            lines.extend((weighs && is_weightless).then(|| format!("{design}, GRAV, 0., 1., 0., 0.")));
            lines.push(format!("*EL PRINT, ELSET={design}, TOTALS=ONLY, FREQUENCY=0\nELSE"));
        }
        Procedure::Frequency => {}
    }
    lines.push("*NODE FILE\nU\n*EL FILE\nS\n*END STEP".into());
}
