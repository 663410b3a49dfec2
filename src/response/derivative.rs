//! The derivative of a response by the design, with one adjoint solve a case at most.

use crate::error::Result;
use crate::fem::{Field, Space};
use crate::linalg::Accuracy;
use crate::physics::Structure;

pub struct Derivative<const D: usize> {
    /// Whose it is.
    pub response: usize,
    /// By each cell's τ, per unit volume.
    pub by_tau: Vec<f64>,
    /// By each cell's θ other than through τ, per unit volume.
    pub by_theta: Vec<f64>,
    /// The exponent of the p-norm that stands in for a maximum.
    pub sharpness: f64,
    /// By case: this multiple of the case's forces is part of the derivative by its displacement. It needs no solve.
    pub force_multiples: Vec<f64>,
    /// By case: this rank's part of the rest of that derivative, and whether there is any.
    adjoint_loads: Vec<(Field<D>, bool)>,
}

impl<const D: usize> Derivative<D> {
    pub fn new(space: &Space<D>, response: usize, cases: usize, sharpness: f64) -> Self {
        let zero = || vec![0.0; space.cell_count()];
        Self {
            response,
            by_tau: zero(),
            by_theta: zero(),
            sharpness,
            force_multiples: vec![0.0; cases],
            adjoint_loads: vec![(Vec::new(), false); cases],
        }
    }

    /// Where a response adds this rank's part of its derivative by a case's displacement.
    pub fn adjoint_load(&mut self, space: &Space<D>, case: usize) -> &mut [[f64; D]] {
        self.parts(space, case).1
    }

    /// `by_tau` and `by_theta`, beside that load.
    pub fn parts(&mut self, space: &Space<D>, case: usize) -> ([&mut [f64]; 2], &mut [[f64; D]]) {
        let (load, used) = &mut self.adjoint_loads[case];
        if !std::mem::replace(used, true) {
            load.clear();
            load.resize(space.node_count(), [0.0; D]);
        }
        ([&mut self.by_tau, &mut self.by_theta], load)
    }

    /// Solves for the adjoints, from the guess for each case, and adds their work.
    ///
    /// `by_tau` gains it only where there is material, and still lacks the energies times `force_multiples`.
    pub fn complete(
        &mut self,
        structure: &mut Structure<D>,
        displacements: &[Field<D>],
        adjoints: &mut Vec<Field<D>>,
        accuracy: Accuracy,
    ) -> Result<()> {
        let count = self.adjoint_loads.iter().rposition(|(_, used)| *used).map_or(0, |last| last + 1);
        adjoints.resize_with(adjoints.len().max(count), || structure.space.zero_field());
        let cases = self.adjoint_loads.iter_mut().zip(&mut *adjoints).enumerate();
        let cases =
            cases.filter_map(|(case, ((load, used), adjoint))| used.then_some((case, [load, adjoint])));
        let accelerations = structure.solve(cases.collect(), accuracy)?;
        let mut pairs = Vec::new();
        for (case, displacement) in displacements.iter().enumerate() {
            let (multiple, (_, used)) = (self.force_multiples[case], &self.adjoint_loads[case]);
            if multiple != 0.0 {
                structure.add_body_work(case, displacement, multiple, &mut self.by_theta);
            }
            if !*used {
                continue;
            }
            // The mean axes move with the mass.
            structure.add_inertial_work(accelerations[case], displacement, 1.0, &mut self.by_theta);
            structure.add_body_work(case, &adjoints[case], 1.0, &mut self.by_theta);
            pairs.push([&displacement[..], &adjoints[case]]);
        }
        for works in structure.strain_works(&pairs) {
            self.by_tau.iter_mut().zip(works).for_each(|(sum, work)| *sum -= work);
        }
        Ok(())
    }
}
