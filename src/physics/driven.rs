//! Solves in which nodes with a Dirichlet condition move: by a prescribed displacement, or as a rigid body.
//!
//! The matrix holds those nodes still, and their motion becomes a load on the others. Each free motion of a rigid body
//! is extended into the part by a solve of its own. Those extensions give the bodies' small stiffness matrix, a Schur
//! complement, so the constraint is exact and the large matrix is as well conditioned as that of a clamped part.

use super::motions::inner;
use super::stiffness::Stiffness;
use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Field, Space};
use crate::linalg::{Accuracy, Block, Demand, add_multiple, add_scaled, dot, gram, is_zero, times};
use nalgebra::DMatrix;

/// Each pass finds the forces in the part smaller than the last one took them for.
const MOST_PASSES: usize = 3;
/// The tightest residual that the passes ask for by themselves.
const LEAST_TOLERANCE: f64 = 1e-9;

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
        let motions: Vec<_> = self.supports.bodies.iter().flat_map(|body| body.free_fields(space)).collect();
        let (unloaded, mut forces) = (space.zero_field(), Vec::new());
        for (extension, motion) in extensions.iter_mut().zip(motions) {
            self.relax(space, &unloaded, &motion, extension, accuracy)?;
            forces.push(self.internal_forces(space, extension));
        }
        let Some(factor) = gram(space.nodes(), extensions, &forces).cholesky() else {
            return Err(Error::new(Kind::Diverged, "the matrix is singular: a rigid body is free to move"));
        };
        let driven = self.driven.as_mut().expect("a rigid body drives its nodes");
        (driven.extensions, driven.flexibility) = (extensions.to_vec(), factor.inverse());
        Ok(())
    }

    /// As [`Self::solve`], with the `prescribed` displacement on the nodes that have a Dirichlet condition.
    pub(super) fn solve_driven(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        prescribed: &[[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        if self.free_motions() > 0 && space.comm().any(!is_zero(prescribed.as_flattened())) {
            return self.solve_with_bodies_in_place(space, load, prescribed, solution, accuracy);
        }
        // The guess is for the bodies at rest too.
        add_multiple(solution, -1.0, prescribed);
        let motions = self.supports.bodies.iter().flat_map(|body| body.components(space, solution));
        let backwards: Vec<f64> = motions.map(|amount| -amount).collect();
        add_multiple(solution, 1.0, prescribed);
        self.add_extensions(&backwards, solution);
        self.relax(space, load, prescribed, solution, accuracy)?;
        if !backwards.is_empty() {
            let unbalanced = self.unbalanced_forces(space, load, solution);
            add_multiple(solution, 1.0, &self.response_of_bodies(space, &unbalanced));
        }
        Ok(())
    }

    /// The same from where the guess has the bodies. To hold them at rest against a support that moves may take far more
    /// energy than is left in the end, and an error is a share of that.
    fn solve_with_bodies_in_place(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        prescribed: &[[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        // Quadratic elements have no guess, so a first pass finds the places.
        for _ in 0..1 + usize::from(space.element == Element::Quadratic) {
            let (mut placed, mut beyond) = (prescribed.to_vec(), solution.to_vec());
            add_multiple(&mut beyond, -1.0, prescribed);
            for body in &self.supports.bodies {
                for (motion, amount) in body.free_fields(space).zip(body.components(space, &beyond)) {
                    add_multiple(&mut placed, amount, &motion);
                }
            }
            self.relax(space, load, &placed, solution, accuracy)?;
            let unbalanced = self.unbalanced_forces(space, load, solution);
            add_multiple(solution, 1.0, &self.response_of_bodies(space, &unbalanced));
        }
        Ok(())
    }

    /// The part of the response to a `load` that comes from the rigid bodies' motion.
    pub(super) fn response_of_bodies(&self, space: &Space<D>, load: &[[f64; D]]) -> Field<D> {
        let mut response = space.zero_field();
        if self.free_motions() > 0 {
            let Driven { extensions, flexibility, .. } = self.driven();
            self.add_extensions(
                (flexibility * gram(space.nodes(), extensions, &[load])).as_slice(),
                &mut response,
            );
        }
        response
    }

    /// Ku. It holds the reactions only if some nodes are driven.
    pub fn internal_forces(&mut self, space: &Space<D>, displacement: &[[f64; D]]) -> Field<D> {
        let (mut free, mut forces) = (displacement.to_vec(), space.zero_field());
        self.supports.project(&mut free);
        self.solver.matrix().multiply(&free, &mut forces);
        if self.driven.is_some() {
            let mut fixed = displacement.to_vec();
            add_multiple(&mut fixed, -1.0, &free);
            add_multiple(&mut forces, 1.0, &self.coupling(space, &fixed));
            for ((node, _), reaction) in
                self.supports.dirichlet.iter().zip(self.reactions(space, displacement))
            {
                forces[*node as usize] = reaction;
            }
        }
        forces
    }

    fn unbalanced_forces(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        displacement: &[[f64; D]],
    ) -> Field<D> {
        let mut forces = load.to_vec();
        add_multiple(&mut forces, -1.0, &self.internal_forces(space, displacement));
        forces
    }

    /// Balances the free directions, with the others at `prescribed`.
    ///
    /// Moving some nodes alone takes far larger forces than moving the part with them, so a tolerance relative to
    /// that load would say little. It is relative to the forces that remain, which each pass knows better.
    fn relax(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        prescribed: &[[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        if space.element == Element::Quadratic {
            solution.copy_from_slice(prescribed);
            return self.relax_in_energy(space, load, solution, accuracy);
        }
        let size = |field: &[[f64; D]]| space.comm().sum(dot(space.nodes(), field, field)).sqrt();
        let mut lifted = load.to_vec();
        add_multiple(&mut lifted, -1.0, &self.coupling(space, prescribed));
        self.supports.project(&mut lifted);
        let (applied, lifted_size, mut reached) = (size(load), size(&lifted), f64::INFINITY);
        for _ in 0..=MOST_PASSES {
            self.supports.project(solution);
            add_multiple(solution, 1.0, prescribed);
            let owned =
                self.supports.dirichlet.partition_point(|(node, _)| (*node as usize) < space.nodes().owned);
            let squares =
                self.reactions(space, solution)[..owned].iter().map(|&force| inner(force, force)).sum();
            let share = (applied + space.comm().sum(squares).sqrt()) / lifted_size;
            let tolerance =
                (accuracy.tolerance * share.min(1.0)).max(LEAST_TOLERANCE.min(accuracy.tolerance));
            if 2.0 * tolerance >= reached {
                return Ok(());
            }
            add_multiple(solution, -1.0, prescribed);
            // Most of the lifted energy is that of the cells on the supports, which says nothing of the part.
            let demand = if accuracy.is_reported() { Demand::Reported } else { Demand::Residual };
            self.solve_held(space, &lifted, solution, Accuracy { tolerance, demand })?;
            reached = tolerance;
        }
        add_multiple(solution, 1.0, prescribed);
        Ok(())
    }

    /// The same for tolerances in the energy norm, by corrections to `solution`.
    fn relax_in_energy(
        &mut self,
        space: &Space<D>,
        load: &[[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<()> {
        let product = |a: &[[f64; D]], b: &[[f64; D]]| space.comm().sum(dot(space.nodes(), a, b));
        let (mut correction, mut error) = (space.zero_field(), None);
        for _ in 0..MOST_PASSES {
            let mut unbalanced = self.unbalanced_forces(space, load, solution);
            let energy = product(load, solution) - product(&unbalanced, solution);
            // An energy's error is the square of the tolerance, which leaves room for this factor.
            let tolerance =
                accuracy.tolerance * error.map_or(1.0, |error: f64| 10.0 * (energy / error).sqrt());
            if tolerance.is_nan() || tolerance >= 1.0 {
                break;
            }
            self.supports.project(&mut unbalanced);
            self.solve_held(space, &unbalanced, &mut correction, Accuracy { tolerance, ..accuracy })?;
            add_multiple(solution, 1.0, &correction);
            error = Some(tolerance * tolerance * product(&correction, &unbalanced));
        }
        Ok(())
    }

    fn driven(&self) -> &Driven<D> {
        self.driven.as_ref().expect("only a matrix with driven nodes is solved so")
    }

    fn add_extensions(&self, amounts: &[f64], solution: &mut [[f64; D]]) {
        amounts
            .iter()
            .zip(&self.driven().extensions)
            .for_each(|(&amount, it)| add_multiple(solution, amount, it));
    }

    /// Ku for a displacement of the nodes with a Dirichlet condition alone, from their rows by symmetry.
    fn coupling(&self, space: &Space<D>, displacement: &[[f64; D]]) -> Field<D> {
        let mut forces = space.zero_field();
        for ((node, _), row) in self.supports.dirichlet.iter().zip(&self.driven().rows) {
            let moved = displacement[*node as usize];
            for (&column, block) in space.pattern()[*node as usize].iter().zip(row) {
                (0..D).for_each(|axis| add_scaled(&mut forces[column as usize], moved[axis], block[axis]));
            }
        }
        space.nodes().add_up(&mut forces);
        forces
    }

    /// Ku on each node with a Dirichlet condition.
    fn reactions(&self, space: &Space<D>, displacement: &[[f64; D]]) -> Vec<[f64; D]> {
        let mut forces = space.zero_field();
        for ((node, _), row) in self.supports.dirichlet.iter().zip(&self.driven().rows) {
            for (&column, block) in space.pattern()[*node as usize].iter().zip(row) {
                add_scaled(&mut forces[*node as usize], 1.0, times(block, displacement[column as usize]));
            }
        }
        space.nodes().add_up(&mut forces);
        self.supports.dirichlet.iter().map(|(node, _)| forces[*node as usize]).collect()
    }
}
