//! The scalar operator aM + S of the wave step and of the filter.

use super::Space;
use crate::error::Result;
use crate::linalg::{Accuracy, Demand, Solver, Task};

/// M is the consistent mass matrix, and S the Laplacian with a coefficient for each axis.
pub struct Helmholtz {
    /// This rank's part of both, for each entry of the pattern.
    entries: Vec<[f64; 2]>,
    /// The nodes on which the solution is zero: a Dirichlet condition.
    fixed: Vec<bool>,
    /// a, once the matrix is set.
    mass_factor: Option<f64>,
    solver: Solver<1>,
}

impl Helmholtz {
    /// It reads PETSc options with this `prefix`.
    pub fn new<const D: usize>(
        space: &Space<D>,
        coefficients: [f64; 3],
        fixed: Vec<bool>,
        prefix: &'static str,
    ) -> Result<Self> {
        let typical_entry = space.total_volume / space.domain.cells();
        let solver = Solver::new(&space.graph, prefix, typical_entry, space.graph.method())?;
        let (mut entries, mut slots) = (vec![[0.0; 2]; space.pattern().entries.len()], vec![0; fixed.len()]);
        for row in 0..fixed.len() {
            space.find_slots(row, &mut slots);
            let entries = &mut entries[space.pattern().span(row)];
            for at in &space.incidences[row] {
                let (cell, slopes) = (at.cell as usize, space.slopes(at.cell as usize));
                let (volume, nodes) = (space.volumes[cell], space.cell(cell));
                // ∫ NᵢNⱼ, which is twice as large where i = j.
                let mass = volume / ((D + 1) * (D + 2)) as f64;
                let own: [f64; D] =
                    std::array::from_fn(|k| volume * coefficients[k] * slopes[at.corner as usize][k]);
                for corner in 0..D + 1 {
                    let entry = &mut entries[slots[nodes[corner] as usize] as usize];
                    *entry =
                        [entry[0] + mass, entry[1] + (0..D).map(|k| own[k] * slopes[corner][k]).sum::<f64>()];
                }
            }
            entries[slots[row] as usize][0] *= 2.0;
        }
        Ok(Self { entries, fixed, mass_factor: None, solver })
    }

    /// Adds this rank's part of a lumped Robin condition to S. Then [`Self::multiply`] no longer holds.
    pub fn add_to_diagonal<const D: usize>(&mut self, space: &Space<D>, terms: &[f64]) {
        for (row, term) in terms.iter().enumerate() {
            let place = space.pattern()[row].partition_point(|&column| (column as usize) < row);
            self.entries[space.pattern().span(row)][place][1] += term;
        }
    }

    /// Sets a.
    pub fn set_mass_factor<const D: usize>(&mut self, space: &Space<D>, factor: f64) -> Result<()> {
        if self.mass_factor == Some(factor) {
            return Ok(());
        }
        self.mass_factor = None;
        let blocks = &mut self.solver.matrix().expect("that of linear elements is stored").blocks;
        for (row, columns) in space.pattern().iter().enumerate() {
            for (place, column) in space.pattern().span(row).zip(columns.iter().map(|&it| it as usize)) {
                let ([mass, diffusion], is_free) =
                    (self.entries[place], !(self.fixed[row] | self.fixed[column]));
                blocks[place] = [[if is_free | (column == row) { factor * mass + diffusion } else { 0.0 }]];
            }
        }
        self.solver.update(&vec![true; self.fixed.len()])?;
        self.mass_factor = Some(factor);
        Ok(())
    }

    /// Mu + Sv, summed over the ranks, where `values` gives u and v at a node.
    pub fn multiply<const D: usize>(
        &self,
        space: &Space<D>,
        values: impl Fn(usize) -> [f64; 2],
    ) -> Vec<[f64; 1]> {
        let (pattern, values) = (space.pattern(), Vec::from_iter((0..self.fixed.len()).map(values)));
        let sum = |row: usize| {
            let terms = pattern[row].iter().zip(&self.entries[pattern.span(row)]);
            // By differences, so that a level set that is flat and at rest stays exactly so.
            let term = |(&column, [mass, diffusion]): (&u32, &[f64; 2])| {
                mass * values[column as usize][0] + diffusion * (values[column as usize][1] - values[row][1])
            };
            [terms.map(term).sum()]
        };
        let mut product = Vec::from_iter((0..values.len()).map(sum));
        space.nodes().add_up(&mut product);
        product
    }

    /// Solves for each of the `loads`, which are already summed over the ranks.
    pub fn solve(&mut self, mut loads: Vec<Vec<[f64; 1]>>, tolerance: f64) -> Result<Vec<Vec<f64>>> {
        let clear_fixed = |values: &mut Vec<[f64; 1]>| {
            values
                .iter_mut()
                .zip(&self.fixed)
                .for_each(|([value], &fixed)| *value = if fixed { 0.0 } else { *value })
        };
        loads.iter_mut().for_each(clear_fixed);
        let mut solutions = vec![vec![[0.0]; self.fixed.len()]; loads.len()];
        let tasks = loads.iter().zip(&mut solutions).map(|(load, solution)| Task::new(load, solution));
        self.solver.solve(tasks.collect(), Accuracy { tolerance, demand: Demand::Residual })?;
        solutions.iter_mut().for_each(clear_fixed);
        Ok(solutions.into_iter().map(Vec::into_flattened).collect())
    }
}
