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

    pub fn check_unloaded<const B: usize>(&self, nodes: &Layout, load: &[[f64; B]]) -> Result<()> {
        let is_loaded = |(load, &is_vacant): (&[f64; B], &u8)| is_vacant == 1 && !is_zero(load);
        if self.exists && nodes.comm.any(load.iter().zip(&self.is_vacant).any(is_loaded)) {
            return Err(Error::new(Kind::Diverged, "a load acts on a node that has no stiffness"));
        }
        Ok(())
    }

    /// Neither a guess nor what multigrid interpolates belongs on a vacant node.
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
        let mut sums = vec![[0.0; 4]; guess.len()];
        for row in (0..guess.len()).filter(|&row| !matrix.is_empty[row] && is_zero(&guess[row])) {
            for (column, block) in matrix.row(row) {
                if !is_zero(&guess[column]) && !is_zero(block.as_flattened()) {
                    let term = std::array::from_fn(|k| guess[column].get(k).copied().unwrap_or(1.0));
                    add_scaled(&mut sums[row], 1.0, term);
                }
            }
        }
        matrix.nodes.add_up(&mut sums);
        for (value, sum) in guess.iter_mut().zip(sums).filter(|(_, sum)| sum[3] > 0.0) {
            *value = std::array::from_fn(|k| sum[k] / sum[3]);
        }
    }
}
