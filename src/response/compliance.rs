//! Compliance: f·u, less the work of supports that move.
//!
//! That is minus twice the potential energy, so a stiffer part has less under a force and under a displacement alike.
//! It leaves out a case's temperature, which changes no stiffness: a part that gave way would have less thermal energy.

use super::{Derivative, Response, State};
use crate::linalg::dot;

pub struct Compliance {
    pub case: usize,
}

impl Compliance {
    /// That of the loads, and that of the supports.
    pub fn works<const D: usize>(&self, state: State<D>) -> [f64; 2] {
        let (structure, nodes) = (state.structure, state.structure.space.nodes());
        let of_loads =
            nodes.comm.sum(dot(nodes, &structure.forces[self.case], &state.under_loads(self.case)));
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
            &state.under_loads(self.case),
            factor,
            &mut derivative.by_theta,
        );
    }

    fn tolerance(&self) -> f64 {
        super::TOLERANCE_OF_ENERGIES
    }
}
