//! The parts and instances of a deck, and how they are put together into one draft.

use super::types::{ElementType, Face};
use crate::error::Result;
use crate::formats::read::draft::{Draft, Set, Tags};
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, cross, difference, dot};
use crate::text::excerpt;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Each kind of set has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SetKind {
    Nodes,
    Elements,
    Surface,
}

/// What a member's number counts, and what is taken of it.
#[derive(Clone, Copy)]
pub enum Target {
    Node,
    NodesOfElement,
    Element(Face),
}

#[derive(Clone, Copy)]
pub struct Member {
    /// The instance that the number belongs to, if not to the scope of the set.
    pub instance: Option<u32>,
    pub tag: u64,
    pub target: Target,
    /// A generated range may span numbers that are not in use.
    pub generated: bool,
    pub place: Place,
}

#[derive(Clone)]
pub struct Listed {
    pub tag: u64,
    /// `None` for a spring or the like, which is left out.
    pub kind: Option<ElementType>,
    pub nodes: Vec<u64>,
    pub place: Place,
}

/// A part, an instance or the top level: each numbers its nodes and elements by itself.
#[derive(Clone, Default)]
pub struct Scope {
    pub nodes: Vec<(u64, Point, Place)>,
    pub elements: Vec<Listed>,
    /// The name as first written and the members, by the name in lower case.
    pub sets: BTreeMap<(String, SetKind), (String, Vec<Member>)>,
    /// The node sets with `POINTS`, a parameter of our own: they hold no faces.
    pub discrete: BTreeSet<String>,
    /// The weight of the first node of each surface of nodes, and the line of the first that has another.
    pub weights: BTreeMap<String, (f64, Option<Place>)>,
}

impl Scope {
    pub fn set(&mut self, name: &str, kind: SetKind) -> &mut Vec<Member> {
        &mut self.sets.entry((name.to_lowercase(), kind)).or_insert_with(|| (name.into(), Vec::new())).1
    }
}

/// A turn about the line through `origin` along the unit vector `axis`.
#[derive(Clone, Copy)]
pub struct Rotation {
    pub origin: Point,
    pub axis: Point,
    pub degrees: f64,
}

#[derive(Clone, Default)]
pub struct Instance {
    pub name: String,
    /// The name of the part that it is an instance of.
    pub part: String,
    pub scope: Rc<Scope>,
    pub translation: Point,
    pub rotation: Option<Rotation>,
}

impl Instance {
    /// How much it adds to a draft, with the letters of its sets' labels.
    pub fn entries(&self) -> usize {
        let Scope { nodes, elements, sets, .. } = &*self.scope;
        let of_sets = sets.values().map(|(name, members)| self.name.len() + name.len() + members.len());
        nodes.len() + elements.len() + of_sets.sum::<usize>()
    }

    /// The translation comes first.
    fn position(&self, point: Point) -> Point {
        let moved = std::array::from_fn(|k| point[k] + self.translation[k]);
        let Some(Rotation { origin, axis, degrees }) = self.rotation else { return moved };
        let arm = difference(moved, origin);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let (across, along) = (cross(axis, arm), dot(axis, arm) * (1.0 - cos));
        std::array::from_fn(|k| origin[k] + arm[k] * cos + across[k] * sin + axis[k] * along)
    }
}

/// Where an instance's nodes and elements are in the draft.
#[derive(Default)]
pub struct Placed {
    pub nodes: Tags,
    pub elements: FxHashMap<u64, Option<(u32, ElementType)>>,
}

pub struct Assembly {
    /// For each instance.
    pub placed: Vec<Placed>,
    /// Where each set is in the draft, by its full name in lower case.
    pub sets: BTreeMap<(String, SetKind), usize>,
}

/// Fills the draft from the `instances`, of which the last is the top level.
pub fn assemble(instances: &[Instance], draft: &mut Draft) -> Result<Assembly> {
    let placed = instances.iter().map(|instance| place(instance, draft)).collect::<Result<Vec<_>>>()?;
    let top = &instances[instances.len() - 1].scope;
    let mut sets = BTreeMap::new();
    for (instance, own) in instances.iter().zip(&placed) {
        for ((key, kind), (name, members)) in &instance.scope.sets {
            let is_discrete = instance.scope.discrete.contains(key);
            let mut set = Set { any_case: true, is_discrete, ..Set::default() };
            if !instance.name.is_empty() {
                set.labels.push(format!("{}.{name}", instance.name));
            }
            let same_name = (key.clone(), SetKind::Nodes)..=(key.clone(), SetKind::Surface);
            if instance.name.is_empty() || top.sets.range(same_name).next().is_none() {
                set.labels.push(name.clone());
            }
            for member in members {
                let home = member.instance.map_or(own, |index| &placed[index as usize]);
                add_member(member, home, &mut set, draft)?;
            }
            sets.insert((set.labels[0].to_lowercase(), *kind), draft.sets.len());
            draft.sets.push(set);
        }
    }
    Ok(Assembly { placed, sets })
}

fn place(instance: &Instance, draft: &mut Draft) -> Result<Placed> {
    let mut placed = Placed::default();
    for &(tag, point, place) in &instance.scope.nodes {
        draft.add_node(&mut placed.nodes, tag, instance.position(point), place)?;
    }
    for &Listed { tag, kind, ref nodes, place } in &instance.scope.elements {
        let add =
            |kind: ElementType| Ok((draft.add_element(&placed.nodes, tag, kind.shape, nodes, place)?, kind));
        if placed.elements.insert(tag, kind.map(add).transpose()?).is_some() {
            return Err(draft.error(place, format!("element {tag} is defined twice")));
        }
    }
    Ok(placed)
}

fn add_member(member: &Member, home: &Placed, set: &mut Set, draft: &Draft) -> Result<()> {
    let Member { tag, target, place, .. } = *member;
    let refuse = |what: &str, cause: &str| {
        draft.error(place, format!("{} holds {what} {tag}, which {cause}", excerpt(&set.labels[0])))
    };
    match (target, home.nodes.get(&tag), home.elements.get(&tag)) {
        (Target::Node, Some(&node), _) => set.nodes.push(node),
        (Target::Node, None, _) if !member.generated => return Err(refuse("node", "is not defined")),
        (Target::Node, None, _) | (_, _, Some(None)) => {}
        (_, _, None) if member.generated => {}
        (_, _, None) => return Err(refuse("element", "is not defined")),
        (Target::NodesOfElement, _, Some(Some((index, _)))) => {
            set.nodes.extend(draft.elements[*index as usize].corners());
        }
        (Target::Element(face), _, Some(Some((index, kind)))) => {
            let portion = kind.portion(face).ok_or_else(|| refuse("element", "has no such face"))?;
            set.elements.push((*index, portion));
        }
    }
    Ok(())
}
