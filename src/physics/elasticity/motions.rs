//! Rigid-body motions, and the matrix with which supports and joints resist them.

use crate::fem::{Field, Space, truncate};
use crate::linalg::{Block, add_scaled, times};
use crate::mesh::Domain;
use crate::mesh::simplex::{Point, cross, difference};
use crate::parallel::Comm;

/// Three translations, then three rotations about the centre of the mesh.
pub type Motion = [f64; 6];

/// A motion is free if it is resisted this much less than others.
const FREE: f64 = 1e-11;

/// Whether this entry of a [`Motion`] stays in the plane of a 2D problem.
pub fn is_motion<const D: usize>(index: usize) -> bool {
    D == 3 || [0, 1, 5].contains(&index)
}

/// How each of the six motions moves a `point`. A rotation is by one over the mesh's longest side.
pub fn basis_at<const D: usize>(domain: &Domain, point: Point) -> [[f64; D]; 6] {
    let arm =
        difference(point, domain.bounds.centre()).map(|component| component / domain.bounds.longest_side());
    std::array::from_fn(|k| truncate(if k < 3 { axis(k) } else { cross(axis(k - 3), arm) }))
}

pub fn moved<const D: usize>(domain: &Domain, point: Point, motion: Motion) -> [f64; D] {
    let mut sum = [0.0; D];
    basis_at(domain, point)
        .into_iter()
        .zip(motion)
        .for_each(|(unit, share)| add_scaled(&mut sum, share, unit));
    sum
}

/// The work of a `force` at a `point` in each of the six motions.
pub fn work<const D: usize>(domain: &Domain, point: Point, force: [f64; D]) -> Motion {
    basis_at(domain, point).map(|unit| inner(unit, force))
}

/// How a `motion` moves every node.
pub fn as_field<const D: usize>(space: &Space<D>, [x, y, z, turn @ ..]: Motion) -> Field<D> {
    let (centre, length) = (space.domain.bounds.centre(), space.domain.bounds.longest_side());
    let at = |&point: &Point| {
        let mut moved = [x, y, z];
        add_scaled(&mut moved, 1.0 / length, cross(turn, difference(point, centre)));
        truncate(moved)
    };
    space.graph.points.iter().map(at).collect()
}

/// The [`work`] of all nodal `forces`, which are summed over the ranks.
pub fn total_work<const D: usize>(space: &Space<D>, forces: &[[f64; D]]) -> Motion {
    let mut sum = [0.0; 6];
    for (&force, &point) in forces[..space.nodes().owned].iter().zip(&space.graph.points) {
        add_scaled(&mut sum, 1.0, work(&space.domain, point, force));
    }
    space.comm().sums(sum)
}

/// Adds the resistance of a `point` that is held in the directions onto which `hold` projects.
pub fn add_resistance<const D: usize>(sum: &mut Block<6>, domain: &Domain, point: Point, hold: &Block<D>) {
    for (row, unit) in sum.iter_mut().zip(basis_at(domain, point)) {
        add_scaled(row, 1.0, work(domain, point, times(hold, unit)));
    }
}

/// The sum of every rank's `block`.
pub fn total(comm: &Comm, block: Block<6>) -> Block<6> {
    bytemuck::cast(comm.sums::<36>(bytemuck::cast(block)))
}

pub fn inner<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn axis(index: usize) -> Point {
    std::array::from_fn(|k| f64::from(k == index))
}

/// A basis of the null space, by elimination in an order that finds pure translations first.
/// `scale` is the size of a resistance that counts.
pub fn unresisted<const D: usize>(resistance: Block<6>, scale: f64) -> Vec<Motion> {
    let work = |a: Motion, b: Motion| inner(a, times(&resistance, b));
    let (mut resisted, mut free) = (Vec::new(), Vec::new());
    for index in (0..6).filter(|&index| is_motion::<D>(index)) {
        let mut motion: Motion = std::array::from_fn(|k| f64::from(k == index));
        for &other in &resisted {
            let share = work(motion, other) / work(other, other);
            add_scaled(&mut motion, -share, other);
        }
        if work(motion, motion) > FREE * inner(motion, motion) * scale {
            resisted.push(motion)
        } else {
            free.push(motion)
        }
    }
    free
}
