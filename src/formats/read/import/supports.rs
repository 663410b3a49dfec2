//! Turns held degrees of freedom into supports.

use super::Importer;
use super::joints::{Joint, Reference};
use super::model::{Dialect, Origin, refuse};
use super::problem::{DIGITS, Table, number, rounded, text};
use super::regions::Region;
use crate::error::Result;
use crate::formats::read::frame::{Axes, GLOBAL, across, combined};
use crate::formats::read::place::Place;
use crate::mesh::simplex::{Point, dot};
use std::collections::{BTreeMap, BTreeSet};

/// Directions are the same if they agree to so many digits, as those of eight-column fields do.
const DIRECTION_DIGITS: i32 = 5;

/// A node and a degree of freedom: 0 to 2 along the axes, and 3 to 5 about them.
pub type Freedom = (u32, usize);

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

    pub fn value(&self, freedom: Freedom) -> Option<f64> {
        self.0.get(&freedom).map(|held| held.value)
    }

    pub fn all(&self) -> impl Iterator<Item = (Freedom, f64, Place)> {
        self.0.iter().map(|(&freedom, held)| (freedom, held.value, held.place))
    }

    pub fn moves(&self) -> bool {
        self.0.values().any(|held| held.value != 0.0)
    }

    pub fn stand_still(&mut self) {
        self.0.values_mut().for_each(|held| held.value = 0.0);
    }
}

/// The displacement along each axis that is held.
pub(super) type Motion = [Option<f64>; 3];

/// Perpendicular directions, each with the displacement along it.
type Restraint = Vec<(Point, f64)>;

impl<D: Dialect> Importer<D> {
    /// The degree of freedom that a card means, with those of a rotation node moved to its reference node.
    /// There is none if the solver would pass it over.
    pub fn freedom(&self, node: u32, degree: usize) -> Option<Freedom> {
        let exists = match self.references.get(&node) {
            Some(&Reference::Rotations(reference)) => return (degree < 3).then_some((reference, 3 + degree)),
            _ if degree < 3 => true,
            Some(Reference::Region { joint: Joint::Rigid { turns }, .. }) => *turns,
            Some(Reference::Region { joint: Joint::Distributing { moments, .. }, .. }) => moments[degree - 3],
            _ => true,
        };
        exists.then_some((node, degree))
    }

    /// Whether the problem has this degree of freedom.
    pub fn is_in_plane(&self, degree: usize) -> bool {
        self.model.dimension == 3 || matches!(degree, 0 | 1 | 5)
    }

    /// Those of a node's degrees of freedom.
    pub fn axes(&self, node: u32) -> Axes {
        self.frames.get(&node).copied().unwrap_or(GLOBAL)
    }

    /// The same, but for the rotations of a rigid body that has a node for them.
    pub fn axes_of(&self, (node, degree): Freedom) -> Axes {
        let is_own = |(_, it): &(&u32, &Reference)| matches!(**it, Reference::Rotations(of) if of == node);
        let own = (degree >= 3).then(|| self.references.iter().find(is_own)).flatten();
        self.axes(own.map_or(node, |(&own, _)| own))
    }

    /// Holds a degree of freedom at `value`, in the place of any other. One that the problem lacks may stand still.
    pub fn hold(
        &mut self,
        supports: &mut Supports,
        (node, degree): Freedom,
        value: f64,
        origin: Origin,
        place: Place,
    ) -> Result<()> {
        let (is_in_mesh, is_reference) =
            (!self.body.stand_ins(&node).is_empty(), self.references.contains_key(&node));
        let support = D::WORDS.support;
        if self.model.dimension == 2
            && (is_in_mesh || is_reference)
            && self.axes_of((node, degree))[2][..2] != [0.0; 2]
        {
            return refuse(
                &self.model.draft,
                place,
                format!("{support} in axes whose third is not across the 2D mesh"),
            );
        }
        if self.is_in_plane(degree) && (is_reference || (is_in_mesh && degree < 3)) {
            let old = supports.0.remove(&(node, degree)).filter(|old| old.value == value);
            let mut origins = old.map(|old| old.origins).unwrap_or_default();
            origins.insert(origin);
            self.model.draft.spend(1, place)?;
            supports.0.insert((node, degree), Held { value, origins, place });
        } else if value != 0.0 && (is_in_mesh || is_reference) {
            let what =
                format!("{support} that turns a node of the body, or moves a 2D one out of its plane,");
            return refuse(&self.model.draft, place, what);
        }
        Ok(())
    }

    pub fn supports(&mut self, supports: &Supports) -> Result<Vec<Table>> {
        let (mut motions, mut referred) = (BTreeMap::<(Origin, u32), Motion>::new(), BTreeMap::new());
        for (&(node, degree), held) in &supports.0 {
            self.model.draft.spend(held.origins.len(), held.place)?;
            if self.references.contains_key(&node) {
                referred.entry(node).or_insert(([None; 6], held.place)).0[degree] = Some(held.value);
            } else if self.body.is_corner(node) {
                held.origins
                    .iter()
                    .for_each(|&it| motions.entry((it, node)).or_default()[degree] = Some(held.value));
            } else if !self.body.stand_ins(&node).iter().all(|&end| supports.0.contains_key(&(end, degree))) {
                let what = format!("{} on a mid-side node without the ends of its edge", D::WORDS.support);
                return refuse(&self.model.draft, held.place, what);
            }
        }
        let mut groups = BTreeMap::<_, BTreeSet<u32>>::new();
        for ((origin, node), motion) in motions {
            groups.entry((origin, motion.map(|it| it.map(f64::to_bits)))).or_default().insert(node);
        }
        let mut tables = Vec::new();
        for ((origin, motion), nodes) in groups {
            tables.extend(self.node_supports(
                &nodes,
                motion.map(|it| it.map(f64::from_bits)),
                origin,
                supports,
            ));
        }
        for (node, (values, place)) in referred {
            tables.extend(self.rigid_supports(node, values, place)?);
        }
        Ok(tables)
    }

    /// Holds `nodes`, each along its own axes.
    fn node_supports(
        &mut self,
        nodes: &BTreeSet<u32>,
        motion: Motion,
        origin: Origin,
        all: &Supports,
    ) -> Vec<Table> {
        let mut groups = self.alike(nodes, motion);
        let mut tables = Vec::new();
        if groups.len() > 1 && motion.iter().flatten().count() < self.model.dimension {
            if let Some(bores) = self.bores(nodes, motion) {
                let pin = |bore| {
                    vec![("on", self.name(Region::Sides(bore), Some(origin), "bore")), ("fix", text("pin"))]
                };
                return bores.into_iter().map(pin).collect();
            }
            // Where the axes turn, one may still be the same everywhere, and one may follow the surface.
            groups.clear();
            for axis in (0..3).filter(|&axis| motion[axis].is_some()) {
                let own = self.alike(nodes, std::array::from_fn(|k| motion[k].filter(|_| k == axis)));
                match (own.len() > 1 && motion[axis] == Some(0.0)).then(|| self.surface_across(nodes, axis)) {
                    Some(Some(sides)) => tables.push(vec![
                        ("on", self.name(Region::Sides(sides), Some(origin), "support")),
                        ("fix", text("normal")),
                    ]),
                    _ => groups.extend(own),
                }
            }
        }
        if groups.iter().any(|(_, own)| own.len() < nodes.len()) {
            self.notes.push("supports that turn from node to node hold only the deck's corner nodes".into());
        }
        let degree = motion.iter().position(Option::is_some).unwrap_or(0);
        for (restraint, nodes) in groups {
            let region = self.body.held(nodes, &self.model, |node| all.value((node, degree)).is_some());
            let on = self.name(region, Some(origin), "support");
            tables.extend(self.tables(&on, &restraint, None));
        }
        tables
    }

    /// Splits `nodes` into those that `motion` holds in the same way.
    fn alike(&self, nodes: &BTreeSet<u32>, motion: Motion) -> Vec<(Restraint, BTreeSet<u32>)> {
        let mut groups = BTreeMap::new();
        for &node in nodes {
            let restraint = self.restraint(node, motion);
            let shift = combined(self.axes(node), motion.map(Option::unwrap_or_default));
            let vectors = restraint.iter().map(|it| it.0).chain([shift]);
            let key = Vec::from_iter(vectors.map(|it| rounded(it, DIRECTION_DIGITS).map(f64::to_bits)));
            groups.entry(key).or_insert((restraint, BTreeSet::new())).1.insert(node);
        }
        groups.into_values().collect()
    }

    /// What `motion` along the axes of `node` holds, in directions that depend only on those that it leaves free.
    fn restraint(&self, node: u32, motion: Motion) -> Restraint {
        let (axes, dimension) = (self.axes(node), self.model.dimension);
        let (held, free): (Vec<usize>, Vec<usize>) = (0..dimension).partition(|&axis| motion[axis].is_some());
        let directions = match (&held[..], &free[..]) {
            (_, []) => GLOBAL[..dimension].to_vec(),
            ([_, _], &[axis]) => across(axes[axis]).to_vec(),
            _ => held.iter().map(|&axis| axes[axis]).collect(),
        };
        let shift = combined(axes, motion.map(Option::unwrap_or_default));
        let forward = |direction: Point| {
            let lead = direction.into_iter().find(|x| x.abs() > 0.5).unwrap_or(1.0);
            direction.map(|x| x * lead.signum())
        };
        directions.into_iter().map(forward).map(|direction| (direction, dot(direction, shift))).collect()
    }

    /// A rigid body is held at its reference node, and turned about the axes of its rotations.
    fn rigid_supports(&self, node: u32, values: [Option<f64>; 6], place: Place) -> Result<Vec<Table>> {
        let (draft, support) = (&self.model.draft, D::WORDS.support);
        let Reference::Region { on, joint: Joint::Rigid { .. }, .. } = &self.references[&node] else {
            return refuse(
                draft,
                place,
                format!("{support} on the reference node of {}", D::WORDS.distributing),
            );
        };
        let (motion, at) = ([values[0], values[1], values[2]], self.model.point(node));
        let is_clamped =
            |k: usize| !self.is_in_plane(k) || values[k].is_some_and(|value| k < 3 || value == 0.0);
        if (0..6).all(is_clamped) {
            return Ok(self.tables(on, &self.restraint(node, motion), None));
        }
        let mut tables = self.tables(on, &self.restraint(node, motion), Some(at));
        for (axis, angle) in self
            .axes_of((node, 3))
            .into_iter()
            .zip(&values[3..])
            .filter_map(|(axis, angle)| Some((axis, (*angle)?)))
        {
            let turn = match self.model.dimension {
                2 => format!("{{ radians = {} }}", number(angle * axis[2])),
                _ => format!("{{ axis = {}, radians = {} }}", self.vector(axis), number(angle)),
            };
            tables.push(vec![("on", on.clone()), ("turn", turn)]);
        }
        Ok(tables)
    }

    /// One support for the global axes of `restraint`, and one for each other direction.
    fn tables(&self, on: &str, restraint: &Restraint, at: Option<Point>) -> Vec<Table> {
        let (mut motion, mut fixes) = (Motion::default(), Vec::new());
        for &(direction, value) in restraint {
            match GLOBAL.iter().position(|&axis| axis == rounded(direction, DIGITS)) {
                Some(axis) => motion[axis] = Some(value),
                None => fixes.push((
                    format!("{{ along = {} }}", self.vector(direction)),
                    (value != 0.0).then(|| number(value)),
                )),
            }
        }
        let axes = Vec::from_iter(
            (0..3).filter(|&axis| motion[axis].is_some()).map(|axis| text(["x", "y", "z"][axis])),
        );
        if !axes.is_empty() {
            let fix = if axes.len() == self.model.dimension {
                text("all")
            } else {
                format!("[{}]", axes.join(", "))
            };
            let displacement = motion.map(Option::unwrap_or_default);
            fixes.insert(0, (fix, (displacement != [0.0; 3]).then(|| self.vector(displacement))));
        }
        let table = |(fix, displacement): (String, Option<String>)| {
            let mut table = vec![("on", on.to_owned()), ("fix", fix)];
            table.extend(displacement.map(|it| ("displacement", it)));
            table.extend(at.map(|at| ("at", self.vector(at))));
            table
        };
        fixes.into_iter().map(table).collect()
    }
}
