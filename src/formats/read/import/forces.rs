//! Turns forces on nodes into loads on regions.
//!
//! Preprocessors write a force on a face as its nodes' shares. It is put back on the face, where it means the same on any
//! mesh. Other forces stay on their nodes, and a mid-side node gives half to each end of its edge.

use super::Importer;
use super::body::{centre, connected};
use super::joints::Reference;
use super::model::{Dialect, Origin, refuse};
use super::problem::{Table, number, rounded};
use super::regions::{Region, Side};
use super::supports::Freedom;
use crate::error::Result;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Bounds, Point, add_scaled, centroid, difference, norm};
use std::collections::{BTreeMap, BTreeSet};

/// Nodal forces are those of an even traction if they differ from them by this share in all.
/// Preprocessors measure curved faces in their own ways.
const MISFIT: f64 = 0.03;

pub type Field = BTreeMap<u32, Point>;

#[derive(Default)]
pub struct Forces {
    on_mesh: BTreeMap<Origin, Field>,
    /// The force and the moment on each reference node.
    on_references: BTreeMap<u32, [Point; 2]>,
}

impl<D: Dialect> Importer<D> {
    /// Adds a force along a global axis, or a moment about one.
    pub(super) fn add_force(
        &mut self,
        forces: &mut Forces,
        (node, degree): Freedom,
        value: f64,
        origin: Origin,
        place: Place,
    ) -> Result<()> {
        let draft = &mut self.model.draft;
        let shares = match self.references.get(&node) {
            _ if value == 0.0 => return Ok(()),
            _ if self.model.dimension == 2 && (2..5).contains(&degree) => {
                return refuse(draft, place, format!("{} across the plane of a 2D mesh", D::WORDS.force));
            }
            Some(Reference::Region { .. }) => {
                forces.on_references.entry(node).or_default()[degree / 3][degree % 3] += value;
                return Ok(());
            }
            _ if degree >= 3 => {
                return refuse(
                    draft,
                    place,
                    format!("{} with a moment on a node that cannot turn", D::WORDS.force),
                );
            }
            Some(Reference::Shares(shares)) => &shares[..],
            _ => &[(node, 1.0)],
        };
        draft.spend(shares.len(), place)?;
        for (node, share) in shares {
            if self.body.stand_ins(node).is_empty() {
                return refuse(
                    draft,
                    place,
                    format!("{} on a node that is not joined to the body", D::WORDS.force),
                );
            }
            forces.on_mesh.entry(origin).or_default().entry(*node).or_default()[degree] += share * value;
        }
        Ok(())
    }

    pub(super) fn forces(&mut self, forces: Forces) -> Vec<Table> {
        let mut tables = Vec::new();
        for (node, [force, moment]) in forces.on_references {
            let Reference::Region { on, .. } = &self.references[&node] else { continue };
            let mut table = vec![("on", on.clone())];
            if force != [0.0; 3] {
                table.extend([("force", self.vector(force)), ("at", self.vector(self.model.point(node)))]);
            }
            let written = if self.model.dimension == 2 { number(moment[2]) } else { self.vector(moment) };
            table.extend((moment != [0.0; 3]).then_some(("moment", written)));
            tables.extend((table.len() > 1).then_some(table));
        }
        for (origin, mut field) in forces.on_mesh {
            for patch in self.patches(&field) {
                let Some((on, total, at)) = self.on_face(patch, &mut field, origin, "forces") else {
                    continue;
                };
                let table = [("on", on), ("force", self.vector(total))].into_iter();
                tables.push(table.chain(at.map(|at| ("at", self.vector(at)))).collect());
            }
            let points = self.lumped(field, Some(origin), "load");
            tables.extend(
                points.into_iter().map(|(on, force)| vec![("on", on), ("force", self.vector(force))]),
            );
        }
        tables
    }

    /// The same for heat, which is in the first component.
    pub fn powers(&mut self, fields: BTreeMap<Origin, Field>) -> Vec<Table> {
        let mut totals = Vec::new();
        for (origin, mut field) in fields {
            for patch in self.patches(&field) {
                totals.extend(
                    self.on_face(patch, &mut field, origin, "powers").map(|(on, total, _)| (on, total)),
                );
            }
            totals.extend(self.lumped(field, Some(origin), "heated"));
        }
        totals.into_iter().map(|(on, total)| vec![("on", on), ("power", number(total[0]))]).collect()
    }

    /// The connected sets of free sides on which every node that takes a share is loaded.
    pub(super) fn patches(&self, field: &Field) -> Vec<BTreeSet<Side>> {
        let near = self.body.free_sides_at(field.keys().flat_map(|node| self.body.stand_ins(node)).copied());
        let is_loaded = |&side: &Side| {
            self.body
                .shares(side, &self.model)
                .iter()
                .all(|(node, share)| *share == 0.0 || field.contains_key(node))
        };
        connected(near.into_iter().filter(is_loaded).collect(), &self.model)
    }

    /// Takes the forces on `patch` out of `field`, if they are an even load on it. A note calls them `what`.
    /// Returns the region, their total, and the point that it acts at, unless that is the centre.
    fn on_face(
        &mut self,
        patch: BTreeSet<Side>,
        field: &mut Field,
        origin: Origin,
        what: &str,
    ) -> Option<(String, Point, Option<Point>)> {
        let mut shares = BTreeMap::<u32, f64>::new();
        for (node, share) in patch.iter().flat_map(|&side| self.body.shares(side, &self.model)) {
            *shares.entry(node).or_default() += share;
        }
        let (nodes, area) = (Vec::from_iter(shares.keys().copied()), shares.values().sum::<f64>());
        let (force, mut total) = (|node: &u32| field.get(node).copied().unwrap_or_default(), [0.0; 3]);
        nodes.iter().for_each(|node| add_scaled(&mut total, 1.0, force(node)));
        let misfit =
            shares.iter().map(|(node, share)| norm(difference(force(node), total.map(|x| x * share / area))));
        let mut point = None;
        if misfit.sum::<f64>() > MISFIT * norm(total) || !norm(total).is_normal() {
            // One value on every node of a face is meant as an even load too. Corners alone can keep it as it is.
            if nodes.iter().all(|&node| self.body.is_corner(node))
                || nodes.iter().any(|node| force(node) != force(&nodes[0]))
            {
                return None;
            }
            let at = centroid(&self.model.draft.points, &nodes);
            let size = Bounds::around(nodes.iter().map(|&node| self.model.point(node))).longest_side();
            point = (norm(difference(at, centre(&patch, &self.model))) > 1e-6 * size).then_some(at);
            self.notes
                .push(format!("equal {what} on all nodes of a second-order face are spread over it by area"));
        }
        nodes.iter().for_each(|node| _ = field.remove(node));
        Some((self.name(Region::Sides(patch), Some(origin), "face"), total, point))
    }

    /// Moves values to corner nodes. Returns a region for the nodes of each value, and its total.
    pub(super) fn lumped(
        &mut self,
        field: Field,
        origin: Option<Origin>,
        stem: &str,
    ) -> Vec<(String, Point)> {
        // Nodes that a tie joins count once, as the first that has a value.
        let mut at_corners = BTreeMap::<u32, (u32, Point)>::new();
        for (node, value) in field {
            let corners = self.body.stand_ins(&node);
            for &corner in corners {
                let (_, sum) =
                    at_corners.entry(self.body.firsts[corner as usize]).or_insert((corner, [0.0; 3]));
                add_scaled(sum, 1.0 / corners.len() as f64, value);
            }
        }
        let mut groups = BTreeMap::<_, (BTreeSet<u32>, Point)>::new();
        for (node, value) in at_corners.into_values().filter(|(_, value)| *value != [0.0; 3]) {
            let (nodes, total) = groups.entry(rounded(value, 6).map(f64::to_bits)).or_default();
            nodes.insert(node);
            add_scaled(total, 1.0, value);
        }
        let named =
            |(nodes, total)| (self.name(Region::points(nodes, &self.model, &self.body), origin, stem), total);
        groups.into_values().map(named).collect()
    }
}
