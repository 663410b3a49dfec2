//! A second opinion on a design: its objectives on a mesh fitted to its boundary, with no void and no cut cells.

use super::Model;
use super::zones::{holding_regions, loaded_regions};
use crate::error::{Error, Kind, Result};
use crate::fem::{Accuracy, Space};
use crate::problem::{LoadKind, Problem};
use std::rc::Rc;

/// Thin cells along the cut slow the solver down, and a comparison needs few digits.
const TOLERANCE: f64 = 1e-7;

impl<const D: usize> Model<D> {
    pub fn fitted_objectives(&self, phi: &[f64]) -> Result<Vec<f64>> {
        let (problem, Space { domain, mesh, thickness, .. }) = (&self.problem, self.space());
        let (cut, mut inside) = mesh.cut_at_zero(phi);
        let solid = domain.select(&cut, &problem.design.solid.names).cells;
        domain
            .select(&cut, &problem.design.void.names)
            .cells
            .iter()
            .for_each(|&cell| inside[cell as usize] = false);
        solid.iter().for_each(|&cell| inside[cell as usize] = true);
        let material = cut.restricted(&inside);

        // A piece that nothing holds, or nothing loads, would only make the matrix singular.
        let held = material.joined_to(&domain.select(&material, &holding_regions(problem).names).nodes);
        let loads = loaded_regions(problem).names;
        let loaded = material.joined_to(&domain.select(&material, &loads).nodes);
        if mesh.comm().any(loaded.iter().zip(&held).any(|(loaded, held)| *loaded && !held)) {
            return Err(Error::new(Kind::Diverged, "a load is not joined to any support"));
        }
        let has_body_force = problem
            .cases
            .iter()
            .flat_map(|case| &case.loads)
            .any(|load| matches!(load.kind, LoadKind::BodyForce(_)));
        let kept: Vec<bool> = material
            .cells
            .iter()
            .map(|cell| held[cell[0] as usize] && (loaded[cell[0] as usize] || has_body_force))
            .collect();

        let mut plain = Problem::clone(problem);
        plain.design = Default::default();
        let mut model =
            Self::new(&Rc::new(plain), Space::new(domain, Rc::new(material.restricted(&kept)), *thickness))?;
        model.structure.update(|_, _| 1.0)?;
        let [objectives, _] =
            model.solve(&mut model.zero_displacements(), Accuracy { tolerance: TOLERANCE, verify: true })?;
        Ok(objectives)
    }
}
