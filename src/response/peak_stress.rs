//! The largest von Mises stress at nodes, in the designed material away from loads and supports.

use super::peak::Peak;
use super::{Derivative, Response, Site, State};
use crate::mesh::simplex::{Point, difference, norm};
use crate::physics::{NodalStrains, Tensor, contract};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Stresses are singular at the edges of loads and supports. Nodes within so many mean cell sizes of those are left out.
const CLEARANCE: f64 = 1.5;

pub struct PeakStress {
    pub case: usize,
    /// By node.
    pub covered: Rc<[bool]>,
}

/// The nodes that touch no solid region, and are clear of every load, support and spring.
pub fn covered_nodes<const D: usize>(Site { problem, space, design_space }: Site<D>) -> Rc<[bool]> {
    let reach = CLEARANCE * space.domain.spacing();
    let names = [problem.loaded_regions().names, problem.supported_regions().names].concat();
    let own = space
        .domain
        .select(design_space, &names)
        .nodes
        .into_iter()
        .map(|node| design_space.points[node as usize]);
    let box_of = |point: Point| point.map(|x| (x / reach).floor() as i64);
    let mut near: FxHashMap<[i64; 3], Vec<Point>> = FxHashMap::default();
    for point in space.comm().gather_all(&own.collect::<Vec<_>>()).concat() {
        let [i, j, k] = box_of(point);
        for offset in 0..27 {
            near.entry([i + offset % 3 - 1, j + offset / 3 % 3 - 1, k + offset / 9 - 1])
                .or_default()
                .push(point);
        }
    }
    let is_near = |&point: &Point| {
        near.get(&box_of(point))
            .is_some_and(|others| others.iter().any(|&other| norm(difference(point, other)) < 0.999 * reach))
    };
    let mut left_out: Vec<u8> = space.graph.points.iter().map(|point| is_near(point).into()).collect();
    for cell in space.select(&problem.design.solid).cells {
        space.cell_nodes(cell as usize).iter().for_each(|&node| left_out[node as usize] = 1);
    }
    space.nodes().combine(&mut left_out, u8::max);
    left_out.into_iter().map(|left_out| left_out == 0).collect()
}

impl PeakStress {
    fn stresses<'a, const D: usize>(
        &self,
        State { structure, displacements }: State<'a, D>,
    ) -> (Peak<'a, D>, NodalStrains<D>) {
        let nodal = structure.nodal_strains(&displacements[self.case]);
        let stress = |(strain, &covered)| if covered { structure.elastic.von_mises(strain) } else { 0.0 };
        let values = nodal.strains.iter().zip(&*self.covered).map(stress).collect();
        (Peak { space: &structure.space, values }, nodal)
    }
}

impl<const D: usize> Response<D> for PeakStress {
    fn value(&self, state: State<D>) -> f64 {
        self.stresses(state).0.value()
    }

    fn derive(&self, state: State<D>, _: f64, factor: f64, derivative: &mut Derivative<D>) {
        let (structure, space) = (state.structure, &state.structure.space);
        let (peak, NodalStrains { strains, weights }) = self.stresses(state);
        // The derivative of the peak by each node's weighted sum of strains.
        let by_sum = |(node, slope): (usize, f64)| -> Tensor<D> {
            let scale = if slope > 0.0 { factor * slope / (peak.values[node] * weights[node]) } else { 0.0 };
            structure.elastic.von_mises_slope(&strains[node]).map(|row| row.map(|entry| scale * entry))
        };
        let slopes = peak.slopes(derivative.sharpness, |node| weights[node]);
        let by_sums: Vec<_> = slopes.into_iter().enumerate().map(by_sum).collect();
        // A rank with no material joins the solve too.
        derivative.adjoint_load(space, self.case);
        for cell in (0..space.cell_count()).filter(|&cell| structure.carrying_share(cell) > 0.0) {
            let (strain, mut total) =
                (structure.strain(cell, &state.displacements[self.case]), [[0.0; D]; D]);
            for node in space.cell(cell).iter().map(|&node| node as usize) {
                derivative.by_tau[cell] +=
                    contract(&by_sums[node], &strain) - contract(&by_sums[node], &strains[node]);
                (0..D).for_each(|row| crate::linalg::add_scaled(&mut total[row], 1.0, by_sums[node][row]));
            }
            structure.add_stress_load(
                cell,
                &total,
                structure.carrying_share(cell),
                derivative.adjoint_load(space, self.case),
            );
        }
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        self.stresses(state).0.position()
    }
}
