//! The mean displacement of a region along a direction, or else the largest length of any in it.

use super::peak::Peak;
use super::{Derivative, Response, Site, State};
use crate::fem::{Field, truncate};
use crate::linalg::{add_scaled, dot};
use crate::mesh::simplex::Point;
use crate::problem::{Quantity, Selection};

pub struct Displacement<const D: usize> {
    case: usize,
    on: Selection,
    nodes: Vec<u32>,
    /// With a direction, the mean is the work of these forces, which add up to one.
    unit_load: Option<Field<D>>,
}

impl<const D: usize> Displacement<D> {
    pub fn new(case: usize, quantity: &Quantity, Site { space, .. }: Site<D>) -> Self {
        let region = space.select(&quantity.on);
        let unit_load = quantity.direction.map(|direction| {
            let mut load = space.zero_field();
            space.spread_total(&quantity.on, truncate(direction), &mut load);
            space.nodes().add_up(&mut load);
            load
        });
        Self { case, on: quantity.on.clone(), nodes: space.nodes_in(&region), unit_load }
    }

    fn lengths<'a>(&self, State { structure, displacements, .. }: State<'a, D>) -> Peak<'a, D> {
        let mut values = vec![0.0; structure.space.node_count()];
        for node in self.nodes.iter().map(|&node| node as usize) {
            values[node] =
                displacements[self.case][node].iter().map(|along| along * along).sum::<f64>().sqrt();
        }
        Peak { space: &structure.space, values }
    }
}

impl<const D: usize> Response<D> for Displacement<D> {
    fn value(&self, state: State<D>) -> f64 {
        let nodes = state.structure.space.nodes();
        match &self.unit_load {
            Some(load) => nodes.comm.sum(dot(nodes, load, &state.displacements[self.case])),
            None => self.lengths(state).value(),
        }
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let (space, sharpness) = (&state.structure.space, derivative.sharpness);
        let load = &mut derivative.adjoint_load(state.structure, self.case).forces[..space.nodes().owned];
        if let Some(unit_load) = &self.unit_load {
            return load.iter_mut().zip(unit_load).for_each(|(load, &unit)| add_scaled(load, factor, unit));
        }
        let lengths = self.lengths(state);
        for (node, (load, slope)) in load.iter_mut().zip(lengths.slopes(sharpness)).enumerate() {
            if slope > 0.0 {
                add_scaled(load, factor * slope / lengths.values[node], state.displacements[self.case][node]);
            }
        }
    }

    fn magnitude(&self, state: State<D>) -> f64 {
        let largest = state.displacements[self.case]
            .as_flattened()
            .iter()
            .fold(0.0, |most, value| value.abs().max(most));
        state.structure.space.comm().max(largest)
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }

    fn region(&self) -> Option<&Selection> {
        Some(&self.on)
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        self.lengths(state).position()
    }
}
