//! A case's supports, as degrees of freedom along the axes.

use super::Builder;
use crate::error::{Error, Result};
use crate::formats::write::job::{Body, Held};
use crate::linalg::{add_scaled, solve_semidefinite};
use crate::mesh::simplex::{Point, area_normal, cross, difference, norm};
use crate::problem::{Case, Fix};
use std::collections::{BTreeMap, BTreeSet};

/// A direction lies along an axis if it leaves it by less than this angle.
const ALIGNED: f64 = 1e-4;

pub fn axis_of(direction: Point) -> Option<usize> {
    (0..3)
        .find(|&axis| direction[(axis + 1) % 3].hypot(direction[(axis + 2) % 3]) < ALIGNED * norm(direction))
}

/// A point of a rigid body that is held along an axis, at a displacement.
type Hold = (Point, usize, f64);

impl Builder<'_> {
    pub(super) fn supports(&self, case: &Case) -> Result<Vec<(Held, usize, f64)>> {
        let nodes_of = |body: &Body| &self.shape.regions[body.set].nodes;
        let body_of =
            |node: &u32| self.job.bodies.iter().position(|body| nodes_of(body).binary_search(node).is_ok());
        let (mut held, mut holds) = (Vec::new(), vec![BTreeMap::new(); self.job.bodies.len()]);
        for support in &case.supports {
            for set in self.sets(&support.on) {
                let (region, mut freedoms) = (&self.shape.regions[set], BTreeSet::new());
                match support.fix {
                    Fix::Axes(axes) => {
                        let axes = (0..self.shape.dimension()).filter(|&axis| axes[axis]);
                        if !region.nodes.is_empty() && region.nodes.iter().all(|node| body_of(node).is_none())
                        {
                            held.extend(axes.map(|axis| (Held::Set(set), axis, support.displacement[axis])));
                            continue;
                        }
                        freedoms
                            .extend(axes.flat_map(|axis| region.nodes.iter().map(move |&node| (node, axis))));
                    }
                    Fix::Normal => {
                        let slanted = || {
                            Error::input(
                                &support.on.place,
                                "the deck can hold only rollers on faces across an axis",
                            )
                        };
                        for facet in region.facets.iter() {
                            let axis = axis_of(area_normal(&self.shape.points, facet)).ok_or_else(slanted)?;
                            freedoms.extend(self.nodes_of(facet).into_iter().map(|node| (node, axis)));
                        }
                    }
                }
                for (node, axis) in freedoms {
                    let (at, value) =
                        (support.at.unwrap_or(self.shape.points[node as usize]), support.displacement[axis]);
                    match body_of(&node) {
                        Some(body) => {
                            let hold: &mut Hold =
                                holds[body].entry((at.map(f64::to_bits), axis)).or_insert((at, axis, 0.0));
                            if value != 0.0 {
                                hold.2 = value;
                            }
                        }
                        None => held.push((Held::Node(node), axis, value)),
                    }
                }
            }
        }
        // Where one support moves a node and another holds it still, it moves.
        held.sort_by_key(|&(.., value)| value != 0.0);
        for ((body, holds), on) in self.job.bodies.iter().zip(holds).zip(&self.problem.rigid) {
            let cause = "the deck can hold a rigid body only along and about the axes through one point";
            let holds = Vec::from_iter(holds.into_values());
            held.extend(self.at_reference(body, &holds).ok_or_else(|| Error::input(&on.place, cause))?);
        }
        Ok(held)
    }

    /// CalculiX holds a rigid body by its two reference nodes. `None` if those cannot stand in for the `holds`.
    fn at_reference(&self, body: &Body, holds: &[Hold]) -> Option<Vec<(Held, usize, f64)>> {
        let arm = |at: Point| difference(at, self.shape.points[body.reference as usize]);
        let nodes = self.shape.regions[body.set].nodes.iter().map(|&node| self.shape.points[node as usize]);
        let length = nodes.chain(holds.iter().map(|hold| hold.0)).map(|at| norm(arm(at))).fold(0.0, f64::max);
        let (mut normal, mut wanted) = ([[0.0; 6]; 6], [0.0; 6]);
        for &(at, axis, value) in holds {
            let along: Point = std::array::from_fn(|k| f64::from(k == axis));
            let about =
                cross(arm(at), along).map(|x| if x.abs() > ALIGNED * length { x / length } else { 0.0 });
            let row: [f64; 6] = std::array::from_fn(|k| if k < 3 { along[k] } else { about[k - 3] });
            (0..6).for_each(|k| add_scaled(&mut normal[k], row[k], row));
            add_scaled(&mut wanted, value, row);
        }
        // Each motion that the holds touch must be held by itself.
        let is_held = |k: usize| {
            let unit = std::array::from_fn(|other| f64::from(other == k));
            (crate::linalg::times(&normal, solve_semidefinite(&normal, unit)).iter().zip(unit))
                .all(|(a, b)| (a - b).abs() < ALIGNED)
        };
        let motion = solve_semidefinite(&normal, wanted);
        let freedom = |k: usize| {
            let value = if k < 3 { motion[k] } else { motion[k] / length };
            is_held(k).then_some((Held::Node(body.reference + k as u32 / 3), k % 3, value))
        };
        (0..6).filter(|&k| normal[k][k] > 0.0).map(freedom).collect()
    }
}
