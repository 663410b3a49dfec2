//! Linear buckling: the factors λ on a case's loads at which K + λK_σ is singular. Loads keep their directions.
//!
//! A cell's stress stiffness K_σ falls with its stiffness, and the ersatz material has none. So neither the void nor a
//! sliver of material has low modes of its own. Under inertia relief, modes keep to the mean axes as displacements do.

use super::modal::{NEAR, ROUGH};
use super::{AdjointLoad, Deformation, Spectrum, Strain, Structure, Tensor, contract};
use crate::error::Result;
use crate::fem::{Element, Field, Space};
use crate::linalg::{add_multiple, add_scaled, dot, is_zero, times};
use crate::timing::{self, Phase};
use std::array::from_fn;

#[cfg(test)]
#[path = "../../../benches/eigensolver.rs"]
mod bench;

/// A member's buckling load goes with this power of its thickness.
pub const BENDING: f64 = 3.0;

/// How well a case's factors are wanted.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// What an iteration may still change the lowest by, as a share.
    pub change: f64,
    /// A higher factor need only be estimated.
    pub below: f64,
}

/// A factor this many times higher than any that is wanted need not even be estimated well.
const IRRELEVANT: f64 = 30.0;

/// The most that an iteration may still change a factor that is near the lowest.
const STEADY: f64 = 1e-2;
/// No mode may still change by over so many times as much as the lowest. One that stalls may be about to find a thin member.
const SEARCHING: f64 = 30.0;

/// -K_σ.
struct Softening<'a, const D: usize> {
    space: &'a Space<D>,
    /// This rank's part of the cells' matrix, which is the same for each component.
    entries: Vec<f64>,
    rows: Vec<usize>,
    /// Each free motion of a rigid body, and the forces that it gives.
    bodies: Vec<[Field<D>; 2]>,
}

impl<const D: usize> Softening<'_, D> {
    fn multiply(&self, vector: &[[f64; D]]) -> Field<D> {
        let (space, pattern, mut forces) = (self.space, self.space.pattern(), self.space.zero_field());
        for &row in &self.rows {
            let mut sum = [0.0; D];
            for (&column, &entry) in pattern[row].iter().zip(&self.entries[pattern.span(row)]) {
                add_scaled(&mut sum, entry, vector[column as usize]);
            }
            forces[row] = sum;
        }
        space.nodes().add_up(&mut forces);
        for [motion, force] in &self.bodies {
            add_multiple(&mut forces, space.comm().sum(dot(space.nodes(), motion, vector)), force);
        }
        forces
    }
}

impl<const D: usize> Structure<D> {
    /// Solves for one of the `stabilities` under its case's `displacement`, from the guesses in `modes`.
    pub fn buckle(
        &mut self,
        index: usize,
        displacement: &[[f64; D]],
        modes: &mut [Field<D>],
        Wanted { change, below }: Wanted,
    ) -> Result<()> {
        let (_timer, case) = (timing::enter(Phase::Elasticity), self.stabilities[index].case);
        let bodies = self.softening_of_bodies(case, displacement);
        let (entries, rows) = self.softening_of_cells(self.deformation(case, displacement));
        let softening = Softening { space: &self.space, entries, rows, bodies };
        // At this factor the strains are of order 1. A part in tension has no other.
        let highest = self.mean_strain(displacement).max(f64::MIN_POSITIVE).recip();
        let allowed = |inverses: &[f64], index: usize| {
            let is_near = NEAR * inverses[index] >= inverses[0].max(1.0 / below);
            // A mode that has just been seeded is far above the others, but may be falling fast.
            let size =
                inverses[index].max(1.0 / highest.min(IRRELEVANT * below)).max(inverses[0] / IRRELEVANT);
            let share = match index {
                _ if !is_near => ROUGH,
                0 => change,
                _ => change.max(change.sqrt().min(STEADY)),
            };
            let matters = NEAR * inverses[0] >= 1.0 / below.min(highest);
            size * if matters { share.min(SEARCHING * change) } else { share }
        };
        let (space, inertia) = (&self.space, self.inertia(case));
        let (spectrum, matrix) =
            (&mut self.stabilities[index], &mut self.matrices[self.matrix_of_case[case]]);
        if let Some(inertia) = inertia {
            let relieved = |vector: &[[f64; D]]| {
                let mut centred = vector.to_vec();
                inertia.centre(space, &mut centred);
                let mut forces = softening.multiply(&centred);
                (inertia.relieve(space, &mut forces), forces)
            };
            modes.iter_mut().for_each(|mode| matrix.onto_anchors(space, mode));
            spectrum.solve((space, matrix), |vector| relieved(vector).1, modes, allowed)?;
            modes.iter_mut().for_each(|mode| matrix.onto_mean_axes(space, &inertia, mode));
            spectrum.accelerations = modes.iter().map(|mode| relieved(mode).0).collect();
            spectrum.modes = modes.to_vec();
        } else {
            spectrum.solve((space, matrix), |vector| softening.multiply(vector), modes, allowed)?;
        }
        spectrum.eigenvalues[0] = spectrum.eigenvalues[0].min(highest);
        Ok(())
    }

    /// The root mean square of the strain over the material.
    pub fn mean_strain(&self, displacement: &[[f64; D]]) -> f64 {
        let squares = self.space.integrate_at(|cell, at| match self.stressed_share(cell) {
            0.0 => 0.0,
            share => {
                let strain = self.strain_at(cell, at, Deformation { displacement, rises: &[] }).elastic;
                share * contract(&strain, &strain)
            }
        });
        (squares / self.space.integrate(|cell| self.stressed_share(cell)).max(f64::MIN_POSITIVE)).sqrt()
    }

    /// A released corner does not move with its node, so its cell would turn with a node that it has left.
    #[inline]
    fn stressed_share(&self, cell: usize) -> f64 {
        if self.released[cell] == 0 { self.carrying_share(cell) } else { 0.0 }
    }

    /// -∫ ∇Nᵢ·σ ∇Nⱼ for each entry of the pattern, and the rows that have any.
    fn softening_of_cells(&self, deformation: Deformation<D>) -> (Vec<f64>, Vec<usize>) {
        let (space, pattern) = (&self.space, self.space.pattern());
        let (mut entries, mut rows) = (vec![0.0; pattern.entries.len()], Vec::new());
        let stresses = |cell: usize| {
            let (elastic, share) = (self.materials.elastic(cell), -self.stressed_share(cell));
            let stress =
                |strain: Strain<D>| elastic.stress(&strain.elastic).map(|row| row.map(|it| share * it));
            match space.element {
                Element::Linear => [stress(self.strain_of(cell, deformation)); 4],
                Element::Quadratic => self.corner_strains(cell, deformation).map(stress),
            }
        };
        let cells = (0..space.cell_count()).filter(|&cell| self.stressed_share(cell) > 0.0);
        space.add_weighted_laplacian(cells.map(|cell| (cell, stresses(cell))), &mut entries);
        rows.extend((0..pattern.len()).filter(|&row| !is_zero(&entries[pattern.span(row)])));
        (entries, rows)
    }

    /// A rigid body has no strain to tell its stress by, but the forces on it do work as it turns.
    fn softening_of_bodies(&self, case: usize, displacement: &[[f64; D]]) -> Vec<[Field<D>; 2]> {
        let (space, matrix) = (&self.space, &self.matrices[self.matrix_of_case[case]]);
        if matrix.supports.moving_bodies().next().is_none() {
            return Vec::new();
        }
        let mut forces = matrix.internal_forces(space, displacement);
        add_multiple(&mut forces, -1.0, &self.forces[case]);
        let mut thermal = self.thermal_forces(case);
        space.nodes().add_up(&mut thermal);
        add_multiple(&mut forces, -1.0, &thermal);
        let mut pairs = Vec::new();
        for (body, holds) in matrix.supports.moving_bodies() {
            let motions = Vec::from_iter(body.free_fields(space));
            for motion in &motions {
                let mut force = space.zero_field();
                for other in &motions {
                    let shortening = body.shortening(space, holds, [motion, other]);
                    add_multiple(
                        &mut force,
                        space.comm().sum(dot(space.nodes(), &forces, &shortening)),
                        other,
                    );
                }
                pairs.push([motion.clone(), force]);
            }
        }
        pairs
    }

    /// Adds the partial derivatives of Σ weight × ln λ over the first `modes` of a `spectrum`, each given with its λ and weight.
    ///
    /// They are by each cell's τ and θ per unit volume, and this rank's part of that by the case's `displacement`.
    pub fn add_buckling_slopes(
        &self,
        (Spectrum { case, accelerations, .. }, displacement): (&Spectrum<D>, &[[f64; D]]),
        modes: &[(&Field<D>, f64, f64)],
        [by_tau, by_theta]: [&mut [f64]; 2],
        load: &mut AdjointLoad<D>,
    ) {
        // ∂ ln λ = xᵀ(∂K + λ ∂K_σ)x, and xᵀK_σx = ∫ σ : ∇xᵀ∇x + (f - Ku)·shortening.
        let (space, supports) = (&self.space, &self.matrices[self.matrix_of_case[*case]].supports);
        let mut shortening = space.zero_field();
        for (body, holds) in supports.moving_bodies() {
            for &(mode, factor, weight) in modes {
                add_multiple(&mut shortening, weight * factor, &body.shortening(space, holds, [mode; 2]));
            }
        }
        // The acceleration and the mean axes change with the mass too.
        self.inertia(*case).inspect(|inertia| inertia.centre(space, &mut shortening));
        for (&(mode, factor, weight), &acceleration) in modes.iter().zip(accelerations) {
            self.add_inertial_work(acceleration, mode, -2.0 * weight * factor, by_theta);
        }
        self.add_body_work(*case, &shortening, 1.0, by_theta);
        for ([row, column], spring) in &supports.springs {
            add_scaled(&mut load.forces[*row as usize], -1.0, times(spring, shortening[*column as usize]));
        }
        for cell in (0..space.cell_count()).filter(|&cell| self.tau[cell] > 0.0) {
            let (elastic, mut energy, mut turning) = (self.materials.elastic(cell), 0.0, [[0.0; D]; D]);
            for &(mode, factor, weight) in modes {
                let (strain, gradient) = (self.strain(cell, mode), space.gradient(cell, mode));
                energy += weight * contract(&elastic.stress(&strain), &strain);
                for row in gradient.into_iter().filter(|_| self.released[cell] == 0) {
                    (0..D).for_each(|axis| add_scaled(&mut turning[axis], weight * factor * row[axis], row));
                }
            }
            let shortened = self.strain(cell, &shortening);
            let less = |a: f64, b: f64| -> Tensor<D> {
                from_fn(|i| from_fn(|j| a * turning[i][j] - b * shortened[i][j]))
            };
            if self.theta[cell] > 0.0 {
                let stress =
                    elastic.stress(&self.strain_of(cell, self.deformation(*case, displacement)).elastic);
                by_tau[cell] += energy + contract(&stress, &less(1.0 / (1.0 - self.ersatz), 1.0));
            }
            let stress = elastic.stress(&less(self.stressed_share(cell), self.tau[cell]));
            self.add_strain_slope(cell, &Strain { elastic: stress, thermal: 0.0 }, 1.0, load);
        }
    }
}
