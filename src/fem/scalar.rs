//! The scalar operator aM + S of the wave step and of the filter.

use super::Space;
use crate::error::Result;
use crate::linalg::{Accuracy, Demand, Solver, Task, add_scaled};

/// M is the consistent mass matrix, and S the Laplacian with a coefficient for each axis. Only their sum is stored.
pub struct Helmholtz {
    coefficients: [f64; 3],
    /// The nodes on which the solution is zero: a Dirichlet condition.
    fixed: Vec<bool>,
    /// a, once the matrix is set.
    mass_factor: Option<f64>,
    solver: Solver<1>,
}

/// ∫ NᵢNⱼ over a cell of unit volume, for i ≠ j. It is twice that for i = j.
const fn coupling(dimension: usize) -> f64 {
    1.0 / ((dimension + 1) * (dimension + 2)) as f64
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
        Ok(Self { coefficients, fixed, mass_factor: None, solver })
    }

    #[inline]
    fn diffusion<const D: usize>(&self, a: [f64; D], b: [f64; D]) -> f64 {
        (0..D).map(|axis| self.coefficients[axis] * a[axis] * b[axis]).sum()
    }

    /// Sets a.
    pub fn set_mass_factor<const D: usize>(&mut self, space: &Space<D>, factor: f64) -> Result<()> {
        if self.mass_factor == Some(factor) {
            return Ok(());
        }
        self.mass_factor = None;
        let (mut blocks, mut slots) = (vec![[[0.0]]; space.pattern().entries.len()], vec![0; self.fixed.len()]);
        for row in 0..self.fixed.len() {
            space.find_slots(row, &mut slots);
            let blocks = &mut blocks[space.pattern().span(row)];
            for at in &space.incidences[row] {
                let (cell, slopes) = (at.cell as usize, space.slopes(at.cell as usize));
                for (column, &other) in space.cell(cell).iter().map(|&node| node as usize).zip(slopes) {
                    if column == row || !(self.fixed[row] || self.fixed[column]) {
                        let mass = factor * coupling(D) * if column == row { 2.0 } else { 1.0 };
                        blocks[slots[column] as usize][0][0] +=
                            space.volumes[cell] * (mass + self.diffusion(slopes[at.corner as usize], other));
                    }
                }
            }
        }
        self.solver.matrix().expect("that of linear elements is stored").blocks = blocks;
        self.solver.update(&vec![true; self.fixed.len()])?;
        self.mass_factor = Some(factor);
        Ok(())
    }

    /// Sets `product` to Mu + Sv, summed over the ranks, where `values` gives u and v at a node.
    pub fn multiply<const D: usize>(
        &self,
        space: &Space<D>,
        values: impl Fn(usize) -> [f64; 2],
        product: &mut [[f64; 1]],
    ) {
        product.fill([0.0]);
        for (cell, volume) in space.volumes.iter().enumerate() {
            let nodes = space.cell(cell);
            let corners: [_; 4] = std::array::from_fn(|corner| values(nodes[corner.min(D)] as usize));
            // Away from its boundary a level set is flat and at rest.
            if corners.iter().all(|&corner| corner == [0.0, corners[0][1]]) {
                continue;
            }
            let (mut sum, mut gradient) = (0.0, [0.0; D]);
            for (&[u, v], &slope) in corners.iter().zip(space.slopes(cell)) {
                sum += u;
                add_scaled(&mut gradient, v, slope);
            }
            for ((&node, [u, _]), &slope) in nodes.iter().zip(corners).zip(space.slopes(cell)) {
                product[node as usize][0] +=
                    volume * (coupling(D) * (sum + u) + self.diffusion(slope, gradient));
            }
        }
        space.nodes().add_up(product);
    }

    /// Solves for `load`, which is already summed over the ranks.
    pub fn solve(&mut self, load: &mut [[f64; 1]], solution: &mut [[f64; 1]], tolerance: f64) -> Result<()> {
        let clear_fixed = |values: &mut [[f64; 1]]| {
            values
                .iter_mut()
                .zip(&self.fixed)
                .filter(|(_, fixed)| **fixed)
                .for_each(|(value, _)| *value = [0.0])
        };
        clear_fixed(load);
        solution.fill([0.0]);
        self.solver.solve(vec![Task::new(load, solution)], Accuracy { tolerance, demand: Demand::Residual })?;
        clear_fixed(solution);
        Ok(())
    }
}
