//! Finds the rigid-body motions that a case's supports leave free.

use super::Space;
use super::elastic::{plus_identity, trace};
use super::space::truncate;
use super::supports::Supports;
use crate::linalg::{Block, times};
use crate::mesh::simplex::{Point, centroid, cross, difference, dot, norm};
use std::collections::BTreeMap;

/// Three translations, then three rotations about the centre of the mesh.
type Motion = [f64; 6];

/// A motion is free if the supports resist it this much less than they resist others.
const FREE: f64 = 1e-11;

/// Words for a free motion, if any piece of the mesh has one.
pub fn free_motion<const D: usize>(space: &Space<D>, supports: &Supports<D>) -> Option<String> {
    let (mesh, domain) = (&space.mesh, &space.domain);
    let (centre, length) = (domain.bounds.centre(), domain.bounds.longest_side());
    let piece_of = |cell: u32| domain.pieces[mesh.roots[cell as usize] as usize];
    let mut resistance: BTreeMap<u32, Block<6>> = BTreeMap::new();
    let held = supports.held.iter().map(|(node, free)| (*node, plus_identity(free, -1.0, 1.0)));
    let sprung = supports.springs.iter().filter(|(place, block)| place[0] == place[1] && trace(block) > 0.0);
    for (node, hold) in
        held.chain(sprung.map(|(place, block)| (place[0], plus_identity(block, 1.0 / trace(block), 0.0))))
    {
        let arm = difference(mesh.points[node as usize], centre).map(|component| component / length);
        let moved: [[f64; D]; 6] =
            std::array::from_fn(|k| truncate(if k < 3 { axis(k) } else { cross(axis(k - 3), arm) }));
        let sum = resistance.entry(piece_of(space.incidences[node as usize][0].cell)).or_default();
        for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))) {
            sum[i][j] += moved[i].iter().zip(times(&hold, moved[j])).map(|(a, b)| a * b).sum::<f64>();
        }
    }
    let pieces = domain.pieces.iter().max().map_or(0, |&last| last as usize + 1);
    let mut totals = vec![[[0.0; 6]; 6]; pieces];
    for (piece, block) in space.comm().gather_all(&resistance).into_iter().flatten() {
        totals[piece as usize]
            .as_flattened_mut()
            .iter_mut()
            .zip(block.as_flattened())
            .for_each(|(sum, term)| *sum += term);
    }
    let (piece, motions) =
        totals.into_iter().map(unresisted::<D>).enumerate().find(|(_, motions)| !motions.is_empty())?;
    let words: Vec<String> =
        motions.into_iter().map(|motion| describe::<D>(motion, centre, length)).collect();
    let cell = (0..space.cell_count()).find(|&cell| piece_of(cell as u32) as usize == piece);
    let inside = space
        .comm()
        .gather_all(&cell.map(|cell| centroid(&mesh.points, space.cell(cell))))
        .into_iter()
        .flatten()
        .next()?;
    let subject = if pieces == 1 {
        "the part".into()
    } else {
        format!("the unconnected piece of the mesh at {}", show::<D>(inside, length))
    };
    Some(format!("{subject} is free in {}", words.join(" and ")))
}

fn axis(index: usize) -> Point {
    std::array::from_fn(|k| f64::from(k == index))
}

/// A basis of the null space, by elimination in an order that finds pure translations first.
fn unresisted<const D: usize>(resistance: Block<6>) -> Vec<Motion> {
    let work = |a: Motion, b: Motion| a.iter().zip(times(&resistance, b)).map(|(a, b)| a * b).sum::<f64>();
    let (mut resisted, mut free) = (Vec::new(), Vec::new());
    for index in (0..6).filter(|&index| D == 3 || [0, 1, 5].contains(&index)) {
        let mut motion: Motion = std::array::from_fn(|k| f64::from(k == index));
        for &other in &resisted {
            let share = work(motion, other) / work(other, other);
            super::add_scaled(&mut motion, -share, other);
        }
        let size: f64 = motion.iter().map(|component| component * component).sum();
        if work(motion, motion) > FREE * size * trace(&resistance) {
            resisted.push(motion)
        } else {
            free.push(motion)
        }
    }
    free
}

fn describe<const D: usize>(motion: Motion, centre: Point, length: f64) -> String {
    let (shift, turn): (Point, Point) =
        (std::array::from_fn(|k| motion[k]), std::array::from_fn(|k| motion[k + 3]));
    let direction = |vector: Point| match (0..3).find(|&k| vector[k].abs() > (1.0 - 1e-9) * norm(vector)) {
        Some(k) => ["x", "y", "z"][k].to_owned(),
        None => show::<D>(vector.map(|component| component / norm(vector)), 1.0),
    };
    if norm(turn) == 0.0 {
        return format!("translation along {}", direction(shift));
    }
    let offset = cross(turn, shift).map(|component| length * component / dot(turn, turn));
    let pivot = show::<D>(std::array::from_fn(|k| centre[k] + offset[k]), length);
    format!("rotation about {} through {pivot}", direction(turn))
}

/// A point, rounded to what matters beside `length`.
fn show<const D: usize>(point: Point, length: f64) -> String {
    let scale = 10f64.powf(4.0 - length.log10().round());
    let parts: Vec<String> =
        point[..D].iter().map(|x| format!("{}", ((x * scale).round() / scale + 0.0) as f32)).collect();
    format!("({})", parts.join(", "))
}
