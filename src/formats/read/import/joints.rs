//! Rigid bodies and distributing couplings, whose reference nodes stand for a part of the mesh.

use super::Importer;
use super::model::{Dialect, Origin, Source};
use super::regions::Region;
use crate::error::Result;
use crate::mesh::simplex::{Bounds, Point, centroid, difference, norm};
use std::collections::BTreeSet;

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

impl<D: Dialect> Importer<D> {
    /// Makes one body of `nodes` and of the `references`, each of which turns with it or not.
    pub fn add_rigid(
        &mut self,
        nodes: Vec<u32>,
        origin: Option<Origin>,
        references: &[(u32, bool)],
        source: &Source,
    ) -> Result<()> {
        let own = BTreeSet::from_iter(references.iter().map(|it| it.0));
        if nodes.iter().any(|node| !own.contains(node) && self.references.contains_key(node)) {
            return source.refuse(&self.model.draft, "on a reference node");
        }
        let mut nodes: BTreeSet<u32> = nodes.into_iter().chain(own).collect();
        if nodes.iter().flat_map(|node| self.body.stand_ins(node)).any(|end| !nodes.contains(end)) {
            return source.refuse(&self.model.draft, "on a mid-side node without the ends of its edge");
        }
        nodes.retain(|&node| self.body.is_corner(node));
        let is_central = self.centre_test(&nodes, None, source)?;
        let on = self.name(Region::Nodes(nodes), origin, "rigid");
        self.problem.rigid.push(vec![("on", on.clone())]);
        for &(node, turns) in references {
            let (joint, is_centred) = (Joint::Rigid { turns }, is_central(self.model.point(node)));
            self.refer(node, Reference::Region { on: on.clone(), joint, is_centred }, source)?;
        }
        Ok(())
    }

    pub fn refer(&mut self, node: u32, reference: Reference, source: &Source) -> Result<()> {
        let is_rigid = matches!(reference, Reference::Region { joint: Joint::Rigid { .. }, .. });
        let is_in_mesh = !is_rigid && !self.body.stand_ins(&node).is_empty();
        if self.references.insert(node, reference).is_some() || is_in_mesh {
            return source.refuse(&self.model.draft, "whose reference node is also used elsewhere");
        }
        Ok(())
    }

    /// Whether `node` belongs to a rigid body with a `ROT NODE`, which only CalculiX has.
    pub fn has_rotation_node(&self, node: u32) -> bool {
        let pairs = |(&own, it): (&u32, &Reference)| matches!(*it, Reference::Rotations(of) if node == of || node == own);
        self.references.iter().any(pairs)
    }

    /// Tells whether a point lies at the `middle` of `nodes`, which is by default their mean.
    pub fn centre_test(
        &self,
        nodes: &BTreeSet<u32>,
        middle: Option<Point>,
        source: &Source,
    ) -> Result<impl Fn(Point) -> bool + use<D>> {
        let nodes = Vec::from_iter(nodes.iter().copied());
        if nodes.is_empty() {
            return Err(self
                .model
                .draft
                .error(source.place, format!("{} holds no node of the body", source.card)));
        }
        let middle = middle.unwrap_or_else(|| centroid(&self.model.draft.points, &nodes));
        let size = Bounds::around(nodes.iter().map(|&node| self.model.point(node))).longest_side();
        Ok(move |point| norm(difference(point, middle)) <= CENTRED * size)
    }
}
