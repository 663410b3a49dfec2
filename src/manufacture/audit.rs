//! How well an exported shape keeps the limits of manufacture. It is measured on the shape's own facets.

use crate::mesh::simplex::{
    Bounds, Point, Simplices, add_scaled, area_normal, difference, dot, norm, signed_volume, unit,
};
use crate::mesh::surface::{Facet, Surface, corners};
use crate::mesh::{Mesh, Sweep};
use crate::problem::Design;

/// A shape keeps a limit if at most this share of it does not.
pub const MOST_FLAW: f64 = 0.01;

/// The ball that must fit, as a share of the thickness.
const BALL: f64 = 0.9;
/// The points in the material that are tried with it, and the rays along a direction: enough for a tenth of `MOST_FLAW`.
const SAMPLES: usize = 20_000;
/// The moves in which a ball must find its place, and the share of its radius by which it may then still overlap.
const MOST_MOVES: usize = 24;
const OVERLAP: f64 = 0.01;
/// A ray's gap counts from this share of the mesh's length: mesh files often keep only seven digits.
const LEAST_GAP: f64 = 1e-5;

/// The share of the `shape` that breaks each limit, in the order of [`Design::flaws`]. It was cut from `space`.
/// `is_held` marks the nodes of that whose material the problem prescribes.
pub fn audit(design: &Design, space: &Mesh, shape: &Mesh, is_held: &[bool]) -> Vec<f64> {
    let surface = shape.surface();
    let thin = design.min_thickness.as_ref().map(|(thickness, _)| {
        let sides =
            surface.filtered(|_, facet| design.bounds_members(unit(area_normal(&shape.points, facet))));
        let held = space.points.iter().zip(is_held).filter(|(_, is_held)| **is_held);
        thin_share(shape, &sides, held.map(|(&point, _)| [point; 3]), BALL * thickness / 2.0)
    });
    let swept = design.sweeps.iter().map(|(sweep, _)| swept_flaw(sweep, space, shape, &surface));
    thin.into_iter().chain(swept).collect()
}

/// The k-th of a sequence that fills the unit cube evenly (Roberts' additive recurrence).
fn scattered(k: usize) -> Point {
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970]
        .map(|step| (0.5 + step * k as f64).fract())
}

/// The share of the material that an opening with a ball of this `radius` removes, but for that within
/// its diameter of a `held` point: members meet those squarely.
fn thin_share(shape: &Mesh, surface: &Simplices, held: impl Iterator<Item = Facet>, radius: f64) -> f64 {
    let (comm, Bounds { low, high }) = (shape.comm(), Bounds::around(shape.points.iter().copied()));
    let wanted = Bounds { low: low.map(|x| x - 2.0 * radius), high: high.map(|x| x + 2.0 * radius) };
    let surface = Surface::within(comm, corners(&shape.points, surface), wanted);
    let held = Surface::within(comm, held, wanted);
    let (each, mut passed, mut counts) = (comm.sum(shape.measure()) / SAMPLES as f64, 0.5, [0; 2]);
    for cell in shape.cells.iter() {
        passed += signed_volume(&shape.points, cell) / each;
        while passed >= 1.0 {
            // The gaps between sorted random numbers are uniform barycentric coordinates.
            let (mut cuts, mut point, dimension) = ([1.0; 4], [0.0; 3], cell.len() - 1);
            cuts[..dimension].copy_from_slice(&scattered(counts[1])[..dimension]);
            cuts.sort_by(f64::total_cmp);
            for (corner, &node) in cell.iter().enumerate() {
                let weight = cuts[corner] - corner.checked_sub(1).map_or(0.0, |before| cuts[before]);
                add_scaled(&mut point, weight, shape.points[node as usize]);
            }
            counts = [
                counts[0]
                    + usize::from(
                        !is_covered(&surface, point, radius) && held.nearest(point, 2.0 * radius).is_none(),
                    ),
                counts[1] + 1,
            ];
            passed -= 1.0;
        }
    }
    comm.total(counts[0]) as f64 / comm.total(counts[1]).max(1) as f64
}

/// Whether a ball inside the surface holds `point`. The ball backs off from its nearest point, but keeps hold of `point`.
fn is_covered(surface: &Surface, point: Point, radius: f64) -> bool {
    let mut centre = point;
    for moves in 0..MOST_MOVES {
        let Some(nearest) = surface.nearest(centre, (1.0 - OVERLAP) * radius) else { return true };
        // Leaving a wedge takes ever more moves as it narrows, unless they overshoot. Half of the radius cannot cross a wall.
        let (away, overshoot) = (difference(centre, nearest), if moves % 3 == 2 { 1.0 } else { 1.8 });
        let lack = radius - norm(away);
        add_scaled(&mut centre, (overshoot * lack).min(norm(away).max(0.1 * radius)), unit(away));
        let leash = difference(centre, point);
        add_scaled(&mut centre, (radius - norm(leash)).min(0.0), unit(leash));
    }
    false
}

/// Under a draw, the share of the area seen along it that is undercut. Under an extrusion, the share by which
/// two sections may differ: each is as far from the nearest extrusion as the shape is, so it counts twice.
fn swept_flaw(sweep: &Sweep, space: &Mesh, shape: &Mesh, surface: &Simplices) -> f64 {
    let (comm, frame) = (space.comm(), sweep.frame());
    let turn = |point: Point| frame.map(|axis| dot(axis, point));
    let whole @ Bounds { low, high } =
        Bounds::around(shape.points.iter().copied().map(turn)).on_all_ranks(comm);
    // Each rank takes a strip of the rays.
    let across = |share: f64| low[0] + (high[0] - low[0]) * share / SAMPLES as f64;
    let rays = comm.share(SAMPLES);
    let strip = Bounds {
        low: [across(rays.start as f64), low[1], f64::MIN],
        high: [across(rays.end as f64), high[1], f64::MAX],
    };
    let [material, room] = [(shape, surface), (space, &space.boundary)].map(|(mesh, facets)| {
        Surface::within(comm, corners(&mesh.points, facets).map(|facet: Facet| facet.map(turn)), strip)
    });
    let length = |stretches: &[[f64; 2]], from: f64, to: f64| -> f64 {
        stretches.iter().map(|&[low, high]| (high.min(to) - low.max(from)).max(0.0)).sum()
    };
    let mut sums = [0.0; 2];
    for ray in rays {
        let [jitter, depth, _] = scattered(ray);
        let (x, y) = (across(ray as f64 + jitter), low[1] + (high[1] - low[1]) * depth);
        let material = material.stretches(x, y);
        let (Some(&[bottom, _]), Some(&[_, top])) = (material.first(), material.last()) else { continue };
        let (room, filled) = (room.stretches(x, y), length(&material, bottom, top));
        let term = match sweep.parting {
            None => [2.0 * filled.min(length(&room, f64::MIN, f64::MAX) - filled).max(0.0), filled],
            Some(parting) => {
                let hidden = length(&room, bottom.min(parting), top.max(parting)) - filled;
                [f64::from(hidden > LEAST_GAP * whole.longest_side()), 1.0]
            }
        };
        add_scaled(&mut sums, 1.0, term);
    }
    let [flawed, all] = comm.sums(sums);
    flawed / all.max(f64::MIN_POSITIVE)
}
