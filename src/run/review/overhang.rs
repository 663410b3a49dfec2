//! What a design space and its prescribed material leave unprintable, whatever the design.

use crate::candidate::Model;
use crate::mesh::simplex::{Point, area_normal, centroid, norm};

/// The share of the mesh from which it is worth a warning that nothing can be printed there.
const NOTABLE_SHARE: f64 = 0.1;

/// Every rank of the model must call this.
pub fn warn_of_overhangs<const D: usize>(model: &Model<D>) {
    let Some(printing) = &model.projection.printing else { return };
    let (space, points) = (model.space(), &model.space().mesh.points);
    let facets = printing.scaffolded(&space.mesh, &model.projection.held());
    let area = space.comm().sum(facets.iter().map(|facet| norm(area_normal(points, facet))).sum());
    let hanging = points.iter().zip(&printing.hangs).filter(|(_, hangs)| **hangs).map(|(&point, _)| point);
    let own: Option<Point> = facets.iter().map(|facet| centroid(points, facet)).chain(hanging).next();
    if let Some(point) = space.comm().gather_all(&own).into_iter().flatten().next() {
        let size = if D == 2 { "a length" } else { "an area" };
        let extent = if area > 0.0 { format!(", over {size} of {area:.3e}") } else { String::new() };
        log::warn!(
            "design.overhang: no material can hold up the solid region, load or support at {}{extent}; \
             it needs a support structure or another direction, and `overhang_share` leaves it out",
            space.domain.position(point)
        );
    }
    let lost = model.designed_share(&model.solid()) - model.designed_share(&printing.ceiling);
    if lost > NOTABLE_SHARE {
        log::warn!(
            "design.overhang keeps {lost:.3} of the mesh empty, since it lies over holes or faces that overhang; \
             the plate is at the mesh's lowest point along the direction"
        );
    }
}
