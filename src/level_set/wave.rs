//! One implicit step of the damped wave equation (the paper's sections 2.2 and 3.1).
//!
//! It is solved for the change δ of φ: ((1 + BΔs) M + K) δ = M (φ - φ⁻) - K φ - Δs² b ∫ F N, with K = Δs² (CL)² S.

use crate::error::Result;
use crate::fem::{Helmholtz, Space};
use crate::linalg::add_multiple;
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

    /// δ under each of some `forces` by cell. It is only the part that is linear in the force, but for the first if φ and φ⁻ are given.
    pub fn changes<const D: usize>(
        &mut self,
        space: &Space<D>,
        forces: &[&[f64]],
        state: Option<[&[f64]; 2]>,
        damping: f64,
    ) -> Result<Vec<Vec<f64>>> {
        let mut loads = space.cell_loads(forces, -self.step_size.powi(2) * self.gain);
        if let Some(filter) = &mut self.filter {
            filter.set_mass_factor(space, 1.0)?;
            let filtered = filter.solve(loads, self.tolerance)?;
            loads = filtered.iter().map(|force| filter.multiply(space, |node| [force[node], 0.0])).collect();
        }
        if let Some([phi, previous]) = state {
            let motion = self.operator.multiply(space, |node| [phi[node] - previous[node], -phi[node]]);
            add_multiple(&mut loads[0], 1.0, &motion);
        }
        self.operator.set_mass_factor(space, 1.0 + damping * self.step_size)?;
        self.operator.solve(loads, self.tolerance)
    }

    /// Helmholtz's filter with a `radius` in CL. It leaves the pinned nodes as they are.
    pub fn smooth<const D: usize>(
        &mut self,
        space: &Space<D>,
        values: &mut [f64],
        radius: f64,
    ) -> Result<()> {
        self.operator.set_mass_factor(space, (self.step_size / radius).powi(2))?;
        let load = self.operator.multiply(space, |node| [0.0, values[node]]);
        let changes = self.operator.solve(vec![load], self.tolerance)?;
        values.iter_mut().zip(&changes[0]).for_each(|(value, change)| *value -= change);
        Ok(())
    }
}
