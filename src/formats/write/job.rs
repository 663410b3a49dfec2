//! A deck that CalculiX can solve as it is: quadratic elements, materials, supports, loads and steps.

use super::Shape;
use super::heat::Heat;
pub use super::inp::{Middles, face, faces};
use super::inp::{list, model, real};
use crate::mesh::simplex::{Bounds, Point, add_scaled, cross, difference, dot, norm, unit};
use crate::problem::Spin;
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
    /// The nodes with axes of their own. Steps hold them along those.
    pub frames: BTreeMap<u32, Frame>,
    pub proxies: Vec<Proxy>,
    /// The set of the cells that only heat steps have.
    pub filler: Option<usize>,
    /// The temperature at which nothing has expanded, if a static step could have another.
    pub reference_temperature: Option<f64>,
    pub steps: Vec<Step>,
}

/// Stands in for a `node` of plane elements where steps hold it: its `own` node has the motion along these `axes`.
pub struct Proxy {
    pub node: u32,
    pub own: u32,
    pub axes: [Point; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Frame {
    /// By its first two axes.
    Rectangular([Point; 2]),
    /// Away from a line, around it and along it.
    Cylindrical { point: Point, axis: Point },
}

impl Frame {
    pub fn axes(self, at: Point) -> [Point; 3] {
        match self {
            Self::Rectangular([first, second]) => [first, second, cross(first, second)],
            Self::Cylindrical { point, axis } => {
                let around = unit(cross(axis, difference(at, point)));
                [cross(around, axis), around, axis]
            }
        }
    }
}

impl Job {
    /// A `vector` in the axes of a node.
    fn local(&self, shape: &Shape, node: u32, vector: Point) -> Point {
        let axes = self.frames.get(&node).map(|frame| frame.axes(shape.points[node as usize]));
        axes.map_or(vector, |axes| axes.map(|axis| dot(axis, vector)))
    }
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
    Heat,
}

impl Procedure {
    fn card(self) -> String {
        match self {
            Self::Static => "*STATIC".into(),
            Self::Frequency => format!("*FREQUENCY\n{MODES}"),
            Self::Buckle => format!("*BUCKLE\n{MODES}, 1e-4"),
            Self::Heat => "*HEAT TRANSFER, STEADY STATE\n1., 1.".into(),
        }
    }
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
    /// Of all cells, in a static step.
    pub spin: Option<Spin>,
    /// Of all nodes, in a static step. `None` keeps the temperatures of the step before.
    pub rise: Option<f64>,
    pub heat: Heat,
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

impl Held {
    pub fn node(self) -> Option<u32> {
        if let Self::Node(node) = self { Some(node) } else { None }
    }

    pub fn nodes(self, shape: &Shape) -> Vec<u32> {
        match self {
            Self::Set(set) => shape.regions[set].nodes.clone(),
            Self::Node(node) => vec![node],
        }
    }

    /// `names` are those of the sets.
    pub(super) fn name(self, names: &[String]) -> String {
        match self {
            Self::Set(set) => names[set].clone(),
            Self::Node(node) => (node + 1).to_string(),
        }
    }
}

/// `shape` has the mid-side and reference nodes among its points.
pub fn write(shape: &Shape, job: &Job, notes: &mut Vec<String>) -> Vec<u8> {
    let (mut lines, names) = model(shape, "ready to solve", Some(&job.middles), notes);
    lines.extend(transforms(shape, &job.frames));
    lines.extend(job.bodies.iter().map(|body| rigid(shape, job, body, &names[body.set])));
    for &Proxy { node, own, axes } in &job.proxies {
        let along = |axis: usize| equation((node, axis), (0..2).map(|k| (own, k, axes[k][axis])));
        lines.push(format!("*EQUATION{}{}", along(0), along(1)));
    }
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
    let weighs = weighs || job.steps.iter().any(|step| step.spin.is_some());
    if let Some(temperature) = job.reference_temperature {
        lines.push(format!("*NSET, NSET=_all, GENERATE\n1, {}", shape.points.len() + carriers.len()));
        lines.push(format!("*INITIAL CONDITIONS, TYPE=TEMPERATURE\n_all, {}", real(temperature)));
    }
    let (design, mut was_heat) = (&names[shape.design], true);
    for it in &job.steps {
        let is_heat = it.procedure == Procedure::Heat;
        lines.push(format!("** {}\n*STEP\n{}", excerpt(&it.name), it.procedure.card()));
        if let Some(filler) = job.filler.filter(|_| std::mem::replace(&mut was_heat, is_heat) != is_heat) {
            let change = if is_heat { "ADD=WITHSTRAIN" } else { "REMOVE" };
            lines.push(format!("*MODEL CHANGE, TYPE=ELEMENT, {change}\n{}", names[filler]));
        }
        lines.push("*BOUNDARY, OP=NEW".into());
        if is_heat {
            lines.extend(it.heat.lines(&names));
            // CalculiX has energies after a heat step only if the first step asks for them. None is printed here.
            let energy = if job.reference_temperature.is_some() { ", ENER" } else { "" };
            lines.push(format!("*EL PRINT, ELSET={design}\n*NODE FILE\nNT\n*EL FILE\nHFL{energy}"));
        } else {
            step(it, &carriers, (shape, job, &names), weighs, &mut lines);
        }
        lines.push("*END STEP".into());
    }
    (lines.join("\n") + "\n").into_bytes()
}

/// A set and a card for each frame.
fn transforms(shape: &Shape, frames: &BTreeMap<u32, Frame>) -> Vec<String> {
    let (mut sets, size) =
        (BTreeMap::<_, Vec<u32>>::new(), Bounds::around(shape.points.iter().copied()).longest_side());
    for (&node, &frame) in frames {
        let (kind, points) = match frame {
            Frame::Rectangular(axes) => ('R', axes),
            Frame::Cylindrical { point, axis } => {
                let mut further = point;
                add_scaled(&mut further, size, axis);
                ('C', [point, further])
            }
        };
        sets.entry((kind, points.map(|it| it.map(real).join(", ")).join(", "))).or_default().push(node);
    }
    let card = |(number, ((kind, data), nodes)): (usize, (_, Vec<u32>))| {
        let nodes = Vec::from_iter(nodes.chunks(8).map(list)).join("\n");
        format!("*NSET, NSET=_frame_{number}\n{nodes}\n*TRANSFORM, NSET=_frame_{number}, TYPE={kind}\n{data}")
    };
    (1..).zip(sets).map(card).collect()
}

/// The lines that make a node's motion along an axis the sum of others, each with its factor.
fn equation((node, axis): (u32, usize), others: impl Iterator<Item = (u32, usize, f64)>) -> String {
    let term =
        |(node, axis, factor): (u32, usize, f64)| format!(", {}, {}, {}", node + 1, axis + 1, real(-factor));
    let terms = Vec::from_iter(others.filter(|term| term.2 != 0.0).map(term));
    format!("\n{}\n{}, {}, 1.{}", terms.len() + 1, node + 1, axis + 1, terms.concat())
}

/// A `new` node that moves with `node` in the plane.
fn carrier(shape: &Shape, new: u32, node: u32) -> String {
    let [x, y, _] = shape.points[node as usize].map(real);
    let equations = [0, 1].map(|axis| equation((new, axis), [(node, axis, 1.0)].into_iter()));
    format!("*NODE\n{}, {x}, {y}\n*EQUATION{}", new + 1, equations.concat())
}

fn rigid(shape: &Shape, job: &Job, body: &Body, name: &str) -> String {
    let (translation, rotation) = (body.reference + 1, body.reference + 2);
    if shape.dimension() == 3 {
        return format!("*RIGID BODY, NSET={name}, REF NODE={translation}, ROT NODE={rotation}");
    }
    // CalculiX has no rigid bodies of plane elements.
    let equations = |&node: &u32| {
        let [x, y, _] = difference(shape.points[node as usize], shape.points[body.reference as usize]);
        let follows = |(axis, lever): (usize, f64)| {
            let shift = job.local(shape, body.reference, std::array::from_fn(|k| f64::from(k == axis)));
            let shifts = (0..2).map(|own| (body.reference, own, shift[own]));
            equation((node, axis), shifts.chain([(body.reference + 1, 2, lever)]))
        };
        [(0, -y), (1, x)].map(follows).concat()
    };
    format!("*EQUATION{}", String::from_iter(shape.regions[body.set].nodes.iter().map(equations)))
}

/// The supports, the loads and the output of a step of the structure. `weighs` says whether any step has gravity.
fn step(
    step: &Step,
    also_held: &[(Held, usize, f64)],
    (shape, job, names): (&Shape, &Job, &[String]),
    weighs: bool,
    lines: &mut Vec<String>,
) {
    let design = &names[shape.design];
    for &(held, axis, value) in step.held.iter().chain(also_held) {
        lines.push(format!("{}, {1}, {1}, {2}", held.name(names), axis + 1, real(value)));
    }
    if let Some((reference, rise)) = job.reference_temperature.zip(step.rise) {
        lines.push(format!("*TEMPERATURE\n_all, {}", real(reference + rise)));
    }
    if step.procedure != Procedure::Frequency {
        lines.push("*CLOAD, OP=NEW".into());
        for (&node, &force) in &step.forces {
            let parts = (1..).zip(job.local(shape, node, force)).filter(|&(_, part)| part != 0.0);
            lines.extend(parts.map(|(axis, part)| format!("{}, {axis}, {}", node + 1, real(part))));
        }
        lines.push("*DLOAD, OP=NEW".into());
        let pressures = step.pressures.iter();
        lines.extend(pressures.map(|((element, face), &it)| format!("{element}, P{face}, {}", real(it))));
        for (&set, &vector) in step.accelerations.iter().filter(|(_, vector)| norm(**vector) > 0.0) {
            let direction = vector.map(|x| real(x / norm(vector))).join(", ");
            lines.push(format!("{}, GRAV, {}, {direction}", names[set], real(norm(vector))));
        }
        if let Some(Spin { axis, point, speed_squared }) = step.spin {
            // CalculiX reads 132 characters of a line.
            let line = [point, axis].map(|it| it.map(|x| format!("{x:.7e}")).join(",")).join(",");
            lines.push(format!("{design}, CENTRIF, {speed_squared:.7e},{line}"));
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
        Procedure::Frequency | Procedure::Heat => {}
    }
    lines.push("*NODE FILE\nU\n*EL FILE\nS".into());
}
