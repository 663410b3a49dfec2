//! The surface that a load covers, which may end within facets.

use super::clip::Part;
use super::shape::Shape;
use super::simplex::{Point, Simplices, area_normal, dot, facet_key, unit};
use super::{Mesh, Region};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Facets count as one smooth surface while their normals are within 40°.
pub const SMOOTH_COSINE: f64 = 0.766;
/// Normals are compared after rounding to this step, so that a large surface has few.
const NORMAL_STEP: f64 = 1.0 / 32.0;

pub struct Patch {
    facets: Simplices,
    parts: Vec<Part>,
}

impl Patch {
    /// The union of some regions' facets, each region with the shape that it ends at, if any.
    pub fn new(
        points: &[Point],
        corners: usize,
        regions: &[(&Simplices, Option<Shape>)],
        tolerance: f64,
    ) -> Self {
        let shapes: Vec<Shape> = regions.iter().filter_map(|&(_, shape)| shape).collect();
        let unclipped = regions.iter().filter(|(_, shape)| shape.is_none());
        let whole: FxHashSet<_> = unclipped.flat_map(|(facets, _)| facets.iter().map(facet_key)).collect();
        let (mut patch, mut seen) =
            (Self { facets: Simplices::new(corners), parts: Vec::new() }, FxHashSet::default());
        let facets = regions.iter().flat_map(|(facets, _)| facets.iter());
        for facet in facets.filter(|facet| seen.insert(facet_key(facet))) {
            patch.facets.push(facet);
            patch.parts.push(match whole.contains(&facet_key(facet)) {
                true => Part::Whole,
                false => Part::within(&shapes, tolerance, points, facet),
            });
        }
        patch
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u32], &Part)> {
        self.facets.iter().zip(&self.parts)
    }
}

impl Region {
    /// Adds the boundary facets that its `shape` covers in part.
    ///
    /// A shape that is drawn loosely around a face also covers a rim of the faces beside it, which nobody means.
    /// So where it holds whole facets, only those that face the same way are added.
    pub(super) fn add_cut_facets(&mut self, mesh: &Mesh, shape: Shape, tolerance: f64) {
        let normal = |facet: &[u32]| unit(area_normal(&mesh.points, facet));
        let rounded = |facet| normal(facet).map(|component| (component / NORMAL_STEP).round() as i32);
        let own: BTreeSet<_> = self.facets.iter().map(rounded).collect();
        let ways: BTreeSet<_> = mesh.comm().gather_all(&own).into_iter().flatten().collect();
        let ways: Vec<Point> = ways.into_iter().map(|way| unit(way.map(f64::from))).collect();
        for facet in mesh.boundary.iter() {
            let part = Part::within(&[shape], tolerance, &mesh.points, facet);
            if matches!(part, Part::Pieces(pieces) if !pieces.is_empty())
                && (ways.is_empty() || ways.iter().any(|&way| dot(way, normal(facet)) > SMOOTH_COSINE))
            {
                self.facets.push(facet);
            }
        }
        self.complete_nodes(mesh);
    }
}
