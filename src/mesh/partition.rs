//! Shares the cells of the coarsest mesh among ranks, and orders them so that neighbours are near in memory.

use super::simplex::{Bounds, Point};
use crate::sparse::Rows;

/// The part of each cell, by METIS, with `weights` as the cells' work. The same on every rank.
pub fn partition(neighbours: &Rows<u32>, weights: Option<&[u32]>, parts: usize) -> Vec<u32> {
    let cells = neighbours.len();
    let in_order = || (0..cells).map(|cell| (cell * parts / cells) as u32).collect();
    // METIS has no answer for one part, or for parts of a cell or two.
    if parts == 1 || cells < 4 * parts {
        return in_order();
    }
    let starts: Vec<i32> = (0..cells)
        .map(|cell| neighbours.span(cell).start)
        .chain([neighbours.entries.len()])
        .map(|start| start as i32)
        .collect();
    let mut assigned = vec![0; cells];
    let Ok(mut graph) =
        metis::Graph::new(1, parts as i32, &starts, bytemuck::cast_slice(&neighbours.entries))
    else {
        return in_order();
    };
    if let Some(weights) = weights {
        graph = graph.set_vwgt(bytemuck::cast_slice(weights));
    }
    match graph
        .set_option(metis::option::Seed(1))
        .set_option(metis::option::NCuts(2))
        .part_recursive(&mut assigned)
    {
        Ok(_) => bytemuck::cast_vec(assigned),
        Err(_) => in_order(),
    }
}

/// The position of a point along a Z-shaped curve that fills `bounds`.
pub fn curve_position(bounds: &Bounds, point: Point) -> u64 {
    const BITS: u32 = 20;
    let side = bounds.longest_side();
    let steps =
        [0, 1, 2].map(|axis| ((point[axis] - bounds.low[axis]) / side * f64::from((1 << BITS) - 1)) as u64);
    (0..BITS).rev().fold(0, |position, bit| {
        steps.iter().fold(position, |position, step| position << 1 | (step >> bit & 1))
    })
}
