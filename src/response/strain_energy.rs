//! The strain energy ½∫τ ε:C:ε, which leaves out that of the springs.

use super::{Derivative, Response, Site, State};
use crate::physics::contract;

pub struct StrainEnergy {
    case: usize,
    /// Without springs or supports that move, it is half the compliance.
    needs_adjoint: bool,
}

impl StrainEnergy {
    pub fn new<const D: usize>(case: usize, site: Site<D>) -> Self {
        let own = &site.problem.cases[case];
        Self { case, needs_adjoint: !own.springs.is_empty() || own.is_displaced() }
    }
}

impl<const D: usize> Response<D> for StrainEnergy {
    fn value(&self, State { structure, displacements, .. }: State<D>) -> f64 {
        structure.space.integrate_at(|cell, at| {
            if structure.tau[cell] == 0.0 {
                return 0.0;
            }
            let strain = structure.strain_at(cell, at, &displacements[self.case]);
            0.5 * structure.tau[cell] * contract(&structure.materials.elastic(cell).stress(&strain), &strain)
        })
    }

    fn derive(
        &self,
        State { structure, displacements, .. }: State<D>,
        _: f64,
        factor: f64,
        derivative: &mut Derivative<D>,
    ) {
        let space = &structure.space;
        for cell in (0..space.cell_count()).filter(|&cell| structure.tau[cell] > 0.0) {
            let strain = structure.strain(cell, &displacements[self.case]);
            let stress = structure.materials.elastic(cell).stress(&strain);
            derivative.by_tau[cell] += 0.5 * factor * contract(&stress, &strain);
            if self.needs_adjoint {
                structure.add_stress_load(
                    cell,
                    &stress,
                    factor * structure.tau[cell],
                    derivative.adjoint_load(space, self.case),
                );
            }
        }
        if self.needs_adjoint {
            // A rank with no cells joins the solve too.
            derivative.adjoint_load(space, self.case);
        } else {
            derivative.force_multiples[self.case] += factor;
        }
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }
}
