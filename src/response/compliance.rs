//! Compliance, f·u.

use super::{Derivative, Response, State};
use crate::linalg::dot;

pub struct Compliance {
    pub case: usize,
}

impl<const D: usize> Response<D> for Compliance {
    fn value(&self, State { structure, displacements, .. }: State<D>) -> f64 {
        let nodes = structure.space.nodes();
        nodes.comm.sum(dot(nodes, &structure.forces[self.case], &displacements[self.case]))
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
