//! A case's supports, as directions in which nodes are held.

use super::Builder;
use crate::error::{Error, Result};
use crate::fem::truncate;
use crate::formats::write::job::{Body, Held};
use crate::mesh::cylinder::Cylinder;
use crate::mesh::simplex::{Point, area_normal, cross, difference, dot, norm, unit};
use crate::problem::{Case, Fix, Support};
use nalgebra::{Matrix6, Vector6};
use std::collections::{BTreeMap, BTreeSet};

/// A direction lies along an axis if it leaves it by less than this angle.
pub const ALIGNED: f64 = 1e-4;

pub fn axis_of(direction: Point) -> Option<usize> {
    (0..3)
        .find(|&axis| direction[(axis + 1) % 3].hypot(direction[(axis + 2) % 3]) < ALIGNED * norm(direction))
}

pub fn along(axis: usize) -> Point {
    std::array::from_fn(|k| f64::from(k == axis))
}

/// What is held, in which direction of unit length, and at which displacement.
pub type Hold = (Held, Point, f64);

/// What is held of a rigid body: a point or else its angle, and a direction, both by their bits.
type Freedom = (Option<[u64; 3]>, [u64; 3]);

impl Builder<'_> {
    /// A later one overrules an earlier one.
    pub(super) fn supports(&self, case: &Case) -> Result<Vec<Hold>> {
        let (mut held, mut holds) =
            (Vec::new(), vec![BTreeMap::<Freedom, f64>::new(); self.job.bodies.len()]);
        for support in &case.supports {
            for (target, direction) in self.freedoms(support)? {
                let value = dot(direction, support.displacement);
                let Some((node, body)) = target.node().and_then(|node| Some((node, self.body_of(node)?)))
                else {
                    held.push((target, direction, value));
                    continue;
                };
                let at = support.at.unwrap_or(self.shape.points[node as usize]).map(f64::to_bits);
                let at = (!matches!(support.fix, Fix::Turn(_))).then_some(at);
                let known = holds[body].entry((at, direction.map(f64::to_bits))).or_default();
                if value != 0.0 {
                    *known = value;
                }
            }
        }
        // Where one support moves a node and another holds it still, it moves.
        held.sort_by_key(|&(.., value)| value != 0.0);
        for ((body, holds), on) in self.job.bodies.iter().zip(holds).zip(&self.problem.rigid) {
            let cause = "the deck can hold a rigid body only along and about lines through one point";
            held.extend(self.at_reference(body, &holds).ok_or_else(|| Error::input(&on.place, cause))?);
        }
        Ok(held)
    }

    pub(super) fn body_of(&self, node: u32) -> Option<usize> {
        self.job
            .bodies
            .iter()
            .position(|body| self.shape.regions[body.set].nodes.binary_search(&node).is_ok())
    }

    /// Each node of a pin's bores, with its cylinder.
    pub(super) fn pinned(&self, support: &Support) -> Vec<(u32, Cylinder)> {
        let mut pinned = Vec::new();
        for (on, cylinder) in
            if support.fix == Fix::Pin { self.bores.of(&support.on) } else { Default::default() }
        {
            let nodes = BTreeSet::from_iter(self.select(&on).facets.iter().flat_map(|it| self.nodes_of(it)));
            pinned.extend(nodes.into_iter().map(|node| (node, cylinder)));
        }
        pinned
    }

    fn freedoms(&self, support: &Support) -> Result<Vec<(Held, Point)>> {
        let (mut freedoms, directions) = (Vec::new(), support.fix.directions());
        for (node, cylinder) in self.pinned(support) {
            let radius = unit(cylinder.arm(self.shape.points[node as usize]));
            freedoms.extend([radius, cylinder.axis].map(|direction| (Held::Node(node), direction)));
        }
        for set in self.sets(&support.on) {
            let region = &self.shape.regions[set];
            if !region.nodes.is_empty() && region.nodes.iter().all(|&node| self.body_of(node).is_none()) {
                freedoms.extend(directions.iter().map(|&direction| (Held::Set(set), direction)));
            } else {
                let nodes = region.nodes.iter().map(|&node| Held::Node(node));
                freedoms.extend(nodes.flat_map(|node| directions.iter().map(move |&it| (node, it))));
            }
            let slanted =
                || Error::input(&support.on.place, "the deck can hold only rollers on faces across an axis");
            let mut rollers = BTreeSet::new();
            for facet in region.facets.iter().filter(|_| support.fix == Fix::Normal) {
                let axis = axis_of(area_normal(&self.shape.points, facet)).ok_or_else(slanted)?;
                rollers.extend(self.nodes_of(facet).into_iter().map(|node| (node, axis)));
            }
            freedoms.extend(rollers.into_iter().map(|(node, axis)| (Held::Node(node), along(axis))));
        }
        freedoms.retain(|&(_, direction)| self.shape.dimension() == 3 || truncate(direction) != [0.0; 2]);
        if let Fix::Turn(axis) = support.fix {
            freedoms.extend(self.select(&support.on).nodes.first().map(|&node| (Held::Node(node), axis)));
        }
        Ok(freedoms)
    }

    /// CalculiX holds a rigid body by its two reference nodes. `None` if those cannot stand in for the `holds`.
    fn at_reference(&self, body: &Body, holds: &BTreeMap<Freedom, f64>) -> Option<Vec<Hold>> {
        let arm = |at: Point| difference(at, self.shape.points[body.reference as usize]);
        let nodes = self.shape.regions[body.set].nodes.iter().map(|&node| self.shape.points[node as usize]);
        let places = holds.keys().filter_map(|(at, _)| at.map(|at| at.map(f64::from_bits)));
        let length = nodes.chain(places).map(|at| norm(arm(at))).fold(0.0, f64::max);
        let (mut normal, mut wanted) = (Matrix6::zeros(), Vector6::zeros());
        for (&(at, direction), &value) in holds {
            let direction = direction.map(f64::from_bits);
            let (row, value) = match at.map(|at| arm(at.map(f64::from_bits))) {
                Some(arm) => ([direction, cross(arm, direction).map(|it| it / length)], value),
                None => ([[0.0; 3], direction], value * length),
            };
            let row = Vector6::from_row_slice(row.as_flattened());
            normal += row * row.transpose();
            wanted += row * value;
        }
        let inverse = normal.pseudo_inverse(ALIGNED * ALIGNED * normal.trace()).ok()?;
        let (projector, motion) = (inverse * normal, inverse * wanted);
        // No shift may be held only together with a turn.
        (projector.fixed_view::<3, 3>(0, 3).amax() < 10.0 * ALIGNED).then_some(())?;
        let hold = |k: usize| {
            let part = k / 3 * 3;
            let direction = projector.fixed_view::<3, 1>(part, k).try_normalize(0.5)?;
            let value = direction.dot(&motion.fixed_rows::<3>(part)) / if k < 3 { 1.0 } else { length };
            Some((Held::Node(body.reference + k as u32 / 3), direction.into(), value))
        };
        Some((0..6).filter_map(hold).collect())
    }
}
