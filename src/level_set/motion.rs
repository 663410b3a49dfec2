//! The designs that one step can lead to. The next φ is linear in each factor of the force, at one solve of the wave for each.

use super::band::Band;
use super::pinholes;
use super::{Force, Projection, Thickening, Wave};
use crate::analysis::Analysis;
use crate::error::Result;
use crate::problem::{LevelSet, MaterialShare};

/// Share of a factor by which it may move before the cells that can change are sought again.
const LEEWAY: f64 = 0.15;

pub struct Motion<'a, const D: usize> {
    analysis: &'a Analysis<D>,
    projection: &'a Projection,
    settings: &'a LevelSet,
    force: &'a Force<'a>,
    wave: &'a mut Wave,
    damping: f64,
    /// φ⁺ at the force's own factors.
    base: Vec<f64>,
    /// By source: the slope of φ⁺ in its factor, once that has been needed.
    slopes: Vec<Option<Slope>>,
    /// φ⁺ stays at or above it.
    floor: Vec<f64>,
    /// With the volume of all designed material now.
    band: Option<(Band, f64)>,
    /// The factors of the last prediction, and its result.
    last: (Vec<f64>, Vec<f64>),
}

struct Slope {
    by_node: Vec<f64>,
    /// The changes of the factor for which the band holds.
    range: [f64; 2],
}

impl Slope {
    fn new(projection: &Projection, mut by_node: Vec<f64>) -> Self {
        projection.symmetrise(&mut by_node);
        let pinned = by_node.iter_mut().zip(&projection.zones.pins).filter(|(_, pin)| **pin != 0.0);
        pinned.for_each(|(slope, _)| *slope = 0.0);
        Self { by_node, range: [0.0; 2] }
    }
}

impl<'a, const D: usize> Motion<'a, D> {
    /// The step from `phi`, which follows `previous` and has just been analysed.
    pub fn new(
        (analysis, projection, settings): (&'a Analysis<D>, &'a Projection, &'a LevelSet),
        force: &'a Force<'a>,
        wave: &'a mut Wave,
        [phi, previous]: [&[f64]; 2],
        damping: f64,
    ) -> Result<Self> {
        // The factors that are in use will change, and their slopes cost little in the same solve.
        let has_gradient =
            |source: usize| analysis.space().comm().any(!force.sources[source].gradient.is_empty());
        let used = Vec::from_iter(
            (0..force.sources.len()).filter(|&it| force.factors[it] != 0.0 && has_gradient(it)),
        );
        let forces = Vec::from_iter(used.iter().map(|&source| force.slope(source)));
        let forces = Vec::from_iter([&force.value].into_iter().chain(&forces).map(Vec::as_slice));
        let mut changes = wave.changes(analysis.space(), &forces, Some([phi, previous]), damping)?;
        let mut base = changes.remove(0);
        projection.symmetrise(&mut base);
        base.iter_mut().zip(phi).for_each(|(next, now)| *next += now);
        let (mut slopes, floor) =
            (Vec::from_iter(force.sources.iter().map(|_| None)), projection.zones.floor.clone());
        used.into_iter()
            .zip(changes)
            .for_each(|(source, change)| slopes[source] = Some(Slope::new(projection, change)));
        for (slope, factor) in slopes.iter_mut().zip(&force.factors) {
            slope
                .iter_mut()
                .for_each(|slope| slope.range = [-1.0, 1.0].map(|sign| sign * LEEWAY * factor.abs()));
        }
        let (band, last) = Default::default();
        Ok(Self { analysis, projection, settings, force, wave, damping, base, slopes, floor, band, last })
    }

    /// As [`Projection::shape`], for the step at the force's own factors. Those change little from step to step.
    pub fn shape(&mut self, phi: &[f64], thickening: Thickening) -> bool {
        self.projection.shape(self.analysis.space(), phi, &mut self.base, Some(thickening))
    }

    /// As [`Projection::join`]. Later predictions allow for what that has raised.
    pub fn join(&mut self, phi: &[f64], kept: Option<(&[f64], bool)>, next: &mut [f64]) -> bool {
        (self.band, self.last) = Default::default();
        self.projection.join(self.analysis, phi, kept, next, &mut self.floor)
    }

    /// As [`pinholes::fill`]. Later predictions allow for that too.
    pub fn fill_pinholes(&mut self, next: &mut [f64]) -> bool {
        (self.band, self.last) = Default::default();
        pinholes::fill(self.analysis.space(), &self.projection.zones, next, &mut self.floor)
    }

    /// As [`Projection::prop_tips`], and likewise.
    pub fn prop_tips(&mut self, next: &mut [f64]) -> bool {
        (self.band, self.last) = Default::default();
        self.projection.prop_tips(self.analysis.space(), next, &mut self.floor)
    }

    /// φ⁺ for these `factors`.
    pub fn design(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        let changes = self.prepare(factors)?;
        Ok(self.level_set(&changes, 0..self.base.len()))
    }

    /// The change of each source's value for these `factors`, to first order in θ, and last the share of material gained.
    pub fn predict(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        if self.last.0 == factors {
            return Ok(self.last.1.clone());
        }
        let changes = self.prepare(factors)?;
        let (band, material) = self.band.take().unwrap_or_else(|| self.narrow());
        let phi = self.level_set(&changes, band.nodes.iter().map(|&node| node as usize));
        let mut sums = band.changes::<D>(self.settings, &phi);
        self.analysis.space().comm().sum_each(&mut sums);
        sums[self.slopes.len()] /= material;
        (self.band, self.last) = (Some((band, material)), (factors.to_vec(), sums.clone()));
        Ok(sums)
    }

    /// Solves for the slopes that these `factors` need, and returns how far each is from the force's own.
    fn prepare(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        let changes = Vec::from_iter(factors.iter().zip(&self.force.factors).map(|(new, own)| new - own));
        for (source, &change) in changes.iter().enumerate().filter(|(_, change)| **change != 0.0) {
            let slope = match &mut self.slopes[source] {
                Some(slope) => slope,
                missing => {
                    let (space, force) = (self.analysis.space(), self.force.slope(source));
                    let change = self.wave.changes(space, &[&force], None, self.damping)?.remove(0);
                    missing.insert(Slope::new(self.projection, change))
                }
            };
            let [low, high] = slope.range;
            if !(low..=high).contains(&change) {
                let leeway = LEEWAY * factors[source].abs() + change.abs();
                (slope.range, self.band) = ([low.min(change - leeway), high.max(change + leeway)], None);
            }
        }
        Ok(changes)
    }

    fn narrow(&self) -> (Band, f64) {
        const INSIDE: u8 = 1;
        const OUTSIDE: u8 = 2;
        let (space, theta, zones) = (self.analysis.space(), self.analysis.theta(), &self.projection.zones);
        let mut extremes = Vec::from_iter(self.base.iter().map(|&phi| [phi; 2]));
        for Slope { by_node, range: [low, high] } in self.slopes.iter().flatten() {
            for ([least, most], slope) in extremes.iter_mut().zip(by_node) {
                *least += (low * slope).min(high * slope);
                *most += (low * slope).max(high * slope);
            }
        }
        let is_crisp = self.settings.material_share == MaterialShare::Cut;
        let sides = |(&[least, most], &floor): (&[f64; 2], &f64)| match is_crisp {
            true if least.max(floor) > 0.0 => INSIDE,
            true if most.max(floor) <= 0.0 => OUTSIDE,
            _ => INSIDE | OUTSIDE,
        };
        let sides = Vec::from_iter(extremes.iter().zip(&self.floor).map(sides));
        let (mut cells, mut count, mut material) = (vec![0; theta.len() + 1], 0, 0.0);
        for (cell, (&theta, volume)) in theta.iter().zip(&space.volumes).enumerate() {
            let sides = space.cell(cell).iter().fold(0, |all, &node| all | sides[node as usize]);
            let stays = (sides == INSIDE) & (theta == 1.0) | (sides == OUTSIDE) & (theta == 0.0);
            let is_designed = zones.is_designed(cell);
            material += f64::from(is_designed) * theta * volume;
            cells[count] = cell as u32;
            count += usize::from(is_designed & !stays);
        }
        let material = space.comm().sum(material).max(f64::MIN_POSITIVE);
        (Band::new(space, &cells[..count], theta, self.force.sources), material)
    }

    /// φ⁺ at some `nodes`, for these `changes` of the factors.
    fn level_set(&self, changes: &[f64], nodes: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
        let mut phi = Vec::from_iter(nodes.clone().map(|node| self.base[node]));
        for (Slope { by_node, .. }, change) in
            self.slopes.iter().zip(changes).filter_map(|it| Some((it.0.as_ref()?, it.1)))
        {
            phi.iter_mut().zip(nodes.clone()).for_each(|(phi, node)| *phi += change * by_node[node]);
        }
        phi.iter_mut().zip(nodes).for_each(|(phi, node)| *phi = phi.clamp(self.floor[node], 1.0));
        phi
    }
}
