//! F, the force on the level set: the weighted sensitivities, normalised and filtered
//! (the paper's section 2.2).

use super::candidate::Fields;
use super::tuning::FIRST_SHARPNESS;
use super::{Model, Values};
use crate::analysis::{Gradient, Responses};
use crate::error::Result;
use crate::fem::Helmholtz;
use crate::problem::{Filter, Normalisation};
use crate::timing::{self, Phase};

pub struct Perturbation {
    /// F in each cell.
    force: Vec<f64>,
    filter: Option<(Filter, Helmholtz, Vec<[f64; 1]>)>,
    tolerance: f64,
    /// ∫ F N.
    pub load: Vec<[f64; 1]>,
}

/// What a step's force is made of.
#[derive(Clone)]
pub struct Terms {
    /// On each response.
    pub factors: Responses,
    /// The exponent of the p-norms that stand in for maxima.
    pub sharpness: f64,
    /// β. With e the gain from material and λ its cost, F + λ = 2θ(λ - e) + βλ(1 - 2θ); the paper has β = 1.
    pub steepening: f64,
    /// λ of the last step, in the units of F.
    pub price: f64,
}

impl Terms {
    /// What F gains in a cell for each unit of cost.
    fn relief(&self, theta: f64) -> f64 {
        (self.steepening - 1.0) * (1.0 - 2.0 * theta)
    }
}

impl Perturbation {
    pub fn new<const D: usize>(model: &Model<D>, tolerance: f64) -> Result<Self> {
        let space = model.space();
        let load = vec![[0.0]; space.node_count()];
        let smoother = |filter: Filter| {
            let coefficient = filter.smoothing * space.domain.bounds.longest_side().powi(2);
            Ok((
                filter,
                Helmholtz::new(space, [coefficient; 3], vec![false; load.len()], "filter_")?,
                load.clone(),
            ))
        };
        // The gradient of a peak or of a local mode is a spike, which would tear the boundary.
        let cell = space.domain.spacing() / space.domain.bounds.longest_side();
        let for_peaks = (model.problem.level_set.guard && model.analysis.has_spikes())
            .then_some(Filter { smoothing: cell * cell, compression: 2.0 });
        let filter = model.problem.level_set.filter.or(for_peaks).map(smoother).transpose()?;
        Ok(Self { force: vec![0.0; space.cell_count()], filter, tolerance, load })
    }

    /// Sets `load` for the design that `model` has just analysed. `scales` holds J*.
    pub fn compute<const D: usize>(
        &mut self,
        model: &mut Model<D>,
        fields: &mut Fields<D>,
        values: &Values,
        terms: &Terms,
        scales: &[f64],
    ) -> Result<()> {
        let _timer = timing::enter(Phase::Sensitivities);
        self.force.fill(0.0);
        match model.problem.level_set.normalisation {
            Normalisation::Sum => self.add_normalised(model, fields, values, terms, 1.0)?,
            Normalisation::Each => {
                // Each objective carries the limits, as each of the paper's problems does.
                for (chosen, scale) in scales.iter().enumerate() {
                    let objectives =
                        (0..scales.len()).map(|other| f64::from(other == chosen) / scale).collect();
                    let alone =
                        Terms { factors: Responses { objectives, ..terms.factors.clone() }, ..*terms };
                    self.add_normalised(
                        model,
                        fields,
                        values,
                        &alone,
                        terms.factors.objectives[chosen] * scale,
                    )?;
                }
            }
        }
        let _timer = timing::enter(Phase::LevelSet);
        // Our own compression eases as a design settles, so that its worst places get their due.
        let easing =
            if model.problem.level_set.filter.is_none() { FIRST_SHARPNESS / terms.sharpness } else { 1.0 };
        let (space, compression) =
            (model.space(), self.filter.as_ref().map_or(0.0, |(filter, ..)| easing * filter.compression));
        let compressed =
            |force: f64| if compression > 0.0 { arsinh(compression * force) / compression } else { force };
        self.load.fill([0.0]);
        let theta = model.analysis.theta();
        space.add_cell_load(
            |cell| compressed(self.force[cell]) + terms.price * terms.relief(theta[cell]),
            &mut self.load,
        );
        space.mesh.nodes.add_up(&mut self.load);
        if let Some((_, smoother, smoothed)) = &mut self.filter {
            smoother.set_mass_factor(space, 1.0)?;
            smoother.solve(&mut self.load, smoothed, self.tolerance)?;
            smoother.multiply(space, |node| [smoothed[node][0], 0.0], &mut self.load);
        }
        Ok(())
    }

    /// At each node, -F as it would be if the cells around were full. It is what the material there is worth.
    pub fn worth<const D: usize>(&self, model: &Model<D>) -> Vec<f64> {
        let (space, theta) = (model.space(), model.analysis.theta());
        let mut sums = vec![[0.0; 2]; space.node_count()];
        for cell in (0..theta.len()).filter(|&cell| theta[cell] > 0.0) {
            space.add_over_cell(cell, space.volumes[cell], [-self.force[cell], theta[cell]], &mut sums);
        }
        space.nodes().add_up(&mut sums);
        sums.into_iter().map(|[force, material]| force / material.max(f64::MIN_POSITIVE)).collect()
    }

    /// Adds the sensitivity of a sum of responses, scaled to a mean size of `weight`.
    fn add_normalised<const D: usize>(
        &mut self,
        model: &mut Model<D>,
        fields: &mut Fields<D>,
        values: &Values,
        terms: &Terms,
        weight: f64,
    ) -> Result<()> {
        model.analysis.derive(&mut fields.solution, &values.responses, &terms.factors, terms.sharpness)?;
        let (settings, space, theta) = (&model.problem.level_set, model.space(), model.analysis.theta());
        // The paper's ∂τ/∂θ is a θ. A boundary feels that on one side and the price of material on both,
        // so with a under 2 it would recede beyond the optimum.
        let least = if settings.guard { 2.0 } else { 0.0 };
        let slope = settings.penalty.max(least) * (1.0 - settings.void_stiffness);
        let Gradient { by_tau, by_theta } = model.analysis.gradient();
        // λ is the price of a unit of V, so the force is for as much material as makes one.
        let ration = &*model.zones.ration;
        let sensitivity =
            |cell: usize| ration.per_unit(cell, slope * theta[cell] * by_tau[cell] + by_theta[cell]);
        let mean = space.integrate(|cell| sensitivity(cell).abs()) / space.total_volume;
        if mean > 0.0 {
            let factor = weight / mean;
            for (cell, force) in self.force.iter_mut().enumerate() {
                let cost = ration.per_unit(cell, by_theta[cell].max(0.0));
                *force += factor * (sensitivity(cell) + cost * terms.relief(theta[cell]));
            }
        }
        Ok(())
    }
}

/// Several times quicker than the library's, which guards against sizes that a normalised force never has.
fn arsinh(x: f64) -> f64 {
    (x.abs() + (x * x + 1.0).sqrt()).ln().copysign(x)
}
