//! The highest temperature in a region, or its mean, as a rise over the quantity's datum.

use super::{Derivative, Response, Site, State};
use crate::linalg::dot;
use crate::mesh::simplex::Point;
use crate::physics::{Conduction, Scalars, cells_within, nodes_within, shares_of_cells};
use crate::problem::{Kind, Quantity, Selection};

pub struct Temperature {
    case: usize,
    /// The case's datum over the quantity's.
    offset: f64,
    /// `None` if it can be measured without material.
    on: Option<Selection>,
    measure: Measure,
    /// Whether heat crosses the design's boundary.
    is_on_surface: bool,
}

enum Measure {
    /// At the nodes that have a weight: the volume around them, or else 1.
    Highest(Scalars),
    /// Over the material and the filler in these shares of some cells.
    InVolume(Vec<(u32, f64)>),
    /// With these weights.
    OnSurface(Scalars),
}

impl Temperature {
    pub fn new<const D: usize>(
        case: usize,
        quantity: &Quantity,
        Site { problem, space, .. }: Site<D>,
    ) -> Self {
        let (on, is_everywhere) = (&quantity.on, quantity.on.names.is_empty());
        let mut weights = vec![[0.0]; space.node_count()];
        let measure = if quantity.kind == Kind::Temperature {
            for (cell, volume) in space.volumes.iter().enumerate().filter(|_| is_everywhere) {
                space.cell_nodes(cell).iter().for_each(|&node| weights[node as usize][0] += volume);
            }
            space.nodes().add_up(&mut weights);
            nodes_within(space, on).into_iter().for_each(|node| weights[node as usize] = [1.0]);
            Measure::Highest(weights)
        } else if is_everywhere || space.comm().any(!cells_within(space, &space.select(on)).is_empty()) {
            Measure::InVolume(shares_of_cells(space, problem, on))
        } else {
            let mut spread = space.zero_field();
            space.spread_total(on, [1.0; D], &mut spread);
            space.nodes().add_up(&mut spread);
            Measure::OnSurface(spread.into_iter().map(|weight| [weight[0]]).collect())
        };
        Self {
            case,
            offset: problem.heat_cases[case].datum() - problem.datum(quantity),
            on: problem.design.filler_conductivity.is_none().then(|| on.clone()),
            is_on_surface: problem.design.filler_conductivity.is_some()
                || problem.heat_cases[case].free_convection().is_some(),
            measure,
        }
    }

    /// What each node counts, summed over the ranks. Those in the void have none.
    fn weights<const D: usize>(&self, conduction: &Conduction<D>) -> Scalars {
        let (space, mut weights) = (&conduction.space, vec![[0.0]; conduction.space.node_count()]);
        match &self.measure {
            Measure::Highest(own) | Measure::OnSurface(own) => weights.clone_from(own),
            Measure::InVolume(cells) => {
                for (cell, share) in cells.iter().map(|&(cell, share)| (cell as usize, share)) {
                    space.add_over_cell(
                        cell,
                        share * space.volumes[cell],
                        [if conduction.has_filler() { 1.0 } else { conduction.theta[cell] }],
                        &mut weights,
                    );
                }
                space.nodes().add_up(&mut weights);
            }
        }
        let void = weights.iter_mut().enumerate().filter(|it| !conduction.has_temperature(self.case, it.0));
        void.for_each(|(_, weight)| *weight = [0.0]);
        weights
    }
}

/// The sum of some `weights` over all ranks.
fn total<const D: usize>(state: State<D>, weights: &Scalars) -> f64 {
    let nodes = state.conduction.space.nodes();
    nodes.comm.sum(weights[..nodes.owned].as_flattened().iter().sum()).max(f64::MIN_POSITIVE)
}

impl<const D: usize> Response<D> for Temperature {
    fn value(&self, state: State<D>) -> f64 {
        let (nodes, rises) = (state.conduction.space.nodes(), &state.rises[self.case]);
        let weights = self.weights(state.conduction);
        let rise = match self.measure {
            Measure::Highest(_) => {
                let counted = rises.iter().zip(weights).filter(|(_, [weight])| *weight > 0.0);
                Some(nodes.comm.max(counted.fold(f64::MIN, |most, ([rise], _)| rise.max(most))))
                    .filter(|&it| it > f64::MIN)
            }
            _ => Some(nodes.comm.sum(dot(nodes, &weights, rises)) / total(state, &weights)),
        };
        self.offset + rise.unwrap_or(0.0)
    }

    /// A maximum has no useful derivative, so that of a Kreisselmeier–Steinhauser function stands in.
    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        let (conduction, rises, own) = (state.conduction, &state.rises[self.case], value - self.offset);
        let mut weights = self.weights(conduction);
        if let Measure::Highest(_) = self.measure {
            let steepness = derivative.sharpness / own.abs().max(f64::MIN_POSITIVE);
            let counted = weights.iter_mut().zip(rises).filter(|([weight], _)| *weight > 0.0);
            counted.for_each(|([weight], [rise])| *weight *= (steepness * (rise - own)).exp());
        }
        let (space, factor) = (&conduction.space, factor / total(state, &weights));
        let load = derivative.heat_load(space, self.case).iter_mut().take(space.nodes().owned);
        load.zip(weights).for_each(|([load], [weight])| *load += factor * weight);
        if let (Measure::InVolume(cells), false) = (&self.measure, conduction.has_filler()) {
            for (cell, share) in cells.iter().map(|&(cell, share)| (cell as usize, share)) {
                let sum: f64 = space.cell(cell).iter().map(|&node| rises[node as usize][0]).sum();
                derivative.by_theta[cell] += factor * share * (sum / (D + 1) as f64 - own);
            }
        }
    }

    fn magnitude(&self, state: State<D>) -> f64 {
        let largest = state.rises[self.case].iter().fold(0.0, |most, [rise]| rise.abs().max(most));
        self.offset + state.conduction.space.comm().max(largest)
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }

    fn is_on_surface(&self) -> bool {
        self.is_on_surface
    }

    fn region(&self) -> Option<&Selection> {
        self.on.as_ref()
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        let Measure::Highest(_) = self.measure else { return None };
        let (space, weights) = (&state.conduction.space, self.weights(state.conduction));
        let counted = (0..weights.len()).filter(|&node| weights[node][0] > 0.0);
        let higher = |a: &(f64, Point), b: &(f64, Point)| a.0.total_cmp(&b.0);
        let own =
            counted.map(|node| (state.rises[self.case][node][0], space.graph.points[node])).max_by(higher);
        Some(space.comm().gather_all(&own).into_iter().flatten().max_by(higher)?.1)
    }
}
