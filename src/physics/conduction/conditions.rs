//! A heat case's conditions on one mesh, with temperatures as rises over its datum.

use super::Scalars;
use super::shells::outer_shells;
use crate::fem::Space;
use crate::mesh::simplex::{Simplices, facet_key};
use crate::physics::regions::{nodes_within, shares_of_cells};
use crate::problem::{Convection, HeatCase, HeatKind, Problem};
use rustc_hash::FxHashMap;

/// A facet with convection.
pub struct Film {
    pub nodes: Vec<u32>,
    /// The one behind it, whose material it cools.
    pub cell: u32,
    /// The coefficient times the area.
    pub conductance: f64,
    pub ambient: f64,
}

pub struct Conditions {
    /// By node. Where regions of two temperatures meet, it is their mean.
    pub fixed: Vec<Option<f64>>,
    /// Whether any of those, or an ambient, is above the datum.
    pub is_lifted: bool,
    pub films: Vec<Film>,
    /// The nodes that are fixed, or on a named film.
    pub sinks: Vec<u32>,
    /// This rank's part of the heat that enters at each node.
    pub heat: Scalars,
    /// The cells that it enters in.
    pub heated: Vec<u32>,
}

impl Conditions {
    /// On a mesh that `is_fitted`, its free facets are films too.
    pub fn new<const D: usize>(
        space: &Space<D>,
        problem: &Problem,
        case: &HeatCase,
        is_fitted: bool,
    ) -> Self {
        let (datum, mut sums) = (case.datum(), vec![[0.0; 2]; space.node_count()]);
        for fixed in &case.temperatures {
            for node in nodes_within(space, &fixed.on).into_iter().map(|node| node as usize) {
                sums[node] = [sums[node][0] + fixed.value - datum, sums[node][1] + 1.0];
            }
        }
        let film = |facet: &[u32], share: f64, of: &Convection| {
            let around = space.incidences[space.node_at(facet[0])].iter().map(|at| at.cell);
            let mut behind =
                around.filter(|&cell| facet.iter().all(|it| space.cell(cell as usize).contains(it)));
            Film {
                nodes: space.nodes_of(facet),
                cell: behind.next().expect("a facet is on the rank of its cell"),
                conductance: of.coefficient * share * space.facet_area(facet),
                ambient: of.ambient - datum,
            }
        };
        let mut films = Vec::new();
        for named in case.convection.iter().filter(|it| it.coefficient > 0.0) {
            films.extend(space.patch(&named.on).iter().map(|(facet, part)| film(facet, part.share(), named)));
        }
        if let Some(free) = case.free_convection().filter(|_| is_fitted) {
            let (facets, shares) = free_facets(space, case);
            films.extend(facets.iter().zip(shares).map(|(facet, share)| film(facet, share, free)));
        }
        let (mut heat, mut heated) = (space.zero_field(), Vec::new());
        for input in case.heat.iter().filter(|it| it.amount != 0.0) {
            let region = space.select(&input.on);
            let [facets, cells] =
                [region.facets.len(), region.cells.len()].map(|it| space.comm().any(it > 0));
            match input.kind {
                HeatKind::Flux => space.spread(&input.on, [input.amount; D], &mut heat),
                HeatKind::Power if facets || !cells => {
                    space.spread_total(&input.on, [input.amount; D], &mut heat)
                }
                HeatKind::Power | HeatKind::Source => {
                    let shares = shares_of_cells(space, problem, &input.on);
                    let volumes =
                        || shares.iter().map(|&(cell, share)| (cell, share * space.volumes[cell as usize]));
                    let total = space.comm().sum(volumes().map(|(_, volume)| volume).sum());
                    let density = input.amount / if input.kind == HeatKind::Power { total } else { 1.0 };
                    for (cell, volume) in volumes() {
                        space.add_over_cell(cell as usize, volume, [density; D], &mut heat);
                        heated.push(cell);
                    }
                }
            }
        }
        Self {
            fixed: sums.into_iter().map(|[sum, count]| (count > 0.0).then(|| sum / count)).collect(),
            is_lifted: case.sinks().any(|sink| sink > datum),
            sinks: space.nodes_in(&space.select(&case.sink_regions().collect())),
            heat: heat.into_iter().map(|heat| [heat[0]]).collect(),
            films,
            heated,
        }
    }

    pub fn clear_fixed(&self, values: &mut Scalars) {
        values
            .iter_mut()
            .zip(&self.fixed)
            .filter(|(_, fixed)| fixed.is_some())
            .for_each(|(it, _)| *it = [0.0]);
    }
}

/// The facets that the fluid around a mesh reaches, each with the share of it that has no other condition in this `case`.
pub fn free_facets<const D: usize>(space: &Space<D>, case: &HeatCase) -> (Simplices, Vec<f64>) {
    let covered = space.patch(&case.covered());
    let covered = FxHashMap::from_iter(covered.iter().map(|(facet, part)| (facet_key(facet), part.share())));
    let share = |facet: &[u32]| 1.0 - covered.get(&facet_key(facet)).unwrap_or(&0.0);
    let facets = outer_shells(&space.mesh).filtered(|_, facet| share(facet) > 0.0);
    let shares = facets.iter().map(share).collect();
    (facets, shares)
}
