//! A 2D or extruded design as a prism for CAD, bounded by lines, arcs and splines.
//!
//! All work is in axes in which the design is extruded along z.

mod polygon;
mod profile;
mod section;
mod spline;
mod walls;

use crate::formats::write::Shape;
use crate::formats::write::notes::counted;
use crate::formats::write::step::{Curve, FINEST_CELL, Prism};
use crate::mesh::Facets;
use crate::mesh::simplex::{Bounds, Point, Simplices, difference, edges, norm, signed_volume};
use crate::results::design::Design;
use crate::text::coordinates;
use nalgebra::{Rotation3, Vector3};
use polygon::{Place, Ring, area, contains, sides};
use profile::Border;
use section::{flat, total_area};
use walls::Walls;

/// An extrusion's section is the mean of so many.
const SLICES: usize = 9;
/// The share of its area by which one of those may differ from the mean.
const MOST_UNEVEN: f64 = 0.05;
/// Holes and pieces of a smaller area, in cells, are left out, unless they were drawn.
const SPECK: f64 = 0.05;

/// The lengths by which a mesh is judged.
#[derive(Clone, Copy)]
struct Cells {
    dimension: usize,
    /// The mean edge at the free boundary.
    size: f64,
    longest: f64,
    /// What the digits of a mesh file may be off by.
    rounding: f64,
}

impl Cells {
    fn of(Design { points, cells, theta, .. }: &Design) -> Self {
        let lengths = |cell: usize| {
            let corner = move |k: usize| points[cells[cell][k] as usize];
            edges(cells.corners()).iter().map(move |&[a, b]| norm(difference(corner(a), corner(b))))
        };
        let is_cut = |cell: &usize| theta[*cell] > 0.0 && theta[*cell] < 1.0;
        let is_any_cut = (0..cells.len()).any(|cell| is_cut(&cell));
        let near = (0..cells.len()).filter(|cell| !is_any_cut || is_cut(cell)).flat_map(lengths);
        let (sum, count) = near.fold((0.0, 0.0), |(sum, count), length| (sum + length, count + 1.0));
        let longest = (0..cells.len()).flat_map(lengths).fold(0.0, f64::max);
        Self { dimension: cells.corners() - 1, size: sum / count, longest, rounding: 5e-4 * sum / count }
    }
}

/// Turns z onto the direction in which a design is a prism. The error says why there is none.
fn axes(design: &Design) -> Result<Rotation3<f64>, String> {
    let direction = match design.sweeps.iter().find(|sweep| sweep.parting.is_none()) {
        _ if design.cells.corners() == 3 => Vector3::z(),
        Some(sweep) => Vector3::from(sweep.direction) * 1f64.copysign(sweep.direction[2]),
        None => {
            return Err("STEP is for 2D and extruded designs, and this run has no design.extrude".into());
        }
    };
    Ok(Rotation3::rotation_between(&Vector3::z(), &direction).unwrap_or_default())
}

/// The prism of a `design` that has this `shape`, and a line or two on it. The error says why there is none.
pub fn prism(design: &Design, shape: &Shape, notes: &mut Vec<String>) -> Result<Prism, String> {
    let (rotation, cells) = (axes(design)?, Cells::of(design));
    if cells.size < FINEST_CELL {
        return Err(format!(
            "cells of {:.1e} are too small for a CAD kernel, which reads millimetres",
            cells.size
        ));
    }
    let upright = |points: &[Point]| -> Vec<Point> {
        points.iter().map(|&point| rotation.inverse_transform_vector(&point.into()).into()).collect()
    };
    let (space, points) = (upright(&design.points), upright(&shape.points));
    let Bounds { low, high } = Bounds::around(space.iter().copied());
    let ends = if cells.dimension == 2 { [0.0, shape.material.thickness] } else { [low[2], high[2]] };
    let name = |point: Point| {
        coordinates(&(rotation * Vector3::from(point)).as_slice()[..cells.dimension], high[0] - low[0])
    };
    let skin = |of: &Simplices| Facets::of(of).surface(of);
    let walls_of =
        |skin: &Simplices| Walls::of(&section::base(&space, skin, ends[0] + cells.rounding), cells);
    let outside = skin(&design.cells);
    let mut walls = vec![walls_of(&outside)];
    for region in design.regions.iter().filter(|region| !region.cells.is_empty()) {
        let nodes = region.cells.iter().flat_map(|&cell| &design.cells[cell as usize]).copied().collect();
        walls.push(walls_of(&skin(&Simplices::from_flat(cells.dimension + 1, nodes))).drawn(cells));
    }

    let surface = shape.facets.surface(&shape.cells);
    let mut mean_area: f64 = shape.cells.iter().map(|cell| signed_volume(&shape.points, cell)).sum();
    let slices = if cells.dimension == 2 {
        vec![section::base(&points, &surface, 0.0)]
    } else {
        if let Some(point) = off_prism(design, &space, &outside, &walls[0], ends, cells) {
            return Err(format!(
                "the design space is no prism along design.extrude: the design reaches a step, a slope or a cross hole of it near {}",
                name(point)
            ));
        }
        mean_area /= ends[1] - ends[0];
        // Off the middles, where a regular mesh has its nodes.
        let height = |k: usize| ends[0] + (ends[1] - ends[0]) * (k as f64 + 0.47) / SLICES as f64;
        (0..SLICES).map(|k| section::slice(&points, &surface, height(k))).collect()
    };
    let miss = |rings: &Vec<Ring>| (total_area(rings) / mean_area - 1.0).abs();
    let uneven = slices.iter().map(miss).fold(0.0, f64::max);
    if uneven > MOST_UNEVEN {
        return Err(format!(
            "the design is no extrusion: a section's area is {:.0} % off the mean, as with a pocket or on too coarse a mesh",
            100.0 * uneven
        ));
    }
    let typical = slices.iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("there are slices");
    let (mut borders, specks): (Vec<_>, Vec<_>) =
        typical.iter().map(|ring| border(ring, &walls, cells)).partition(|it| {
            let is_drawn = it.ring.len() > 2 && it.forms.iter().all(Option::is_some);
            is_drawn || area(&it.ring).abs() > SPECK * cells.size.powi(2)
        });
    if slices.len() > 1 {
        average(&mut borders, &slices, mean_area, cells.size);
    }
    let fitted = profile::fit(borders, cells.size).map_err(|place| {
        format!("the design is too thin for smooth curves near {}", name([place.x, place.y, ends[0]]))
    })?;
    let area: f64 = fitted.iter().map(|(_, ring)| area(ring)).sum();
    if area <= 0.0 {
        return Err("the design is only specks, far smaller than a cell".into());
    }
    let faces = nest(fitted);
    notes.push(describe(&faces, ends[1] - ends[0], area / mean_area - 1.0));
    if !specks.is_empty() {
        notes.push(format!("Left out, as far smaller than a cell: {}.", counted(specks.len(), "speck")));
    }
    Ok(Prism { faces, ends, rotation, volume: area * (ends[1] - ends[0]) })
}

/// A place with material on the `outside` of the design space that is neither on an end nor on the `walls` of its base.
fn off_prism(
    design: &Design,
    points: &[Point],
    outside: &Simplices,
    walls: &Walls,
    ends: [f64; 2],
    cells: Cells,
) -> Option<Point> {
    let is_on_end = |facet: &[u32]| {
        let is_at =
            |end: f64| facet.iter().all(|&node| (points[node as usize][2] - end).abs() <= cells.rounding);
        ends.into_iter().any(is_at)
    };
    let has_material = |facet: &[u32]| facet.iter().any(|&node| design.phi[node as usize] > 0.0);
    let facets = outside.iter().filter(|facet| !is_on_end(facet) && has_material(facet));
    facets.flatten().map(|&node| points[node as usize]).find(|&point| !walls.pass(flat(point)))
}

fn border(ring: &Ring, walls: &[Walls], cells: Cells) -> Border {
    let mut ring = ring.clone();
    ring.dedup_by(|a, b| (*a - *b).norm() < cells.rounding);
    if ring.len() > 1 && (ring[0] - ring[ring.len() - 1]).norm() < cells.rounding {
        ring.pop();
    }
    let forms = sides(&ring).map(|side| walls.iter().find_map(|walls| walls.form_under(side))).collect();
    let mut border = Border { ring, forms };
    border.tidy(cells.size);
    border
}

/// Moves the free boundary to its mean over the `slices`, and then outwards until it encloses this `mean_area`.
fn average(borders: &mut [Border], slices: &[Vec<Ring>], mean_area: f64, cell: f64) {
    let mut free = Vec::<(usize, usize, Place)>::new();
    for (index, Border { ring, forms }) in borders.iter().enumerate() {
        let before = |k: usize| (k + ring.len() - 1) % ring.len();
        let own = (0..ring.len()).filter(|&k| forms[k].is_none() && forms[before(k)].is_none());
        free.extend(own.map(|k| (index, k, (ring[(k + 1) % ring.len()] - ring[before(k)]) / 2.0)));
    }
    for &(index, k, along) in &free {
        let place = &mut borders[index].ring[k];
        *place += section::way_to_mean(slices, *place, along, cell / 2.0);
    }
    let missing = mean_area - borders.iter().map(|border| area(&border.ring)).sum::<f64>();
    let most = profile::TOLERANCE * cell;
    let offset = (missing / free.iter().map(|it| it.2.norm()).sum::<f64>()).clamp(-most, most);
    for (index, k, along) in free {
        borders[index].ring[k] +=
            offset * Place::new(along.y, -along.x).try_normalize(0.0).unwrap_or_default();
    }
}

/// Gives each hole to the smallest outer ring around it.
fn nest(mut rings: Vec<(Vec<Curve>, Ring)>) -> Vec<Vec<Vec<Curve>>> {
    rings.sort_by(|a, b| area(&b.1).total_cmp(&area(&a.1)));
    let mut faces = Vec::<(Ring, Vec<Vec<Curve>>)>::new();
    for (curves, ring) in rings {
        if area(&ring) > 0.0 {
            faces.push((ring, vec![curves]));
        } else if let Some(face) = faces.iter_mut().rfind(|face| contains(&face.0, ring[0])) {
            face.1.push(curves);
        }
    }
    faces.into_iter().map(|face| face.1).collect()
}

fn describe(faces: &[Vec<Vec<Curve>>], thickness: f64, change: f64) -> String {
    let count = |is: fn(&&Curve) -> bool| faces.iter().flatten().flatten().filter(is).count();
    format!(
        "The solid is {} thick, with lengths as millimetres, and its outline has {}, {} and {}. They change the volume by {:+.2} %.",
        thickness as f32,
        counted(count(|it| matches!(it, Curve::Line(_))), "line"),
        counted(count(|it| matches!(it, Curve::Arc { .. })), "arc"),
        counted(count(|it| matches!(it, Curve::Spline { .. })), "spline"),
        100.0 * change
    )
}
