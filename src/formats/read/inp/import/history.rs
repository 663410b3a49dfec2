//! The loads in force, as the steps add, replace and remove them.

use crate::formats::read::import::loads::Axis;
use crate::formats::read::import::model::Origin;
use crate::formats::read::import::regions::Side;
use crate::formats::read::import::supports::Freedom;
use crate::formats::read::place::Place;
use crate::mesh::simplex::Point;
use std::collections::{BTreeMap, BTreeSet};

/// The loads that one `OP=NEW` removes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Concentrated,
    Distributed,
    /// Abaqus keeps those of `*DSLOAD` apart.
    OnSurfaces,
    Powers,
    Fluxes,
    FluxesOnSurfaces,
    Films,
    FilmsOnSurfaces,
}

impl Family {
    /// That of a card, by its key.
    pub fn of(key: &str, is_abaqus: bool) -> Option<Self> {
        Some(match key {
            "CLOAD" => Self::Concentrated,
            "DSLOAD" if is_abaqus => Self::OnSurfaces,
            "DLOAD" | "DSLOAD" => Self::Distributed,
            "CFLUX" => Self::Powers,
            "DFLUX" => Self::Fluxes,
            "DSFLUX" => Self::FluxesOnSurfaces,
            "FILM" => Self::Films,
            "SFILM" => Self::FilmsOnSurfaces,
            _ => return None,
        })
    }

    pub fn is_heat(self) -> bool {
        !matches!(self, Self::Concentrated | Self::Distributed | Self::OnSurfaces)
    }
}

/// What a load acts on. Loads on one target add up within a step, and replace those of the steps before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Node(Freedom),
    Pressure(Side),
    Traction(Side),
    /// An element, with the set and the direction that tell two gravities apart in CalculiX.
    Gravity(u32, Option<(Option<usize>, [i32; 3])>),
    /// An element and an axis.
    Volume(u32, usize),
    /// An element, which of the `spins` it turns about, and in CalculiX the set.
    Spin(u32, usize, Option<usize>),
    Heat(Inflow),
}

/// Where heat enters: at a node, through a side or in an element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inflow {
    Power(u32),
    Flux(Side),
    Film(Side),
    Source(u32),
}

#[derive(Clone, Copy)]
pub struct Given {
    /// A scalar is in the first component. A film has its coefficient and its ambient.
    pub value: Point,
    pub origin: Origin,
    pub place: Place,
}

/// A later line, and why it leaves open what becomes of a load. Giving the load anew in that step settles it.
pub type Doubt = (Place, &'static str);

#[derive(Clone)]
struct Record {
    given: Given,
    step: usize,
    doubt: Option<Doubt>,
}

#[derive(Clone, Default)]
pub struct History {
    records: BTreeMap<(Family, Target), Vec<Record>>,
    step: usize,
    pub spins: Vec<Axis>,
    /// Whether this step has had a load on a distributing coupling.
    pub follows_coupling: bool,
}

impl History {
    pub fn len(&self) -> usize {
        self.records.values().map(Vec::len).sum()
    }

    pub fn begin_step(&mut self) {
        (self.step, self.follows_coupling) = (self.step + 1, false);
    }

    /// The loads that are not zero.
    pub fn in_force(&self) -> impl Iterator<Item = (Target, Given, Option<Doubt>)> {
        let all = self
            .records
            .iter()
            .flat_map(|(&(_, target), list)| list.iter().map(move |it| (target, it.given, it.doubt)));
        all.filter(|(_, given, _)| given.value != [0.0; 3])
    }

    pub fn remove(&mut self, family: Family) {
        self.records.retain(|(own, _), _| *own != family);
    }

    /// The same, as CalculiX does it at `place`. Powers at nodes go with the forces.
    pub fn remove_but_body_forces(&mut self, family: Family, place: Place) {
        let cause = "in CalculiX, OP=NEW does not remove a load of type BX, BY or BZ; give it a value in this step, if need be 0";
        self.records.retain(|&(own, target), list| {
            let stays = own == family && matches!(target, Target::Volume(..));
            list.iter_mut().filter(|_| stays).for_each(|record| record.doubt = Some((place, cause)));
            stays || own != family && (own, family) != (Family::Powers, Family::Concentrated)
        });
    }

    pub fn add(&mut self, family: Family, target: Target, given: Given) {
        self.records.entry((family, target)).or_default().push(Record {
            given,
            step: self.step,
            doubt: None,
        });
    }

    /// Drops all that is on `target`.
    pub fn clear(&mut self, family: Family, target: Target) {
        self.records.remove(&(family, target));
    }

    /// Whether this step has put anything on `target`.
    pub fn has(&self, family: Family, target: Target) -> bool {
        self.records.get(&(family, target)).is_some_and(|list| list.iter().any(|it| it.step == self.step))
    }

    /// Drops what the steps before put on `target`.
    pub fn replace(&mut self, family: Family, target: Target) {
        if let Some(list) = self.records.get_mut(&(family, target)) {
            list.retain(|record| record.step == self.step);
        }
    }

    /// The same for Abaqus, which is sure to replace only what was given under the same name as `new`.
    pub fn replace_by_name(&mut self, family: Family, target: Target, new: Given) {
        if let Some(list) = self.records.get_mut(&(family, target)) {
            list.retain(|old| old.step == self.step || old.given.origin.set() != new.origin.set());
        }
        let cause = "Abaqus may add this load or replace one of an earlier step, which is on the same place under another \
                     name; use the same name, or OP=NEW";
        self.doubt(family, target, (new.place, cause));
    }

    /// CalculiX turns a load on a distributing coupling into forces along all axes on its `nodes`. So forces on
    /// `reached`, along all axes or only one, replace all of an earlier load on its `reference` node, or a part.
    pub fn replace_spread(
        &mut self,
        reference: u32,
        nodes: &BTreeSet<u32>,
        reached: &BTreeSet<u32>,
        all_axes: bool,
        place: Place,
    ) {
        let cause = "in CalculiX, this load replaces a part of one that an earlier step put on a distributing coupling; \
                     give that one again, or use OP=NEW";
        let is_whole = all_axes && nodes.is_subset(reached);
        if is_whole || !nodes.is_disjoint(reached) {
            for target in (0..6).map(|degree| Target::Node((reference, degree))) {
                if is_whole {
                    self.replace(Family::Concentrated, target);
                } else {
                    self.doubt(Family::Concentrated, target, (place, cause));
                }
            }
        }
    }

    fn doubt(&mut self, family: Family, target: Target, doubt: Doubt) {
        let records = self.records.get_mut(&(family, target)).into_iter().flatten();
        records.filter(|old| old.step < self.step).for_each(|old| old.doubt = Some(doubt));
    }
}
