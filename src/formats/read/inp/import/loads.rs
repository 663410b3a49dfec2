//! Concentrated and distributed loads: from the lines of a deck, and into the tables of a problem.

use super::Importer;
use super::cards::refuse;
use super::couplings::{Joint, Reference};
use super::dialect::refuse_unless_abaqus;
use super::forces::Forces;
use super::history::{Family, Given, History, Target};
use super::model::{Entry, Origin, Row};
use super::problem::{Table, number};
use super::regions::{Region, Side};
use crate::error::Result;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, add_scaled, norm};
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The targets of one line, their value, and the set that the line names.
type Line = (Vec<Target>, Point, Option<usize>);

impl Importer {
    pub(super) fn load(&mut self, entry: &Entry, family: Family, history: &mut History) -> Result<()> {
        for row in entry.rows.iter() {
            let label = row.field(1).to_uppercase();
            let (targets, value, set) = match &*label {
                _ if family == Family::Concentrated => self.concentrated(entry, row)?,
                "GRAV" | "BX" | "BY" | "BZ" => self.on_volume(entry, row, &label)?,
                _ => self.on_sides(entry, row, &label)?,
            };
            let is_captured = family == Family::Concentrated && set.is_some() && history.follows_coupling;
            if is_captured && !self.model.is_abaqus {
                let cause = "after a load on a distributing coupling, CalculiX moves this set's to that coupling; put this line first";
                return refuse_unless_abaqus(&self.model.draft, row.place, cause);
            }
            if set.is_none() {
                history.follows_coupling |=
                    matches!(targets[..], [Target::Node((node, _))] if self.distributes(node));
            }
            let given = Given { value, origin: entry.origin(set), place: row.place };
            let distinct = BTreeSet::from_iter(targets.iter().copied());
            if distinct.len() < targets.len() {
                let remark = "what this set lists more than once is loaded as often, as in CalculiX";
                self.notes.push(format!("{}: {remark}", self.model.draft.locate(row.place)));
            }
            for target in distinct {
                if self.model.is_abaqus {
                    history.replace_by_name(family, target, given);
                } else {
                    history.replace(family, target);
                    self.replace_through_couplings(target, row.place, history)?;
                }
            }
            targets.into_iter().for_each(|target| history.add(family, target, given));
        }
        Ok(())
    }

    /// In CalculiX, loads on a distributing coupling and on the nodes of its surface replace each other.
    fn replace_through_couplings(
        &mut self,
        target: Target,
        place: Place,
        history: &mut History,
    ) -> Result<()> {
        let Target::Node((node, degree)) = target else { return Ok(()) };
        let couplings = self.references.iter().filter_map(|(&reference, it)| match it {
            Reference::Region { joint: Joint::Distributing { nodes, .. }, .. } => Some((reference, nodes)),
            _ => None,
        });
        let spread = couplings.clone().find(|&(reference, _)| reference == node).map(|(_, nodes)| nodes);
        self.model.draft.spend(spread.map_or(0, BTreeSet::len), place)?;
        for freedom in spread.into_iter().flatten().flat_map(|&node| [0, 1, 2].map(|axis| (node, axis))) {
            history.replace(Family::Concentrated, Target::Node(freedom));
        }
        let alone = BTreeSet::from_iter((degree < 3).then_some(node));
        for (reference, nodes) in couplings {
            history.replace_spread(reference, nodes, spread.unwrap_or(&alone), spread.is_some(), place);
        }
        Ok(())
    }

    fn concentrated(&mut self, entry: &Entry, row: &Row) -> Result<Line> {
        let (nodes, set) = self.model.listed(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
        let (degree, [value]) = (self.degree(entry, row, 1)?, row.reals(2, &self.model.draft)?);
        let mut targets = Vec::new();
        for node in nodes {
            match self.freedom(node, degree) {
                None if value != 0.0 => return self.refuse_rotation(node, row.place),
                freedom => targets.extend(freedom.map(Target::Node)),
            }
        }
        Ok((targets, [value, 0.0, 0.0], set))
    }

    fn on_volume(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let axis = ["BX", "BY", "BZ"].iter().position(|known| *known == label);
        let (elements, set) = match row.field(0) {
            "" => ((0..self.model.draft.elements.len() as u32).collect(), None),
            field if axis.is_some() => self.model.listed(field, SetKind::Elements, entry.scope, row.place)?,
            field => self.model.members(field, SetKind::Elements, entry.scope, row.place)?,
        };
        self.model.draft.spend(elements.len(), row.place)?;
        if let Some(axis) = axis {
            if self.has_shells() && !self.model.is_abaqus {
                let cause =
                    format!("CalculiX misplaces a load of type {label} on shells and membranes; use GRAV");
                return refuse_unless_abaqus(&self.model.draft, row.place, &cause);
            }
            let [size] = row.reals(2, &self.model.draft)?;
            let force = self
                .model
                .in_plane(std::array::from_fn(|k| if k == axis { size } else { 0.0 }), row.place)?;
            return Ok((
                elements.into_iter().map(|element| Target::Volume(element, axis)).collect(),
                force,
                set,
            ));
        }
        let (size, direction) = self.directed(row)?;
        let key = (!self.model.is_abaqus).then(|| (set, direction.map(|x| (1e5 * x).round() as i32)));
        Ok((
            elements.into_iter().map(|element| Target::Gravity(element, key)).collect(),
            direction.map(|x| size * x),
            set,
        ))
    }

    fn distributes(&self, node: u32) -> bool {
        matches!(
            self.references.get(&node),
            Some(Reference::Region { joint: Joint::Distributing { .. }, .. })
        )
    }

    fn has_shells(&self) -> bool {
        self.model.types.iter().any(|(name, _)| !name.starts_with('C'))
    }

    /// A size, and then a direction, which is returned with a length of 1.
    fn directed(&self, row: &Row) -> Result<(f64, Point)> {
        let [size, direction @ ..] = row.reals::<4>(2, &self.model.draft)?;
        // As in `9,81, 1, 0`.
        if direction[0] > 1.0 && row.fields.len() > 4 {
            row.check_apart(2, &self.model.draft)?;
        }
        if !norm(direction).is_normal() {
            return Err(self.model.draft.error(row.place, "this load has no direction"));
        }
        Ok((size, self.model.in_plane(direction.map(|x| x / norm(direction)), row.place)?))
    }

    fn on_sides(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let (kind, face) = label.split_at(label.find(|c: char| c.is_ascii_digit()).unwrap_or(label.len()));
        let what = format!("*{} of type {}", entry.key, excerpt(label));
        // On a shell, these labels mean its flat face.
        if !matches!(kind, "P" | "TRVEC") || self.has_shells() {
            return refuse(&self.model.draft, row.place, what);
        }
        let has = |kind| self.model.set(row.field(0), entry.scope, kind).is_some();
        let (is_number, is_elements) = (row.field(0).parse::<u64>().is_ok(), has(SetKind::Elements));
        let is_surface = face.is_empty() || (!is_number && !is_elements && has(SetKind::Surface));
        if is_surface && (is_number || is_elements) && has(SetKind::Surface) && !self.model.is_abaqus {
            let cause = format!(
                "CalculiX takes {} for elements, and not for the surface; rename that",
                excerpt(row.field(0))
            );
            return refuse_unless_abaqus(&self.model.draft, row.place, &cause);
        }
        let (sides, set): (Vec<Side>, _) = if is_surface {
            let set = self.model.surface(row.field(0), entry.scope, row.place)?;
            let mut sides = self.body.listed_sides(&self.model.draft.sets[set]);
            if self.model.is_abaqus {
                sides = BTreeSet::from_iter(sides).into_iter().collect();
            }
            (sides, Some(set))
        } else {
            let Ok(face @ 1..) = face.parse::<u8>() else {
                return refuse(&self.model.draft, row.place, what);
            };
            let (elements, set) =
                self.model.listed(row.field(0), SetKind::Elements, entry.scope, row.place)?;
            (elements.into_iter().map(|element| (element, face - 1)).collect(), set)
        };
        let exists = |&(element, side): &Side| {
            self.model.is_cell(element)
                && usize::from(side) < self.model.draft.elements[element as usize].shape.sides().len()
        };
        if (is_surface && sides.is_empty()) || !sides.iter().all(exists) {
            return Err(self.model.draft.error(row.place, format!("{what} names no face of the body")));
        }
        if kind == "P" {
            if !sides.iter().all(|&side| self.body.free.contains(&side)) {
                return refuse(&self.model.draft, row.place, what + " on a face inside the body");
            }
            let [pressure] = row.reals(2, &self.model.draft)?;
            return Ok((sides.into_iter().map(Target::Pressure).collect(), [pressure, 0.0, 0.0], set));
        }
        let (size, direction) = self.directed(row)?;
        Ok((sides.into_iter().map(Target::Traction).collect(), direction.map(|x| size * x), set))
    }

    pub(super) fn loads(&mut self, history: &History) -> Result<Vec<Table>> {
        let (mut forces, mut tables) = (Forces::default(), Vec::new());
        let mut on_sides = BTreeMap::<(Origin, bool, Side), Point>::new();
        let mut on_elements = BTreeMap::<(Origin, bool, u32), (Point, Place)>::new();
        for (target, Given { value, origin, place }, doubt) in history.in_force() {
            if let Some((later, cause)) = doubt {
                let earlier = self.model.draft.locate(place);
                return Err(self
                    .model
                    .draft
                    .error(later, format!("{cause}. The earlier load is at {earlier}")));
            }
            let sum = match target {
                Target::Node(freedom) => {
                    self.add_force(&mut forces, freedom, value[0], origin, place)?;
                    continue;
                }
                Target::Pressure(side) | Target::Traction(side) => {
                    on_sides.entry((origin, matches!(target, Target::Pressure(_)), side)).or_default()
                }
                Target::Gravity(element, _) | Target::Volume(element, _) => {
                    let key = (origin, matches!(target, Target::Gravity(..)), element);
                    &mut on_elements.entry(key).or_insert(([0.0; 3], place)).0
                }
            };
            add_scaled(sum, 1.0, value);
        }
        let mut groups = BTreeMap::<_, (Vec<u32>, Place)>::new();
        for ((origin, is_gravity, element), (value, place)) in on_elements {
            groups
                .entry((origin, is_gravity, value.map(f64::to_bits)))
                .or_insert((Vec::new(), place))
                .0
                .push(element);
        }
        for ((origin, is_gravity, bits), (elements, place)) in groups {
            let value = bits.map(f64::from_bits);
            tables.extend(if is_gravity {
                self.gravity(&elements, Given { value, origin, place }, &mut forces)?
            } else {
                self.on_cells(&elements, origin, ("body_force", self.vector(value)), true)
            });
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

    /// The acceleration of `elements`, which are in order. Masses that it cannot take along become `forces`.
    fn gravity(&mut self, elements: &[u32], given: Given, forces: &mut Forces) -> Result<Option<Table>> {
        let Given { value, origin, place } = given;
        if self.problem.materials.iter().any(|(_, table)| table.iter().all(|(key, _)| *key != "density")) {
            return Err(self.model.draft.error(place, "gravity needs a *DENSITY in every material"));
        }
        let weighed = self.masses.iter().filter(|mass| elements.binary_search(&mass.element).is_ok());
        let weighed: Vec<(u32, f64)> = weighed.map(|mass| (mass.node, mass.value)).collect();
        // A mass on a reference node weighs there, and not where it is spread.
        let takes_masses = weighed.len() == self.masses.len()
            && weighed.iter().all(|(node, _)| !self.references.contains_key(node));
        let table = self.on_cells(elements, origin, ("acceleration", self.vector(value)), takes_masses);
        if table.as_ref().is_none_or(|table| table.len() > 1) {
            for ((node, mass), axis) in weighed.into_iter().flat_map(|it| [0, 1, 2].map(|axis| (it, axis))) {
                self.add_force(forces, (node, axis), mass * value[axis], origin, place)?;
            }
        }
        Ok(table)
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
