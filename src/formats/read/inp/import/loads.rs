//! Concentrated and distributed loads, as the steps define and redefine them.

use super::Importer;
use super::cards::refuse;
use super::forces::Forces;
use super::model::{Entry, Origin, Row};
use super::problem::{Table, number};
use super::regions::{Region, Side};
use super::supports::Freedom;
use crate::error::Result;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, norm};
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The loads that one `OP=NEW` removes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Concentrated,
    Distributed,
    /// Abaqus keeps those of `*DSLOAD` apart.
    OnSurfaces,
}

/// What a load acts on. Loads on one target add up within a step, and replace those of the steps before.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Node(Freedom),
    Pressure(Side),
    Traction(Side),
    /// Elements, their set, and the direction that tells two gravities apart in CalculiX.
    Gravity(Rc<[u32]>, Option<usize>, [i64; 3]),
    /// Elements, their set, and an axis.
    Volume(Rc<[u32]>, Option<usize>, usize),
}

#[derive(Clone)]
struct Given {
    /// A scalar is in the first component.
    value: Point,
    origin: Origin,
    step: usize,
    place: Place,
}

#[derive(Clone, Default)]
pub struct Loads {
    given: BTreeMap<(Family, Target), Vec<Given>>,
    step: usize,
}

impl Loads {
    pub fn len(&self) -> usize {
        self.given.values().map(Vec::len).sum()
    }

    pub fn begin_step(&mut self) {
        self.step += 1;
    }

    pub fn remove(&mut self, family: Family) {
        self.given.retain(|(own, _), _| *own != family);
    }
}

/// The targets of one line, their value, and the set that the line names.
type Line = (Vec<Target>, Point, Option<usize>);

impl Importer {
    pub(super) fn load(&mut self, entry: &Entry, family: Family, loads: &mut Loads) -> Result<()> {
        for row in entry.rows.iter() {
            let label = row.field(1).to_uppercase();
            let (targets, value, set) = match &*label {
                _ if family == Family::Concentrated => self.concentrated(entry, row)?,
                "GRAV" | "BX" | "BY" | "BZ" => self.on_volume(entry, row, &label)?,
                _ => self.on_sides(entry, row, &label)?,
            };
            for target in targets {
                let list = loads.given.entry((family, target)).or_default();
                if list.first().is_some_and(|given| given.step < loads.step) {
                    list.clear();
                }
                list.push(Given { value, origin: entry.origin(set), step: loads.step, place: row.place });
            }
        }
        Ok(())
    }

    fn concentrated(&mut self, entry: &Entry, row: &Row) -> Result<Line> {
        let (nodes, set) = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
        let (degree, [value]) = (self.degree(entry, row, 1)?, row.reals(2, &self.model.draft)?);
        Ok((
            nodes.into_iter().map(|node| Target::Node(self.freedom(node, degree))).collect(),
            [value, 0.0, 0.0],
            set,
        ))
    }

    fn on_volume(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let (elements, set) = match row.field(0) {
            "" => ((0..self.model.draft.elements.len() as u32).collect(), None),
            field => self.model.members(field, SetKind::Elements, entry.scope, row.place)?,
        };
        self.model.draft.spend(elements.len(), row.place)?;
        if let Some(axis) = ["BX", "BY", "BZ"].iter().position(|known| *known == label) {
            let [size] = row.reals(2, &self.model.draft)?;
            let force = self
                .model
                .in_plane(std::array::from_fn(|k| if k == axis { size } else { 0.0 }), row.place)?;
            return Ok((vec![Target::Volume(elements.into(), set, axis)], force, set));
        }
        let (size, direction) = self.directed(row)?;
        let key = direction.map(|x| if self.model.is_abaqus { 0 } else { (1e5 * x).round() as i64 });
        Ok((vec![Target::Gravity(elements.into(), set, key)], direction.map(|x| size * x), set))
    }

    /// A size, and then a direction, which is returned with a length of 1.
    fn directed(&self, row: &Row) -> Result<(f64, Point)> {
        let [size, direction @ ..] = row.reals::<4>(2, &self.model.draft)?;
        if !norm(direction).is_normal() {
            return Err(self.model.draft.error(row.place, "this load has no direction"));
        }
        Ok((size, self.model.in_plane(direction.map(|x| x / norm(direction)), row.place)?))
    }

    fn on_sides(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let (kind, face) = label.split_at(label.find(|c: char| c.is_ascii_digit()).unwrap_or(label.len()));
        let what = format!("*{} of type {}", entry.key, excerpt(label));
        // On a shell, these labels mean its flat face.
        let has_shells = self.model.types.iter().any(|(name, _)| !name.starts_with('C'));
        if !matches!(kind, "P" | "TRVEC") || has_shells {
            return refuse(&self.model.draft, row.place, what);
        }
        let is_surface = face.is_empty()
            || self.model.set(row.field(0), entry.scope, SetKind::Elements).is_none()
                && self.model.set(row.field(0), entry.scope, SetKind::Surface).is_some();
        let (sides, set): (Vec<Side>, _) = if is_surface {
            let set = self.model.surface(row.field(0), entry.scope, row.place)?;
            (self.body.sides(&self.model.draft.sets[set]).into_iter().collect(), Some(set))
        } else {
            let Ok(face @ 1..) = face.parse::<u8>() else {
                return refuse(&self.model.draft, row.place, what);
            };
            let elements = self.model.members(row.field(0), SetKind::Elements, entry.scope, row.place)?.0;
            (elements.into_iter().map(|element| (element, face - 1)).collect(), None)
        };
        let exists = |&(element, side): &Side| {
            self.model.is_cell(element)
                && usize::from(side) < self.model.draft.elements[element as usize].shape.sides().len()
        };
        if (is_surface && sides.is_empty()) || !sides.iter().all(exists) {
            return Err(self.model.draft.error(row.place, format!("{what} names no face of the body")));
        }
        if kind == "P" {
            if !sides.iter().all(|side| self.body.free.contains(side)) {
                return refuse(&self.model.draft, row.place, what + " on a face inside the body");
            }
            let [pressure] = row.reals(2, &self.model.draft)?;
            return Ok((sides.into_iter().map(Target::Pressure).collect(), [pressure, 0.0, 0.0], set));
        }
        let (size, direction) = self.directed(row)?;
        Ok((sides.into_iter().map(Target::Traction).collect(), direction.map(|x| size * x), set))
    }

    pub(super) fn loads(&mut self, loads: &Loads) -> Result<Vec<Table>> {
        let (mut forces, mut tables) = (Forces::default(), Vec::new());
        let mut on_sides = BTreeMap::<(Origin, bool, Side), Point>::new();
        let all =
            loads.given.iter().flat_map(|((_, target), list)| list.iter().map(move |given| (target, given)));
        for (target, &Given { value, origin, place, .. }) in all.filter(|(_, given)| given.value != [0.0; 3])
        {
            match *target {
                Target::Node(freedom) => self.add_force(&mut forces, freedom, value[0], origin, place)?,
                Target::Pressure(side) | Target::Traction(side) => {
                    let sum =
                        on_sides.entry((origin, matches!(target, Target::Pressure(_)), side)).or_default();
                    (0..3).for_each(|k| sum[k] += value[k]);
                }
                Target::Volume(ref elements, ..) => {
                    tables.extend(self.on_cells(elements, origin, ("body_force", self.vector(value)), true));
                }
                Target::Gravity(ref elements, ..) => {
                    if self
                        .problem
                        .materials
                        .iter()
                        .any(|(_, table)| table.iter().all(|(key, _)| *key != "density"))
                    {
                        return Err(self
                            .model
                            .draft
                            .error(place, "gravity needs a *DENSITY in every material"));
                    }
                    let weighed =
                        self.masses.iter().filter(|mass| elements.binary_search(&mass.element).is_ok());
                    let weighed: Vec<(u32, f64)> = weighed.map(|mass| (mass.node, mass.value)).collect();
                    // A mass on a reference node weighs there, and not where it is spread.
                    let takes_masses = weighed.len() == self.masses.len()
                        && weighed.iter().all(|(node, _)| !self.references.contains_key(node));
                    let table =
                        self.on_cells(elements, origin, ("acceleration", self.vector(value)), takes_masses);
                    if table.as_ref().is_none_or(|table| table.len() > 1) {
                        for ((node, mass), axis) in
                            weighed.into_iter().flat_map(|it| [0, 1, 2].map(|axis| (it, axis)))
                        {
                            self.add_force(&mut forces, (node, axis), mass * value[axis], origin, place)?;
                        }
                    }
                    tables.extend(table);
                }
            }
        }
        let mut groups = BTreeMap::<_, BTreeSet<Side>>::new();
        for ((origin, is_pressure, side), value) in on_sides {
            groups.entry((origin, is_pressure, value.map(f64::to_bits))).or_default().insert(side);
        }
        for ((origin, is_pressure, bits), sides) in groups {
            let value = bits.map(f64::from_bits);
            let load =
                if is_pressure { ("pressure", number(value[0])) } else { ("traction", self.vector(value)) };
            tables.push(vec![("on", self.name(Region::Sides(sides), Some(origin), "face")), load]);
        }
        Ok([self.forces(forces), tables].concat())
    }

    /// A `load` on the cells among `elements`. If those are all and it `may_be_global`, it names no region.
    fn on_cells(
        &mut self,
        elements: &[u32],
        origin: Origin,
        load: (&'static str, String),
        may_be_global: bool,
    ) -> Option<Table> {
        let cells =
            BTreeSet::from_iter(elements.iter().copied().filter(|&element| self.model.is_cell(element)));
        match cells.len() {
            0 => None,
            count if may_be_global && count == self.cell_count => Some(vec![load]),
            _ => Some(vec![("on", self.name(Region::Cells(cells), Some(origin), "cells")), load]),
        }
    }
}
