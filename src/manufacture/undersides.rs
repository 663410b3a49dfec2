//! The downward faces that are too flat to print: those that the problem prescribes, and those of an exported shape.

use super::footings::plate;
use super::overhang::Printing;
use crate::mesh::simplex::{Bounds, Point, Simplices, add_scaled, area_normal, centroid, dot, norm, unit};
use crate::mesh::surface::{Surface, corners};
use crate::mesh::{Mesh, simplex};

/// A facet lies on a prescribed one within this share of the mean spacing, since the export smooths a kept region.
const NEAR: f64 = 0.25;
/// Material within so many mean spacings of a node that hangs is its skin, and stands on its scaffold.
const SKIN: f64 = 2.0;

impl Printing {
    /// The facets of the `space` that are prescribed and overhang, so that no design can help it.
    /// `is_held` marks the nodes whose material is prescribed.
    pub fn scaffolded(&self, space: &Mesh, is_held: &[bool]) -> Simplices {
        let (plate, is_given) =
            (plate(space, self.overhang), |facet: &[u32]| facet.iter().all(|&it| is_held[it as usize]));
        let mut facets =
            space.boundary.filtered(|_, it| is_given(it) && self.overhangs(&space.points, it, plate));
        for cell in space.cells.iter() {
            for corner in (0..cell.len()).filter(|&corner| !is_held[cell[corner] as usize]) {
                let side = &simplex::facet(cell, corner)[..cell.len() - 1];
                let is_above = dot(area_normal(&space.points, side), self.overhang.direction) > 0.0;
                if is_above && is_given(side) && side.iter().any(|&node| self.hangs[node as usize]) {
                    facets.push(side);
                }
            }
        }
        facets
    }

    /// The share of the surface of a `shape`, which was cut from `space`, that overhangs or hangs, but for what is scaffolded.
    pub fn flaw(&self, space: &Mesh, shape: &Mesh, is_held: &[bool], spacing: f64) -> f64 {
        let (plate, reach) = (plate(space, self.overhang), NEAR * spacing);
        let Bounds { low, high } = Bounds::around(shape.points.iter().copied());
        let around = |reach: f64| Bounds { low: low.map(|x| x - reach), high: high.map(|x| x + reach) };
        let given = Surface::within(
            space.comm(),
            corners(&space.points, &self.scaffolded(space, is_held)),
            around(reach),
        );
        let hanging = space.points.iter().zip(&self.hangs).filter(|(_, hangs)| **hangs);
        let scaffold =
            Surface::within(space.comm(), hanging.map(|(&point, _)| [point; 3]), around(SKIN * spacing));
        let stands = self.standing(shape, |point| {
            dot(point, self.overhang.direction) <= plate || scaffold.nearest(point, SKIN * spacing).is_some()
        });
        let mut areas = [0.0; 2];
        for facet in shape.surface().iter() {
            let is_flat = self.overhangs(&shape.points, facet, plate)
                && given.nearest(centroid(&shape.points, facet), reach).is_none();
            let hanging = facet.iter().filter(|&&node| is_flat || stands[node as usize] == 0).count();
            let share = hanging as f64 / facet.len() as f64;
            add_scaled(&mut areas, norm(area_normal(&shape.points, facet)), [share, 1.0]);
        }
        let [flawed, all] = space.comm().sums(areas);
        flawed / all.max(f64::MIN_POSITIVE)
    }

    /// 1 for each node of a `shape` from which a way through it leads down to a point that `is_held_up`.
    /// The faces of a hanging tip may all be steep enough, and yet it would begin in the air.
    fn standing(&self, shape: &Mesh, is_held_up: impl Fn(Point) -> bool) -> Vec<u8> {
        let height = |node: u32| dot(shape.points[node as usize], self.overhang.direction);
        let mut stands = Vec::from_iter(shape.points.iter().map(|&point| u8::from(is_held_up(point))));
        let lowest = |cell: &[u32]| cell.iter().map(|&node| height(node)).fold(f64::MAX, f64::min);
        let mut cells = Vec::from_iter(shape.cells.iter().map(|cell| (lowest(cell), cell)));
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        loop {
            let before = stands.clone();
            for (_, cell) in &cells {
                let standing = cell.iter().filter(|&&node| stands[node as usize] == 1);
                let foot = standing.map(|&node| height(node)).fold(f64::MAX, f64::min);
                cell.iter().for_each(|&node| stands[node as usize] |= u8::from(height(node) >= foot));
            }
            shape.nodes.combine(&mut stands, u8::max);
            if !shape.comm().any(stands != before) {
                return stands;
            }
        }
    }

    fn overhangs(&self, points: &[Point], facet: &[u32], plate: f64) -> bool {
        self.overhang.is_flat(unit(area_normal(points, facet)))
            && dot(centroid(points, facet), self.overhang.direction) > plate
    }
}
