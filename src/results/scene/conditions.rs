//! A problem's supports, loads, masses and kept regions, as the page draws and lists them.

use crate::mesh::shape::Shape;
use crate::mesh::simplex::{Point, dot};
use crate::problem::{Fix, HeatCase, HeatKind, Load, LoadKind, Problem, Selection, Spin, Support};
use serde::Serialize;
use serde_json::{Value, json};

/// Each has a colour and a symbol in `symbols.js`.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Support,
    Load,
    Spring,
    Heat,
    Sink,
    Mass,
    Rigid,
    Solid,
    Void,
}

#[derive(Serialize)]
pub struct Condition {
    role: Role,
    /// Empty if it acts everywhere.
    pub on: Vec<String>,
    /// `None` if it holds in all.
    case: Option<String>,
    /// In the problem file's terms, with the `amount` that follows them.
    text: String,
    amount: Vec<f64>,
    arrows: Option<Arrows>,
    /// The point at which it acts, if that is not the region's centre.
    at: Option<Point>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Arrows {
    /// One, along this vector.
    Total(Point),
    Spread(Point),
    /// Against the normals if this is positive.
    Normal(f64),
    About(Point),
}

impl Condition {
    fn new(role: Role, on: &Selection, text: &str, amount: &[f64]) -> Self {
        let (on, text, amount) = (on.names.clone(), text.to_owned(), amount.to_vec());
        Self { role, on, case: None, text, amount, arrows: None, at: None }
    }
}

pub fn of(problem: &Problem) -> Vec<Condition> {
    let dimension = if problem.is_2d() { 2 } else { 3 };
    let mut conditions = Vec::new();
    for case in problem.all_cases() {
        let is_shared = |one: &Support| {
            let is_same = |it: &Support| {
                (&it.on.names, it.fix, it.displacement) == (&one.on.names, one.fix, one.displacement)
            };
            problem.all_cases().all(|other| other.supports.iter().any(is_same))
        };
        let in_case = |condition| Condition { case: Some(case.name.clone()), ..condition };
        let is_first = problem.all_cases().next().is_some_and(|first| std::ptr::eq(first, case));
        for held in &case.supports {
            match is_shared(held) {
                true => conditions.extend(is_first.then(|| support(held, dimension))),
                false => conditions.push(in_case(support(held, dimension))),
            }
        }
        conditions.extend(case.loads.iter().flat_map(|it| load(it, dimension)).map(in_case));
        conditions.extend(case.springs.iter().map(|spring| Condition {
            arrows: Some(Arrows::Total(spring.direction)),
            ..in_case(Condition::new(Role::Spring, &spring.on, "spring", &[spring.stiffness]))
        }));
    }
    conditions.extend(problem.heat_cases.iter().flat_map(thermal));
    conditions
        .extend(problem.masses.iter().map(|it| Condition::new(Role::Mass, &it.on, "mass", &[it.value])));
    let rigid = problem.rigid.iter().map(|on| (Role::Rigid, on, "rigid"));
    let kept = [
        (Role::Solid, &problem.design.solid, "kept solid"),
        (Role::Void, &problem.design.void, "kept empty"),
    ];
    let zones = rigid.chain(kept).filter(|(_, on, _)| !on.names.is_empty());
    conditions.extend(zones.map(|(role, on, text)| Condition::new(role, on, text, &[])));
    conditions
}

fn thermal(case: &HeatCase) -> impl Iterator<Item = Condition> {
    let fixed =
        case.temperatures.iter().map(|it| Condition::new(Role::Sink, &it.on, "temperature", &[it.value]));
    let heat = case.heat.iter().filter(|it| it.amount != 0.0).map(|it| {
        let text = match it.kind {
            HeatKind::Power => "power",
            HeatKind::Flux => "flux",
            HeatKind::Source => "source",
        };
        let arrows = (it.kind != HeatKind::Source).then_some(Arrows::Normal(it.amount));
        Condition { arrows, ..Condition::new(Role::Heat, &it.on, text, &[it.amount]) }
    });
    let films = case.convection.iter().filter(|it| it.coefficient > 0.0).map(|it| {
        Condition::new(Role::Sink, &it.on, &format!("convection to {} at", it.ambient), &[it.coefficient])
    });
    fixed.chain(heat).chain(films).map(|condition| Condition { case: Some(case.name.clone()), ..condition })
}

fn support(support: &Support, dimension: usize) -> Condition {
    let text = match support.fix {
        Fix::Axes(axes) if axes[..dimension].iter().all(|&is_held| is_held) => "fixed".to_owned(),
        Fix::Axes(axes) => {
            let held = ["x", "y", "z"].into_iter().zip(axes).take(dimension).filter(|it| it.1);
            format!("fixed in {}", Vec::from_iter(held.map(|it| it.0)).join(", "))
        }
        Fix::Normal => "roller".to_owned(),
        Fix::Pin => "pin".to_owned(),
        Fix::Along(direction) => format!("fixed along {:.3?}", &direction[..dimension]),
        Fix::Turn(axis) => {
            let degrees = [dot(support.displacement, axis).to_degrees()];
            let turn = Condition::new(Role::Support, &support.on, "turned, in degrees, by", &degrees);
            return Condition {
                arrows: support.moves().then_some(Arrows::About(support.displacement)),
                ..turn
            };
        }
    };
    let (text, amount) = match support.moves() {
        true => (text + ", moved by", &support.displacement[..dimension]),
        false => (text, &[][..]),
    };
    Condition {
        arrows: support.moves().then_some(Arrows::Total(support.displacement)),
        at: support.at,
        ..Condition::new(Role::Support, &support.on, &text, amount)
    }
}

fn load(load: &Load, dimension: usize) -> Vec<Condition> {
    let part = |text: &str, amount: &[f64], arrows: Arrows, at: Option<Point>| {
        let is_zero = amount.iter().all(|&it| it == 0.0);
        (!is_zero).then(|| Condition {
            arrows: Some(arrows),
            at,
            ..Condition::new(Role::Load, &load.on, text, amount)
        })
    };
    let vector = |text: &str, value: Point, arrows: fn(Point) -> Arrows| {
        Vec::from_iter(part(text, &value[..dimension], arrows(value), None))
    };
    match load.kind {
        LoadKind::Traction(traction) => vector("traction", traction, Arrows::Spread),
        LoadKind::Bearing(force) => vector("bearing", force, Arrows::Total),
        LoadKind::Rotation(Spin { axis, point, speed_squared }) => {
            let rpm = 60.0 * speed_squared.sqrt() / std::f64::consts::TAU;
            Vec::from_iter(part("rotation, in rpm,", &[rpm], Arrows::About(axis), Some(point)))
        }
        LoadKind::BodyForce(force) => vector("body force", force, Arrows::Total),
        LoadKind::Acceleration(acceleration) => vector("acceleration", acceleration, Arrows::Total),
        LoadKind::Pressure(value) => Vec::from_iter(part("pressure", &[value], Arrows::Normal(value), None)),
        LoadKind::Resultant { force, at, moment } => {
            let turning =
                part("moment", &moment[if dimension == 2 { 2 } else { 0 }..], Arrows::About(moment), None);
            part("force", &force[..dimension], Arrows::Total(force), at).into_iter().chain(turning).collect()
        }
    }
}

/// The shapes in `[regions]`, by name.
pub fn outlines(problem: &Problem) -> Vec<Value> {
    let outline = |(name, (shape, _)): (&String, &(Shape, String))| match *shape {
        Shape::Box(bounds) => json!({ "name": name, "box": [bounds.low, bounds.high] }),
        Shape::Sphere { centre, radius } => json!({ "name": name, "centres": [centre], "radius": radius }),
        Shape::Cylinder { from, to, radius } => {
            json!({ "name": name, "centres": [from, to], "radius": radius })
        }
    };
    problem.regions.iter().map(outline).collect()
}
