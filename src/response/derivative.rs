//! The derivative of a response by the design, with one adjoint solve a case at most.

use super::State;
use crate::error::Result;
use crate::fem::{Field, Space};
use crate::linalg::Accuracy;
use crate::physics::{AdjointLoad, Conduction, Scalars, Structure};

pub struct Derivative<const D: usize> {
    /// Whose it is.
    pub response: usize,
    /// By each cell's τ, per unit volume.
    pub by_tau: Vec<f64>,
    /// By each cell's θ other than through τ, per unit volume.
    pub by_theta: Vec<f64>,
    /// The exponent of the p-norm that stands in for a maximum.
    pub sharpness: f64,
    /// By case: this multiple of the case's forces is part of the derivative by the displacement that they give. It needs no solve.
    pub force_multiples: Vec<f64>,
    /// By case: the rest of the derivative by its deformation, if there is any.
    adjoint_loads: Vec<Option<AdjointLoad<D>>>,
    /// By heat case: this rank's part of that by its temperatures, if there is any.
    heat_loads: Vec<Option<Scalars>>,
}

impl<const D: usize> Derivative<D> {
    pub fn new(state: State<D>, response: usize, sharpness: f64) -> Self {
        let (zero, cases) = (|| vec![0.0; state.structure.space.cell_count()], state.displacements.len());
        Self {
            response,
            by_tau: zero(),
            by_theta: zero(),
            sharpness,
            force_multiples: vec![0.0; cases],
            adjoint_loads: vec![None; cases],
            heat_loads: vec![None; state.rises.len()],
        }
    }

    /// Where a response adds this rank's part of its derivative by a case's deformation.
    pub fn adjoint_load(&mut self, structure: &Structure<D>, case: usize) -> &mut AdjointLoad<D> {
        self.parts(structure, case).1
    }

    /// `by_tau` and `by_theta`, beside that load.
    pub fn parts(&mut self, structure: &Structure<D>, case: usize) -> ([&mut [f64]; 2], &mut AdjointLoad<D>) {
        let load = self.adjoint_loads[case].get_or_insert_with(|| structure.zero_load(case));
        ([&mut self.by_tau, &mut self.by_theta], load)
    }

    /// The same for the temperatures of a heat case.
    pub fn heat_load(&mut self, space: &Space<D>, case: usize) -> &mut Scalars {
        self.heat_loads[case].get_or_insert_with(|| vec![[0.0]; space.node_count()])
    }

    /// Solves for the elastic adjoints, from the guess for each case, and adds their work.
    ///
    /// `by_tau` gains it only where there is material. Neither field has the part of `force_multiples` yet.
    pub fn complete_statics(
        &mut self,
        structure: &mut Structure<D>,
        displacements: &[Field<D>],
        adjoints: &mut Vec<Field<D>>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let count = self.adjoint_loads.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        adjoints.resize_with(adjoints.len().max(count), || structure.space.zero_field());
        let cases = self.adjoint_loads.iter_mut().zip(&mut *adjoints).enumerate();
        let cases =
            cases.filter_map(|(case, (load, adjoint))| Some((case, [&mut load.as_mut()?.forces, adjoint])));
        let accelerations = structure.solve(cases.collect(), accuracy)?;
        let mut pairs = Vec::new();
        for (case, load) in
            self.adjoint_loads.iter_mut().enumerate().filter_map(|it| Some((it.0, it.1.as_mut()?)))
        {
            // The mean axes move with the mass.
            structure.add_inertial_work(accelerations[case], &displacements[case], 1.0, &mut self.by_theta);
            structure.add_body_work(case, &adjoints[case], 1.0, &mut self.by_theta);
            structure.add_thermal_work(case, &adjoints[case], &mut self.by_tau, load);
            pairs.push([&displacements[case][..], &adjoints[case]]);
        }
        for works in structure.strain_works(&pairs) {
            self.by_tau.iter_mut().zip(works).for_each(|(sum, work)| *sum -= work);
        }
        Ok(())
    }

    /// Hands the derivative by a case's rises on to the heat case that gives them.
    pub fn chain(&mut self, space: &Space<D>, case: usize, heat_case: usize) {
        if let Some(AdjointLoad { by_rise, .. }) = self.adjoint_loads[case].take() {
            self.heat_load(space, heat_case).iter_mut().zip(by_rise).for_each(|([sum], slope)| *sum += slope);
        }
    }

    /// As [`Self::complete_statics`], for the heat cases.
    pub fn complete_conduction(
        &mut self,
        conduction: &mut Conduction<D>,
        rises: &[Scalars],
        adjoints: &mut Vec<Scalars>,
        accuracy: Accuracy,
    ) -> Result<()> {
        for (case, load) in
            self.heat_loads.iter_mut().enumerate().filter_map(|it| Some((it.0, it.1.as_mut()?)))
        {
            adjoints.resize_with(adjoints.len().max(case + 1), || vec![[0.0]; load.len()]);
            conduction.solve(case, load, &mut adjoints[case], accuracy)?;
            let slopes = [&mut self.by_tau[..], &mut self.by_theta];
            conduction.add_adjoint_work(case, [&adjoints[case], &rises[case]], slopes)?;
        }
        Ok(())
    }
}
