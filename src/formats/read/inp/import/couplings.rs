//! Rigid bodies and couplings, whose reference nodes stand for a part of the mesh.

use super::Importer;
use super::dialect::refuse_unless_abaqus;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::import::body::centre;
use crate::formats::read::import::joints::{Joint, Reference};
use crate::formats::read::import::model::{Origin, refuse};
use crate::formats::read::import::regions::{Region, Side};
use crate::formats::read::inp::model::SetKind;
use std::collections::BTreeSet;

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
            (Some(reference), Some(node)) => {
                self.refer(node, Reference::Rotations(reference), &entry.source())
            }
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
        if !self.model.deck.is_abaqus {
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
        let is_centred = self.centre_test(&nodes, middle, &entry.source())?(self.model.point(reference));
        // CalculiX passes on every force, with its moment if it comes from afar. Of a surface of nodes it knows nothing.
        let is_calculix = !self.model.deck.is_abaqus && !sides.is_empty();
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
        self.refer(reference, Reference::Region { on, joint, is_centred }, &entry.source())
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
        let ([element], false) = (&elements[..], self.model.deck.is_abaqus) else {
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
        self.refer(
            self.model.draft.elements[*element as usize].nodes[0],
            Reference::Shares(shares),
            &entry.source(),
        )
    }

    fn rigid(
        &mut self,
        entry: &Entry,
        nodes: Vec<u32>,
        origin: Option<Origin>,
        reference: Option<u32>,
    ) -> Result<()> {
        let turns = self.model.deck.is_abaqus || entry.key != "RIGIDBODY";
        self.add_rigid(nodes, origin, reference.map(|node| (node, turns)).as_slice(), &entry.source())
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
}

/// Whether one of the `ranges` holds this degree of freedom. No range at all means every one.
fn covers(ranges: &[[f64; 2]], degree: usize) -> bool {
    let holds =
        |&[first, last]: &[f64; 2]| first == 0.0 || (first..=last.max(first)).contains(&(degree as f64));
    ranges.is_empty() || ranges.iter().any(holds)
}
