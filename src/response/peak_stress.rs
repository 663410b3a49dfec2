//! The largest von Mises stress at nodes, in the designed material away from loads and supports.

use super::peak::Peak;
use super::stress_norm::Aggregate;
use super::{Derivative, Reach, Response, Site, State};
use crate::mesh::simplex::{Point, difference, norm};
use crate::physics::NodalStresses;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Stresses are singular at the edges of loads and supports. Nodes within so many mean cell sizes of those are left out.
pub const CLEARANCE: f64 = 1.5;

/// A node with less material in its cells has only the strain of a sliver, which is mostly noise.
const LEAST_MATERIAL: f64 = 0.2;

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
        State { structure, displacements, amplification }: State<'a, D>,
    ) -> Peak<'a, D> {
        let NodalStresses { von_mises, material } = structure.nodal_stresses(&displacements[self.case]);
        let stress = |node: usize| match self.covered[node] && material[node] >= LEAST_MATERIAL {
            true => von_mises[node] * amplification[node].exp(),
            false => 0.0,
        };
        Peak { space: &structure.space, values: (0..self.covered.len()).map(stress).collect() }
    }

    /// The p-norm whose gradient stands in for the peak's. It is of the cells' stresses: their means at nodes
    /// hide a notch, and the optimiser would learn to make those. Cells that the peak leaves out count too, or a design
    /// would thin at its supports.
    pub fn stand_in<'a, const D: usize>(
        &self,
        state: State<'a, D>,
        exponent: f64,
    ) -> Aggregate<'a, D, impl Fn(usize) -> f64 + use<D>> {
        let (space, theta) = (&state.structure.space, &state.structure.theta);
        let at = |&node: &u32| state.amplification[node as usize].exp();
        let of_cell =
            |cell: usize| if theta[cell] > 0.0 { space.cell(cell).iter().map(at).sum() } else { 0.0 };
        let factors: Vec<f64> = (0..space.cell_count()).map(of_cell).collect();
        Aggregate { state, case: self.case, exponent, factor: move |cell: usize| factors[cell] }
    }
}

impl<const D: usize> Response<D> for PeakStress {
    fn value(&self, state: State<D>) -> f64 {
        self.stresses(state).value()
    }

    fn derive(&self, state: State<D>, value: f64, factor: f64, derivative: &mut Derivative<D>) {
        let norm = self.stand_in(state, derivative.sharpness);
        norm.derive_logarithm(norm.value(), factor * value, derivative);
    }

    fn tolerance(&self) -> f64 {
        1e-4
    }

    fn reach(&self) -> Reach {
        Reach::Peak
    }

    fn profile(&self, state: State<D>) -> Option<Vec<f64>> {
        Some(self.stresses(state).values)
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        self.stresses(state).position()
    }
}
