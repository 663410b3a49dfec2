//! A prism with smooth sides, as a STEP solid that the installed Gmsh builds.

use crate::error::{Error, Result};
use crate::formats::read::process;
use crate::formats::stamp::BLANK;
use nalgebra::{Rotation3, Vector2};
use std::f64::consts::TAU;
use std::path::Path;

pub type Place = Vector2<f64>;

/// Open CASCADE takes points nearer than 1e-7 for one, so no detail may come near that.
pub const FINEST_CELL: f64 = 1e-5;
/// Its quadrature is better than this, so a larger difference means a broken solid.
const VOLUME_TOLERANCE: f64 = 5e-3;

#[derive(Clone)]
pub enum Curve {
    Line([Place; 2]),
    /// From the angle `start`, anticlockwise by `turn`.
    Arc {
        centre: Place,
        radius: f64,
        start: f64,
        turn: f64,
    },
    /// A cubic B-spline whose first and last knots are fourfold.
    Spline {
        poles: Vec<Place>,
        knots: Vec<f64>,
    },
}

impl Curve {
    fn start(&self) -> Place {
        match self {
            Self::Line([first, _]) => *first,
            Self::Arc { centre, radius, start, .. } => {
                centre + *radius * Place::new(start.cos(), start.sin())
            }
            Self::Spline { poles, .. } => poles[0],
        }
    }

    /// An arc that Gmsh is given by its ends must be well under half a turn.
    fn pieces(&self) -> Vec<Self> {
        let &Self::Arc { centre, radius, start, turn } = self else { return vec![self.clone()] };
        let count = (turn.abs() / (0.49 * TAU)) as u32 + 1;
        let turn = turn / f64::from(count);
        (0..count).map(|k| Self::Arc { centre, radius, start: start + f64::from(k) * turn, turn }).collect()
    }

    fn reversed(&self) -> Self {
        match self {
            &Self::Line([first, last]) => Self::Line([last, first]),
            &Self::Arc { centre, radius, start, turn } => {
                Self::Arc { centre, radius, start: start + turn, turn: -turn }
            }
            Self::Spline { poles, knots } => Self::Spline {
                poles: poles.iter().rev().copied().collect(),
                knots: knots.iter().rev().map(|knot| knots[knots.len() - 1] - knot).collect(),
            },
        }
    }
}

pub struct Prism {
    /// Each has its outer ring of curves, anticlockwise, and then a clockwise one for each hole.
    pub faces: Vec<Vec<Vec<Curve>>>,
    /// The z of its ends, before the `rotation`.
    pub ends: [f64; 2],
    pub rotation: Rotation3<f64>,
    pub volume: f64,
}

/// Gives the file's bytes, with a blank stamp.
pub fn write(prism: &Prism, to: &Path) -> Result<Vec<u8>> {
    let outcome = process::build_step(&script(prism), to)?;
    let is_whole =
        outcome.printed("volume").is_some_and(|it| (it / prism.volume - 1.0).abs() < VOLUME_TOLERANCE);
    let failure = |cause: &str| {
        Error::failure(format!("Gmsh cannot build the solid: {cause}; use .stl")).at(to.display())
    };
    let bytes = outcome.mesh.map_err(|cause| failure(&cause))?;
    let text = String::from_utf8_lossy(&bytes);
    match text.split_once("HEADER;") {
        _ if !is_whole => Err(failure("it has another volume than its outline gives")),
        Some((start, rest)) if rest.trim_end().ends_with("END-ISO-10303-21;") => {
            Ok(format!("{start}HEADER;\n/* {BLANK} */{rest}").into_bytes())
        }
        _ => Err(failure("its file is not complete")),
    }
}

fn script(Prism { faces, ends: [low, high], rotation, .. }: &Prism) -> String {
    let mut script = Script { lines: Vec::new(), z: *low };
    for face in faces {
        let rings = list(face.iter().enumerate().map(|(k, ring)| match k {
            0 => script.ring(ring),
            _ => script.ring(&Vec::from_iter(ring.iter().rev().map(Curve::reversed))),
        }));
        script.add("Plane Surface", format!("{{{rings}}}"));
    }
    let turn = rotation.axis_angle().map_or(String::new(), |(axis, angle)| {
        format!("Rotate {{{{{}}}, {{0, 0, 0}}, {angle}}} {{ Volume{{:}}; }}\n", list(axis.iter()))
    });
    format!(
        "SetFactory(\"OpenCASCADE\");\n{}\nExtrude {{0, 0, {}}} {{ Surface{{:}}; }}\n{turn}{}",
        script.lines.join("\n"),
        high - low,
        include_str!("step.geo")
    )
}

struct Script {
    lines: Vec<String>,
    z: f64,
}

impl Script {
    /// Returns the entity's tag. Tags leave gaps for the points and curves that Gmsh adds by itself.
    fn add(&mut self, kind: &str, definition: String) -> usize {
        let tag = 1000 * (self.lines.len() + 1);
        self.lines.push(format!("{kind}({tag}) = {definition};"));
        tag
    }

    fn point(&mut self, at: Place) -> usize {
        self.add("Point", format!("{{{}, {}, {}}}", at.x, at.y, self.z))
    }

    /// Gmsh wants every ring anticlockwise, that of a hole too.
    fn ring(&mut self, curves: &[Curve]) -> usize {
        let tags = match *curves {
            [Curve::Arc { centre, radius, .. }] => {
                vec![self.add("Circle", format!("{{{}, {}, {}, {radius}}}", centre.x, centre.y, self.z))]
            }
            _ => {
                let curves = Vec::from_iter(curves.iter().flat_map(Curve::pieces));
                let starts = Vec::from_iter(curves.iter().map(|curve| self.point(curve.start())));
                let ends = |k: usize| [starts[k], starts[(k + 1) % starts.len()]];
                curves.iter().enumerate().map(|(k, curve)| self.curve(curve, ends(k))).collect()
            }
        };
        self.add("Curve Loop", format!("{{{}}}", list(tags.iter())))
    }

    fn curve(&mut self, curve: &Curve, [first, last]: [usize; 2]) -> usize {
        let (kind, definition) = match curve {
            Curve::Line(_) => ("Line", format!("{{{first}, {last}}}")),
            Curve::Arc { centre, .. } => ("Circle", format!("{{{first}, {}, {last}}}", self.point(*centre))),
            Curve::Spline { poles, knots } => {
                let inner = list(poles[1..poles.len() - 1].iter().map(|&pole| self.point(pole)));
                ("Nurbs", format!("{{{first}, {inner}, {last}}} Knots {{{}}} Order 3", list(knots.iter())))
            }
        };
        self.add(kind, definition)
    }
}

fn list(items: impl Iterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.map(|item| item.to_string())).join(", ")
}
