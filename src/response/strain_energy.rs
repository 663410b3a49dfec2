//! The strain energy ½∫τ ε:C:ε, which leaves out that of the springs.

use super::{Derivative, Response, State};
use crate::fem::contract;

pub struct StrainEnergy {
    pub case: usize,
    pub has_springs: bool,
}

impl<const D: usize> Response<D> for StrainEnergy {
    fn value(&self, State { structure, displacements }: State<D>) -> f64 {
        structure.space.integrate(|cell| {
            let strain = structure.space.strain(cell, &displacements[self.case]);
            0.5 * structure.tau[cell] * contract(&structure.elastic.stress(&strain), &strain)
        })
    }

    fn derive(
        &self,
        State { structure, displacements }: State<D>,
        _: f64,
        factor: f64,
        derivative: &mut Derivative<D>,
    ) {
        let space = &structure.space;
        for cell in 0..space.cell_count() {
            let strain = space.strain(cell, &displacements[self.case]);
            let stress = structure.elastic.stress(&strain);
            derivative.by_tau[cell] += 0.5 * factor * contract(&stress, &strain);
            if self.has_springs {
                space.add_stress_load(
                    cell,
                    &stress,
                    factor * structure.tau[cell],
                    derivative.adjoint_load(space, self.case),
                );
            }
        }
        if self.has_springs {
            // A rank with no cells joins the solve too.
            derivative.adjoint_load(space, self.case);
        } else {
            derivative.force_multiples[self.case] += factor;
        }
    }
}
