//! Inertia relief: a free part under loads that the acceleration of all its mass balances.
//!
//! With the rigid motions R, it solves Ku + MRa = f and RᵀMu = 0. So a displacement is that in the mean axes, which
//! move with the mass. The matrix is that of the part on its [anchors](super::anchors).

use super::Structure;
use super::mass::{Mass, mean_product};
use super::motions::{Motion, as_field, is_motion, total_work};
use super::rigid::nearest_motion;
use super::stiffness::{Loading, Stiffness};
use crate::error::Result;
use crate::fem::Space;
use crate::linalg::{Accuracy, Block, add_multiple, solve_semidefinite};
use std::rc::Rc;

/// How the mass of one design resists its rigid motions.
pub struct Inertia {
    mass: Mass,
    /// RᵀMR.
    matrix: Block<6>,
}

impl Inertia {
    /// Takes the inertial forces off `forces`, which are summed over the ranks. Returns the acceleration.
    pub fn relieve<const D: usize>(&self, space: &Space<D>, forces: &mut [[f64; D]]) -> Motion {
        let acceleration = self.acceleration(space, forces);
        add_multiple(forces, -1.0, &self.mass.multiply(space, &as_field(space, acceleration)));
        acceleration
    }

    fn acceleration<const D: usize>(&self, space: &Space<D>, forces: &[[f64; D]]) -> Motion {
        solve_semidefinite(&self.matrix, total_work(space, forces))
    }

    /// Takes the mean motion of the mass out of a `field`.
    pub fn centre<const D: usize>(&self, space: &Space<D>, field: &mut [[f64; D]]) {
        let mean = self.acceleration(space, &self.mass.multiply(space, field));
        add_multiple(field, -1.0, &as_field(space, mean));
    }
}

impl<const D: usize> Stiffness<D> {
    /// Relieves a `load`, and solves for what is left of it from the guess in `solution`. Returns the acceleration.
    pub(super) fn solve_free(
        &mut self,
        space: &Space<D>,
        inertia: &Inertia,
        load: &mut [[f64; D]],
        solution: &mut [[f64; D]],
        accuracy: Accuracy,
    ) -> Result<Motion> {
        let acceleration = inertia.relieve(space, load);
        self.onto_anchors(space, solution);
        // A solve drops the load on the anchors, which works in the mean axes.
        self.solve(space, vec![Loading { load: &mut load.to_vec(), prescribed: None, solution }], accuracy)?;
        self.onto_mean_axes(space, inertia, solution);
        Ok(acceleration)
    }

    /// Moves a `guess` in the mean axes onto the anchors, without strain.
    pub(super) fn onto_anchors(&self, space: &Space<D>, guess: &mut [[f64; D]]) {
        self.solver.adapt_guess(guess);
        let motion = nearest_motion(space, self.supports.holds.iter(), |hold| guess[hold.node as usize]);
        add_multiple(guess, -1.0, &as_field(space, motion));
        self.clear_void(guess);
    }

    /// The reverse, for a `solution`.
    pub(super) fn onto_mean_axes(&self, space: &Space<D>, inertia: &Inertia, solution: &mut [[f64; D]]) {
        inertia.centre(space, solution);
        self.clear_void(solution);
    }

    fn clear_void(&self, field: &mut [[f64; D]]) {
        let is_void = |node: &usize| !self.solver.is_occupied(*node) && self.supports.place(*node).is_none();
        (0..field.len()).filter(is_void).for_each(|node| field[node] = [0.0; D]);
    }
}

impl<const D: usize> Structure<D> {
    /// That of the design, if a case has inertia relief.
    pub(super) fn inertia(&self, case: usize) -> Option<Inertia> {
        self.matrices[self.matrix_of_case[case]].supports.anchors.as_ref()?;
        let (space, mut matrix) = (&self.space, [[0.0; 6]; 6]);
        let mass =
            Mass::new(space, |cell| self.materials.density(cell) * self.weighing_share(cell), &self.carried);
        for index in (0..6).filter(|&index| is_motion::<D>(index)) {
            let motion = as_field(space, std::array::from_fn(|k| f64::from(k == index)));
            matrix[index] = total_work(space, &mass.multiply(space, &motion));
        }
        Some(Inertia { mass, matrix })
    }

    /// Adds `factor` times the work on `field` of the inertial forces of an `acceleration`, per volume of material.
    pub fn add_inertial_work(&self, acceleration: Motion, field: &[[f64; D]], factor: f64, work: &mut [f64]) {
        if acceleration != [0.0; 6] {
            let accelerations = as_field(&self.space, acceleration);
            for (cell, work) in work.iter_mut().enumerate() {
                *work -= factor
                    * self.materials.density(cell)
                    * mean_product(&self.space, cell, &accelerations, field);
            }
        }
    }

    /// Keeps the anchors of a free part in its material.
    pub(super) fn move_anchors(&mut self) {
        for index in 0..self.matrices.len() {
            let Some(anchors) = &self.matrices[index].supports.anchors else { continue };
            let holds = anchors.holds(&self.space, |cell| self.weighing_share(cell));
            let supports = &mut self.matrices[index].supports;
            if holds != supports.holds {
                for hold in holds.iter().chain(&supports.holds) {
                    self.space.pattern()[hold.node as usize]
                        .iter()
                        .for_each(|&it| self.changed[it as usize] = true);
                }
                Rc::make_mut(supports).hold(holds);
            }
        }
    }
}
