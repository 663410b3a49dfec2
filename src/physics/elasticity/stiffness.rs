//! The stiffness matrix under one set of supports, and its solves.

use super::driven::Driven;
use super::rows::Assembler;
use super::supports::Supports;
use super::{Materials, Scaling};
use crate::error::Result;
use crate::fem::Space;
use crate::linalg::{Accuracy, Solver, Task, add_scaled, times};
use crate::petsc::Method;
use crate::timing::{self, Phase};
use std::rc::Rc;

pub struct Stiffness<const D: usize> {
    pub supports: Rc<Supports<D>>,
    pub solver: Solver<D>,
    /// `None` if all that has a Dirichlet condition stays at rest.
    pub(super) driven: Option<Driven<D>>,
}

/// A load that is summed over the ranks, and the guess that becomes its solution.
pub struct Loading<'a, const D: usize> {
    pub load: &'a mut [[f64; D]],
    /// The displacement of the nodes with a Dirichlet condition, unless they are at rest.
    pub prescribed: Option<&'a [[f64; D]]>,
    pub solution: &'a mut [[f64; D]],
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
        Ok(Self { supports: supports.into(), solver, driven })
    }

    /// Assembles the `changed` rows anew.
    pub fn update(
        &mut self,
        space: &Rc<Space<D>>,
        materials: &Materials,
        scaling: Scaling,
        changed: &[bool],
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Assembly);
        let assembler = |driven| Assembler::new(space, materials, &self.supports, scaling, driven);
        let Some(matrix) = self.solver.matrix() else {
            let owned = (space.clone(), materials.clone(), self.supports.clone(), scaling.tau.to_vec());
            let product = move |displacement: &[[f64; D]]| {
                let (space, materials, supports, tau) = &owned;
                // The preconditioner leaves a little in the fixed directions.
                let mut displacement = displacement.to_vec();
                supports.project(&mut displacement);
                let mut forces = space.divergence(&displacement, tau, |cell, gradient| {
                    materials.elastic(cell).stress(&super::strain::symmetric(gradient))
                });
                for ([row, column], spring) in &supports.springs {
                    add_scaled(
                        &mut forces[*row as usize],
                        1.0,
                        times(spring, displacement[*column as usize]),
                    );
                }
                space.nodes().add_up(&mut forces);
                supports.project(&mut forces);
                forces
            };
            let linear = |matrix: &mut _| assembler(None).set_linear(matrix);
            return self.solver.update_from(&mut assembler(self.driven.as_mut()), linear, Box::new(product));
        };
        assembler(self.driven.as_mut()).set_rows(matrix, changed);
        let _timer = timing::enter(Phase::Preconditioner);
        self.solver.update(changed)
    }

    /// Solves several cases at once, which takes little longer than one.
    pub fn solve(&mut self, space: &Space<D>, mut cases: Vec<Loading<D>>, accuracy: Accuracy) -> Result<()> {
        let _timer = timing::enter(Phase::Elasticity);
        if cases.is_empty() {
            return Ok(());
        }
        if self.free_motions() > 0 || cases.iter().any(|case| case.prescribed.is_some()) {
            return self.solve_driven(space, cases, accuracy);
        }
        cases.iter_mut().for_each(|case| self.supports.project(case.load));
        self.solver
            .solve(cases.iter_mut().map(|case| Task::new(case.load, case.solution)).collect(), accuracy)?;
        cases.into_iter().for_each(|case| self.supports.project(case.solution));
        Ok(())
    }
}
