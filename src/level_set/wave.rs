//! One implicit step of the damped wave equation (the paper's sections 2.2 and 3.1).
//!
//! It is solved for the change δ of φ: ((1 + BΔs) M + K) δ = M (φ - φ⁻) - K φ - Δs² b ∫ F N, with K = Δs² (CL)² S.

use crate::error::Result;
use crate::fem::{Helmholtz, Space};
use crate::mesh::Domain;
use crate::problem::LevelSet;

pub struct Wave {
    operator: Helmholtz,
    /// The paper's filter of the force.
    filter: Option<Helmholtz>,
    step_size: f64,
    gain: f64,
    tolerance: f64,
}

/// C on each axis.
///
/// Members come out a few times CL wide. So unless it is set, CL follows the part's bulk, which in a
/// slender part is far below its length, and stays large enough for the mesh to resolve.
pub fn wave_speed(settings: &LevelSet, domain: &Domain) -> [f64; 3] {
    let length = domain.bounds.longest_side();
    let bulk = domain.measure().powf(1.0 / domain.dimension() as f64);
    let reach = settings.thinnest.map_or(0.013 * bulk, |thickness| thickness / 3.5);
    settings.wave_speed.unwrap_or([reach.max(0.7 * domain.spacing()) / length; 3])
}

impl Wave {
    /// φ stays as it is where it has `pins`. Solves reach this relative `tolerance`.
    pub fn new<const D: usize>(
        space: &Space<D>,
        settings: &LevelSet,
        pins: &[f64],
        tolerance: f64,
    ) -> Result<Self> {
        let length = space.domain.bounds.longest_side();
        let coefficients =
            wave_speed(settings, &space.domain).map(|it| (it * settings.step_size * length).powi(2));
        let filter = settings.filter.map(|filter| {
            Helmholtz::new(space, [filter.smoothing * length.powi(2); 3], vec![false; pins.len()], "filter_")
        });
        Ok(Self {
            operator: Helmholtz::new(
                space,
                coefficients,
                pins.iter().map(|&pin| pin != 0.0).collect(),
                "level_set_",
            )?,
            filter: filter.transpose()?,
            step_size: settings.step_size,
            gain: settings.gain,
            tolerance,
        })
    }

    /// How far a unit force moves φ from rest.
    pub fn mobility(&self, damping: f64) -> f64 {
        self.step_size.powi(2) * self.gain / (1.0 + damping * self.step_size)
    }

    /// δ under a `force` by cell. Without φ and φ⁻, it is only the part of δ that is linear in the force.
    pub fn change<const D: usize>(
        &mut self,
        space: &Space<D>,
        force: impl Fn(usize) -> f64,
        state: Option<[&[f64]; 2]>,
        damping: f64,
    ) -> Result<Vec<f64>> {
        let (mut load, mut change) = (vec![[0.0]; space.node_count()], vec![[0.0]; space.node_count()]);
        let push = -self.step_size.powi(2) * self.gain;
        space.add_cell_load(|cell| push * force(cell), &mut load);
        space.nodes().add_up(&mut load);
        if let Some(filter) = &mut self.filter {
            filter.set_mass_factor(space, 1.0)?;
            filter.solve(&mut load, &mut change, self.tolerance)?;
            filter.multiply(space, |node| [change[node][0], 0.0], &mut load);
        }
        if let Some([phi, previous]) = state {
            self.operator.multiply(space, |node| [phi[node] - previous[node], -phi[node]], &mut change);
            load.iter_mut().zip(&change).for_each(|([load], [motion])| *load += motion);
        }
        self.operator.set_mass_factor(space, 1.0 + damping * self.step_size)?;
        self.operator.solve(&mut load, &mut change, self.tolerance)?;
        Ok(change.into_flattened())
    }

    /// Helmholtz's filter with a `radius` in CL. It leaves the pinned nodes as they are.
    pub fn smooth<const D: usize>(
        &mut self,
        space: &Space<D>,
        values: &mut [f64],
        radius: f64,
    ) -> Result<()> {
        let (mut load, mut change) = (vec![[0.0]; values.len()], vec![[0.0]; values.len()]);
        self.operator.set_mass_factor(space, (self.step_size / radius).powi(2))?;
        self.operator.multiply(space, |node| [0.0, values[node]], &mut load);
        self.operator.solve(&mut load, &mut change, self.tolerance)?;
        values.iter_mut().zip(change).for_each(|(value, [change])| *value -= change);
        Ok(())
    }
}
