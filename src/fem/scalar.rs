//! The scalar operator aM + S of the wave step and of the filter.

use super::Space;
use crate::error::Result;
use crate::linalg::{Accuracy, BlockMatrix, Solver};

/// M is the consistent mass matrix, and S the Laplacian with a coefficient for each axis.
pub struct Helmholtz {
    pub mass: BlockMatrix<1>,
    pub laplacian: BlockMatrix<1>,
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
        let zero = || BlockMatrix::zero(&space.mesh.nodes, space.pattern());
        let (mut mass, mut laplacian) = (zero(), zero());
        for row in 0..space.node_count() {
            for at in &space.incidences[row] {
                let (volume, gradients) = (space.volumes[at.cell as usize], space.slopes(at.cell as usize));
                let own = gradients[at.corner as usize];
                for (corner, (&slot, other)) in at.slots.iter().zip(gradients).enumerate() {
                    let entry = space.pattern().span(row).start + slot as usize;
                    let share = if corner == at.corner as usize { 2.0 } else { 1.0 };
                    mass.blocks[entry][0][0] += share * volume / ((D + 1) * (D + 2)) as f64;
                    laplacian.blocks[entry][0][0] +=
                        volume * (0..D).map(|axis| coefficients[axis] * own[axis] * other[axis]).sum::<f64>();
                }
            }
        }
        let solver = Solver::new(
            &space.graph,
            prefix,
            space.total_volume / space.domain.cells(),
            space.graph.method(),
        )?;
        Ok(Self { mass, laplacian, fixed, mass_factor: None, solver })
    }

    /// Sets a.
    pub fn set_mass_factor(&mut self, factor: f64) -> Result<()> {
        if self.mass_factor == Some(factor) {
            return Ok(());
        }
        self.mass_factor = None;
        let blocks = &mut self.solver.matrix().blocks;
        for row in 0..self.fixed.len() {
            for (entry, &column) in self.mass.pattern.span(row).zip(&self.mass.pattern[row]) {
                let coupled = column as usize == row || !(self.fixed[row] || self.fixed[column as usize]);
                blocks[entry] = [[if coupled {
                    factor * self.mass.blocks[entry][0][0] + self.laplacian.blocks[entry][0][0]
                } else {
                    0.0
                }]];
            }
        }
        self.solver.update(&vec![true; self.fixed.len()])?;
        self.mass_factor = Some(factor);
        Ok(())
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
        self.solver.solve(load, solution, Accuracy { tolerance, is_reported: false })?;
        clear_fixed(solution);
        Ok(())
    }
}
