//! Free vibration: the mass matrix, and the lowest modes under a case's supports.
//!
//! A cell's mass falls with its stiffness, and the ersatz material has none. So neither the void nor a sliver of
//! material has low modes of its own.

use super::modal::{NEAR, ROUGH, reported_change};
use super::motions::inner;
use super::{Spectrum, Structure};
use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Field, Space};
use crate::linalg::{Accuracy, add_scaled};
use crate::problem::Problem;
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

/// This rank's part of the carried masses at each node.
pub fn carried_mass<const D: usize>(space: &Space<D>, problem: &Problem) -> Vec<f64> {
    let mut masses = space.zero_field();
    problem.masses.iter().for_each(|it| space.spread_total(&it.on, [it.value; D], &mut masses));
    masses.into_iter().map(|mass| mass[0]).collect()
}

struct Mass<'a, const D: usize> {
    space: &'a Space<D>,
    /// This rank's part of the mass that is lumped at each node: what is carried, and that of linear cells.
    lumped: Vec<[f64; 1]>,
    /// The mass of each quadratic cell. Lumping would give their corners a negative one.
    consistent: Vec<f64>,
    /// ∫ Nᵢ Nⱼ over a cell of unit volume.
    moments: Vec<f64>,
}

impl<const D: usize> Mass<'_, D> {
    fn multiply(&self, vector: &[[f64; D]]) -> Field<D> {
        let mut forces: Field<D> =
            vector.iter().zip(&self.lumped).map(|(moved, [mass])| moved.map(|along| mass * along)).collect();
        for (cell, &mass) in self.consistent.iter().enumerate() {
            let nodes = self.space.cell_nodes(cell);
            for (&row, moments) in nodes.iter().zip(self.moments.chunks_exact(nodes.len())) {
                let mut sum = [0.0; D];
                nodes
                    .iter()
                    .zip(moments)
                    .for_each(|(&column, &moment)| add_scaled(&mut sum, moment, vector[column as usize]));
                add_scaled(&mut forces[row as usize], mass, sum);
            }
        }
        self.space.nodes().add_up(&mut forces);
        forces
    }
}

impl<const D: usize> Structure<D> {
    /// Solves for one of the `spectra`, from the guesses in `modes`.
    pub fn vibrate(&mut self, index: usize, modes: &mut [Field<D>], accuracy: Accuracy) -> Result<()> {
        let (_timer, space) = (timing::enter(Phase::Elasticity), &self.space);
        let density = |cell: usize| self.moving_density(cell) * self.carrying_share(cell);
        let (mut lumped, mut consistent): (Vec<_>, _) =
            (self.carried.iter().map(|&mass| [mass]).collect(), Vec::new());
        match space.element {
            Element::Linear => (0..space.cell_count()).for_each(|cell| {
                space.add_over_cell(cell, space.volumes[cell], [density(cell)], &mut lumped)
            }),
            Element::Quadratic => {
                consistent.extend((0..space.cell_count()).map(|cell| density(cell) * space.volumes[cell]))
            }
        }
        let moments = space.element.pair_moments(D + 1).into_iter().map(|(_, it)| it.over(1.0)).collect();
        let spectrum = &mut self.spectra[index];
        let matrix = &mut self.matrices[self.matrix_of_case[spectrum.case]];
        matrix.solver.check_occupied(&lumped)?;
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
        let mass = Mass { space, lumped, consistent, moments };
        spectrum.solve((space, matrix), |vector| mass.multiply(vector), modes, allowed)?;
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
