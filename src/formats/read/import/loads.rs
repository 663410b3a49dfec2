//! Gathers the loads of a step, and turns them into the tables of a case.

use super::Importer;
use super::forces::Forces;
use super::masses::Mass;
use super::model::{Dialect, Origin, refuse};
use super::problem::{DIGITS, Table, number, rounded};
use super::regions::{Region, Side};
use crate::error::Result;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, add_scaled, cross, difference};
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

#[derive(Default)]
pub struct Loads {
    forces: Forces,
    /// By whether it is a pressure, which is in the first component.
    on_sides: BTreeMap<(Origin, bool, Side), Point>,
    /// Those on cells.
    pub tables: Vec<Table>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Axis {
    pub point: Point,
    /// A unit vector.
    pub direction: Point,
}

impl Loads {
    pub fn add_pressure(&mut self, side: Side, pressure: f64, origin: Origin) {
        self.on_sides.entry((origin, true, side)).or_default()[0] += pressure;
    }

    pub fn add_traction(&mut self, side: Side, traction: Point, origin: Origin) {
        add_scaled(self.on_sides.entry((origin, false, side)).or_default(), 1.0, traction);
    }
}

impl<D: Dialect> Importer<D> {
    pub fn loads(&mut self, Loads { forces, on_sides, mut tables }: Loads) -> Vec<Table> {
        let mut groups = BTreeMap::<_, BTreeSet<Side>>::new();
        for ((origin, is_pressure, side), value) in
            on_sides.into_iter().filter(|(_, value)| *value != [0.0; 3])
        {
            groups.entry((origin, is_pressure, value.map(f64::to_bits))).or_default().insert(side);
        }
        for ((origin, is_pressure, bits), sides) in groups {
            let value = bits.map(f64::from_bits);
            let load =
                if is_pressure { ("pressure", number(value[0])) } else { ("traction", self.vector(value)) };
            tables.push(vec![("on", self.name(Region::Sides(sides), Some(origin), "face")), load]);
        }
        [self.forces(forces), tables].concat()
    }

    /// Adds a force or a moment on a node.
    pub fn add_vector(
        &mut self,
        loads: &mut Loads,
        (node, is_moment): (u32, bool),
        vector: Point,
        origin: Origin,
        place: Place,
    ) -> Result<()> {
        // What is left of a component after a turn into other axes is no load.
        let kept = rounded(vector, DIGITS);
        for axis in (0..3).filter(|&axis| kept[axis] != 0.0) {
            let freedom = (node, axis + 3 * usize::from(is_moment));
            if self.freedom(node, freedom.1).is_none() && !self.has_rotation_node(node) {
                return refuse(
                    &self.model.draft,
                    place,
                    "a moment that the node's coupling does not pass on",
                );
            }
            self.add_force(&mut loads.forces, freedom, vector[axis], origin, place)?;
        }
        Ok(())
    }

    /// The acceleration of `elements`, which are in order.
    pub fn add_gravity(
        &mut self,
        loads: &mut Loads,
        elements: &[u32],
        value: Point,
        origin: Origin,
        place: Place,
    ) -> Result<()> {
        self.check_density("gravity", place)?;
        self.pull(loads, elements, ("acceleration", self.vector(value)), |_| value, (origin, place))
    }

    /// The centrifugal load of `elements`, which are in order, at this `square` of the angular velocity.
    pub fn add_spin(
        &mut self,
        loads: &mut Loads,
        elements: &[u32],
        (axis, square): (Axis, f64),
        origin: Origin,
        place: Place,
    ) -> Result<()> {
        let (draft, Axis { point, direction }) = (&self.model.draft, axis);
        if square < 0.0 {
            return refuse(draft, place, "a centrifugal load that pulls inwards");
        } else if self.model.dimension == 2 && direction[..2] != [0.0; 2] {
            return refuse(draft, place, "a centrifugal load whose axis is not across the 2D mesh");
        } else if let Some(mass) = self.masses.iter().find(|mass| mass.has_rotary_inertia) {
            return refuse(draft, mass.place, format!("{} with rotary inertia, in a spin,", D::WORDS.mass));
        }
        self.check_density("a centrifugal load", place)?;
        let axis = if self.model.dimension == 3 {
            format!("axis = {}, ", self.vector(direction))
        } else {
            String::new()
        };
        let table = format!(
            "{{ {axis}point = {}, rpm = {} }}",
            self.vector(point),
            number(60.0 * square.sqrt() / TAU)
        );
        let pull = |at: Point| cross(cross(direction, difference(at, point)), direction).map(|x| square * x);
        self.pull(loads, elements, ("rotation", table), pull, (origin, place))
    }

    /// A `load` on the mass of `elements`, which is this `pull` at each point. Masses that it cannot take along become forces.
    fn pull(
        &mut self,
        loads: &mut Loads,
        elements: &[u32],
        load: (&'static str, String),
        pull: impl Fn(Point) -> Point,
        (origin, place): (Origin, Place),
    ) -> Result<()> {
        self.model.draft.spend(self.masses.len(), place)?;
        let is_in =
            |mass: &&Mass| mass.element.is_none_or(|element| elements.binary_search(&element).is_ok());
        let weighed = Vec::from_iter(self.masses.iter().filter(is_in).copied());
        // A mass on a reference node weighs there, and not where it is spread.
        let takes_masses = weighed.len() == self.masses.len()
            && weighed
                .iter()
                .all(|mass| !self.references.contains_key(&mass.node) && mass.offset == [0.0; 3]);
        let table = self.on_cells(elements, origin, load, takes_masses);
        if table.as_ref().is_none_or(|table| table.len() > 1) {
            for mass in weighed {
                let mut centre = self.model.point(mass.node);
                add_scaled(&mut centre, 1.0, mass.offset);
                let weight = pull(centre).map(|x| mass.value * x);
                let moment = cross(mass.offset, weight);
                if moment != [0.0; 3] && !self.references.contains_key(&mass.node) {
                    let what = format!("{} with an offset from a node that cannot turn", D::WORDS.mass);
                    return refuse(&self.model.draft, mass.place, what);
                }
                self.add_vector(loads, (mass.node, false), weight, origin, place)?;
                self.add_vector(loads, (mass.node, true), moment, origin, mass.place)?;
            }
        }
        loads.tables.extend(table);
        Ok(())
    }

    /// A `load` on the cells among `elements`. If those are all and it `may_be_global`, it names no region.
    pub fn on_cells(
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
