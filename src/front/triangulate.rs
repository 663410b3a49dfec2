//! The Delaunay triangulation of the weights, in any number of objectives.

use super::lattice::{self, Position};
use crate::error::{Error, Result};
use spade::{DelaunayTriangulation, Point2, Triangulation};
use std::fmt::Display;

/// Simplices that have a volume within the span of the positions, as ascending indices into `positions`. One position gives none.
pub fn triangulate(positions: &[Position]) -> Result<Vec<Vec<usize>>> {
    if positions.len() < 2 {
        return Ok(Vec::new());
    }
    let positions = &lattice::in_own_span(positions);
    let mut simplices = match positions[0].len() {
        corners if positions.len() == corners => vec![(0..corners).collect()],
        ..=2 => line(positions),
        3 => plane(positions)?,
        _ => space(positions)?,
    };
    let mut used = vec![false; positions.len()];
    for simplex in &mut simplices {
        simplex.sort_unstable();
        simplex.iter().for_each(|&corner| used[corner] = true);
    }
    if used.contains(&false) {
        return Err(failure("two of them all but coincide"));
    }
    simplices.sort_unstable();
    Ok(simplices)
}

/// The edges of a simplex, lower index first.
pub fn edges(simplex: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    simplex.iter().enumerate().flat_map(|(index, &a)| simplex[index + 1..].iter().map(move |&b| [a, b]))
}

fn failure(cause: impl Display) -> Error {
    Error::failure(format!("cannot triangulate the reference weights: {cause}"))
}

fn line(positions: &[Position]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..positions.len()).collect();
    order.sort_by_key(|&index| positions[index][0]);
    order.windows(2).map(<[usize]>::to_vec).collect()
}

fn plane(positions: &[Position]) -> Result<Vec<Vec<usize>>> {
    let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
    for position in positions {
        // 26/15 stands in for √3: the triangle is equilateral to 0.1 %, and coordinates stay whole numbers
        // below 2⁵³, on which spade's predicates are exact.
        let (x, y) = (15 * (2 * position[1] + position[2]), 26 * position[2]);
        mesh.insert(Point2::new(x as f64, y as f64)).map_err(failure)?;
    }
    Ok(mesh.inner_faces().map(|face| face.vertices().map(|corner| corner.index()).to_vec()).collect())
}

/// The underside of the hull of the points, lifted onto a paraboloid.
fn space(positions: &[Position]) -> Result<Vec<Vec<usize>>> {
    let objectives = positions[0].len();
    let mut lifted = lift(positions);
    let hull = qhull::Qh::builder().triangulate(true).build(objectives, &mut lifted).map_err(failure)?;
    Ok(hull
        .simplices()
        .filter(|facet| facet.normal().is_some_and(|normal| normal[objectives - 1] < 0.0))
        .filter_map(|facet| facet.vertices()?.iter().map(|corner| corner.index(&hull)).collect())
        .filter(|simplex: &Vec<usize>| {
            // The hull's upright walls lean either way by rounding, but have no volume.
            simplex.iter().all(|&corner| corner < positions.len())
                && lattice::has_volume(simplex.iter().map(|&corner| positions[corner].clone()).collect())
        })
        .collect())
}

/// Replaces each last coordinate by the squared distance from the centre, which treats all objectives
/// alike, and adds a point above the others so that the hull is never flat.
fn lift(positions: &[Position]) -> Vec<f64> {
    let last = positions[0].len() - 1;
    let mean = |axis: usize| positions.iter().map(|position| position[axis] / positions.len() as i64).sum();
    let centre: Position = (0..=last).map(mean).collect();
    let radius = positions.iter().map(|position| lattice::distance(position, &centre)).fold(1.0, f64::max);
    // Dividing by a power of two keeps coplanar points coplanar.
    let unit = (radius as u64).next_power_of_two() as f64;

    let mut lifted = Vec::new();
    for (index, position) in positions.iter().enumerate() {
        let others = positions[..index].iter().chain(&positions[index + 1..]);
        let nearest = others.map(|other| lattice::distance(position, other)).fold(f64::MAX, f64::min);
        // Sinking each point by its own small amount settles every tie between cospherical points one way.
        // Less than the squared distance to its nearest neighbour cannot hide another point.
        let sink = 0.01 * scatter(index) * nearest.powi(2);
        lifted.extend((0..last).map(|axis| (position[axis] - centre[axis]) as f64 / unit));
        lifted.push((lattice::distance(position, &centre).powi(2) - sink) / unit.powi(2));
    }
    lifted.extend(std::iter::repeat_n(0.0, last).chain([2.0]));
    lifted
}

/// A number in [0, 1) with no linear relation to those of other indices.
fn scatter(index: usize) -> f64 {
    let mix = |bits: u64| (bits ^ (bits >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(mix(index as u64 + 1))) >> 11) as f64 / (1u64 << 53) as f64
}
