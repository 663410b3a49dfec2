//! Ties between surfaces whose meshes match, which `mesh.merge` stands in for.

use super::Importer;
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::import::model::refuse;
use crate::formats::read::merge;
use crate::mesh::simplex::Bounds;
use crate::problem::Merge;
use crate::text::coordinates;
use std::collections::{BTreeMap, BTreeSet};

impl Importer {
    pub(super) fn ties(&mut self, entries: &[Entry]) -> Result<()> {
        let mut ties = entries.iter().filter(|entry| entry.key == "TIE").peekable();
        let Some(first_place) = ties.peek().map(|entry| entry.card.place) else { return Ok(()) };
        let (firsts, mut tied) = (merge::firsts(&self.model.draft, Merge::Coincident), BTreeSet::new());
        let joined = |nodes: &mut dyn Iterator<Item = u32>| {
            BTreeSet::from_iter(nodes.map(|node| firsts[node as usize]))
        };
        for (entry, row) in ties.flat_map(|entry| entry.rows.iter().map(move |row| (entry, row))) {
            let mut surface = |field: usize| {
                let set = self.model.surface(row.field(field), entry.scope, row.place)?;
                let set = &self.model.draft.sets[set];
                let corners = self.body.corners(set, &self.model);
                let sides = self
                    .body
                    .sides(set)
                    .into_iter()
                    .map(|side| joined(&mut self.model.corners(side).into_iter()));
                tied.extend(corners.iter().copied());
                Ok(((joined(&mut corners.iter().copied()), BTreeSet::from_iter(sides)), corners))
            };
            let [(one, followers), (other, leaders)] = [surface(0)?, surface(1)?];
            // One may be the larger. A surface of nodes has no sides to compare.
            let covers = |a: &(BTreeSet<u32>, BTreeSet<_>), b: &(BTreeSet<u32>, BTreeSet<_>)| {
                b.0.is_subset(&a.0) && (a.1.is_empty() || b.1.is_subset(&a.1))
            };
            if !covers(&one, &other) && !covers(&other, &one) {
                return refuse(&self.model.draft, entry.card.place, "*TIE between meshes that do not match");
            }
            let leaders = BTreeMap::from_iter(leaders.into_iter().map(|node| (firsts[node as usize], node)));
            let pairs =
                followers.into_iter().filter_map(|node| Some((node, *leaders.get(&firsts[node as usize])?)));
            self.model.deck.leaders.extend(pairs);
        }
        let mut pairs = (0..).zip(&firsts).filter(|&(node, &first)| node != first);
        if let Some((node, _)) = pairs.find(|&(node, first)| !tied.contains(&node) || !tied.contains(first)) {
            let size = Bounds::around(self.model.draft.points.iter().copied()).longest_side();
            let at = coordinates(&self.model.point(node)[..self.model.dimension], size);
            return refuse(
                &self.model.draft,
                first_place,
                format!("*TIE, in a mesh that also touches untied at {at},"),
            );
        }
        self.body.join(firsts, &self.model);
        self.problem.merges = true;
        Ok(())
    }
}
