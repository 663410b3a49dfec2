//! Free vibration: the lowest modes under a case's supports.
//!
//! A cell's mass falls with its stiffness, and the ersatz material has none. So neither the void nor a sliver of
//! material has low modes of its own.

use super::mass::Mass;
use super::modal::{NEAR, ROUGH, reported_change};
use super::motions::inner;
use super::{Spectrum, Structure};
use crate::error::{Error, Kind, Result};
use crate::fem::Field;
use crate::linalg::Accuracy;
use crate::timing::{self, Phase};
use std::f64::consts::TAU;

/// The modes that a reported solve gives accurately.
pub const REPORTED_MODES: usize = 3;
/// The last one only speeds the others up.
pub const MODES: usize = REPORTED_MODES + 1;
/// The relative error in a reported eigenvalue that is far above the lowest.
const HIGHER_ERROR: f64 = 1e-5;

impl<const D: usize> Spectrum<D> {
    /// In cycles per unit of time.
    pub fn frequency(&self, mode: usize) -> f64 {
        self.eigenvalues[mode].sqrt() / TAU
    }
}

impl<const D: usize> Structure<D> {
    /// Solves for one of the `spectra`, from the guesses in `modes`.
    pub fn vibrate(&mut self, index: usize, modes: &mut [Field<D>], accuracy: Accuracy) -> Result<()> {
        let (_timer, space) = (timing::enter(Phase::Elasticity), &self.space);
        let density = |cell: usize| self.moving_density(cell) * self.carrying_share(cell);
        let mass = Mass::new(space, density, &self.carried);
        let spectrum = &mut self.spectra[index];
        let matrix = &mut self.matrices[self.matrix_of_case[spectrum.case]];
        matrix.solver.check_occupied(&mass.lumped)?;
        let allowed = |inverses: &[f64], index: usize| {
            let is_near = NEAR * inverses[index] >= inverses[0];
            let change = match accuracy.is_reported() {
                _ if index >= REPORTED_MODES => ROUGH,
                true => reported_change(accuracy.tolerance.max(if is_near { 0.0 } else { HIGHER_ERROR })),
                false if is_near => accuracy.tolerance,
                false => ROUGH,
            };
            change * inverses[index].abs().max(f64::EPSILON * inverses[0])
        };
        spectrum.solve((space, matrix), |vector| mass.multiply(space, vector), modes, allowed)?;
        match spectrum.eigenvalues[0].is_finite() {
            true => Ok(()),
            false => Err(Error::new(Kind::Diverged, "the design has no mass that can vibrate")),
        }
    }

    /// The derivative of a cell's part of xᵀMx by its τ, per unit volume, on linear elements.
    #[inline]
    pub fn mass_slope(&self, cell: usize, mode: &[[f64; D]]) -> f64 {
        let squares: f64 =
            self.space.cell(cell).iter().map(|&node| inner(mode[node as usize], mode[node as usize])).sum();
        self.moving_density(cell) / (1.0 - self.ersatz) * squares / (D + 1) as f64
    }

    /// A cell with a released corner may be held by the ersatz material alone, and would flap.
    #[inline]
    fn moving_density(&self, cell: usize) -> f64 {
        if self.released[cell] == 0 { self.materials.density(cell) } else { 0.0 }
    }
}
