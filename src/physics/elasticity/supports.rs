//! A case's Dirichlet conditions, as the directions in which each node may still move, its rigid bodies and its springs.

use super::Bores;
use super::anchors::Anchors;
use super::holds::{Hold, holds};
use super::loads::facet_masses;
use super::motions::moved;
use super::rigid::{RigidBody, fitted_motion};
use crate::error::{Error, Result};
use crate::fem::{Field, Space, truncate};
use crate::linalg::{Block, add_scaled, times};
use crate::problem::{Case, Problem};
use std::collections::BTreeMap;

const FREE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Supports<const D: usize> {
    pub holds: Vec<Hold<D>>,
    pub bodies: Vec<RigidBody>,
    /// Under inertia relief, where the `holds` come from.
    pub anchors: Option<Anchors>,
    /// The body that is the anchor, as the free one that it is.
    anchored: Option<RigidBody>,
    /// For each node, its place in `dirichlet`.
    places: Vec<u32>,
    /// The nodes with a Dirichlet condition, each with the projector onto the directions that stay free.
    /// Those of rigid bodies have none: the matrix does not solve for their motion.
    pub dirichlet: Vec<(u32, Block<D>)>,
    /// This rank's spring blocks by row and column, sorted.
    pub springs: Vec<([u32; 2], Block<D>)>,
}

impl<const D: usize> Supports<D> {
    pub fn new(space: &Space<D>, problem: &Problem, case: &Case, bores: &Bores) -> Result<Self> {
        let anchors = case.inertia_relief.then(|| Anchors::new(space, problem));
        let holds = match &anchors {
            Some(anchors) => anchors.holds(space, |_| 1.0),
            None => holds(space, case, bores)?,
        };
        let mut supports = Self {
            holds: Vec::new(),
            bodies: problem.rigid.iter().map(|on| RigidBody::new(space, on, &holds)).collect(),
            anchored: anchors.as_ref().and(problem.rigid.first()).map(|on| RigidBody::new(space, on, &[])),
            anchors,
            places: vec![FREE; space.node_count()],
            dirichlet: Vec::new(),
            springs: springs(space, case),
        };
        supports.hold(holds);
        Ok(supports)
    }

    /// Takes these `holds` in the place of its own. They must leave the bodies the same motions.
    pub fn hold(&mut self, holds: Vec<Hold<D>>) {
        let mut free: BTreeMap<u32, Block<D>> = holds.iter().map(|hold| (hold.node, hold.free)).collect();
        free.extend(self.bodies.iter().flat_map(|body| &body.nodes).map(|&node| (node, [[0.0; D]; D])));
        self.places.fill(FREE);
        free.keys().zip(0..).for_each(|(&node, place)| self.places[node as usize] = place);
        (self.holds, self.dirichlet) = (holds, free.into_iter().collect());
    }

    /// The bodies that can move, each with the holds that it has in truth.
    pub fn moving_bodies(&self) -> impl Iterator<Item = (&RigidBody, &[Hold<D>])> {
        let held =
            self.bodies.iter().filter(|body| body.free_count() > 0).map(|body| (body, &self.holds[..]));
        held.chain(self.anchored.iter().map(|body| (body, &[][..])))
    }

    /// The node's place in `dirichlet`.
    #[inline]
    pub fn place(&self, node: usize) -> Option<usize> {
        Some(self.places[node]).filter(|&place| place != FREE).map(|place| place as usize)
    }

    #[inline]
    pub fn projector(&self, node: usize) -> Option<&Block<D>> {
        self.dirichlet.get(self.places[node] as usize).map(|(_, projector)| projector)
    }

    /// Removes the fixed components.
    pub fn project(&self, field: &mut [[f64; D]]) {
        for (node, projector) in &self.dirichlet {
            field[*node as usize] = times(projector, field[*node as usize]);
        }
    }

    /// The displacement that a `case` with these supports prescribes, and zero on all other nodes.
    pub fn prescribed(&self, space: &Space<D>, case: &Case, bores: &Bores) -> Result<Field<D>> {
        let (holds, mut field) = (holds(space, case, bores)?, space.zero_field());
        holds.iter().for_each(|hold| field[hold.node as usize] = times(&hold.fixed(), hold.offset));
        for body in &self.bodies {
            let Some(motion) = fitted_motion(space, holds.iter().filter(|hold| body.has(hold.node))) else {
                let cause = format!("the supports of case `{}` would deform this rigid body", case.name);
                return Err(Error::input(&body.place, cause));
            };
            for node in body.nodes.iter().map(|&node| node as usize) {
                field[node] = moved(&space.domain, space.graph.points[node], motion);
            }
        }
        Ok(field)
    }
}

fn springs<const D: usize>(space: &Space<D>, case: &Case) -> Vec<([u32; 2], Block<D>)> {
    let mut blocks = BTreeMap::new();
    for spring in &case.springs {
        let direction: [f64; D] = truncate(spring.direction);
        for (pair, weight) in facet_masses(space, &spring.on, spring.stiffness) {
            let block: &mut Block<D> = blocks.entry(pair).or_insert([[0.0; D]; D]);
            (0..D).for_each(|axis| add_scaled(&mut block[axis], weight * direction[axis], direction));
        }
    }
    blocks.into_iter().collect()
}
