//! One implicit step of the damped wave equation (the paper's sections 2.2 and 3.1).
//!
//! It is solved for the change δ of φ: ((1 + BΔs) M + K) δ = M (φ - φ⁻) - K φ - Δs² b ∫ (F + λ) N,
//! with K = Δs² (CL)² S. That is linear in λ, so φ⁺ is `unforced` + λ `response`.

use super::Model;
use super::zones::Zones;
use crate::error::Result;
use crate::fem::{Helmholtz, Space};
use crate::mesh::Domain;
use crate::problem::LevelSet;

pub struct Wave {
    operator: Helmholtz,
    /// φ⁺ at λ = 0, and its slope in λ.
    pub unforced: Vec<f64>,
    pub response: Vec<f64>,
    /// The B for which `response` holds.
    damping: Option<f64>,
    /// ∫ N.
    node_volumes: Vec<[f64; 1]>,
    work: Vec<[f64; 1]>,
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
    pub fn new<const D: usize>(
        space: &Space<D>,
        settings: &LevelSet,
        zones: &Zones,
        tolerance: f64,
    ) -> Result<Self> {
        let reach = settings.step_size * space.domain.bounds.longest_side();
        let coefficients = wave_speed(settings, &space.domain).map(|speed| (speed * reach).powi(2));
        let pinned = zones.pins.iter().map(|&pin| pin != 0.0).collect();
        let mut node_volumes = vec![[0.0]; space.node_count()];
        space.add_cell_load(|_| 1.0, &mut node_volumes);
        space.mesh.nodes.add_up(&mut node_volumes);
        Ok(Self {
            operator: Helmholtz::new(space, coefficients, pinned, "level_set_")?,
            unforced: vec![0.0; space.node_count()],
            response: vec![0.0; space.node_count()],
            work: node_volumes.clone(),
            node_volumes,
            damping: None,
            step_size: settings.step_size,
            gain: settings.gain,
            tolerance,
        })
    }

    /// Computes `unforced` and `response` from φ, φ⁻ and `load`, which is ∫ F N and is used up.
    pub fn step<const D: usize>(
        &mut self,
        model: &Model<D>,
        [phi, previous]: [&[f64]; 2],
        load: &mut [[f64; 1]],
        damping: f64,
    ) -> Result<()> {
        let (space, Model { mirrors, zones, .. }) = (model.space(), model);
        let push = -self.step_size.powi(2) * self.gain;
        if self.damping.take() != Some(damping) {
            self.operator.set_mass_factor(space, 1.0 + damping * self.step_size)?;
            self.work.iter_mut().zip(&self.node_volumes).for_each(|(load, [volume])| *load = [push * volume]);
            self.operator.solve(&mut self.work, self.response.as_chunks_mut().0, self.tolerance)?;
            mirrors.iter().for_each(|mirror| mirror.average(&mut self.response));
            mirrors.iter().for_each(|mirror| mirror.copy(&mut self.response));
            self.response
                .iter_mut()
                .zip(&zones.pins)
                .filter(|(_, pin)| **pin != 0.0)
                .for_each(|(slope, _)| *slope = 0.0);
        }
        self.damping = Some(damping);
        self.operator.multiply(space, |node| [phi[node] - previous[node], -phi[node]], &mut self.work);
        load.iter_mut().zip(&self.work).for_each(|([load], [motion])| *load = push * *load + motion);
        // The motion need be no more exact than its force.
        let of_force = if model.is_guarded() { model.analysis.loose().tolerance } else { 0.0 };
        self.operator.solve(load, self.unforced.as_chunks_mut().0, self.tolerance.max(of_force))?;
        mirrors.iter().for_each(|mirror| mirror.average(&mut self.unforced));
        self.unforced.iter_mut().zip(phi).for_each(|(next, now)| *next += now);
        mirrors.iter().for_each(|mirror| mirror.copy(&mut self.unforced));
        zones.pin(&mut self.unforced);
        Ok(())
    }

    /// Helmholtz's filter with a `radius` in CL. It leaves the pinned nodes as they are.
    pub fn smooth<const D: usize>(
        &mut self,
        model: &Model<D>,
        values: &mut [f64],
        radius: f64,
    ) -> Result<()> {
        self.operator.set_mass_factor(model.space(), (self.step_size / radius).powi(2))?;
        self.damping = None;
        self.operator.multiply(model.space(), |node| [0.0, values[node]], &mut self.work);
        self.operator.solve(&mut self.work, self.unforced.as_chunks_mut().0, self.tolerance)?;
        values.iter_mut().zip(&self.unforced).for_each(|(value, change)| *value -= change);
        for mirror in &model.mirrors {
            mirror.average(values);
            mirror.copy(values);
        }
        Ok(())
    }

    /// φ⁺ at a node, for the multiplier λ.
    #[inline]
    pub fn next(&self, node: usize, multiplier: f64) -> f64 {
        (self.unforced[node] + multiplier * self.response[node]).clamp(-1.0, 1.0)
    }
}
