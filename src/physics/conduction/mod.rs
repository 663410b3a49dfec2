//! Steady conduction: the rise of temperature over each heat case's coldest sink.

mod conditions;
mod demands;
mod exposure;
mod flow;
mod matrix;
mod shells;
#[cfg(test)]
mod tests;

pub use conditions::free_facets;
pub use flow::Scalars;

use super::{Materials, Scaling};
use crate::error::Result;
use crate::fem::Space;
use crate::linalg::{Accuracy, Solver, Task};
use crate::mesh::Mesh;
use crate::petsc::Method;
use crate::problem::Problem;
use crate::timing::{self, Phase};
use conditions::Conditions;
use exposure::Exposure;
use std::rc::Rc;

/// Where fixed temperatures differ, the load is mostly that of the cells beside them, so a tolerance must be so much tighter.
const TIGHTENING: f64 = 0.03;

/// All heat cases of a problem on one mesh.
pub struct Conduction<const D: usize> {
    pub space: Rc<Space<D>>,
    materials: Materials,
    /// The conductivity of the void.
    filler: f64,
    /// θ, τ and the released corners of the design in the matrices. They are empty with no heat case.
    pub theta: Vec<f64>,
    tau: Vec<f64>,
    released: Vec<u8>,
    ersatz: f64,
    /// By node, where a filler meets the material within cells. Otherwise empty.
    is_filler: Vec<bool>,
    cases: Vec<Case>,
    /// By case, ∫ k|∇T|² + ∫ h (T - ambient)², as last solved for. Under heat alone it is the heat times its rise.
    pub dissipations: Vec<f64>,
}

struct Case {
    conditions: Conditions,
    /// `None` unless the case cools the free surface of a design that is cut by its cells.
    exposure: Option<Exposure>,
    solver: Solver<1>,
    /// This rank's part of the heat that the fixed temperatures and the ambients bring to each node.
    inflow: Scalars,
}

impl<const D: usize> Conduction<D> {
    /// If the mesh `is_fitted` to a design, its surface is the design's. Otherwise that lies within cells.
    pub fn new(space: Rc<Space<D>>, problem: &Problem, is_fitted: bool, method: Method) -> Result<Self> {
        let typical_entry =
            problem.material.conductivity * if D == 2 { space.thickness } else { space.domain.spacing() };
        let mut cases = Vec::new();
        for case in &problem.heat_cases {
            let film = case.free_convection().filter(|_| !is_fitted);
            cases.push(Case {
                conditions: Conditions::new(&space, problem, case, is_fitted),
                exposure: film.map(|film| Exposure::new(&space, problem, case, film)).transpose()?,
                solver: Solver::new(&space.graph, "heat_", typical_entry, method)?,
                inflow: vec![[0.0]; space.node_count()],
            });
        }
        let (theta, tau, released, ersatz, is_filler) = Default::default();
        Ok(Self {
            materials: Materials::new(&space, problem),
            filler: problem.design.filler_conductivity.unwrap_or(0.0),
            dissipations: vec![0.0; cases.len()],
            space,
            theta,
            tau,
            released,
            ersatz,
            is_filler,
            cases,
        })
    }

    pub fn case_count(&self) -> usize {
        self.cases.len()
    }

    pub fn has_filler(&self) -> bool {
        self.filler > 0.0
    }

    /// Says which nodes of a crisp design are void, or with `None` that the design is grey. Then call [`Self::update`].
    ///
    /// A filler releases all void corners of cut cells. Else a trace of material would short a whole cell of it,
    /// and no gradient would show what a branch gains by growing.
    pub fn set_void(&mut self, is_void: Option<&dyn Fn(usize) -> bool>) {
        let is_void = is_void.filter(|_| self.has_filler());
        self.is_filler = is_void.into_iter().flat_map(|it| (0..self.space.node_count()).map(it)).collect();
    }

    /// Takes a design, and assembles the rows that it changes.
    pub fn update(&mut self, theta: &[f64], scaling: Scaling) -> Result<()> {
        if self.cases.is_empty() {
            return Ok(());
        }
        let (_timer, space) = (timing::enter(Phase::Assembly), self.space.clone());
        let mut changed = vec![self.tau.is_empty() || self.ersatz != scaling.ersatz; space.node_count()];
        let mut released = scaling.released.to_vec();
        for cell in
            (0..theta.len()).filter(|&it| !self.is_filler.is_empty() && 0.0 < theta[it] && theta[it] < 1.0)
        {
            let corners =
                space.cell(cell).iter().zip(0..).filter(|(node, _)| self.is_filler[**node as usize]);
            released[cell] = corners.take(D).map(|(_, corner)| 1 << corner).sum();
        }
        let (before, now) = (self.tau.iter().zip(&self.released), scaling.tau.iter().zip(&released));
        for (cell, _) in before.zip(now).enumerate().filter(|(_, (before, now))| before != now) {
            space.cell_nodes(cell).iter().for_each(|&node| changed[node as usize] = true);
        }
        (self.theta, self.tau, self.released) = (theta.to_vec(), scaling.tau.to_vec(), released);
        self.ersatz = scaling.ersatz;
        let mut cases = std::mem::take(&mut self.cases);
        let updated = cases.iter_mut().try_for_each(|case| {
            let mut changed = changed.clone();
            if let Some(exposure) = &mut case.exposure {
                exposure.update(&space, theta, &mut changed)?;
            }
            self.assemble(case, &changed);
            let _timer = timing::enter(Phase::Preconditioner);
            case.solver.update(&changed)
        });
        self.cases = cases;
        // After an error some matrices have not seen the change.
        updated.inspect_err(|_| self.tau.clear())
    }

    /// Frees the matrices' memory. The next update assembles them anew.
    pub fn forget_matrices(&mut self) {
        self.cases.iter_mut().for_each(|case| case.solver.forget());
        self.tau.clear();
    }

    /// Solves each case from its guess in `rises`.
    pub fn solve_cases(&mut self, rises: &mut [Scalars], accuracy: Accuracy) -> Result<()> {
        for (index, rise) in rises.iter_mut().enumerate() {
            let _timer = timing::enter(Phase::Conduction);
            let Case { conditions, inflow, .. } = &self.cases[index];
            let mut load = conditions.heat.clone();
            load.iter_mut().zip(inflow).for_each(|([load], [inflow])| *load += inflow);
            let tightening = if conditions.is_lifted { TIGHTENING } else { 1.0 };
            let tolerance = (tightening * accuracy.tolerance).max(accuracy.tolerance.min(1e-10));
            self.solve(index, &mut load, rise, Accuracy { tolerance, ..accuracy })?;
            let fixed = rise.iter_mut().zip(&self.cases[index].conditions.fixed);
            fixed.for_each(|([rise], fixed)| *rise = fixed.unwrap_or(*rise));
            self.dissipations[index] = self.dissipation(index, rise);
        }
        Ok(())
    }

    /// Solves with a case's matrix and no rise where that is fixed, for this rank's part of a `load` and from a guess.
    pub fn solve(
        &mut self,
        case: usize,
        load: &mut Scalars,
        solution: &mut Scalars,
        accuracy: Accuracy,
    ) -> Result<()> {
        let (_timer, Case { conditions, solver, .. }) =
            (timing::enter(Phase::Conduction), &mut self.cases[case]);
        self.space.nodes().add_up(load);
        conditions.clear_fixed(load);
        conditions.clear_fixed(solution);
        solver.solve(vec![Task::new(load, solution)], accuracy)?;
        conditions.clear_fixed(solution);
        Ok(())
    }

    /// Whether anything conducts at a node.
    pub fn has_temperature(&self, case: usize, node: usize) -> bool {
        self.cases[case].solver.is_occupied(node)
    }

    /// The corners of the cells that must be material, since heat enters in them.
    pub fn heated_nodes(&self) -> Vec<u32> {
        let (space, mut is_heated) = (&self.space, vec![0u8; self.space.node_count()]);
        for &cell in self.cases.iter().filter(|_| !self.has_filler()).flat_map(|case| &case.conditions.heated)
        {
            space.cell(cell as usize).iter().for_each(|&node| is_heated[node as usize] = 1);
        }
        space.nodes().combine(&mut is_heated, u8::max);
        (0..is_heated.len() as u32).filter(|&node| is_heated[node as usize] == 1).collect()
    }

    /// Keeps those of the sorted `pieces` that can lose their heat in every case. `label` names each node's piece.
    pub fn retain_cooled(&self, pieces: &mut Vec<u64>, label: impl Fn(usize) -> Option<u64>) {
        for case in self.cases.iter().filter(|case| case.exposure.is_none() && !self.has_filler()) {
            let mut is_cooled = vec![0u8; pieces.len()];
            let sinks = case.conditions.sinks.iter().filter_map(|&node| label(node as usize));
            sinks
                .filter_map(|piece| pieces.binary_search(&piece).ok())
                .for_each(|piece| is_cooled[piece] = 1);
            self.space.comm().max_each(&mut is_cooled);
            let mut is_cooled = is_cooled.into_iter();
            pieces.retain(|_| is_cooled.next() == Some(1));
        }
    }

    /// A field at the vertices of a `mesh` that is this one, or the material in it.
    pub fn at_vertices(&self, field: &Scalars, mesh: &Rc<Mesh>) -> Vec<f64> {
        let own = &self.space.mesh;
        let values =
            Vec::from_iter((0..own.points.len() as u32).map(|vertex| field[self.space.node_at(vertex)][0]));
        if Rc::ptr_eq(own, mesh) { values } else { own.nodes.table(&values, 1).look_up(&mesh.nodes.keys) }
    }

    /// The heat that enters at each node in a case.
    pub fn applied_heat(&self, case: usize) -> Scalars {
        let mut heat = self.cases[case].conditions.heat.clone();
        self.space.nodes().add_up(&mut heat);
        heat
    }

    /// The solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.cases.iter().map(|case| case.solver.iterations).sum()
    }
}
