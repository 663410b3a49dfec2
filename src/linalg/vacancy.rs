//! The nodes whose rows are empty on every rank. They have no unknowns, and the solution is zero there.

use super::add_scaled;
use super::matrix::{BlockMatrix, is_zero};
use crate::error::{Error, Kind, Result};
use crate::parallel::Layout;

#[derive(Default)]
pub struct Vacancy {
    /// Whether there is such a node on any rank.
    pub exists: bool,
    /// By node, 1 or 0.
    is_vacant: Vec<u8>,
}

impl Vacancy {
    pub fn of<const B: usize>(matrix: &BlockMatrix<B>) -> Self {
        let mut is_vacant: Vec<u8> = matrix.is_empty.iter().map(|&is_empty| is_empty.into()).collect();
        matrix.nodes.combine(&mut is_vacant, u8::min);
        Self { exists: matrix.nodes.comm.any(is_vacant.contains(&1)), is_vacant }
    }

    pub fn has(&self, node: usize) -> bool {
        self.exists && self.is_vacant[node] == 1
    }

    pub fn check_unloaded<const B: usize>(&self, nodes: &Layout, load: &[[f64; B]]) -> Result<()> {
        let is_loaded = |(load, &is_vacant): (&[f64; B], &u8)| is_vacant == 1 && !is_zero(load);
        if self.exists && nodes.comm.any(load.iter().zip(&self.is_vacant).any(is_loaded)) {
            return Err(Error::new(Kind::Diverged, "a load acts on a node that has no stiffness"));
        }
        Ok(())
    }

    /// No guess belongs on a vacant node.
    pub fn clear<const B: usize>(&self, solution: &mut [[f64; B]]) {
        let vacant = solution.iter_mut().zip(&self.is_vacant).filter(|(_, is_vacant)| **is_vacant == 1);
        vacant.for_each(|(value, _)| *value = [0.0; B]);
    }

    /// Gives the nodes that have just joined the mean of their neighbours as their `guess`.
    /// A zero among large displacements would store more energy than all the rest.
    pub fn adapt_guess<const B: usize>(&self, matrix: &BlockMatrix<B>, guess: &mut [[f64; B]]) {
        if !self.exists {
            return;
        }
        // The sum, and last the count.
        let sum_around = |row: usize| {
            let mut sum = [0.0; 4];
            if matrix.is_empty[row] || !is_zero(&guess[row]) {
                return sum;
            }
            for (column, block) in matrix.row(row) {
                if !is_zero(&guess[column]) && !is_zero(block.as_flattened()) {
                    add_scaled(
                        &mut sum,
                        1.0,
                        std::array::from_fn(|k| guess[column].get(k).copied().unwrap_or(1.0)),
                    );
                }
            }
            sum
        };
        let interior = matrix.nodes.interior;
        let mut shared: Vec<_> = (interior..guess.len()).map(sum_around).collect();
        matrix.nodes.combine_shared(&mut shared, |a, b| std::array::from_fn(|k| a[k] + b[k]));
        let all = (0..interior).map(sum_around).chain(shared).enumerate();
        for (row, sum) in all.filter(|(_, sum)| sum[3] > 0.0).collect::<Vec<_>>() {
            guess[row] = std::array::from_fn(|k| sum[k] / sum[3]);
        }
    }
}
