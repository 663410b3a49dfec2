//! The output displacement -∫ direction·u, which falls as the output moves along `direction`.

use super::{Derivative, Response, State};
use crate::fem::{Field, Space, add_scaled, dot, spread};
use crate::mesh::simplex::Point;
use crate::problem::Selection;

pub struct OutputDisplacement<const D: usize> {
    case: usize,
    /// The response is the work of these forces. Ghosts have none.
    weights: Field<D>,
}

impl<const D: usize> OutputDisplacement<D> {
    pub fn new(space: &Space<D>, case: usize, on: &Selection, direction: Point) -> Self {
        let mut weights = space.zero_field();
        spread(space, &space.select(on), std::array::from_fn(|axis| -direction[axis]), &mut weights);
        space.mesh.nodes.add_up(&mut weights);
        weights.truncate(space.mesh.nodes.owned);
        Self { case, weights }
    }
}

impl<const D: usize> Response<D> for OutputDisplacement<D> {
    fn value(&self, State { structure, displacements }: State<D>) -> f64 {
        let nodes = &structure.space.mesh.nodes;
        nodes.comm.sum(dot(nodes, &self.weights, &displacements[self.case]))
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let load = derivative.adjoint_load(&state.structure.space, self.case);
        load.iter_mut().zip(&self.weights).for_each(|(load, &weight)| add_scaled(load, factor, weight));
    }

    fn magnitude(&self, State { structure, displacements }: State<D>) -> f64 {
        let comm = structure.space.comm();
        let largest = displacements[self.case]
            .as_flattened()
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        comm.max(largest) * comm.sum(self.weights.as_flattened().iter().map(|weight| weight.abs()).sum())
    }
}
