//! The designs that one step can lead to. The next φ is linear in each factor of the force, at one solve of the wave for each.

use super::{Force, Projection, Thickening, Wave, material_share};
use crate::analysis::Analysis;
use crate::error::Result;
use crate::mesh::share::at_corners;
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
    band: Option<Band>,
    /// The factors of the last prediction, and its result.
    last: (Vec<f64>, Vec<f64>),
}

struct Slope {
    by_node: Vec<f64>,
    /// The changes of the factor for which the band holds.
    range: [f64; 2],
}

/// The cells whose θ may change, and their nodes.
struct Band {
    cells: Vec<u32>,
    nodes: Vec<u32>,
    /// By node, set only at those.
    phi: Vec<f64>,
    /// The volume of all designed material now.
    material: f64,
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
        let mut base =
            wave.change(analysis.space(), |cell| force.value[cell], Some([phi, previous]), damping)?;
        projection.symmetrise(&mut base);
        base.iter_mut().zip(phi).for_each(|(next, now)| *next += now);
        let (slopes, floor) = (force.sources.iter().map(|_| None).collect(), vec![-1.0; phi.len()]);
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

    /// φ⁺ for these `factors`.
    pub fn design(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        let changes = self.prepare(factors)?;
        let phi = level_set(&self.base, &self.slopes, &self.floor, &changes);
        Ok((0..self.base.len()).map(phi).collect())
    }

    /// The change of each source's value for these `factors`, to first order in θ, and last the share of material gained.
    pub fn predict(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        if self.last.0 == factors {
            return Ok(self.last.1.clone());
        }
        let changes = self.prepare(factors)?;
        let mut band = self.band.take().unwrap_or_else(|| self.narrow());
        let (space, theta, sources) = (self.analysis.space(), self.analysis.theta(), self.force.sources);
        let phi = level_set(&self.base, &self.slopes, &self.floor, &changes);
        band.nodes.iter().for_each(|&node| band.phi[node as usize] = phi(node as usize));
        let gradients = Vec::from_iter(sources.iter().enumerate().filter(|(_, it)| !it.gradient.is_empty()));
        let mut sums = vec![0.0; sources.len() + 1];
        for cell in band.cells.iter().map(|&cell| cell as usize) {
            let corners = at_corners(space.cell(cell), |node| band.phi[node]);
            let gained = space.volumes[cell] * (material_share(self.settings, &corners[..=D]) - theta[cell]);
            if gained != 0.0 {
                gradients.iter().for_each(|&(index, source)| sums[index] += gained * source.gradient[cell]);
                sums[sources.len()] += gained / band.material;
            }
        }
        space.comm().sum_each(&mut sums);
        drop(phi);
        (self.band, self.last) = (Some(band), (factors.to_vec(), sums.clone()));
        Ok(sums)
    }

    /// Solves for the slopes that these `factors` need, and returns how far each is from the force's own.
    fn prepare(&mut self, factors: &[f64]) -> Result<Vec<f64>> {
        let changes = Vec::from_iter(factors.iter().zip(&self.force.factors).map(|(new, own)| new - own));
        for (source, &change) in changes.iter().enumerate().filter(|(_, change)| **change != 0.0) {
            let slope = match &mut self.slopes[source] {
                Some(slope) => slope,
                missing => {
                    let mut by_node = self.wave.change(
                        self.analysis.space(),
                        self.force.slope(source),
                        None,
                        self.damping,
                    )?;
                    self.projection.symmetrise(&mut by_node);
                    let pins = &self.projection.zones.pins;
                    by_node
                        .iter_mut()
                        .zip(pins)
                        .filter(|(_, pin)| **pin != 0.0)
                        .for_each(|(slope, _)| *slope = 0.0);
                    missing.insert(Slope { by_node, range: [0.0; 2] })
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

    fn narrow(&self) -> Band {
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
        let mut sides = Vec::from_iter(extremes.iter().zip(&self.floor).map(sides));
        let (mut cells, mut material) = (Vec::new(), 0.0);
        for cell in (0..theta.len()).filter(|&cell| zones.is_designed(cell)) {
            material += theta[cell] * space.volumes[cell];
            match (space.cell(cell).iter().fold(0, |all, &node| all | sides[node as usize]), theta[cell]) {
                (INSIDE, 1.0) | (OUTSIDE, 0.0) => {}
                _ => cells.push(cell as u32),
            }
        }
        let corners = cells.iter().flat_map(|&cell| space.cell(cell as usize)).copied();
        let nodes = corners.filter(|&node| std::mem::take(&mut sides[node as usize]) != 0).collect();
        let material = space.comm().sum(material).max(f64::MIN_POSITIVE);
        Band { cells, nodes, phi: vec![0.0; self.base.len()], material }
    }
}

/// φ⁺ by node, for these `changes` of the factors.
fn level_set<'a>(
    base: &'a [f64],
    slopes: &'a [Option<Slope>],
    floor: &'a [f64],
    changes: &[f64],
) -> impl Fn(usize) -> f64 + use<'a> {
    let terms = slopes
        .iter()
        .zip(changes)
        .filter_map(|(slope, &change)| Some((&slope.as_ref()?.by_node[..], change)));
    let terms = Vec::from_iter(terms);
    move |node| {
        terms
            .iter()
            .fold(base[node], |phi, (slope, change)| phi + change * slope[node])
            .clamp(floor[node], 1.0)
    }
}
