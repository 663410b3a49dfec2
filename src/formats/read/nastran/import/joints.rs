//! `RBE2` as rigid bodies, and `RBE3` as distributing couplings.

use super::Importer;
use crate::error::Result;
use crate::formats::read::import::body::{centre, covers};
use crate::formats::read::import::joints::{Joint, Reference};
use crate::formats::read::import::model::{Origin, Source};
use crate::formats::read::import::regions::Region;
use crate::formats::read::nastran::spiders::Spider;
use crate::mesh::lowest_connected;
use std::collections::{BTreeMap, BTreeSet};

impl Spider {
    pub(super) fn source(&self) -> Source {
        Source {
            card: format!("{} {}", if self.is_rigid { "RBE2" } else { "RBE3" }, self.tag),
            place: self.place,
        }
    }

    fn nodes(&self) -> impl Iterator<Item = u32> {
        self.legs.iter().copied().chain([self.centre])
    }
}

impl Importer {
    pub(super) fn spiders(&mut self) -> Result<()> {
        let spiders = std::mem::take(&mut self.model.deck.mesh.spiders);
        self.model.deck.expanding = spiders.iter().find(|spider| spider.expands).map(Spider::source);
        if let Some(spider) =
            spiders.iter().find(|spider| spider.dependent[..self.model.dimension].contains(&false))
        {
            return spider.source().refuse(&self.model.draft, "of only some degrees of freedom");
        }
        // Those that share a node are one body.
        let (rigid, distributing): (Vec<_>, Vec<_>) = spiders.iter().partition(|spider| spider.is_rigid);
        let lists = Vec::from_iter(rigid.iter().map(|spider| Vec::from_iter(spider.nodes())));
        let lowest = lowest_connected(lists.iter().map(Vec::as_slice), self.model.draft.points.len());
        let mut bodies = BTreeMap::<u32, Vec<&Spider>>::new();
        rigid
            .into_iter()
            .for_each(|spider| bodies.entry(lowest[spider.centre as usize]).or_default().push(spider));
        let sets = BTreeMap::from_iter(
            self.model.draft.sets.iter().zip(0..).map(|(set, index)| (set.labels[0].clone(), index)),
        );
        for spiders in bodies.values() {
            self.rigid(spiders, sets.get(&format!("rbe2 {}", spiders[0].tag)).copied().map(Origin::Set))?;
        }
        distributing.into_iter().try_for_each(|spider| self.distributing(spider))
    }

    fn rigid(&mut self, spiders: &[&Spider], origin: Option<Origin>) -> Result<()> {
        // Whether each node turns with the body.
        let mut turning = BTreeMap::new();
        for spider in spiders {
            let has_rotations = (3..6).all(|degree| spider.dependent[degree] || !self.is_in_plane(degree));
            let some_rotations = (3..6).any(|degree| spider.dependent[degree] && self.is_in_plane(degree));
            for node in BTreeSet::from_iter(spider.nodes()) {
                let turns = has_rotations || node == spider.centre;
                if turning.insert(node, turns).is_some_and(|earlier| !earlier || !turns) {
                    return spider.source().refuse(&self.model.draft, "that is hinged to another");
                }
                if !turns && some_rotations && self.body.stand_ins(&node).is_empty() {
                    return spider.source().refuse(&self.model.draft, "of only some rotations");
                }
            }
        }
        let centres = BTreeSet::from_iter(spiders.iter().map(|spider| spider.centre));
        let is_reference =
            |(node, _): &(u32, bool)| centres.contains(node) || self.body.stand_ins(node).is_empty();
        let references =
            Vec::from_iter(turning.iter().map(|(&node, &turns)| (node, turns)).filter(is_reference));
        self.add_rigid(turning.into_keys().collect(), origin, &references, &spiders[0].source())
    }

    fn distributing(&mut self, spider: &Spider) -> Result<()> {
        let (draft, source) = (&self.model.draft, spider.source());
        let translations =
            |degrees: &[bool; 6]| (0..6).all(|k| !self.is_in_plane(k) || degrees[k] == (k < 3));
        if !spider.groups.iter().all(|(_, degrees)| translations(degrees)) {
            return source.refuse(draft, "whose legs have other degrees of freedom than 123");
        }
        let legs = BTreeSet::from_iter(spider.legs.iter().copied());
        if legs.len() < spider.legs.len() || spider.groups.iter().any(|group| group.0 != spider.groups[0].0) {
            return source.refuse(draft, "whose nodes have different weights");
        }
        if legs.iter().any(|leg| self.body.stand_ins(leg).is_empty()) {
            return source.refuse(draft, "on a node that is not in the body");
        }
        let nodes = BTreeSet::from_iter(legs.iter().flat_map(|leg| self.body.stand_ins(leg)).copied());
        let sides = self.body.spanned(&nodes, &self.model);
        let is_face = !sides.is_empty() && covers(&sides, &nodes, &self.model);
        let middle = is_face.then(|| centre(&sides, &self.model));
        let is_centred = self.centre_test(&nodes, middle, &source)?(self.model.point(spider.centre));
        let region =
            if is_face { Region::Sides(sides) } else { Region::points(nodes, &self.model, &self.body) };
        if is_face {
            self.notes.push("an RBE3 on all nodes of a face spreads its loads over that face by area".into());
        }
        let joint =
            Joint::Distributing { moments: [3, 4, 5].map(|degree| spider.dependent[degree]), nodes: legs };
        let on = self.name(region, None, "rbe3");
        self.refer(spider.centre, Reference::Region { on, joint, is_centred }, &source)
    }
}
