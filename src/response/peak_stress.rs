//! The largest von Mises stress in all material: at nodes, and as a mean around the places where it is singular.

use super::critical_distance::{Means, critical_distance};
use super::peak::Peak;
use super::stress_norm::Aggregate;
use super::{Derivative, Response, Site, State};
use crate::mesh::simplex::{Point, Simplices};
use crate::physics::Singularities;
use crate::problem::Quantity;

pub struct PeakStress {
    case: usize,
    /// By cell: all but those that the user leaves out, and those that cannot deform.
    counted: Vec<bool>,
    means: Means,
}

impl PeakStress {
    /// `surface` is that of the site's mesh.
    pub fn new<const D: usize>(case: usize, quantity: &Quantity, site: Site<D>, surface: &Simplices) -> Self {
        let Site { problem, space, design_space } = site;
        let Singularities { nodes, unstrained } =
            Singularities::new(space, surface, problem, &problem.cases[case]);
        let left_out = space.cells_in(&quantity.except).into_iter().zip(unstrained);
        let counted: Vec<bool> = left_out.map(|(excepted, unstrained)| !(excepted || unstrained)).collect();
        Self {
            case,
            means: Means::new(space, &nodes, &counted, critical_distance(space, design_space)),
            counted,
        }
    }

    fn stresses<'a, const D: usize>(&self, state: State<'a, D>) -> Peak<'a, D> {
        let (State { structure, amplification, .. }, deformation) = (state, state.deformation(self.case));
        let mut values = structure.nodal_stresses(deformation, |cell| self.counted[cell]);
        self.means.replace(structure, deformation, &mut values);
        let amplified = values.iter_mut().zip(amplification).filter(|(_, logarithm)| **logarithm != 0.0);
        amplified.for_each(|(value, logarithm)| *value *= logarithm.exp());
        Peak { space: &structure.space, values }
    }

    /// The p-norm whose gradient stands in for the peak's. It is of the cells' stresses: their means at nodes
    /// hide a notch, and the optimiser would learn to make those.
    pub fn stand_in<'a, const D: usize>(
        &self,
        state: State<'a, D>,
        exponent: f64,
    ) -> Aggregate<'a, D, impl Fn(usize) -> f64 + use<D>> {
        let (space, theta) = (&state.structure.space, &state.structure.theta);
        let nodal =
            Vec::from_iter(state.amplification.iter().map(|&it| if it == 0.0 { 1.0 } else { it.exp() }));
        let at = |&node: &u32| nodal[node as usize];
        let of_cell = |cell: usize| {
            if theta[cell] > 0.0 && self.counted[cell] { space.cell(cell).iter().map(at).sum() } else { 0.0 }
        };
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

    fn has_profile(&self) -> bool {
        true
    }

    fn profile(&self, state: State<D>) -> Option<Vec<f64>> {
        Some(self.stresses(state).values)
    }

    fn position(&self, state: State<D>) -> Option<Point> {
        self.stresses(state).position()
    }
}
