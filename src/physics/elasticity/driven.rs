//! Solves in which nodes with a Dirichlet condition move: by a prescribed displacement, or as a rigid body.
//!
//! The matrix holds those nodes still, and their motion becomes a load on the others. Each free motion of a rigid body
//! is extended into the part by a solve of its own. Those extensions give the bodies' small stiffness matrix, a Schur
//! complement, so the constraint is exact and the large matrix is as well conditioned as that of a clamped part.

use super::Structure;
use super::stiffness::{Loading, Stiffness};
use crate::error::{Error, Kind, Result};
use crate::fem::{Field, Space};
use crate::linalg::{Accuracy, Block, Demand, Task, Whole, add_multiple, add_scaled, dot, gram, times};
use nalgebra::DMatrix;

/// Each pass finds the forces in the part smaller than the last one took them for.
const MOST_PASSES: usize = 4;
/// The bodies move little from where a guess has them, so their extensions may be this much less exact, up to this tolerance.
const EASING: (f64, f64) = (10.0, 1e-2);

pub struct Driven<const D: usize> {
    /// For each node of `Supports::dirichlet`, this rank's part of its row before the conditions were imposed.
    pub rows: Vec<Vec<Block<D>>>,
    extensions: Vec<Field<D>>,
    /// The inverse of the Schur complement.
    flexibility: DMatrix<f64>,
}

impl<const D: usize> Driven<D> {
    pub fn new(dirichlet_nodes: usize) -> Self {
        Self {
            rows: vec![Vec::new(); dirichlet_nodes],
            extensions: Vec::new(),
            flexibility: DMatrix::zeros(0, 0),
        }
    }
}

impl<const D: usize> Structure<D> {
    /// Combines the `extensions` of another mesh, whose free motions have another basis, into guesses for this one's.
    pub fn align_extensions(&self, mut extensions: &mut [Field<D>]) {
        for matrix in self.matrices.iter().filter(|matrix| matrix.free_motions() > 0) {
            let (own, count, bodies);
            (count, bodies) = (matrix.free_motions(), &matrix.supports.bodies);
            (own, extensions) = extensions.split_at_mut(count);
            let components = own
                .iter()
                .flat_map(|guess| bodies.iter().flat_map(|body| body.components(&self.space, guess)));
            let Some(shares) = DMatrix::from_vec(count, count, components.collect()).try_inverse() else {
                continue;
            };
            let given = own.to_vec();
            for (guess, shares) in own.iter_mut().zip(shares.column_iter()) {
                guess.fill([0.0; D]);
                given.iter().zip(shares).for_each(|(given, &share)| add_multiple(guess, share, given));
            }
        }
    }
}

impl<const D: usize> Stiffness<D> {
    pub fn free_motions(&self) -> usize {
        self.supports.bodies.iter().map(|body| body.free_count()).sum()
    }

    /// Extends each free motion of the rigid bodies, from the guesses in `extensions`. Solves need this after each update.
    pub fn extend(
        &mut self,
        space: &Space<D>,
        extensions: &mut [Field<D>],
        accuracy: Accuracy,
    ) -> Result<()> {
        let motions = self.supports.bodies.iter().flat_map(|body| body.free_fields(space));
        extensions.iter_mut().zip(motions).for_each(|(guess, motion)| self.impose(&motion, guess));
        let unloaded = space.zero_field();
        let mut tasks =
            Vec::from_iter(extensions.iter_mut().map(|extension| Task::new(&unloaded, extension)));
        let easing =
            if matches!(accuracy.demand, Demand::Energy | Demand::Verified) { EASING.0 } else { 1.0 };
        let tolerance = (easing * accuracy.tolerance).min(EASING.1.max(accuracy.tolerance));
        let forces = self.relax(space, &mut tasks, Accuracy { tolerance, ..accuracy })?;
        let Some(factor) = gram(space.nodes(), extensions, &forces).cholesky() else {
            return Err(Error::new(Kind::Diverged, "the matrix is singular: a rigid body is free to move"));
        };
        let driven = self.driven.as_mut().expect("a rigid body drives its nodes");
        (driven.extensions, driven.flexibility) = (extensions.to_vec(), factor.inverse());
        Ok(())
    }

    /// As [`Self::solve`], where the nodes that have a Dirichlet condition may move.
    pub(super) fn solve_driven(
        &mut self,
        space: &Space<D>,
        cases: Vec<Loading<D>>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let (is_displaced, mut tasks) = (cases.iter().any(|case| case.prescribed.is_some()), Vec::new());
        for Loading { load, prescribed, solution } in cases {
            // The bodies stay where the guess has them, so that an error of an extension acts on a correction alone.
            let (mut placed, mut beyond) =
                (prescribed.map_or_else(|| space.zero_field(), <[_]>::to_vec), solution.to_vec());
            add_multiple(&mut beyond, -1.0, &placed);
            for body in self.supports.bodies.iter().filter(|body| body.free_count() > 0) {
                let motions = body.free_fields(space).zip(body.components(space, &beyond));
                motions.for_each(|(motion, amount)| add_multiple(&mut placed, amount, &motion));
            }
            self.impose(&placed, solution);
            tasks.push(Task::new(load, solution));
        }
        // To hold the bodies against a support that moves may take far more energy than is left, and an error is a share of that.
        for _ in 0..1 + usize::from(is_displaced && self.free_motions() > 0 && accuracy.is_reported()) {
            let mut excess = self.relax(space, &mut tasks, accuracy)?;
            excess.iter_mut().zip(&tasks).for_each(|(forces, task)| add_multiple(forces, -1.0, task.load));
            for (task, amounts) in tasks.iter_mut().zip(self.motions_of_bodies(space, &excess)) {
                self.add_extensions(&Vec::from_iter(amounts.iter().map(|amount| -amount)), task.solution);
            }
        }
        Ok(())
    }

    /// For each of some `loads`, how far it takes each free motion of the rigid bodies.
    pub(super) fn motions_of_bodies(&self, space: &Space<D>, loads: &[Field<D>]) -> Vec<Vec<f64>> {
        if self.free_motions() == 0 {
            return vec![Vec::new(); loads.len()];
        }
        let Driven { extensions, flexibility, .. } = self.driven();
        let amounts = flexibility * gram(space.nodes(), extensions, loads);
        amounts.column_iter().map(|column| column.as_slice().to_vec()).collect()
    }

    /// Ku. It holds the reactions only if some nodes are driven.
    pub fn internal_forces(&self, space: &Space<D>, displacement: &[[f64; D]]) -> Field<D> {
        self.all_internal_forces(space, &[displacement]).remove(0)
    }

    /// The same for several, which takes little longer.
    pub fn all_internal_forces(
        &self,
        space: &Space<D>,
        displacements: &[impl AsRef<[[f64; D]]>],
    ) -> Vec<Field<D>> {
        let mut free = Vec::from_iter(displacements.iter().map(|it| it.as_ref().to_vec()));
        free.iter_mut().for_each(|free| self.supports.project(free));
        let mut all = self.solver.multiply(&Vec::from_iter(free.iter().map(Vec::as_slice)));
        let Some(driven) = &self.driven else { return all };
        for ((forces, displacement), mut added) in all.iter_mut().zip(displacements).zip(free) {
            let (displacement, nodes) = (displacement.as_ref(), self.supports.dirichlet.iter());
            added.fill([0.0; D]);
            // The rows of those nodes give their own forces and, by symmetry, what their motion does to the others.
            for ((node, free), row) in nodes.zip(&driven.rows) {
                let columns = &space.pattern()[*node as usize];
                let mut moved = displacement[*node as usize];
                add_scaled(&mut moved, -1.0, times(free, displacement[*node as usize]));
                for (column, block) in columns.iter().map(|&column| column as usize).zip(row) {
                    add_scaled(&mut added[*node as usize], 1.0, times(block, displacement[column]));
                    if self.supports.place(column).is_none() {
                        (0..D).for_each(|axis| add_scaled(&mut added[column], moved[axis], block[axis]));
                    }
                }
                forces[*node as usize] = [0.0; D];
            }
            space.nodes().add_up(&mut added);
            add_multiple(forces, 1.0, &added);
        }
        all
    }

    /// Gives a `guess` the `prescribed` displacement in its fixed directions.
    fn impose(&self, prescribed: &[[f64; D]], guess: &mut [[f64; D]]) {
        self.solver.adapt_guess(guess);
        self.supports.project(guess);
        add_multiple(guess, 1.0, prescribed);
    }

    /// Balances the free directions of each solution by corrections, and returns its internal forces.
    ///
    /// Moving some nodes alone takes far larger forces than moving the part with them, so a tolerance relative to
    /// those would say little. It is relative to the forces and the energy that remain, which each pass knows better.
    fn relax(
        &mut self,
        space: &Space<D>,
        tasks: &mut [Task<D>],
        accuracy: Accuracy,
    ) -> Result<Vec<Field<D>>> {
        let (nodes, mut assumed) = (space.nodes(), vec![f64::INFINITY; tasks.len()]);
        let mut passes = 0;
        loop {
            let forces =
                self.all_internal_forces(space, &Vec::from_iter(tasks.iter().map(|it| &*it.solution)));
            let whole = |(task, forces): (&Task<D>, &Field<D>)| {
                let [energy, squares] =
                    nodes.comm.sums([dot(nodes, forces, task.solution), dot(nodes, forces, forces)]);
                Whole { energy: energy.max(0.0), force: squares.sqrt() }
            };
            let wholes = Vec::from_iter(tasks.iter().zip(&forces).map(whole));
            let is_in_energy = matches!(accuracy.demand, Demand::Energy | Demand::Verified);
            let sizes = Vec::from_iter(
                wholes.iter().map(|it| if is_in_energy { it.energy.sqrt() } else { it.force }),
            );
            if passes == MOST_PASSES
                || sizes.iter().zip(&assumed).all(|(size, assumed)| 2.0 * size >= *assumed)
            {
                return Ok(forces);
            }
            let (mut excess, mut corrections) = (forces, vec![space.zero_field(); tasks.len()]);
            for (excess, task) in excess.iter_mut().zip(&*tasks) {
                add_multiple(excess, -1.0, task.load);
                self.supports.project(excess);
            }
            let parts = excess.iter().zip(&mut corrections).zip(wholes);
            self.solver.solve(
                parts.map(|((load, solution), whole)| Task { load, solution, whole }).collect(),
                accuracy,
            )?;
            for (task, mut correction) in tasks.iter_mut().zip(corrections) {
                self.supports.project(&mut correction);
                add_multiple(task.solution, -1.0, &correction);
            }
            (assumed, passes) = (sizes, passes + 1);
        }
    }

    fn driven(&self) -> &Driven<D> {
        self.driven.as_ref().expect("only a matrix with driven nodes is solved so")
    }

    pub(super) fn add_extensions(&self, amounts: &[f64], solution: &mut [[f64; D]]) {
        let extensions = self.driven.iter().flat_map(|driven| &driven.extensions);
        amounts.iter().zip(extensions).for_each(|(&amount, it)| add_multiple(solution, amount, it));
    }
}
