//! The stiffness matrix under one set of supports, assembled a row at a time.

use super::driven::Driven;
use super::elastic::{plus_identity, trace};
use super::release::Modes;
use super::supports::Supports;
use super::{Elastic, Materials};
use crate::error::Result;
use crate::fem::{Element, Space};
use crate::linalg::{Accuracy, Block, Solver, add_multiple, add_scaled, is_zero, product};
use crate::petsc::Method;
use crate::timing::{self, Phase};

pub struct Stiffness<const D: usize> {
    pub supports: Supports<D>,
    pub solver: Solver<D>,
    /// `None` if all that has a Dirichlet condition stays at rest.
    pub(super) driven: Option<Driven<D>>,
    /// Work space for assembly, by node and by cell.
    slots: Vec<u32>,
    coefficients: Vec<f64>,
}

impl<const D: usize> Stiffness<D> {
    /// `is_displaced` says whether some case will prescribe a displacement.
    pub fn new(
        space: &Space<D>,
        materials: &Materials,
        supports: Supports<D>,
        is_displaced: bool,
        method: Method,
    ) -> Result<Self> {
        let typical_entry =
            materials.main().shear * if D == 2 { space.thickness } else { space.domain.spacing() };
        let solver = Solver::new(&space.graph, "", typical_entry, method)?;
        let is_driven = is_displaced || supports.bodies.iter().any(|body| body.free_count() > 0);
        let driven = is_driven.then(|| Driven::new(supports.dirichlet.len()));
        Ok(Self { supports, solver, driven, slots: vec![0; space.node_count()], coefficients: Vec::new() })
    }

    /// Assembles the `changed` rows anew, with each cell's stiffness scaled by `tau`.
    /// `released` corners keep only the `ersatz` part of it.
    pub fn update(
        &mut self,
        space: &Space<D>,
        materials: &Materials,
        tau: &[f64],
        (ersatz, released): (f64, &[u8]),
        changed: &[bool],
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Assembly);
        let blocks = &mut self.solver.matrix().blocks;
        for row in (0..changed.len()).filter(|&row| changed[row]) {
            let blocks = &mut blocks[space.pattern().span(row)];
            // Memory that is never written is never taken from the system.
            let is_void = space.incidences[row].iter().all(|at| tau[at.cell as usize] == 0.0);
            if is_void
                && self.supports.springs.is_empty()
                && blocks.iter().all(|block| is_zero(block.as_flattened()))
            {
                continue;
            }
            if materials.count() == 1 {
                space.gradient_products(row, tau, blocks, &mut self.slots);
                apply_hookes_law(materials.main(), blocks);
            } else {
                sum_over_materials(
                    space,
                    materials,
                    tau,
                    row,
                    blocks,
                    (&mut self.slots, &mut self.coefficients),
                );
            }
            for at in space.incidences[row].iter().filter(|at| released[at.cell as usize] != 0) {
                let cell = at.cell as usize;
                let (modes, slopes) =
                    (Modes::of(space, materials.elastic(cell), cell, released[cell]), space.slopes(cell));
                for (&node, &other) in space.cell(cell).iter().zip(slopes) {
                    let weight = (tau[cell] - ersatz) * space.volumes[cell];
                    let block = &mut blocks[self.slots[node as usize] as usize];
                    modes.soften(block, [slopes[at.corner as usize], other], weight);
                }
            }
            add_springs(&self.supports, row, &space.pattern()[row], blocks);
            if let Some((driven, place)) = self.driven.as_mut().zip(self.supports.place(row)) {
                driven.rows[place] = blocks.to_vec();
            }
            impose_dirichlet(&self.supports, row, &space.pattern()[row], blocks);
        }
        let _timer = timing::enter(Phase::Preconditioner);
        self.solver.update(changed)
    }

    /// Solves for a `load` that is summed over the ranks, from the guess in `solution`.
    /// Nodes with a Dirichlet condition are at rest unless a displacement is `prescribed`.
    pub fn solve(
        &mut self,
        space: &Space<D>,
        load: &mut [[f64; D]],
        prescribed: Option<&[[f64; D]]>,
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Elasticity);
        match prescribed {
            Some(prescribed) => self.solve_driven(space, load, prescribed, solution, accuracy),
            None if self.free_motions() > 0 => {
                self.solve_driven(space, load, &space.zero_field(), solution, accuracy)
            }
            None => {
                self.supports.project(load);
                self.solve_held(space, load, solution, accuracy)
            }
        }
    }

    /// Solves with the matrix itself, for a load in its free directions.
    ///
    /// Quadratic elements serve cut meshes, so their tolerance is in the energy norm, and they take no guess.
    pub(super) fn solve_held(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        match space.element {
            Element::Linear => self.solver.solve(load, solution, accuracy)?,
            Element::Quadratic => self.solver.solve_in_energy(load, solution, accuracy.tolerance)?,
        }
        self.supports.project(solution);
        Ok(())
    }
}

/// Sets a row's `blocks`, one of its cells' materials at a time.
fn sum_over_materials<const D: usize>(
    space: &Space<D>,
    materials: &Materials,
    tau: &[f64],
    row: usize,
    blocks: &mut [Block<D>],
    (slots, coefficients): (&mut [u32], &mut Vec<f64>),
) {
    let cells = || space.incidences[row].iter().map(|at| at.cell as usize);
    let mut part = blocks.to_vec();
    blocks.fill([[0.0; D]; D]);
    coefficients.resize(tau.len(), 0.0);
    for material in 0..materials.count() {
        let is_of_it = |cell: usize| materials.index(cell) == material;
        let Some(first) = cells().find(|&cell| is_of_it(cell)) else { continue };
        cells().for_each(|cell| coefficients[cell] = if is_of_it(cell) { tau[cell] } else { 0.0 });
        space.gradient_products(row, coefficients, &mut part, slots);
        apply_hookes_law(materials.elastic(first), &mut part);
        add_multiple(blocks.as_flattened_mut(), 1.0, part.as_flattened());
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

#[inline]
fn add_springs<const D: usize>(supports: &Supports<D>, row: usize, columns: &[u32], blocks: &mut [Block<D>]) {
    let first = supports.springs.partition_point(|(place, _)| (place[0] as usize) < row);
    for ([_, column], spring) in
        supports.springs[first..].iter().take_while(|(place, _)| place[0] as usize == row)
    {
        let block = &mut blocks[columns.partition_point(|other| other < column)];
        (0..D).for_each(|axis| add_scaled(&mut block[axis], 1.0, spring[axis]));
    }
}

/// Fixed directions are uncoupled, and keep a diagonal of their own size.
#[inline]
fn impose_dirichlet<const D: usize>(
    supports: &Supports<D>,
    row: usize,
    columns: &[u32],
    blocks: &mut [Block<D>],
) {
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
