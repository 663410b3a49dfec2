//! What a deck gives single nodes: masses, axes of their own, and springs to the ground.

use super::Importer;
use super::dialect::refuse_unless_abaqus;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::element::{Element, Shape};
use crate::formats::read::frame::{Frame, GLOBAL, Kind, across};
use crate::formats::read::import::joints::{Joint, Reference};
use crate::formats::read::import::masses::Mass;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::springs::Spring;
use crate::formats::read::inp::model::SetKind;
use crate::mesh::simplex::{cross, difference, unit};
use std::collections::{BTreeMap, BTreeSet};

impl Importer {
    pub(super) fn masses(&mut self, entries: &[Entry]) -> Result<()> {
        // The last card for an element holds.
        let (mut given, mut masses) = (BTreeMap::new(), Vec::new());
        for entry in entries.iter().filter(|entry| entry.key == "MASS") {
            let elements = self.model.named_by(entry, "ELSET", SetKind::Elements)?.0;
            let [value] = entry.rows.first().map_or(Ok([0.0]), |row| row.reals(0, &self.model.draft))?;
            given.extend(elements.into_iter().map(|element| (element, (value, entry.card.place))));
        }
        let springs = self.spring_elements();
        for (element, (value, place)) in given.into_iter().filter(|(_, (value, _))| *value != 0.0) {
            let Element { shape, nodes: [node, ..], .. } = self.model.draft.elements[element as usize];
            if shape != Shape::Point || springs.contains(&element) {
                return Err(self.model.draft.error(place, "*MASS needs elements of type MASS"));
            }
            if self.distributes(node) && !self.model.deck.is_abaqus {
                let cause = "CalculiX passes no mass on through *DISTRIBUTING; put it on the surface's nodes";
                return refuse_unless_abaqus(&self.model.draft, place, cause);
            }
            masses.push(Mass {
                element: Some(element),
                node,
                value,
                offset: [0.0; 3],
                has_rotary_inertia: false,
                place,
            });
        }
        self.add_masses(masses)
    }

    pub(super) fn transforms(&mut self, entries: &[Entry]) -> Result<()> {
        // CalculiX heeds the axes of a rigid body's nodes, but not those of every coupling.
        let mut coupled = BTreeSet::new();
        for (&node, reference) in &self.references {
            match reference {
                Reference::Region { joint: Joint::Rigid { turns: false }, .. } | Reference::Rotations(_) => {
                    continue;
                }
                Reference::Region { joint: Joint::Distributing { nodes, .. }, .. } => coupled.extend(nodes),
                Reference::Shares(shares) => coupled.extend(shares.iter().map(|share| share.0)),
                Reference::Region { .. } => {}
            }
            coupled.insert(node);
        }
        for entry in entries.iter().filter(|entry| entry.key == "TRANSFORM") {
            let nodes = self.model.named_by(entry, "NSET", SetKind::Nodes)?.0;
            let (draft, source, instance) =
                (&self.model.draft, entry.source(), &self.model.deck.instances[entry.scope]);
            if instance.rotation.is_some() || instance.translation != [0.0; 3] {
                return source.refuse(draft, "within a part that is moved");
            }
            let [a, b, c, x, y, z] = entry.rows.first().map_or(Ok([0.0; 6]), |row| row.reals(0, draft))?;
            let (first, second) = ([a, b, c], [x, y, z]);
            let frame = if entry.card.get("TYPE").is_some_and(|kind| kind.eq_ignore_ascii_case("C")) {
                let axis = difference(second, first);
                Frame::new(Kind::Cylindrical, first, axis, across(unit(axis))[0])
            } else {
                Frame::new(Kind::Rectangular, [0.0; 3], cross(first, second), first)
            };
            let frame = frame
                .ok_or_else(|| draft.error(source.place, "the two points of this *TRANSFORM give no axes"))?;
            for node in nodes {
                if !self.model.deck.is_abaqus && coupled.contains(&node) {
                    return source.refuse(draft, "on the nodes of a coupling");
                }
                let axes = frame.axes_at(self.model.point(node));
                if self.frames.insert(node, axes).is_some_and(|earlier| earlier != axes) {
                    return source.refuse(draft, "on a node that has another");
                }
            }
        }
        Ok(())
    }

    fn spring_elements(&self) -> BTreeSet<u32> {
        let placed =
            self.model.deck.assembly.placed.iter().flat_map(|placed| placed.elements.values().flatten());
        placed.filter(|(_, kind)| kind.is_spring).map(|(element, _)| *element).collect()
    }

    pub(super) fn springs(&mut self, entries: &[Entry]) -> Result<()> {
        let (all, mut given) = (self.spring_elements(), BTreeMap::new());
        for entry in entries.iter().filter(|entry| entry.key == "SPRING") {
            let elements = self.model.named_by(entry, "ELSET", SetKind::Elements)?.0;
            let (draft, source) = (&self.model.draft, entry.source());
            let [first, second] = &entry.rows[..] else {
                return source.refuse(draft, "with other data than a degree of freedom and one stiffness");
            };
            let (degree, [stiffness]) = (self.degree(entry, first, 0)?, second.reals(0, draft)?);
            for element in elements {
                let node = self.model.draft.elements[element as usize].nodes[0];
                if !all.contains(&element) {
                    return Err(draft.error(source.place, "*SPRING needs elements of type SPRING1"));
                }
                if degree >= 3 || self.frames.contains_key(&node) {
                    return source.refuse(draft, "against a rotation, or on a node with a *TRANSFORM,");
                }
                given.insert(
                    element,
                    Spring { node, direction: GLOBAL[degree], stiffness, source: source.clone() },
                );
            }
        }
        if let Some(&bare) = all.iter().find(|element| !given.contains_key(element)) {
            let Element { tag, place, .. } = self.model.draft.elements[bare as usize];
            return refuse(&self.model.draft, place, format!("element {tag}, which has no *SPRING,"));
        }
        self.add_springs(given.into_values().collect())
    }
}
