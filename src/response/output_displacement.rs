//! The output displacement -∫ direction·u, which falls as the output moves along `direction`.

use super::{Derivative, Response, Site, State};
use crate::fem::Field;
use crate::linalg::{add_scaled, dot};
use crate::problem::{Quantity, Selection};

pub struct OutputDisplacement<const D: usize> {
    case: usize,
    on: Selection,
    /// The response is the work of these forces. Ghosts have none.
    weights: Field<D>,
}

impl<const D: usize> OutputDisplacement<D> {
    pub fn new(case: usize, quantity: &Quantity, Site { space, .. }: Site<D>) -> Self {
        let (on, direction) = (quantity.on.clone(), quantity.direction.unwrap_or_default());
        let mut weights = space.zero_field();
        space.spread(&on, std::array::from_fn(|axis| -direction[axis]), &mut weights);
        space.nodes().add_up(&mut weights);
        weights.truncate(space.nodes().owned);
        Self { case, on, weights }
    }
}

impl<const D: usize> Response<D> for OutputDisplacement<D> {
    fn value(&self, State { structure, displacements, .. }: State<D>) -> f64 {
        let nodes = structure.space.nodes();
        nodes.comm.sum(dot(nodes, &self.weights, &displacements[self.case]))
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let load = &mut derivative.adjoint_load(state.structure, self.case).forces;
        load.iter_mut().zip(&self.weights).for_each(|(load, &weight)| add_scaled(load, factor, weight));
    }

    fn magnitude(&self, State { structure, displacements, .. }: State<D>) -> f64 {
        let comm = structure.space.comm();
        let largest = displacements[self.case]
            .as_flattened()
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        comm.max(largest) * comm.sum(self.weights.as_flattened().iter().map(|weight| weight.abs()).sum())
    }

    fn tolerance(&self) -> f64 {
        1e-6
    }

    fn rewards_motion(&self) -> bool {
        true
    }

    fn region(&self) -> Option<&Selection> {
        Some(&self.on)
    }
}
