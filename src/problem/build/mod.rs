//! Checks the keys of a file against one another, and builds the [`Problem`].

mod cases;
mod design;
mod front;
mod geometry;
mod goals;
mod heat;
mod materials;
mod method;
mod supports;

use super::against_mesh::Demand;
use super::document::Document;
use super::fault::{Checked, Fault, ensure};
use super::file::{File, Finite, Regions, Vector};
use super::{Output, Problem, Selection};
use crate::mesh::simplex::{Point, norm};
use std::path::Path;

pub fn problem(file: &File, document: &Document, folder: &Path) -> Checked<Problem> {
    let mut builder = Builder { document, demands: Vec::new() };
    let mesh = builder.mesh(&file.mesh, folder)?;
    let regions = builder.regions(&file.regions)?;
    let (material, other_materials) = builder.materials(file)?;
    let design = builder.design(&file.design)?;
    let cases = builder.cases(file)?;
    let heat_cases = builder.heat_cases(file)?;
    let (objectives, constraints) = builder.goals(file, &cases)?;
    let front = front::settings(file, &objectives, &constraints);
    let mut problem = Problem {
        mesh,
        regions,
        material,
        other_materials,
        rigid: builder.each("rigid", &file.rigid, |this, key, rigid| this.on(key, Some(&rigid.on)))?,
        masses: builder.each("mass", &file.mass, Builder::mass)?,
        unloaded: None,
        design,
        cases,
        heat_cases,
        reference_temperature: file.material.reference_temperature.map_or(0.0, |it| it.0),
        level_set: builder.level_set(&file.level_set, &file.design),
        weights: method::oscillator(&file.weights, objectives.len())?,
        front: front?,
        objectives,
        constraints,
        solver_tolerance: file.solver.tolerance.map(|tolerance| tolerance.0),
        checkpoint_seconds: file.checkpoint.every_seconds.0,
        output: Output {
            verify: file.output.verify,
            evolution_every: file.output.evolution_every.0 as usize,
            fitted: file.output.fitted,
        },
        loads_whole_cells: false,
        demands: Vec::new(),
    };
    problem.front.lightest = problem.front.lightest.filter(|_| problem.has_a_task());
    problem.unloaded = builder.unloaded_case(file, &problem)?;
    materials::check_constants(file, &problem)?;
    heat::count_from_datums(&mut problem)?;
    problem.demands = builder.demands;
    Ok(file.design.min_buckling.iter().fold(problem, |problem, min| problem.with_min_buckling(min.0)))
}

/// Each method's `key` is the dotted key of the value that it is given.
struct Builder<'a> {
    document: &'a Document,
    demands: Vec<Demand>,
}

impl Builder<'_> {
    /// Notes that `key` makes sense in one dimension only.
    fn demand(&mut self, dimension: usize, key: &str, reason: &str) {
        self.demands.push(Demand {
            dimension,
            place: self.document.place(key),
            reason: format!("{key} {reason}"),
        });
    }

    fn per_axis<'v, T>(&mut self, key: &str, vector: &'v Vector<T>) -> &'v [T] {
        self.demand(vector.0.len(), key, &format!("has {} numbers", vector.0.len()));
        &vector.0
    }

    fn point(&mut self, key: &str, vector: &Vector) -> Point {
        let entries = self.per_axis(key, vector);
        std::array::from_fn(|axis| entries.get(axis).map_or(0.0, |entry| entry.0))
    }

    fn direction(&mut self, key: &str, vector: &Vector) -> Checked<Point> {
        let direction = self.point(key, vector);
        ensure(norm(direction) > 0.0, key, "is zero, so it points nowhere")?;
        Ok(direction.map(|entry| entry / norm(direction)))
    }

    /// The direction that something turns about. One along z serves in 2D too, and is the default there.
    fn turning_axis(&mut self, key: &str, vector: Option<&Vector>) -> Checked<Point> {
        let Some(vector) = vector else {
            self.demand(2, key, "is left out");
            return Ok([0.0, 0.0, 1.0]);
        };
        match vector.0[..] {
            [Finite(0.0), Finite(0.0), Finite(z)] if z != 0.0 => Ok([0.0, 0.0, z.signum()]),
            _ => self.direction(key, vector),
        }
    }

    fn selection(&self, key: &str, regions: &Regions) -> Selection {
        Selection {
            names: regions.0.iter().map(|name| name.0.clone()).collect(),
            place: self.document.place(key),
        }
    }

    /// The `on` of the table at `key`, which must name a region.
    fn on(&self, key: &str, regions: Option<&Regions>) -> Checked<Selection> {
        let key = format!("{key}.on");
        let selection = self.selection(&key, required(&key, regions)?);
        ensure(!selection.names.is_empty(), key, "names no region")?;
        Ok(selection)
    }

    /// Builds each entry of the list at `key`.
    fn each<T, U>(
        &mut self,
        key: &str,
        entries: &[T],
        mut build: impl FnMut(&mut Self, &str, &T) -> Checked<U>,
    ) -> Checked<Vec<U>> {
        entries
            .iter()
            .enumerate()
            .map(|(index, entry)| build(self, &format!("{key}.{index}"), entry))
            .collect()
    }
}

fn required<T>(key: &str, value: Option<T>) -> Checked<T> {
    value.ok_or_else(|| Fault::new(key, "is missing"))
}

/// The first entry that is `alike` an earlier one: the earlier index, then its own.
fn first_repeat<T>(entries: &[T], alike: impl Fn(&T, &T) -> bool) -> Option<(usize, usize)> {
    let mut pairs = (0..entries.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    pairs.find(|&(earlier, later)| alike(&entries[earlier], &entries[later]))
}
