//! The stiffness matrix under one set of supports, assembled a row at a time.

use super::Elastic;
use super::elastic::{plus_identity, trace};
use super::release::Modes;
use super::supports::Supports;
use crate::error::Result;
use crate::fem::{Element, Space};
use crate::linalg::{Accuracy, Block, Solver, add_scaled, product};
use crate::petsc::Method;
use crate::timing::{self, Phase};

pub struct Stiffness<const D: usize> {
    pub supports: Supports<D>,
    pub solver: Solver<D>,
    /// Work space for assembly.
    slots: Vec<u32>,
}

impl<const D: usize> Stiffness<D> {
    pub fn new(space: &Space<D>, elastic: &Elastic, supports: Supports<D>, method: Method) -> Result<Self> {
        let typical_entry = elastic.shear * if D == 2 { space.thickness } else { space.domain.spacing() };
        let solver = Solver::new(&space.graph, "", typical_entry, method)?;
        Ok(Self { supports, solver, slots: vec![0; space.node_count()] })
    }

    /// Assembles the `changed` rows anew, with each cell's stiffness scaled by `tau`.
    /// `released` corners keep only the `ersatz` part of it.
    pub fn update(
        &mut self,
        space: &Space<D>,
        elastic: &Elastic,
        tau: &[f64],
        (ersatz, released): (f64, &[u8]),
        changed: &[bool],
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Assembly);
        let blocks = &mut self.solver.matrix().blocks;
        for row in (0..changed.len()).filter(|&row| changed[row]) {
            let blocks = &mut blocks[space.pattern().span(row)];
            space.gradient_products(row, tau, blocks, &mut self.slots);
            apply_hookes_law(elastic, blocks);
            for at in space.incidences[row].iter().filter(|at| released[at.cell as usize] != 0) {
                let cell = at.cell as usize;
                let (modes, slopes) = (Modes::of(space, elastic, cell, released[cell]), space.slopes(cell));
                for (&slot, &other) in at.slots.iter().zip(slopes) {
                    let weight = (tau[cell] - ersatz) * space.volumes[cell];
                    modes.soften(&mut blocks[slot as usize], [slopes[at.corner as usize], other], weight);
                }
            }
            support_row(&self.supports, row, &space.pattern()[row], blocks);
        }
        let _timer = timing::enter(Phase::Preconditioner);
        self.solver.update(changed)
    }

    /// Solves for the sum of every rank's `load`, from the guess in `solution`. Leaves that sum in `load`.
    ///
    /// Quadratic elements serve cut meshes, so their tolerance is in the energy norm, and they take no guess.
    pub fn solve(
        &mut self,
        space: &Space<D>,
        load: &mut [[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Elasticity);
        space.nodes().add_up(load);
        self.supports.project(load);
        match space.element {
            Element::Linear => self.solver.solve(load, solution, accuracy)?,
            Element::Quadratic => self.solver.solve_in_energy(load, solution, accuracy.tolerance)?,
        }
        self.supports.project(solution);
        Ok(())
    }
}

/// Turns each block G = ∫ τ ∇Nᵢ ⊗ ∇Nⱼ into λG + μGᵀ + μ tr(G) I.
#[inline]
fn apply_hookes_law<const D: usize>(elastic: &Elastic, blocks: &mut [Block<D>]) {
    for block in blocks {
        let mixed = std::array::from_fn(|i| {
            std::array::from_fn(|j| elastic.lame * block[i][j] + elastic.shear * block[j][i])
        });
        *block = plus_identity(&mixed, 1.0, elastic.shear * trace(block));
    }
}

/// Adds the springs, then imposes the Dirichlet conditions: fixed directions are uncoupled, and keep a diagonal of their own size.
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
                let fixed = plus_identity(free, -size, size);
                (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, fixed[axis]));
            }
        }
    }
}
