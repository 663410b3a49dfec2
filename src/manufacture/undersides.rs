//! The downward faces that are too flat to print: those that the problem prescribes, and those of an exported shape.

use super::footings::plate;
use super::overhang::Printing;
use crate::mesh::simplex::{Bounds, Point, Simplices, add_scaled, area_normal, centroid, dot, norm, unit};
use crate::mesh::surface::{Surface, corners};
use crate::mesh::{Mesh, simplex};

/// A facet lies on a prescribed one within this share of the mean spacing, since the export smooths a kept region.
const NEAR: f64 = 0.25;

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

    /// The share of the surface of a `shape`, which was cut from `space`, that overhangs, but for what is scaffolded.
    pub fn flaw(&self, space: &Mesh, shape: &Mesh, is_held: &[bool], spacing: f64) -> f64 {
        let (plate, reach) = (plate(space, self.overhang), NEAR * spacing);
        let Bounds { low, high } = Bounds::around(shape.points.iter().copied());
        let wanted = Bounds { low: low.map(|x| x - reach), high: high.map(|x| x + reach) };
        let given =
            Surface::within(space.comm(), corners(&space.points, &self.scaffolded(space, is_held)), wanted);
        let mut areas = [0.0; 2];
        for facet in shape.surface().iter() {
            let is_flawed = self.overhangs(&shape.points, facet, plate)
                && given.nearest(centroid(&shape.points, facet), reach).is_none();
            add_scaled(&mut areas, norm(area_normal(&shape.points, facet)), [f64::from(is_flawed), 1.0]);
        }
        let [flawed, all] = space.comm().sums(areas);
        flawed / all.max(f64::MIN_POSITIVE)
    }

    fn overhangs(&self, points: &[Point], facet: &[u32], plate: f64) -> bool {
        self.overhang.is_flat(unit(area_normal(points, facet)))
            && dot(centroid(points, facet), self.overhang.direction) > plate
    }
}
