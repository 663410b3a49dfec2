//! The stiffness matrix under one set of supports, assembled a row at a time.

use super::elastic::{plus_identity, trace};
use super::supports::Supports;
use super::{Elastic, Space, add_scaled};
use crate::error::Result;
use crate::linalg::{Accuracy, Block, Solver, product};
use crate::timing::{self, Phase};

pub struct Stiffness<const D: usize> {
    pub supports: Supports<D>,
    pub solver: Solver<D>,
}

impl<const D: usize> Stiffness<D> {
    pub fn new(space: &Space<D>, elastic: &Elastic, supports: Supports<D>) -> Result<Self> {
        let typical_entry = elastic.shear * if D == 2 { space.thickness } else { space.domain.spacing() };
        Ok(Self { supports, solver: Solver::new(&space.graph, "", typical_entry)? })
    }

    /// Assembles the `changed` rows anew, with each cell's stiffness scaled by `tau`.
    pub fn update(
        &mut self,
        space: &Space<D>,
        elastic: &Elastic,
        tau: &[f64],
        changed: &[bool],
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Assembly);
        let blocks = &mut self.solver.matrix().blocks;
        for row in (0..changed.len()).filter(|&row| changed[row]) {
            let blocks = &mut blocks[space.pattern.span(row)];
            elastic_row(space, elastic, tau, row, blocks);
            support_row(&self.supports, row, &space.pattern[row], blocks);
        }
        let _timer = timing::enter(Phase::Preconditioner);
        self.solver.update(changed)
    }

    /// Solves for the sum of every rank's `load`, from the guess in `solution`. Leaves that sum in `load`.
    pub fn solve(
        &mut self,
        space: &Space<D>,
        load: &mut [[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Elasticity);
        space.mesh.nodes.add_up(load);
        self.supports.project(load);
        self.solver.solve(load, solution, accuracy)?;
        self.supports.project(solution);
        Ok(())
    }
}

/// Each block is λG + μGᵀ + μ tr(G) I, where G sums τ ∫ ∇Nᵢ ⊗ ∇Nⱼ over the cells.
#[inline]
fn elastic_row<const D: usize>(
    space: &Space<D>,
    elastic: &Elastic,
    tau: &[f64],
    row: usize,
    blocks: &mut [Block<D>],
) {
    blocks.fill([[0.0; D]; D]);
    for at in &space.incidences[row] {
        let cell = at.cell as usize;
        let gradients = space.gradients(cell);
        let own = gradients[at.corner as usize].map(|slope| slope * tau[cell] * space.volumes[cell]);
        for (&slot, &other) in at.slots.iter().zip(gradients) {
            let block = &mut blocks[slot as usize];
            (0..D).for_each(|axis| add_scaled(&mut block[axis], own[axis], other));
        }
    }
    for block in blocks {
        let mixed = std::array::from_fn(|i| {
            std::array::from_fn(|j| elastic.lame * block[i][j] + elastic.shear * block[j][i])
        });
        *block = plus_identity(&mixed, 1.0, elastic.shear * trace(block));
    }
}

/// Adds the springs, then uncouples the held directions, which keep a diagonal of their own size.
#[inline]
fn support_row<const D: usize>(supports: &Supports<D>, row: usize, columns: &[u32], blocks: &mut [Block<D>]) {
    let first = supports.springs.partition_point(|(place, _)| (place[0] as usize) < row);
    for ([_, column], spring) in
        supports.springs[first..].iter().take_while(|(place, _)| place[0] as usize == row)
    {
        let block = &mut blocks[columns.partition_point(|other| other < column)];
        (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, spring[axis]));
    }
    let own = supports.projector(row);
    for (&column, block) in columns.iter().zip(blocks) {
        let size = trace(block) / D as f64;
        if let Some(free) = supports.projector(column as usize) {
            *block = product(block, free);
        }
        if let Some(free) = own {
            *block = product(free, block);
            if column as usize == row {
                let held = plus_identity(free, -size, size);
                (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, held[axis]));
            }
        }
    }
}
