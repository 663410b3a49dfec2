//! Rigid-body motions, and the matrix with which supports and joints resist them.

use crate::fem::truncate;
use crate::linalg::{Block, add_scaled, times};
use crate::mesh::Domain;
use crate::mesh::simplex::{Point, cross, difference};

/// Three translations, then three rotations about the centre of the mesh.
pub type Motion = [f64; 6];

/// A motion is free if it is resisted this much less than others.
const FREE: f64 = 1e-11;

/// Whether this entry of a [`Motion`] stays in the plane of a 2D problem.
pub fn is_motion<const D: usize>(index: usize) -> bool {
    D == 3 || [0, 1, 5].contains(&index)
}

/// Adds the resistance of a `point` that is held in the directions onto which `hold` projects.
pub fn add_resistance<const D: usize>(sum: &mut Block<6>, domain: &Domain, point: Point, hold: &Block<D>) {
    let arm =
        difference(point, domain.bounds.centre()).map(|component| component / domain.bounds.longest_side());
    let moved: [[f64; D]; 6] =
        std::array::from_fn(|k| truncate(if k < 3 { axis(k) } else { cross(axis(k - 3), arm) }));
    for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))) {
        sum[i][j] += moved[i].iter().zip(times(hold, moved[j])).map(|(a, b)| a * b).sum::<f64>();
    }
}

fn axis(index: usize) -> Point {
    std::array::from_fn(|k| f64::from(k == index))
}

/// A basis of the null space, by elimination in an order that finds pure translations first.
/// `scale` is the size of a resistance that counts.
pub fn unresisted<const D: usize>(resistance: Block<6>, scale: f64) -> Vec<Motion> {
    let work = |a: Motion, b: Motion| a.iter().zip(times(&resistance, b)).map(|(a, b)| a * b).sum::<f64>();
    let (mut resisted, mut free) = (Vec::new(), Vec::new());
    for index in (0..6).filter(|&index| is_motion::<D>(index)) {
        let mut motion: Motion = std::array::from_fn(|k| f64::from(k == index));
        for &other in &resisted {
            let share = work(motion, other) / work(other, other);
            add_scaled(&mut motion, -share, other);
        }
        let size: f64 = motion.iter().map(|component| component * component).sum();
        if work(motion, motion) > FREE * size * scale { resisted.push(motion) } else { free.push(motion) }
    }
    free
}
