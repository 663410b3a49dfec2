//! Rigid bodies and couplings, whose reference nodes stand for a part of the mesh, and point masses.

use super::Importer;
use super::body::centre;
use super::cards::refuse;
use super::dialect::refuse_unless_abaqus;
use super::model::{Entry, Origin};
use super::problem::number;
use super::regions::{Region, Side};
use crate::error::Result;
use crate::formats::read::element::{Element, Shape};
use crate::formats::read::inp::model::SetKind;
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Bounds, Point, centroid, difference, norm};
use std::collections::{BTreeMap, BTreeSet};

/// A reference node is at the centre of its region within this share of the region's size.
const CENTRED: f64 = 0.01;

/// What a reference node stands for.
pub enum Reference {
    /// A region, by its name in the problem.
    Region { on: String, joint: Joint, is_centred: bool },
    /// Nodes that each take this share of a force.
    Shares(Vec<(u32, f64)>),
    /// CalculiX has a second node for the rotations of this reference node.
    Rotations(u32),
}

/// How a reference node is joined to its region.
pub enum Joint {
    /// The node itself `turns`, but for that of CalculiX's `*RIGID BODY`.
    Rigid { turns: bool },
    /// It passes on the `moments` about these axes, to these `nodes`.
    Distributing { moments: [bool; 3], nodes: BTreeSet<u32> },
}

/// The mass of a point element.
pub struct Mass {
    pub element: u32,
    pub node: u32,
    pub value: f64,
    pub place: Place,
}

impl Importer {
    pub(super) fn couplings(&mut self, entries: &[Entry]) -> Result<()> {
        let is_kind = |entry: &&Entry| matches!(&*entry.key, "KINEMATIC" | "DISTRIBUTING");
        for (index, entry) in entries.iter().enumerate() {
            let error = |cause| Err(self.model.draft.error(entry.card.place, cause));
            match &*entry.key {
                "RIGIDBODY" => self.rigid_body(entry)?,
                "KINEMATICCOUPLING" => self.kinematic_coupling(entry)?,
                "DISTRIBUTINGCOUPLING" => self.distributing_coupling(entry)?,
                "COUPLING" => match entries.get(index + 1).filter(is_kind) {
                    Some(kind) => self.coupling(entry, kind)?,
                    None => return error("*KINEMATIC or *DISTRIBUTING must follow *COUPLING"),
                },
                _ if is_kind(&entry) && (index == 0 || entries[index - 1].key != "COUPLING") => {
                    return error("this card follows no *COUPLING");
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn rigid_body(&mut self, entry: &Entry) -> Result<()> {
        let (mut nodes, mut origin) = (Vec::new(), None);
        for parameter in ["NSET", "TIENSET", "PINNSET"].into_iter().filter(|it| entry.card.get(it).is_some())
        {
            let (members, set) = self.model.named_by(entry, parameter, SetKind::Nodes)?;
            nodes.extend(members);
            origin = set.map(Origin::Set);
        }
        if entry.card.get("ELSET").is_some() {
            let elements = self.model.named_by(entry, "ELSET", SetKind::Elements)?.0;
            nodes.extend(
                elements.iter().flat_map(|&element| self.model.draft.elements[element as usize].corners()),
            );
        }
        let mut node_of =
            |parameter| entry.card.get(parameter).map(|_| self.one_node(entry, parameter)).transpose();
        let (reference, rotations) = (node_of("REFNODE")?, node_of("ROTNODE")?);
        self.rigid(entry, nodes, origin, reference)?;
        match (reference, rotations) {
            (Some(reference), Some(node)) => self.refer(node, Reference::Rotations(reference), entry),
            (None, Some(_)) => Err(self.model.draft.error(entry.card.place, "ROT NODE needs a REF NODE")),
            _ => Ok(()),
        }
    }

    fn kinematic_coupling(&mut self, entry: &Entry) -> Result<()> {
        let (mut nodes, mut origin) = (Vec::new(), None);
        for row in entry.rows.iter() {
            self.check_coupled(&[row.reals(1, &self.model.draft)?], self.model.dimension, entry)?;
            let (members, set) = self.model.members(row.field(0), SetKind::Nodes, entry.scope, row.place)?;
            nodes.extend(members);
            origin = set.map(Origin::Set);
        }
        let reference = self.one_node(entry, "REFNODE")?;
        self.rigid(entry, nodes, origin, Some(reference))
    }

    fn coupling(&mut self, entry: &Entry, kind: &Entry) -> Result<()> {
        let reference = self.one_node(entry, "REFNODE")?;
        let name = entry.card.name("SURFACE", &self.model.draft)?;
        let index = self.model.surface(name, entry.scope, entry.card.place)?;
        let (set, origin) = (&self.model.draft.sets[index], Some(Origin::Set(index)));
        let (nodes, sides) = (self.body.corners(set, &self.model), self.body.sides(set));
        let ranges =
            kind.rows.iter().map(|row| row.reals(0, &self.model.draft)).collect::<Result<Vec<_>>>()?;
        if !self.model.is_abaqus {
            self.check_calculix_coupling(kind, index)?;
        }
        if kind.key == "KINEMATIC" {
            self.check_coupled(&ranges, self.model.dimension, kind)?;
            return self.rigid(entry, nodes.into_iter().collect(), origin, Some(reference));
        }
        if let Some(place) = self.model.uneven_weight(index) {
            return refuse(
                &self.model.draft,
                place,
                "*SURFACE whose nodes have different weights, under *DISTRIBUTING,",
            );
        }
        let middle = (!sides.is_empty()).then(|| centre(&sides, &self.model));
        let is_centred = self.is_centred(reference, &nodes, middle, entry)?;
        // CalculiX passes on every force, with its moment if it comes from afar. Of a surface of nodes it knows nothing.
        let is_calculix = !self.model.is_abaqus && !sides.is_empty();
        if !is_calculix {
            let last = if is_centred || self.model.dimension == 2 { self.model.dimension } else { 6 };
            self.check_coupled(&ranges, last, kind)?;
        }
        let moments = [4, 5, 6].map(|degree| covers(&ranges, degree) && !(is_calculix && ranges.is_empty()));
        let shares = sides.iter().flat_map(|&side| self.body.shares(side, &self.model));
        let joint = Joint::Distributing { moments, nodes: shares.map(|(node, _)| node).collect() };
        let region = if sides.is_empty() {
            Region::points(nodes, &self.model, &self.body)
        } else {
            Region::Sides(sides)
        };
        let on = self.name(region, origin, "coupled");
        self.refer(reference, Reference::Region { on, joint, is_centred }, entry)
    }

    /// Refuses a coupling of this `kind` that CalculiX would pass over or distort without a word.
    fn check_calculix_coupling(&self, kind: &Entry, surface: usize) -> Result<()> {
        let set = &self.model.draft.sets[surface];
        let sides: Vec<Side> = self.body.listed_sides(set);
        let cause = if !sides.is_empty() && !set.nodes.is_empty() {
            "of a surface of nodes and one of faces with one name, CalculiX couples only the first; rename one"
        } else if !sides.is_empty() && self.model.dimension == 2 {
            "CalculiX couples nothing to the edges of a 2D mesh"
        } else if kind.key == "KINEMATIC" && kind.rows.is_empty() {
            "CalculiX couples only the degrees of freedom that are listed; add a line such as `1, 3`"
        } else if kind.key == "DISTRIBUTING" && sides.len() > self.body.sides(set).len() {
            "the surface lists a face twice, which CalculiX gives twice its share; list it once"
        } else {
            return Ok(());
        };
        refuse_unless_abaqus(&self.model.draft, kind.card.place, cause)
    }

    /// CalculiX's, which shares out forces by weight and passes no moment. Abaqus's does, and is another coupling.
    fn distributing_coupling(&mut self, entry: &Entry) -> Result<()> {
        let elements = self.model.named_by(entry, "ELSET", SetKind::Elements)?.0;
        let ([element], false) = (&elements[..], self.model.is_abaqus) else {
            return refuse(&self.model.draft, entry.card.place, "*DISTRIBUTING COUPLING, unlike *COUPLING,");
        };
        let mut shares = Vec::new();
        for row in entry.rows.iter() {
            let [weight] = row.reals(1, &self.model.draft)?;
            let nodes = self.model.listed(row.field(0), SetKind::Nodes, entry.scope, row.place)?.0;
            shares.extend(nodes.into_iter().map(|node| (node, weight)));
        }
        if BTreeSet::from_iter(shares.iter().map(|share| share.0)).len() < shares.len() {
            let cause =
                "CalculiX loses a part of the load on a coupling that lists a node twice; list each once";
            return Err(self.model.draft.error(entry.card.place, cause));
        }
        let total: f64 = shares.iter().map(|share| share.1).sum();
        if !total.is_normal() {
            return Err(self.model.draft.error(entry.card.place, "the weights add up to nothing"));
        }
        shares.iter_mut().for_each(|share| share.1 /= total);
        self.refer(self.model.draft.elements[*element as usize].nodes[0], Reference::Shares(shares), entry)
    }

    fn rigid(
        &mut self,
        entry: &Entry,
        nodes: Vec<u32>,
        origin: Option<Origin>,
        reference: Option<u32>,
    ) -> Result<()> {
        if nodes.iter().any(|node| Some(*node) != reference && self.references.contains_key(node)) {
            return refuse(
                &self.model.draft,
                entry.card.place,
                format!("*{} on a reference node", entry.card.keyword),
            );
        }
        let mut nodes: BTreeSet<u32> = nodes.into_iter().chain(reference).collect();
        if nodes.iter().flat_map(|node| self.body.stand_ins(node)).any(|end| !nodes.contains(end)) {
            let what = format!("*{} on a mid-side node without the ends of its edge", entry.card.keyword);
            return refuse(&self.model.draft, entry.card.place, what);
        }
        nodes.retain(|&node| self.body.is_corner(node));
        let is_centred = self.is_centred(reference.unwrap_or(0), &nodes, None, entry)?;
        let on = self.name(Region::Nodes(nodes), origin, "rigid");
        self.problem.rigid.push(vec![("on", on.clone())]);
        let joint = Joint::Rigid { turns: self.model.is_abaqus || entry.key != "RIGIDBODY" };
        reference.map_or(Ok(()), |node| self.refer(node, Reference::Region { on, joint, is_centred }, entry))
    }

    fn refer(&mut self, node: u32, reference: Reference, entry: &Entry) -> Result<()> {
        let is_rigid = matches!(reference, Reference::Region { joint: Joint::Rigid { .. }, .. });
        let is_in_mesh = !is_rigid && !self.body.stand_ins(&node).is_empty();
        if self.references.insert(node, reference).is_some() || is_in_mesh {
            let what = format!("*{} whose reference node is also used elsewhere", entry.card.keyword);
            return refuse(&self.model.draft, entry.card.place, what);
        }
        Ok(())
    }

    fn one_node(&mut self, entry: &Entry, parameter: &str) -> Result<u32> {
        match self.model.named_by(entry, parameter, SetKind::Nodes)?.0[..] {
            [node] => Ok(node),
            _ => Err(self.model.draft.error(entry.card.place, format!("{parameter} must name one node"))),
        }
    }

    /// Refuses `ranges` of degrees of freedom that leave out one up to `last`.
    fn check_coupled(&self, ranges: &[[f64; 2]], last: usize, entry: &Entry) -> Result<()> {
        if (1..=last).all(|degree| covers(ranges, degree)) {
            return Ok(());
        }
        refuse(
            &self.model.draft,
            entry.card.place,
            format!("*{} of only some degrees of freedom", entry.card.keyword),
        )
    }

    /// Whether `node` lies at the `middle` of `nodes`, which is by default their mean.
    fn is_centred(
        &self,
        node: u32,
        nodes: &BTreeSet<u32>,
        middle: Option<Point>,
        entry: &Entry,
    ) -> Result<bool> {
        let nodes = Vec::from_iter(nodes.iter().copied());
        if nodes.is_empty() {
            return Err(self
                .model
                .draft
                .error(entry.card.place, format!("*{} holds no node of the body", entry.card.keyword)));
        }
        let middle = middle.unwrap_or_else(|| centroid(&self.model.draft.points, &nodes));
        let size = Bounds::around(nodes.iter().map(|&node| self.model.point(node))).longest_side();
        Ok(norm(difference(self.model.point(node), middle)) <= CENTRED * size)
    }

    pub(super) fn masses(&mut self, entries: &[Entry]) -> Result<()> {
        // The last card for an element holds.
        let (mut given, mut on_mesh) = (BTreeMap::new(), BTreeMap::new());
        for entry in entries.iter().filter(|entry| entry.key == "MASS") {
            let elements = self.model.named_by(entry, "ELSET", SetKind::Elements)?.0;
            let [value] = entry.rows.first().map_or(Ok([0.0]), |row| row.reals(0, &self.model.draft))?;
            given.extend(elements.into_iter().map(|element| (element, (value, entry.card.place))));
        }
        for (element, (value, place)) in given.into_iter().filter(|(_, (value, _))| *value != 0.0) {
            let Element { shape, nodes: [node, ..], .. } = self.model.draft.elements[element as usize];
            match self.references.get(&node) {
                _ if shape != Shape::Point => {
                    return Err(self.model.draft.error(place, "*MASS needs elements of type MASS"));
                }
                Some(Reference::Region { joint: Joint::Distributing { .. }, .. })
                    if !self.model.is_abaqus =>
                {
                    let cause =
                        "CalculiX passes no mass on through *DISTRIBUTING; put it on the surface's nodes";
                    return refuse_unless_abaqus(&self.model.draft, place, cause);
                }
                Some(Reference::Region { on, .. }) => {
                    self.problem.masses.push(vec![("on", on.clone()), ("value", number(value))])
                }
                None if !self.body.stand_ins(&node).is_empty() => {
                    on_mesh.entry(node).or_insert([0.0; 3])[0] += value
                }
                _ => {
                    return refuse(
                        &self.model.draft,
                        place,
                        "*MASS on a node that is not joined to the body",
                    );
                }
            }
            self.masses.push(Mass { element, node, value, place });
        }
        for (on, [value, ..]) in self.lumped(on_mesh, None, "mass") {
            self.problem.masses.push(vec![("on", on), ("value", number(value))]);
        }
        Ok(())
    }
}

/// Whether one of the `ranges` holds this degree of freedom. No range at all means every one.
fn covers(ranges: &[[f64; 2]], degree: usize) -> bool {
    let holds =
        |&[first, last]: &[f64; 2]| first == 0.0 || (first..=last.max(first)).contains(&(degree as f64));
    ranges.is_empty() || ranges.iter().any(holds)
}
