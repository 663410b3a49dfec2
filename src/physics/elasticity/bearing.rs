//! The load of a pin on its bore, or of a bore on its shaft: a pressure that falls with the cosine from its peak.
//!
//! It acts along the cylinder's radii and not the facets' normals, so it has no moment about the axis. The part of
//! the force that is along the axis is spread evenly.

use crate::error::{Error, Result};
use crate::fem::Element;
use crate::linalg::{Block, add_scaled, solve_semidefinite};
use crate::mesh::clip::{Part, Piece};
use crate::mesh::cylinder::Cylinder;
use crate::mesh::simplex::{Point, Simplices, area_normal, difference, dot, norm, unit};
use crate::problem::Selection;

/// Each pass finds the peak that gives the total on the surface that the last one pressed.
const PASSES: usize = 12;
/// The cosine between that peak and the force, under which a bore is too open to take the force.
const LEAST_COSINE: f64 = 0.7;

/// The forces that add up to `total`, each at a point of a facet. `sum` adds over all who have some of the `facets`.
pub fn bearing_forces<'a>(
    (on, cylinder): &(Selection, Cylinder),
    total: Point,
    (points, facets): (&[Point], &'a Simplices),
    sum: impl Fn([f64; 9]) -> [f64; 9],
) -> Result<Vec<(&'a [u32], Part, Point)>> {
    let (mut samples, rule) = (Vec::new(), Element::Quadratic.quadrature(facets.corners()));
    for (facet, at) in facets.iter().flat_map(|facet| rule.clone().map(move |at| (facet, at))) {
        let mut place = [0.0; 3];
        facet.iter().zip(at).for_each(|(&node, share)| add_scaled(&mut place, share, points[node as usize]));
        let inwards = unit(cylinder.arm(place)).map(|it| if cylinder.is_bore { it } else { -it });
        samples.push((facet, at, inwards, norm(area_normal(points, facet)) / rule.len() as f64));
    }
    let area = sum([samples.iter().map(|sample| sample.3).sum(); 9])[0];
    let axial = cylinder.axis.map(|it| it * dot(total, cylinder.axis));
    let radial = difference(total, axial).map(|it| if it.abs() > 1e-12 * norm(total) { it } else { 0.0 });
    let mut peak = radial;
    for _ in 0..PASSES {
        let mut pressed: Block<3> = [[0.0; 3]; 3];
        for &(.., way, weight) in samples.iter().filter(|sample| dot(sample.2, peak) > 0.0) {
            (0..3).for_each(|axis| add_scaled(&mut pressed[axis], weight * way[axis], way));
        }
        peak = solve_semidefinite(&bytemuck::cast(sum(bytemuck::cast(pressed))), radial);
    }
    let (mut forces, mut found) = (Vec::new(), [0.0; 9]);
    for (facet, at, way, weight) in samples {
        let mut force = way.map(|it| it * weight * dot(way, peak).max(0.0));
        add_scaled(&mut force, weight / area, axial);
        (0..3).for_each(|axis| found[axis] += force[axis]);
        forces.push((facet, Part::Pieces(vec![Piece { share: 1.0, corners: [at; 4] }]), force));
    }
    let [x, y, z, ..] = sum(found);
    let is_met = norm(difference([x, y, z], total)) <= 1e-6 * norm(total);
    if !is_met || dot(peak, radial) < LEAST_COSINE * norm(peak) * norm(radial) {
        let cause = "this surface has too little of the half that the bearing load pushes; name all faces of the bore";
        return Err(Error::input(&on.place, cause));
    }
    Ok(forces)
}
