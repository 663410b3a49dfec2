//! What the browser draws of a mesh: its decimated surface, the fields on that, and where its regions lie.

mod anchors;
pub mod conditions;
mod extract;
pub mod surface;

use super::design::Reader;
use super::names;
use crate::analysis::Shape;
use crate::candidate::Model;
use crate::checkpoint::h5::Contents;
use crate::error::{Error, Result};
use crate::mesh::simplex::{Point, norm};
use crate::mesh::{Domain, Mesh};
use crate::problem::Problem;
use anchors::Anchors;
use serde::{Deserialize, Serialize};
use surface::{FIRST_FIELD, Surface};

#[derive(Serialize, Deserialize)]
pub struct Scene {
    /// A point of the surface is `origin` plus `scale` times its coordinates.
    pub origin: Point,
    pub scale: f64,
    pub fields: Vec<Field>,
    pub regions: Vec<Anchors>,
    /// For each label of the surface, the `regions` that it stands for.
    pub labels: Vec<Vec<usize>>,
}

/// The surface holds a scalar as its share of the way from `least` to `most`, and a vector over `most`.
#[derive(Serialize, Deserialize)]
pub struct Field {
    pub title: String,
    pub kind: FieldKind,
    /// The load case that it answers.
    pub case: Option<String>,
    /// A mode's frequency or factor.
    pub eigenvalue: Option<f64>,
    /// In all of the mesh, of a vector's length.
    pub least: f64,
    pub most: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FieldKind {
    Scalar,
    Displacement,
    Vibration,
    Buckling,
}

impl Field {
    pub fn components(&self) -> usize {
        if self.kind == FieldKind::Scalar { 1 } else { 3 }
    }
}

/// A field, and its value at each of this rank's vertices. A scalar is the first component.
pub struct Nodal<'a> {
    field: Field,
    at: Box<dyn Fn(usize) -> Point + 'a>,
}

impl<'a> Nodal<'a> {
    /// `at` gives up to three components at a vertex.
    fn new(
        mesh: &Mesh,
        (kind, title): (FieldKind, &str),
        case: Option<&str>,
        at: impl Fn(usize) -> &'a [f64] + 'a,
    ) -> Self {
        let at = move |node: usize| -> Point {
            let value = at(node);
            std::array::from_fn(|k| value.get(k).copied().filter(|it| it.is_finite()).unwrap_or(0.0))
        };
        let size = |node: usize| if kind == FieldKind::Scalar { at(node)[0] } else { norm(at(node)) };
        let extremes = |[low, high]: [f64; 2], size: f64| [low.max(-size), high.max(size)];
        let [low, most] =
            (0..mesh.points.len()).map(size).fold([f64::MIN; 2], extremes).map(|own| mesh.comm().max(own));
        let (title, case) = (title.to_owned(), case.map(str::to_owned));
        Self { field: Field { title, kind, case, eigenvalue: None, least: -low, most }, at: Box::new(at) }
    }

    /// As the surface holds it.
    fn shares(&self, node: usize) -> impl Iterator<Item = f32> {
        let Field { kind, least, most, .. } = self.field;
        let zero = if kind == FieldKind::Scalar { least } else { 0.0 };
        let share = move |value: f64| if most > zero { ((value - zero) / (most - zero)) as f32 } else { 0.0 };
        (self.at)(node).into_iter().take(self.field.components()).map(share)
    }
}

/// What a verified shape can be coloured by. The page knows a field by its kind alone.
fn fields<'a, const D: usize>(problem: &Problem, shape: &'a Shape<D>) -> Vec<Nodal<'a>> {
    let (mesh, mut fields) = (&*shape.mesh, Vec::new());
    for ((case, stress), moved) in problem.cases.iter().zip(&shape.von_mises).zip(&shape.displacements) {
        let case = Some(case.name.as_str());
        fields.extend([
            Nodal::new(mesh, (FieldKind::Scalar, "von Mises stress"), case, |node| &stress[node..=node]),
            Nodal::new(mesh, (FieldKind::Displacement, "displacement"), case, |node| &moved[node]),
        ]);
    }
    for (case, values) in problem.heat_cases.iter().zip(&shape.temperatures) {
        let what = (FieldKind::Scalar, "temperature");
        fields.push(Nodal::new(mesh, what, Some(&case.name), |node| &values[node..=node]));
    }
    for (name, mode) in names::modes(problem).iter().zip(&shape.modes).filter(|it| it.1.value.is_finite()) {
        let (what, case) = match name.strip_prefix("buckling_mode_") {
            Some(case) => ((FieldKind::Buckling, "buckling mode"), Some(case)),
            None => ((FieldKind::Vibration, &*name.replacen('_', " ", 2)), None),
        };
        let mut nodal = Nodal::new(mesh, what, case, |node| &mode.shape[node]);
        nodal.field.eigenvalue = Some(mode.value);
        fields.push(nodal);
    }
    fields
}

impl Scene {
    /// The scene of a distributed `mesh` with the regions that are `wanted`, and this rank's part of its surface.
    pub fn of(
        domain: &Domain,
        mesh: &Mesh,
        wanted: impl Fn(&String) -> bool,
        fields: Vec<Nodal>,
    ) -> (Self, Surface) {
        let mut scene = Self::bare(domain, anchors::of(domain, mesh, wanted, |_| true));
        let surface = extract::surface(&mut scene, domain, mesh, &fields);
        scene.fields.extend(fields.into_iter().map(|nodal| nodal.field));
        (scene, surface)
    }

    fn bare(domain: &Domain, regions: Vec<Anchors>) -> Self {
        let (origin, scale) = (domain.bounds.low, domain.bounds.longest_side());
        Self { origin, scale, fields: Vec::new(), regions, labels: Vec::new() }
    }

    /// The numbers that the surface holds for each vertex.
    pub fn width(&self) -> usize {
        FIRST_FIELD + self.fields.iter().map(Field::components).sum::<usize>()
    }

    /// Where each scalar is among those.
    pub fn scalars(fields: &[&Field]) -> Vec<usize> {
        let start = |next: &mut usize, it: &&Field| Some(std::mem::replace(next, *next + it.components()));
        let starts = fields.iter().scan(FIRST_FIELD, start).zip(fields);
        starts.filter(|(_, field)| field.kind == FieldKind::Scalar).map(|(start, _)| start).collect()
    }

    /// That of a candidate's file, with all of its surface. The files of earlier releases have none.
    pub fn read(reader: &Reader) -> Result<Option<(Self, Surface)>> {
        let Some(json) = reader.optional::<u8>("surface/description")? else { return Ok(None) };
        let damaged = || Error::failure("/surface is damaged in this candidate's file");
        let scene: Self = serde_json::from_slice(&json).map_err(|_| damaged())?;
        let surface = Surface {
            width: scene.width(),
            vertices: reader.optional("surface/vertices")?.unwrap_or_default(),
            triangles: reader.optional("surface/triangles")?.unwrap_or_default(),
        };
        if surface.is_sound() { Ok(Some((scene, surface.welded()))) } else { Err(damaged()) }
    }
}

/// Adds `/surface` to a candidate's file. A design with no verified `shape` gets only the places of its regions.
pub fn add<const D: usize>(contents: &mut Contents, model: &Model<D>, phi: &[f64], shape: Option<&Shape<D>>) {
    let (space, conditions) = (model.space(), conditions::of(&model.problem));
    let wanted = |name: &String| conditions.iter().any(|condition| condition.on.contains(name));
    // The material holds nothing of a void region.
    let is_void = |name: &String| model.problem.design.void.names.contains(name);
    let (mut scene, surface) = match shape {
        Some(shape) => Scene::of(&space.domain, &shape.mesh, wanted, fields(&model.problem, shape)),
        None => {
            let regions = anchors::of(&space.domain, &space.mesh, wanted, |node| phi[node as usize] > 0.0);
            (Scene::bare(&space.domain, regions), Surface::empty(FIRST_FIELD))
        }
    };
    scene.regions.extend(anchors::of(&space.domain, &space.mesh, is_void, |_| true));
    let Surface { width, vertices, triangles } = surface.numbered_across(space.comm());
    contents.add("surface/vertices", vertices, Some(width));
    contents.add("surface/triangles", triangles, Some(3));
    contents.add_json("surface/description", &scene);
}

#[cfg(test)]
mod tests;
