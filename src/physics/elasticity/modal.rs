//! What vibration and buckling share: the lowest modes of a stiffness matrix against another matrix.

use super::motions::Motion;
use super::stiffness::Stiffness;
use crate::error::Result;
use crate::fem::{Field, Space};
use crate::linalg::{Operator, add_multiple, lowest_modes};

/// A mode within this factor of the lowest eigenvalue may soon take its place, and is solved as well as it is.
pub const NEAR: f64 = 1.5;
/// The error of a mode that only speeds the others up, or of an estimate.
pub const ROUGH: f64 = 0.03;
/// A mode with less than this weight beside the lowest is not worth its strains.
const NEGLIGIBLE: f64 = 1e-2;
/// The error of an eigenvalue may be so many times what an iteration still changes. And the least change that sums can show.
const CHANGE: [f64; 2] = [30.0, 1e-13];

/// The most that an iteration may change an eigenvalue that is reported with this relative error.
pub fn reported_change(error: f64) -> f64 {
    (error / CHANGE[0]).max(CHANGE[1])
}

pub struct Spectrum<const D: usize> {
    /// The one of [`Problem::all_cases`](crate::problem::Problem::all_cases) that holds the part.
    pub case: usize,
    /// Rising, and infinite for a mode that does not exist.
    pub eigenvalues: Vec<f64>,
    /// Each has the energy xᵀKx = 1.
    pub modes: Vec<Field<D>>,
    /// Under inertia relief, the acceleration that balances -K_σx for each buckling mode x.
    pub(super) accelerations: Vec<Motion>,
}

impl<const D: usize> Spectrum<D> {
    pub(super) fn unsolved(case: usize) -> Self {
        Self { case, eigenvalues: Vec::new(), modes: Vec::new(), accelerations: Vec::new() }
    }

    /// As [`lowest_modes`].
    pub(super) fn solve(
        &mut self,
        (space, matrix): (&Space<D>, &mut Stiffness<D>),
        mass: impl Fn(&[[f64; D]]) -> Field<D>,
        modes: &mut [Field<D>],
        allowed: impl Fn(&[f64], usize) -> f64,
    ) -> Result<()> {
        let inverses = lowest_modes(&mut Held { space, matrix }, mass, space.nodes(), modes, allowed)?;
        self.eigenvalues = inverses.into_iter().map(|inverse| inverse.max(0.0).recip()).collect();
        self.modes = modes.to_vec();
        Ok(())
    }

    /// Each mode that counts in a p-norm of all inverse eigenvalues, with its eigenvalue and its weight beside the `lowest`.
    ///
    /// The lowest has no derivative where eigenvalues meet. That of the norm is smooth, and the same for any basis of their modes.
    pub fn weighted(&self, lowest: f64, exponent: f64) -> impl Iterator<Item = (&Field<D>, f64, f64)> {
        let all = self.modes.iter().zip(&self.eigenvalues);
        all.map(move |(mode, &own)| (mode, own, (lowest / own).powf(exponent)))
            .take_while(|it| it.2 > NEGLIGIBLE)
    }
}

/// A stiffness matrix with its supports at rest.
struct Held<'a, const D: usize> {
    space: &'a Space<D>,
    matrix: &'a mut Stiffness<D>,
}

impl<const D: usize> Operator<D> for Held<'_, D> {
    fn is_occupied(&self, node: usize) -> bool {
        self.matrix.solver.is_occupied(node) || self.matrix.supports.place(node).is_some()
    }

    fn admit(&mut self, guess: &mut [[f64; D]]) {
        let (space, Stiffness { supports, solver, .. }) = (self.space, &*self.matrix);
        solver.adapt_guess(guess);
        let amounts = Vec::from_iter(supports.bodies.iter().flat_map(|body| body.components(space, guess)));
        supports.project(guess);
        let motions = supports.bodies.iter().flat_map(|body| body.free_fields(space));
        motions.zip(amounts).for_each(|(motion, amount)| add_multiple(guess, amount, &motion));
    }

    fn multiply(&mut self, vectors: &[Field<D>]) -> Vec<Field<D>> {
        self.matrix.all_internal_forces(self.space, vectors)
    }

    fn precondition(&mut self, mut loads: Vec<Field<D>>) -> Result<Vec<Field<D>>> {
        let of_bodies = self.matrix.motions_of_bodies(self.space, &loads);
        loads.iter_mut().for_each(|load| self.matrix.supports.project(load));
        let mut responses =
            self.matrix.solver.precondition(&Vec::from_iter(loads.iter().map(Vec::as_slice)))?;
        for (response, amounts) in responses.iter_mut().zip(of_bodies) {
            self.matrix.supports.project(response);
            self.matrix.add_extensions(&amounts, response);
        }
        Ok(responses)
    }
}
