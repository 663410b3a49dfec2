//! The strain energy ½∫τ ε:C:ε of the elastic strain, which leaves out that of the springs.

use super::{Derivative, Response, Site, State};

pub struct StrainEnergy {
    case: usize,
    /// Without springs, a temperature or supports that move, it is half the compliance.
    needs_adjoint: bool,
}

impl StrainEnergy {
    pub fn new<const D: usize>(case: usize, site: Site<D>) -> Self {
        let own = &site.problem.cases[case];
        Self { case, needs_adjoint: !own.springs.is_empty() || own.is_displaced() || own.warming.is_some() }
    }
}

impl<const D: usize> Response<D> for StrainEnergy {
    fn value(&self, state: State<D>) -> f64 {
        let (structure, deformation) = (state.structure, state.deformation(self.case));
        structure.space.integrate_at(|cell, at| match structure.tau[cell] {
            0.0 => 0.0,
            tau => {
                0.5 * tau
                    * structure.materials.elastic(cell).work(&structure.strain_at(cell, at, deformation)).0
            }
        })
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let (structure, deformation) = (state.structure, state.deformation(self.case));
        for cell in (0..structure.tau.len()).filter(|&cell| structure.tau[cell] > 0.0) {
            let (work, slope) =
                structure.materials.elastic(cell).work(&structure.strain_of(cell, deformation));
            derivative.by_tau[cell] += 0.5 * factor * work;
            if self.needs_adjoint {
                let load = derivative.adjoint_load(structure, self.case);
                structure.add_strain_slope(cell, &slope, factor * structure.tau[cell], load);
            }
        }
        if self.needs_adjoint {
            // A rank with no cells joins the solve too.
            derivative.adjoint_load(structure, self.case);
        } else {
            derivative.force_multiples[self.case] += factor;
        }
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }
}
