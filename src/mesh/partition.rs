//! Shares the cells of the coarsest mesh among ranks, and orders them so that neighbours are near in memory.

use super::simplex::{Bounds, Point};
use crate::error::{Error, Result};
use crate::parallel::give_up;
use crate::sparse::Rows;

/// The part of each cell, by METIS; the same on every rank. `weights` holds the cells' work, of one kind or of several in turn for each cell.
pub fn partition(neighbours: &Rows<u32>, weights: Option<&[u32]>, parts: usize) -> Vec<u32> {
    let cells = neighbours.len();
    // METIS has no answer for one part, or for parts of a cell or two.
    if parts == 1 || cells < 4 * parts {
        return (0..cells).map(|cell| (cell * parts / cells) as u32).collect();
    }
    // A rank that fell back on another partition would disagree with the rest.
    bisect_recursively(neighbours, weights, parts).unwrap_or_else(|error| give_up(error))
}

fn bisect_recursively(neighbours: &Rows<u32>, weights: Option<&[u32]>, parts: usize) -> Result<Vec<u32>> {
    let failed =
        |cause: &dyn std::fmt::Display| Error::failure(format!("METIS cannot partition the mesh: {cause}"));
    let ([starts, others], weights) = (neighbours.for_metis()?, weights.map(summable));
    let kinds = weights.as_ref().map_or(1, |weights| weights.len() / neighbours.len());
    let mut graph =
        metis::Graph::new(kinds as i32, parts as i32, &starts, &others).map_err(|cause| failed(&cause))?;
    if let Some(weights) = &weights {
        graph = graph.set_vwgt(weights);
    }
    let mut assigned = vec![0; neighbours.len()];
    let graph = graph.set_option(metis::option::Seed(1)).set_option(metis::option::NCuts(2));
    graph.part_recursive(&mut assigned).map_err(|cause| match cause {
        metis::Error::Memory => Error::no_memory("METIS cannot partition it; use fewer cells or more memory"),
        _ => failed(&cause),
    })?;
    Ok(bytemuck::cast_vec(assigned))
}

/// The weights, scaled down if need be, since METIS adds them up in 32 bits.
fn summable(weights: &[u32]) -> Vec<i32> {
    let divisor = weights.iter().map(|&weight| u64::from(weight)).sum::<u64>().div_ceil(1 << 29).max(1);
    weights.iter().map(|&weight| u64::from(weight).div_ceil(divisor) as i32).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_adds_up_past_32_bits_is_shared_evenly() {
        let chain = Rows::pattern(400, |cell, add| {
            [cell.wrapping_sub(1), cell + 1]
                .into_iter()
                .filter(|&next| next < 400)
                .for_each(|next| add(next as u32))
        });
        let weights: Vec<u32> =
            (0..400).map(|cell| if cell < 100 { 30_000_000 } else { 3_000_000 }).collect();
        let mut work = [0.0; 3];
        for (part, &weight) in partition(&chain, Some(&weights), 3).into_iter().zip(&weights) {
            work[part as usize] += f64::from(weight);
        }
        assert!(work.iter().all(|work| (work / 1.3e9 - 1.0).abs() < 0.05), "{work:?}");
    }
}
