//! Finds the surfaces that supports in cylindrical or spherical axes follow. A roller or a pin holds those on any mesh.

use super::Importer;
use super::body::{area, connected, covers, normal};
use super::model::Dialect;
use super::regions::Side;
use super::supports::Motion;
use crate::mesh::simplex::{Point, add_scaled, cross, difference, dot, norm, unit};
use std::collections::BTreeSet;

/// A face follows a direction that turns from node to node if its normal is within this cosine of it, about 25°.
const FOLLOWS: f64 = 0.9;
/// What counts as no slope, and as no gap in a ring.
const NEGLIGIBLE: f64 = 0.01;

impl<D: Dialect> Importer<D> {
    /// The faces between all `nodes` to which this axis of theirs is normal, as the radius is to a bore.
    pub(super) fn surface_across(&self, nodes: &BTreeSet<u32>, axis: usize) -> Option<BTreeSet<Side>> {
        let mut sides = self.body.spanned(nodes, &self.model);
        sides.retain(|&side| {
            let corners = self.model.corners(side);
            dot(self.mean_axis(&corners, axis), normal(&corners, &self.model)).abs() > FOLLOWS
                && self.is_level(&corners, axis)
        });
        covers(&sides, nodes, &self.model).then_some(sides)
    }

    /// The whole cylinders that `nodes` make up, if `motion` holds them along their radius and their axis alone.
    pub(super) fn bores(&self, nodes: &BTreeSet<u32>, motion: Motion) -> Option<Vec<BTreeSet<Side>>> {
        if motion != [Some(0.0), None, (self.model.dimension == 3).then_some(0.0)] {
            return None;
        }
        let is_bore = |sides: &BTreeSet<Side>| {
            let (mut outwards, mut total, mut first) = ([0.0; 3], 0.0, None);
            let mut is_straight = true;
            for corners in sides.iter().map(|&side| self.model.corners(side)) {
                let (size, along) = (area(&corners, &self.model), self.mean_axis(&corners, 2));
                let across = normal(&corners, &self.model);
                add_scaled(&mut outwards, size * dot(across, self.mean_axis(&corners, 0)).signum(), across);
                total += size;
                is_straight &= norm(cross(along, *first.get_or_insert(along))) < NEGLIGIBLE;
            }
            is_straight && norm(outwards) < NEGLIGIBLE * total
        };
        let patches = connected(self.surface_across(nodes, 0)?.into_iter().collect(), &self.model);
        patches.iter().all(is_bore).then_some(patches)
    }

    fn mean_axis(&self, corners: &[u32], axis: usize) -> Point {
        let mut mean = [0.0; 3];
        corners
            .iter()
            .for_each(|&node| add_scaled(&mut mean, 1.0 / corners.len() as f64, self.axes(node)[axis]));
        mean
    }

    /// Whether no chord between `corners` climbs along this axis, as one on a cone does along the radius.
    fn is_level(&self, corners: &[u32], axis: usize) -> bool {
        corners.iter().zip(&corners[1..]).all(|(&a, &b)| {
            let chord = unit(difference(self.model.point(a), self.model.point(b)));
            (dot(chord, self.axes(a)[axis]) + dot(chord, self.axes(b)[axis])).abs() < NEGLIGIBLE
        })
    }
}
