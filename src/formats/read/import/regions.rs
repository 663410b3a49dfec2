//! Names the nodes, sides and cells that the problem refers to: by the deck's own sets, or else by new ones.

use super::body::Body;
use super::model::{Dialect, Model, Origin};
use crate::formats::read::draft::Draft;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeFrom;

/// An element, and the number of its side from 0.
pub type Side = (u32, u8);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Region {
    /// Corner nodes, with the free faces between them.
    Nodes(BTreeSet<u32>),
    /// Corner nodes alone.
    Points(BTreeSet<u32>),
    Sides(BTreeSet<Side>),
    Cells(BTreeSet<u32>),
}

pub struct Regions {
    /// The deck's sets whose names mean just this region in a problem.
    own: FxHashMap<Region, Vec<(usize, String)>>,
    made: FxHashMap<Region, String>,
    /// In lower case.
    taken: FxHashSet<String>,
    /// The numbers that are left for each stem.
    numbers: FxHashMap<String, RangeFrom<u64>>,
}

impl Regions {
    pub fn new(named: Vec<(Region, usize, String)>, draft: &Draft) -> Self {
        let mut own: FxHashMap<Region, Vec<_>> = FxHashMap::default();
        named.into_iter().for_each(|(region, set, name)| own.entry(region).or_default().push((set, name)));
        let taken = draft.sets.iter().flat_map(|set| &set.labels).map(|label| label.to_lowercase()).collect();
        Self { own, made: FxHashMap::default(), taken, numbers: FxHashMap::default() }
    }

    /// The name of `region`. That of its `origin` comes first, and a new one is made of `stem`.
    pub fn name(&mut self, region: Region, origin: Option<Origin>, stem: &str) -> String {
        if let Some(sets) = self.own.get(&region) {
            let best =
                sets.iter().min_by_key(|(set, name)| (origin != Some(Origin::Set(*set)), name.len(), *set));
            return best.expect("an entry has a set").1.clone();
        }
        let fresh = || {
            let mut names =
                self.numbers.entry(stem.into()).or_insert(1..).map(|number| format!("{stem}_{number}"));
            names.find(|name| self.taken.insert(name.clone())).expect("the names do not end")
        };
        self.made.entry(region).or_insert_with(fresh).clone()
    }

    /// The new regions, by name.
    pub fn made(&self) -> BTreeMap<&str, &Region> {
        self.made.iter().map(|(region, name)| (name.as_str(), region)).collect()
    }
}

impl Region {
    /// Corner nodes that share a total evenly. Where they span no face, a plain node set does that too.
    pub fn points(nodes: BTreeSet<u32>, model: &Model<impl Dialect>, body: &Body) -> Self {
        let spans = |&side: &Side| {
            model.corners(side).iter().filter(|it| nodes.contains(it)).count() >= model.dimension
        };
        if body.free_sides_at(nodes.iter().copied()).iter().any(spans) {
            Self::Points(nodes)
        } else {
            Self::Nodes(nodes)
        }
    }
}
