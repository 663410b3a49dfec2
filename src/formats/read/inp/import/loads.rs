//! Concentrated and distributed loads: the lines of a deck, and those that are in force in a step.

use super::Importer;
use super::dialect::refuse_unless_abaqus;
use super::history::{Doubt, Family, Given, History, Inflow, Target};
use super::model::{Entry, Members, Row};
use crate::error::Result;
use crate::formats::read::import::joints::{Joint, Reference};
use crate::formats::read::import::loads::{Axis, Loads};
use crate::formats::read::import::model::{Origin, refuse};
use crate::formats::read::import::problem::Table;
use crate::formats::read::import::regions::Side;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, add_scaled, norm, unit};
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// The targets of one line, their value, and the set that the line names.
pub type Line = (Vec<Target>, Point, Option<usize>);

impl Importer {
    pub(super) fn load(&mut self, entry: &Entry, family: Family, history: &mut History) -> Result<()> {
        for row in entry.rows.iter() {
            let label = row.field(1).to_uppercase();
            let (mut targets, value, set) = match &*label {
                _ if family.is_heat() => self.inflow(entry, row, &label)?,
                _ if family == Family::Concentrated => self.concentrated(entry, row)?,
                "GRAV" | "BX" | "BY" | "BZ" => self.on_volume(entry, row, &label)?,
                "CENTRIF" => self.centrifugal(entry, row, history)?,
                _ => self.on_sides(entry, row, &label)?,
            };
            let is_captured = family == Family::Concentrated && set.is_some() && history.follows_coupling;
            if is_captured && !self.model.deck.is_abaqus {
                let cause = "after a load on a distributing coupling, CalculiX moves this set's to that coupling; put this line first";
                return refuse_unless_abaqus(&self.model.draft, row.place, cause);
            }
            if set.is_none() {
                history.follows_coupling |=
                    matches!(targets[..], [Target::Node((node, _))] if self.distributes(node));
            }
            let given = Given { value, origin: entry.origin(set), place: row.place };
            let distinct = BTreeSet::from_iter(targets.iter().copied());
            // CalculiX keeps the last film on a face.
            if matches!(targets[..], [Target::Heat(Inflow::Film(_)), ..]) {
                targets = Vec::from_iter(distinct.iter().copied());
                if !self.model.deck.is_abaqus {
                    targets.iter().for_each(|&target| history.clear(family, target));
                } else if targets.iter().any(|&target| history.has(family, target)) {
                    return refuse(&self.model.draft, row.place, "a second film on a face in one step");
                }
            }
            if distinct.len() < targets.len() {
                let remark = "what this set lists more than once is loaded as often, as in CalculiX";
                self.notes.push(format!("{}: {remark}", self.model.draft.locate(row.place)));
            }
            for target in distinct {
                if self.model.deck.is_abaqus {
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

    /// The elements that a line names, or else all.
    pub(super) fn elements(&mut self, entry: &Entry, row: &Row, keeps_repeats: bool) -> Result<Members> {
        let (elements, set) = match row.field(0) {
            "" => ((0..self.model.draft.elements.len() as u32).collect(), None),
            field if keeps_repeats => self.model.listed(field, SetKind::Elements, entry.scope, row.place)?,
            field => self.model.members(field, SetKind::Elements, entry.scope, row.place)?,
        };
        self.model.draft.spend(elements.len(), row.place).map(|()| (elements, set))
    }

    fn centrifugal(&mut self, entry: &Entry, row: &Row, history: &mut History) -> Result<Line> {
        let (elements, set) = self.elements(entry, row, false)?;
        let [square, a, b, c, x, y, z] = row.reals(2, &self.model.draft)?;
        if !norm([x, y, z]).is_normal() {
            return Err(self.model.draft.error(row.place, "this load has no axis"));
        }
        let axis = Axis { point: [a, b, c], direction: unit([x, y, z]) };
        self.model.draft.spend(history.spins.len(), row.place)?;
        let index = history.spins.iter().position(|known| *known == axis).unwrap_or_else(|| {
            history.spins.push(axis);
            history.spins.len() - 1
        });
        Ok((
            elements
                .into_iter()
                .map(|element| Target::Spin(element, index, set.filter(|_| !self.model.deck.is_abaqus)))
                .collect(),
            [square, 0.0, 0.0],
            set,
        ))
    }

    fn on_volume(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let axis = ["BX", "BY", "BZ"].iter().position(|known| *known == label);
        let (elements, set) = self.elements(entry, row, axis.is_some())?;
        if let Some(axis) = axis {
            if self.has_shells() && !self.model.deck.is_abaqus {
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
        let key = (!self.model.deck.is_abaqus).then(|| (set, direction.map(|x| (1e5 * x).round() as i32)));
        Ok((
            elements.into_iter().map(|element| Target::Gravity(element, key)).collect(),
            direction.map(|x| size * x),
            set,
        ))
    }

    pub(super) fn distributes(&self, node: u32) -> bool {
        matches!(
            self.references.get(&node),
            Some(Reference::Region { joint: Joint::Distributing { .. }, .. })
        )
    }

    pub(super) fn has_shells(&self) -> bool {
        self.model.deck.types.iter().any(|(name, _)| !name.trim_start_matches('D').starts_with('C'))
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

    /// The sides and the set that a line names, if its `label` is of one of these `kinds`.
    pub(super) fn sides(
        &mut self,
        entry: &Entry,
        row: &Row,
        label: &str,
        kinds: &[&str],
    ) -> Result<(Vec<Side>, Option<usize>)> {
        let (kind, face) = label.split_at(label.find(|c: char| c.is_ascii_digit()).unwrap_or(label.len()));
        let what = format!("*{} of type {}", entry.key, excerpt(label));
        // On a shell, these labels mean its flat face.
        if !kinds.contains(&kind) || self.has_shells() {
            return refuse(&self.model.draft, row.place, what);
        }
        let has = |kind| self.model.set(row.field(0), entry.scope, kind).is_some();
        let (is_number, is_elements) = (row.field(0).parse::<u64>().is_ok(), has(SetKind::Elements));
        let is_surface = face.is_empty() || (!is_number && !is_elements && has(SetKind::Surface));
        if is_surface && (is_number || is_elements) && has(SetKind::Surface) && !self.model.deck.is_abaqus {
            let cause = format!(
                "CalculiX takes {} for elements, and not for the surface; rename that",
                excerpt(row.field(0))
            );
            return refuse_unless_abaqus(&self.model.draft, row.place, &cause);
        }
        let (sides, set): (Vec<Side>, _) = if is_surface {
            let set = self.model.surface(row.field(0), entry.scope, row.place)?;
            let mut sides = self.body.listed_sides(&self.model.draft.sets[set]);
            if self.model.deck.is_abaqus {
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
        if kind == "P" && !sides.iter().all(|&side| self.body.free.contains(&side)) {
            return refuse(&self.model.draft, row.place, what + " on a face inside the body");
        }
        Ok((sides, set))
    }

    fn on_sides(&mut self, entry: &Entry, row: &Row, label: &str) -> Result<Line> {
        let (sides, set) = self.sides(entry, row, label, &["P", "TRVEC"])?;
        if label.starts_with('P') {
            let [pressure] = row.reals(2, &self.model.draft)?;
            return Ok((sides.into_iter().map(Target::Pressure).collect(), [pressure, 0.0, 0.0], set));
        }
        let (size, direction) = self.directed(row)?;
        Ok((sides.into_iter().map(Target::Traction).collect(), direction.map(|x| size * x), set))
    }

    /// Refuses a load that a later line has left in doubt.
    pub(super) fn check_sure(&self, given: Given, doubt: Option<Doubt>) -> Result<()> {
        let Some((later, cause)) = doubt else { return Ok(()) };
        let earlier = self.model.draft.locate(given.place);
        Err(self.model.draft.error(later, format!("{cause}. The earlier load is at {earlier}")))
    }

    pub(super) fn loads_in_force(&mut self, history: &History) -> Result<Vec<Table>> {
        let (mut loads, mut spun) = (Loads::default(), BTreeMap::<u32, (f64, usize, Origin, Place)>::new());
        let mut on_elements = BTreeMap::<(Origin, bool, u32), (Point, Place)>::new();
        for (target, given @ Given { value, origin, place }, doubt) in history.in_force() {
            self.check_sure(given, doubt)?;
            match target {
                Target::Heat(_) => {}
                Target::Node((node, degree)) => {
                    let vector = self.axes_of((node, degree))[degree % 3].map(|x| x * value[0]);
                    self.add_vector(&mut loads, (node, degree >= 3), vector, origin, place)?;
                }
                Target::Pressure(side) => loads.add_pressure(side, value[0], origin),
                Target::Traction(side) => loads.add_traction(side, value, origin),
                Target::Gravity(element, _) | Target::Volume(element, _) => {
                    let key = (origin, matches!(target, Target::Gravity(..)), element);
                    add_scaled(&mut on_elements.entry(key).or_insert(([0.0; 3], place)).0, 1.0, value);
                }
                Target::Spin(element, axis, _) => {
                    let (square, first_axis, ..) = spun.entry(element).or_insert((0.0, axis, origin, place));
                    // CalculiX keeps one of two on an element.
                    if *first_axis != axis || (*square != 0.0 && !self.model.deck.is_abaqus) {
                        return refuse(
                            &self.model.draft,
                            place,
                            "a second *DLOAD of type CENTRIF on an element",
                        );
                    }
                    *square += value[0];
                }
            }
        }
        let mut spins = BTreeMap::new();
        for (element, (square, axis, origin, place)) in spun.into_iter().filter(|(_, it)| it.0 != 0.0) {
            spins.entry((axis, square.to_bits())).or_insert((Vec::new(), origin, place)).0.push(element);
        }
        for ((axis, bits), (elements, origin, place)) in spins {
            self.add_spin(&mut loads, &elements, (history.spins[axis], f64::from_bits(bits)), origin, place)?;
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
            if is_gravity {
                self.add_gravity(&mut loads, &elements, value, origin, place)?;
            } else {
                loads.tables.extend(self.on_cells(
                    &elements,
                    origin,
                    ("body_force", self.vector(value)),
                    true,
                ));
            }
        }
        Ok(self.loads(loads))
    }
}
