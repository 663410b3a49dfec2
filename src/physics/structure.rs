//! All load cases of a problem on one mesh. Cases that have the same supports share a matrix.

use super::Elastic;
use super::loads::Loads;
use super::rigid::{are_held, free_motion};
use super::stiffness::Stiffness;
use super::supports::Supports;
use crate::error::{Error, Result};
use crate::fem::{Field, Space};
use crate::linalg::Accuracy;
use crate::petsc::Method;
use crate::problem::Problem;

pub struct Structure<const D: usize> {
    pub space: Space<D>,
    pub elastic: Elastic,
    /// θ, the material's share of each cell. After a change, call [`Self::update`].
    pub theta: Vec<f64>,
    /// τ, the factor on each cell's stiffness in the matrices.
    pub tau: Vec<f64>,
    /// The part of τ that stands in for the void, and keeps the matrices regular.
    pub ersatz: f64,
    /// By cell, a bit for each corner that is released from its node.
    pub(super) released: Vec<u8>,
    /// The nodal forces of each case, as last solved for.
    pub forces: Vec<Field<D>>,
    loads: Vec<Loads<D>>,
    matrices: Vec<Stiffness<D>>,
    matrix_of_case: Vec<usize>,
    changed: Vec<bool>,
}

impl<const D: usize> Structure<D> {
    pub fn new(space: Space<D>, problem: &Problem, method: Method) -> Result<Self> {
        let elastic = Elastic::new(&problem.material);
        let (mut matrices, matrix_of_case) = (Vec::new(), problem.matrix_of_case());
        let loads = problem.cases.iter().map(|case| Loads::new(&space, case)).collect();
        for (case, &matrix) in problem.cases.iter().zip(&matrix_of_case) {
            if matrix == matrices.len() {
                matrices.push(Stiffness::new(&space, &elastic, Supports::new(&space, case), method)?);
            }
        }
        Ok(Self {
            elastic,
            ersatz: 0.0,
            released: vec![0; space.cell_count()],
            theta: vec![1.0; space.cell_count()],
            tau: vec![f64::NAN; space.cell_count()],
            forces: vec![space.zero_field(); problem.cases.len()],
            loads,
            matrices,
            matrix_of_case,
            changed: vec![false; space.node_count()],
            space,
        })
    }

    /// Refuses a problem in which some case leaves a rigid-body motion free, or leaves the part unloaded.
    pub fn check_supports(&self, problem: &Problem) -> Result<()> {
        let largest = |field: &Field<D>| {
            self.space.comm().max(field.as_flattened().iter().fold(0.0, |most, value| value.abs().max(most)))
        };
        for (index, case) in problem.cases.iter().enumerate() {
            let refuse =
                |cause: &str| Err(Error::input(&case.place, format!("case `{}` {cause}", case.name)));
            let supports = &self.matrices[self.matrix_of_case[index]].supports;
            if let Some(motion) = free_motion(&self.space, supports) {
                return refuse(&format!("has too few supports: {motion}"));
            }
            let mut forces = self.applied_forces(index);
            let applied = largest(&forces);
            supports.project(&mut forces);
            if largest(&forces) <= 1e-12 * applied {
                return refuse("has no load on the part: its loads cancel, or its supports take them all");
            }
        }
        Ok(())
    }

    /// Sets the released corners of each cell of linear elements. Then call [`Self::update`].
    pub fn release(&mut self, corners: Vec<u8>) {
        for (cell, _) in corners.iter().zip(&self.released).enumerate().filter(|(_, (new, old))| new != old) {
            self.space.cell(cell).iter().for_each(|&node| self.changed[node as usize] = true);
        }
        self.released = corners;
    }

    /// Sets τ to `tau(cell, θ)`, and assembles the rows that this changes.
    pub fn update(&mut self, tau: impl Fn(usize, f64) -> f64) -> Result<()> {
        for cell in 0..self.tau.len() {
            let new = tau(cell, self.theta[cell]);
            if std::mem::replace(&mut self.tau[cell], new) != new {
                self.space.cell_nodes(cell).iter().for_each(|&node| self.changed[node as usize] = true);
            }
        }
        // After an error the rows stay marked, since some matrices have not seen them.
        self.matrices.iter_mut().try_for_each(|matrix| {
            matrix.update(&self.space, &self.elastic, &self.tau, (self.ersatz, &self.released), &self.changed)
        })?;
        self.changed.fill(false);
        Ok(())
    }

    /// A cell's τ without the ersatz material: 0 in the void, and 1 in the solid.
    #[inline]
    pub fn carrying_share(&self, cell: usize) -> f64 {
        (self.tau[cell] - self.ersatz).max(0.0) / (1.0 - self.ersatz)
    }

    /// Keeps those of the sorted `pieces` to which no case leaves a rigid-body motion. `labels` names each node's piece.
    pub fn retain_held(&self, pieces: &mut Vec<u64>, labels: &[Option<u64>]) {
        for Stiffness { supports, .. } in &self.matrices {
            let piece_of = |node: usize| pieces.binary_search(&labels[node]?).ok();
            let mut held = are_held(&self.space, supports, pieces.len(), piece_of).into_iter();
            pieces.retain(|_| held.next() == Some(true));
        }
    }

    /// Solves a case from the guess in `displacement`.
    pub fn solve_case(
        &mut self,
        case: usize,
        displacement: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        // At a released corner there may be only ersatz material to bear the weight.
        let theta = |cell: usize| if self.released[cell] == 0 { self.theta[cell] } else { 0.0 };
        self.loads[case].assemble(&self.space, theta, &mut self.forces[case]);
        self.matrices[self.matrix_of_case[case]].solve(
            &self.space,
            &mut self.forces[case],
            displacement,
            accuracy,
        )
    }

    /// Solves with a case's matrix for the sum of every rank's `load`.
    pub fn solve(
        &mut self,
        case: usize,
        load: &mut [[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        self.matrices[self.matrix_of_case[case]].solve(&self.space, load, solution, accuracy)
    }

    /// Adds `factor` times the work of a case's body forces on `field`, per volume of material, to each cell's entry.
    pub fn add_body_work(&self, case: usize, field: &[[f64; D]], factor: f64, work: &mut [f64]) {
        for (force, cells) in &self.loads[case].body {
            for cell in cells.iter().map(|&cell| cell as usize) {
                let along =
                    |&node: &u32| (0..D).map(|axis| force[axis] * field[node as usize][axis]).sum::<f64>();
                work[cell] += factor * self.space.cell(cell).iter().map(along).sum::<f64>() / (D + 1) as f64;
            }
        }
    }

    /// The number of directions in which a case fixes each node.
    pub fn fixed_directions(&self, case: usize) -> Vec<f64> {
        let supports = &self.matrices[self.matrix_of_case[case]].supports;
        let fixed = |node| {
            supports.projector(node).map_or(0.0, |free| (D as f64 - super::elastic::trace(free)).round())
        };
        (0..self.space.node_count()).map(fixed).collect()
    }

    /// A case's nodal forces on the solid design, those on supports included.
    pub fn applied_forces(&self, case: usize) -> Field<D> {
        let mut forces = self.space.zero_field();
        self.loads[case].assemble(&self.space, |cell| self.theta[cell], &mut forces);
        self.space.nodes().add_up(&mut forces);
        forces
    }

    pub fn matrix_count(&self) -> usize {
        self.matrices.len()
    }

    /// The solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.matrices.iter().map(|matrix| matrix.solver.iterations).sum()
    }
}
