//! Finds a body that can move without strain because it is joined to the others only at nodes or along an edge.
//!
//! Each body has six rigid-body motions. Supports and joints resist them through a sparse block matrix, which is
//! singular exactly if there is a mechanism. So a three-hinged arch passes, though neither half is held by itself.

use super::elastic::{plus_identity, trace};
use super::motions::{add_resistance, is_motion, unresisted};
use crate::linalg::{Block, add_scaled, inverse, product};
use crate::mesh::Domain;
use std::collections::{BTreeMap, BTreeSet};

/// The most joints that a message lists.
const LISTED: usize = 3;

/// A row of the matrix, by body.
type Row = BTreeMap<u32, Block<6>>;

/// Words for a body that is free to move, given how the supports resist each body's motions.
pub fn hinged_body<const D: usize>(domain: &Domain, resistance: Vec<Block<6>>) -> Option<String> {
    let mut rows: Vec<Row> = (0..).zip(resistance).map(|diagonal| Row::from([diagonal])).collect();
    for (&[a, b], points) in &domain.bodies.joints {
        let (mut joint, every_direction) = ([[0.0; 6]; 6], plus_identity(&[[0.0; D]; D], 0.0, 1.0));
        points.iter().for_each(|&point| add_resistance(&mut joint, domain, point, &every_direction));
        for (row, column, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
            add(&mut rows[row as usize], column, sign, joint);
        }
    }
    let body = first_singular::<D>(rows)?;
    let joints = domain.bodies.joints.iter().filter(|(pair, _)| pair.contains(&body));
    let places: Vec<String> = joints.map(|(_, points)| domain.describe_nodes(points)).collect();
    Some(format!(
        "the body around {} is free to turn, since it is joined to the rest only at {}{}; join them by whole faces, or hold it",
        domain.position(domain.bodies.centres[body as usize]),
        places[..places.len().min(LISTED)].join(" and "),
        if places.len() > LISTED { " and the like" } else { "" }
    ))
}

/// Block Gaussian elimination in the order of minimum degree, up to the first singular pivot.
fn first_singular<const D: usize>(mut rows: Vec<Row>) -> Option<u32> {
    // Elimination may leave nothing of a pivot but rounding, so it is measured against what it was.
    let scales: Vec<f64> = (0..).zip(&rows).map(|(body, row)| trace(&row[&body])).collect();
    let mut queue: BTreeSet<(usize, u32)> = rows.iter().map(Row::len).zip(0..).collect();
    while let Some((_, body)) = queue.pop_first() {
        let mut row = std::mem::take(&mut rows[body as usize]);
        let mut pivot = row.remove(&body).expect("every row has its diagonal");
        if !unresisted::<D>(pivot, scales[body as usize]).is_empty() {
            return Some(body);
        }
        (0..6).filter(|&index| !is_motion::<D>(index)).for_each(|index| pivot[index][index] = 1.0);
        let inverse = inverse(pivot);
        for &neighbour in row.keys() {
            let other = &mut rows[neighbour as usize];
            queue.remove(&(other.len(), neighbour));
            let factor = product(&other.remove(&body).expect("the pattern is symmetric"), &inverse);
            row.iter().for_each(|(&column, block)| add(other, column, -1.0, product(&factor, block)));
            queue.insert((other.len(), neighbour));
        }
    }
    None
}

fn add(row: &mut Row, column: u32, sign: f64, block: Block<6>) {
    row.entry(column).or_default().iter_mut().zip(block).for_each(|(sum, term)| add_scaled(sum, sign, term));
}
