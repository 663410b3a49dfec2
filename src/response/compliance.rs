//! Compliance: f·u, less the work of supports that move.
//!
//! That is minus twice the potential energy, so a stiffer part has less under a force and under a displacement alike.

use super::{Derivative, Response, State};
use crate::linalg::dot;

pub struct Compliance {
    pub case: usize,
}

impl Compliance {
    /// That of the loads, and that of the supports.
    pub fn works<const D: usize>(&self, State { structure, displacements, .. }: State<D>) -> [f64; 2] {
        let nodes = structure.space.nodes();
        let of_loads = nodes.comm.sum(dot(nodes, &structure.forces[self.case], &displacements[self.case]));
        [of_loads, structure.support_work[self.case]]
    }
}

impl<const D: usize> Response<D> for Compliance {
    fn value(&self, state: State<D>) -> f64 {
        let [of_loads, of_supports] = self.works(state);
        of_loads - of_supports
    }

    fn magnitude(&self, state: State<D>) -> f64 {
        self.works(state).into_iter().map(f64::abs).sum()
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        derivative.force_multiples[self.case] += factor;
        state.structure.add_body_work(
            self.case,
            &state.displacements[self.case],
            factor,
            &mut derivative.by_theta,
        );
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }
}
