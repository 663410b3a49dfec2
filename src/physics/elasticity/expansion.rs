//! Thermal expansion: the strain that a rise of temperature takes out of a case's stresses, and the forces that it gives.
//!
//! A rise is linear in each cell, on quadratic elements too, as their strain is.

use super::elastic::{plus_identity, trace};
use super::{Strain, Structure, Tensor};
use crate::error::Result;
use crate::fem::{Barycentric, Element, Field, Space};
use crate::linalg::{Accuracy, add_scaled, times};

/// A case's displacement, with what has expanded its material.
#[derive(Clone, Copy)]
pub struct Deformation<'a, const D: usize> {
    pub displacement: &'a [[f64; D]],
    /// At each vertex, over the reference temperature. Empty in a case with none.
    pub rises: &'a [f64],
}

/// This rank's part of a value's derivatives by a [`Deformation`].
#[derive(Clone, Default)]
pub struct AdjointLoad<const D: usize> {
    pub forces: Field<D>,
    pub by_rise: Vec<f64>,
}

impl<const D: usize> AdjointLoad<D> {
    /// Adds the derivative by a linear cell's mean rise.
    #[inline(always)]
    pub(super) fn add_by_rise(&mut self, space: &Space<D>, cell: usize, slope: f64) {
        space.cell(cell).iter().for_each(|&vertex| self.by_rise[vertex as usize] += slope / (D + 1) as f64);
    }
}

impl<const D: usize> Structure<D> {
    pub fn deformation<'a>(&'a self, case: usize, displacement: &'a [[f64; D]]) -> Deformation<'a, D> {
        Deformation { displacement, rises: &self.rises[case] }
    }

    pub fn zero_load(&self, case: usize) -> AdjointLoad<D> {
        AdjointLoad { forces: self.space.zero_field(), by_rise: vec![0.0; self.rises[case].len()] }
    }

    /// What a point of a cell would expand by, if it were free.
    #[inline(always)]
    pub(super) fn thermal_strain(&self, cell: usize, at: &Barycentric, rises: &[f64]) -> f64 {
        if rises.is_empty() {
            return 0.0;
        }
        let terms =
            self.space.cell(cell).iter().zip(at).map(|(&vertex, share)| share * rises[vertex as usize]);
        self.materials.elastic(cell).expansion * terms.sum::<f64>()
    }

    /// Solves for the displacement that the rises alone give in each case that has any, from the guesses in `expansions`.
    pub fn expand(&mut self, expansions: &mut [Field<D>], accuracy: Accuracy) -> Result<()> {
        // A rank with no cells has no rises, and joins the solve all the same.
        let is_warmed = |case: usize| self.space.comm().any(!self.rises[case].is_empty());
        let warmed = Vec::from_iter(expansions.iter_mut().enumerate().filter(|it| is_warmed(it.0)));
        let mut forces = Vec::from_iter(warmed.iter().map(|&(case, _)| self.thermal_forces(case)));
        let cases = warmed.into_iter().zip(&mut forces).map(|((case, guess), load)| (case, [load, guess]));
        self.solve(cases.collect(), accuracy).map(drop)
    }

    /// This rank's part of ∫ τ C(eI) : ∇N, for the thermal strain e.
    pub(super) fn thermal_forces(&self, case: usize) -> Field<D> {
        let (space, mut forces) = (&self.space, self.space.zero_field());
        let points = Vec::from_iter(space.element.quadrature(D + 1));
        for cell in
            (0..space.cell_count()).filter(|&cell| !self.rises[case].is_empty() && self.tau[cell] > 0.0)
        {
            for at in &points {
                let strain =
                    plus_identity(&[[0.0; D]; D], 0.0, self.thermal_strain(cell, at, &self.rises[case]));
                let stress = self.materials.elastic(cell).stress(&strain);
                if space.element == Element::Linear {
                    self.add_stress_load(cell, &stress, self.tau[cell], &mut forces);
                    continue;
                }
                let weight = self.tau[cell] * space.volumes[cell] / points.len() as f64;
                for (index, &node) in space.cell_nodes(cell).iter().enumerate() {
                    let gradient = space.element.gradient(space.slopes(cell), index, at);
                    add_scaled(&mut forces[node as usize], weight, times(&stress, gradient));
                }
            }
        }
        forces
    }

    /// Adds the derivatives of the work of a case's thermal forces on an `adjoint`: by τ per unit volume, and by the rises.
    pub fn add_thermal_work(
        &self,
        case: usize,
        adjoint: &[[f64; D]],
        by_tau: &mut [f64],
        load: &mut AdjointLoad<D>,
    ) {
        let (space, rises) = (&self.space, &self.rises[case]);
        for cell in (0..space.cell_count()).filter(|&cell| !rises.is_empty() && self.tau[cell] > 0.0) {
            let elastic = self.materials.elastic(cell);
            let work = trace(&elastic.stress(&self.strain(cell, adjoint)));
            by_tau[cell] += f64::from(self.theta[cell] > 0.0)
                * work
                * self.thermal_strain(cell, &Space::<D>::CENTRE, rises);
            load.add_by_rise(space, cell, work * elastic.expansion * self.tau[cell] * space.volumes[cell]);
        }
    }
}

impl<const D: usize> Strain<D> {
    /// What is left of a `total` strain beside a `thermal` one.
    #[inline(always)]
    pub(super) fn of(total: Tensor<D>, thermal: f64) -> Self {
        Self { elastic: plus_identity(&total, 1.0, -thermal), thermal }
    }
}
