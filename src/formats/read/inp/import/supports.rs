//! Boundary conditions.

use super::Importer;
use super::cards::refuse;
use super::couplings::{Joint, Reference};
use super::dialect::refuse_unless_abaqus;
use super::model::{Entry, Origin, Row};
use super::problem::{Table, text};
use super::regions::Region;
use crate::error::Result;
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Bounds, Point};
use crate::text::excerpt;
use std::collections::{BTreeMap, BTreeSet};

/// A node and a degree of freedom: 0 to 2 along the axes, and 3 to 5 about them.
pub type Freedom = (u32, usize);

/// Abaqus's names for sets of degrees of freedom.
#[rustfmt::skip]
const NAMED: [(&str, &[usize]); 8] = [
    ("ENCASTRE", &[0, 1, 2, 3, 4, 5]), ("PINNED", &[0, 1, 2]),
    ("XSYMM", &[0, 4, 5]), ("YSYMM", &[1, 3, 5]), ("ZSYMM", &[2, 3, 4]),
    ("XASYMM", &[1, 2, 3]), ("YASYMM", &[0, 2, 4]), ("ZASYMM", &[0, 1, 5]),
];

pub fn named(label: &str) -> Option<&'static [usize]> {
    NAMED.iter().find(|(name, _)| label.eq_ignore_ascii_case(name)).map(|(_, degrees)| *degrees)
}

#[derive(Clone)]
struct Held {
    value: f64,
    /// All that ask for this value, so that each keeps its whole set.
    origins: BTreeSet<Origin>,
    place: Place,
}

#[derive(Clone, Default)]
pub struct Supports(BTreeMap<Freedom, Held>);

impl Supports {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn moves(&self) -> bool {
        self.0.values().any(|held| held.value != 0.0)
    }

    pub fn stand_still(&mut self) {
        self.0.values_mut().for_each(|held| held.value = 0.0);
    }
}

/// The displacement along each axis that is held.
type Motion = [Option<f64>; 3];

impl Importer {
    /// The degree of freedom that a card means, with those of a rotation node moved to its reference node.
    /// There is none if the solver would pass it over.
    pub(super) fn freedom(&self, node: u32, degree: usize) -> Option<Freedom> {
        let exists = match self.references.get(&node) {
            Some(&Reference::Rotations(reference)) => return (degree < 3).then_some((reference, 3 + degree)),
            _ if degree < 3 => true,
            Some(Reference::Region { joint: Joint::Rigid { turns }, .. }) => *turns,
            Some(Reference::Region { joint: Joint::Distributing { moments, .. }, .. }) => moments[degree - 3],
            _ => true,
        };
        exists.then_some((node, degree))
    }

    /// Refuses a line about a rotation that a reference node does not pass on.
    pub(super) fn refuse_rotation<T>(&self, node: u32, place: Place) -> Result<T> {
        let draft = &self.model.draft;
        if let Some(Reference::Region { joint: Joint::Distributing { .. }, .. }) = self.references.get(&node)
        {
            let cause =
                "*DISTRIBUTING passes on only the moments whose degrees of freedom it lists; list `1, 6`";
            return Err(draft.error(place, cause));
        }
        let cause = "CalculiX passes over degrees of freedom 4 to 6 of a *RIGID BODY; its rotations are 1 to 3 of its ROT NODE";
        refuse_unless_abaqus(draft, place, cause)
    }

    /// Whether `node` belongs to a rigid body with a `ROT NODE`, which only CalculiX has.
    fn has_rotation_node(&self, node: u32) -> bool {
        let pairs = |(&own, it): (&u32, &Reference)| matches!(*it, Reference::Rotations(of) if node == of || node == own);
        self.references.iter().any(pairs)
    }

    /// Whether the problem has this degree of freedom.
    pub(super) fn is_in_plane(&self, degree: usize) -> bool {
        self.model.dimension == 3 || matches!(degree, 0 | 1 | 5)
    }

    /// The degree of freedom in a field, counted from 0.
    pub(super) fn degree(&self, entry: &Entry, row: &Row, field: usize) -> Result<usize> {
        match row.field(field).parse::<usize>() {
            Ok(degree @ 1..=6) => Ok(degree - 1),
            _ => refuse(
                &self.model.draft,
                row.place,
                format!("*{} on the degree of freedom {}", entry.key, excerpt(row.field(field))),
            ),
        }
    }

    pub(super) fn boundary(&mut self, entry: &Entry, supports: &mut Supports) -> Result<()> {
        for row in entry.rows.iter() {
            let (nodes, set) = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
            let degrees = match named(row.field(1)) {
                Some(degrees) => degrees.to_vec(),
                None if row.field(2) == "0" && !self.model.is_abaqus => {
                    let cause =
                        "with 0 for the last degree of freedom, CalculiX holds nothing; leave it blank";
                    return refuse_unless_abaqus(&self.model.draft, row.place, cause);
                }
                None => {
                    let last = if matches!(row.field(2), "" | "0") { 1 } else { 2 };
                    Vec::from_iter(self.degree(entry, row, 1)?..=self.degree(entry, row, last)?)
                }
            };
            let [given] = row.reals(3, &self.model.draft)?;
            let (value, place) = (if entry.card.get("FIXED").is_some() { 0.0 } else { given }, row.place);
            if degrees.is_empty() {
                return Err(self.model.draft.error(place, "the last degree of freedom is below the first"));
            }
            for (node, degree) in
                nodes.iter().flat_map(|&node| degrees.iter().map(move |&degree| (node, degree)))
            {
                let Some((node, degree)) = self.freedom(node, degree) else {
                    if value != 0.0 || !self.has_rotation_node(node) {
                        return self.refuse_rotation(node, place);
                    }
                    let remark =
                        "degrees of freedom 4 to 6 of a rigid body's node hold nothing, as in CalculiX";
                    self.notes.push(format!("{}: {remark}", self.model.draft.locate(place)));
                    continue;
                };
                let is_in_mesh = !self.body.stand_ins(&node).is_empty();
                let exists = self.is_in_plane(degree)
                    && (self.references.contains_key(&node) || (is_in_mesh && degree < 3));
                if exists {
                    let old = supports.0.remove(&(node, degree)).filter(|old| old.value == value);
                    let mut origins = old.map(|old| old.origins).unwrap_or_default();
                    origins.insert(entry.origin(set));
                    self.model.draft.spend(1, place)?;
                    supports.0.insert((node, degree), Held { value, origins, place });
                } else if value != 0.0 && (is_in_mesh || self.references.contains_key(&node)) {
                    return refuse(
                        &self.model.draft,
                        place,
                        "*BOUNDARY that turns a node of the body, or moves a 2D one out of its plane,",
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn supports(&mut self, supports: &Supports) -> Result<Vec<Table>> {
        let (mut motions, mut referred) = (BTreeMap::<(Origin, u32), Motion>::new(), BTreeMap::new());
        for (&(node, degree), held) in &supports.0 {
            self.model.draft.spend(held.origins.len(), held.place)?;
            let is_alone =
                |&leader: &u32| supports.0.get(&(leader, degree)).is_none_or(|it| it.value != held.value);
            if !self.model.is_abaqus && self.leaders.get(&node).is_some_and(is_alone) {
                let cause = "CalculiX unties a node that is held on the first surface of a *TIE; hold that of the second too";
                return refuse_unless_abaqus(&self.model.draft, held.place, cause);
            }
            if self.references.contains_key(&node) {
                referred.entry(node).or_insert(([None; 6], held.place)).0[degree] = Some(held.value);
            } else if self.body.is_corner(node) {
                held.origins
                    .iter()
                    .for_each(|&it| motions.entry((it, node)).or_default()[degree] = Some(held.value));
            } else if !self.body.stand_ins(&node).iter().all(|&end| supports.0.contains_key(&(end, degree))) {
                return refuse(
                    &self.model.draft,
                    held.place,
                    "*BOUNDARY on a mid-side node without the ends of its edge",
                );
            }
        }
        let mut groups = BTreeMap::<_, BTreeSet<u32>>::new();
        for ((origin, node), motion) in motions {
            groups.entry((origin, motion.map(|it| it.map(f64::to_bits)))).or_default().insert(node);
        }
        let mut tables = Vec::new();
        for ((origin, motion), nodes) in groups {
            let on = self.name(Region::Nodes(nodes), Some(origin), "support");
            tables.push(self.support(on, motion.map(|it| it.map(f64::from_bits)), None));
        }
        for (node, (values, place)) in referred {
            tables.extend(self.rigid_supports(node, values, place)?);
        }
        Ok(tables)
    }

    /// A rigid body is held at its reference node, and kept from turning at further points.
    fn rigid_supports(&self, node: u32, values: [Option<f64>; 6], place: Place) -> Result<Vec<Table>> {
        let Reference::Region { on, joint: Joint::Rigid { .. }, .. } = &self.references[&node] else {
            return refuse(
                &self.model.draft,
                place,
                "*BOUNDARY on the reference node of a distributing coupling",
            );
        };
        let (motion, at) = ([values[0], values[1], values[2]], self.model.point(node));
        let is_clamped =
            |k: usize| !self.is_in_plane(k) || values[k].is_some_and(|value| k < 3 || value == 0.0);
        if (0..6).all(is_clamped) {
            return Ok(vec![self.support(on.clone(), motion, None)]);
        }
        let arm = Bounds::around(self.model.draft.points.iter().copied()).longest_side();
        let mut tables = vec![self.support(on.clone(), motion, Some(at))];
        for (axis, angle) in (0..3).filter_map(|axis| Some((axis, values[3 + axis]?))) {
            // A point on an arm along one of the other two axes moves along the third.
            let choices =
                [([2, 1], angle), ([1, 2], -angle)].map(|(pair, turn)| (pair.map(|k| (axis + k) % 3), turn));
            let Some(([moved, along], turn, shift)) =
                choices.iter().find_map(|&(pair, turn)| Some((pair, turn, motion[pair[0]]?)))
            else {
                return refuse(
                    &self.model.draft,
                    place,
                    "*BOUNDARY on the rotation of a rigid body that may shift freely",
                );
            };
            let (mut held, mut point) = ([None; 3], at);
            held[moved] = Some(shift + turn * arm);
            point[along] += arm;
            tables.push(self.support(on.clone(), held, Some(point)));
        }
        Ok(tables)
    }

    fn support(&self, on: String, motion: Motion, at: Option<Point>) -> Table {
        let axes = Vec::from_iter(
            (0..3).filter(|&axis| motion[axis].is_some()).map(|axis| text(["x", "y", "z"][axis])),
        );
        let fix =
            if axes.len() == self.model.dimension { text("all") } else { format!("[{}]", axes.join(", ")) };
        let (mut table, displacement) =
            (vec![("on", on), ("fix", fix)], motion.map(Option::unwrap_or_default));
        table.extend((displacement != [0.0; 3]).then(|| ("displacement", self.vector(displacement))));
        table.extend(at.map(|at| ("at", self.vector(at))));
        table
    }
}
