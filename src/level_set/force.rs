//! F, the force on the level set: a sum of gradients, each with a factor (the paper's section 2.2).

use super::zones::Zones;
use crate::fem::Space;

/// A local gradient is smoothed so often, and compressed by arsinh beyond this share of its mean size.
const TAMING: (usize, f64) = (2, 1.0 / 6.0);
/// The share of the softening's gradient that goes with it, since it says little about most of the design.
const SOFTENING_SHARE: f64 = 0.3;
/// Share of the mean worth of material that stands in for its price, where that is less.
const LEAST_PRICE: f64 = 0.5;

/// The derivatives of one value by each cell's θ, per unit volume. Both are empty if it takes no part in a step.
#[derive(Default)]
pub struct Source {
    /// What predicts its change, and makes the force.
    pub gradient: Vec<f64>,
    /// What makes the paper's force instead.
    pub printed: Vec<f64>,
    /// Whether it counts material, so that its factor is a price.
    pub is_price: bool,
}

/// The material of a design, over which gradients are averaged.
#[derive(Clone, Copy)]
pub struct Material<'a, const D: usize> {
    pub space: &'a Space<D>,
    pub zones: &'a Zones,
    pub theta: &'a [f64],
}

impl<const D: usize> Material<'_, D> {
    fn cells(&self) -> impl Iterator<Item = (usize, f64)> {
        let filled = (0..self.theta.len()).filter(|&cell| self.theta[cell] > 0.0);
        filled.map(|cell| (cell, self.theta[cell] * self.space.volumes[cell]))
    }

    /// The mean size of a `gradient` over the designed material, and its integral over all.
    pub fn size_and_net(&self, gradient: &[f64]) -> [f64; 2] {
        let mut sums = [0.0; 3];
        for (cell, ((gradient, theta), volume)) in
            gradient.iter().zip(self.theta).zip(&self.space.volumes).enumerate()
        {
            let (material, counts) = (theta * volume, f64::from(self.zones.is_designed(cell)));
            let part = material * gradient;
            sums = [sums[0] + counts * part.abs(), sums[1] + part, sums[2] + counts * material];
        }
        let [size, net, material] = self.space.comm().sums(sums);
        [size / material.max(f64::MIN_POSITIVE), net]
    }

    /// At each node, the integrals of a field by cell and of 1 over the material around it.
    fn at_nodes(&self, values: &[f64]) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; self.space.node_count()];
        for (cell, material) in self.cells() {
            self.space.add_over_cell(cell, material, [values[cell], 1.0], &mut sums);
        }
        self.space.nodes().add_up(&mut sums);
        sums
    }

    /// At each node, the mean gain from the material around it by this `gradient`, over a `unit`.
    pub fn gains(&self, gradient: &[f64], unit: f64) -> Vec<f64> {
        let gain = |[sum, material]: [f64; 2]| -sum / (unit * material).max(f64::MIN_POSITIVE);
        self.at_nodes(gradient).into_iter().map(gain).collect()
    }

    /// Preconditions a `gradient` that is gathered in a few spikes, which would tear the boundary.
    pub fn tame(&self, gradient: &mut [f64], softening: &[f64]) {
        for _ in 0..TAMING.0 {
            let sums = self.at_nodes(gradient);
            for (cell, gradient) in gradient.iter_mut().enumerate() {
                let corners = self.space.cell(cell).iter().map(|&node| sums[node as usize]);
                let [sum, material] = corners.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
                *gradient = if material > 0.0 { sum / material } else { 0.0 };
            }
        }
        let size = |gradient: &[f64]| self.size_and_net(gradient)[0].max(f64::MIN_POSITIVE);
        let knee = TAMING.1 * size(gradient);
        gradient.iter_mut().filter(|it| **it != 0.0).for_each(|it| *it = knee * (*it / knee).asinh());
        let share = SOFTENING_SHARE * size(gradient) / size(softening);
        gradient.iter_mut().zip(softening).for_each(|(gradient, softening)| *gradient += share * softening);
    }
}

fn sum(
    sources: &[Source],
    factors: &[f64],
    cells: usize,
    field: impl Fn(&Source) -> Option<&[f64]>,
) -> Vec<f64> {
    let mut sum = vec![0.0; cells];
    for (source, factor) in sources.iter().zip(factors).filter(|(_, factor)| **factor != 0.0) {
        sum.iter_mut().zip(field(source).unwrap_or_default()).for_each(|(sum, value)| *sum += factor * value);
    }
    sum
}

/// F at some factors, and its slope in each.
pub struct Force<'a> {
    pub sources: &'a [Source],
    pub factors: Vec<f64>,
    /// By cell.
    pub value: Vec<f64>,
    /// By cell, the factor on a source's gradient in F.
    metric: Vec<f64>,
}

impl<'a> Force<'a> {
    /// F = `strength` (2θ g + β (1 - 2θ)), for the sum g of the gradients.
    ///
    /// The first term moves the boundary. The second, with β the `steepening`, pushes φ towards ±1.
    pub fn new(
        theta: &[f64],
        sources: &'a [Source],
        factors: Vec<f64>,
        [strength, steepening]: [f64; 2],
    ) -> Self {
        let metric = Vec::from_iter(theta.iter().map(|theta| 2.0 * theta * strength));
        let mut value = sum(sources, &factors, theta.len(), |source| Some(&source.gradient));
        for (value, metric) in value.iter_mut().zip(&metric) {
            *value = metric * *value + steepening * (strength - metric);
        }
        Self { sources, factors, value, metric }
    }

    /// The paper's: the sum of the printed forces over its mean size, compressed by arsinh, plus the price of the volume's limit.
    pub fn printed<const D: usize>(
        space: &Space<D>,
        sources: &'a [Source],
        factors: Vec<f64>,
        [strength, compression]: [f64; 2],
    ) -> Self {
        let cells = space.cell_count();
        let own = sum(sources, &factors, cells, |source| Some(&source.printed));
        let price = sum(sources, &factors, cells, |it| it.printed.is_empty().then_some(&it.gradient));
        let mean = (space.integrate(|cell| own[cell].abs()) / space.total_volume).max(f64::MIN_POSITIVE);
        let metric = |own: &f64| match compression * own / mean {
            0.0 => strength / mean,
            compressed => strength / mean * compressed.asinh() / compressed,
        };
        let metric = Vec::from_iter(own.iter().map(metric));
        let value = (0..cells).map(|cell| metric[cell] * own[cell] + price[cell]).collect();
        Self { sources, factors, value, metric }
    }

    /// The slope of F in the factor of a source, by cell.
    pub fn slope(&self, source: usize) -> Vec<f64> {
        let Source { gradient, printed, .. } = &self.sources[source];
        if printed.is_empty() && self.sources.iter().any(|source| !source.printed.is_empty()) {
            return gradient.clone();
        }
        let own = if printed.is_empty() { gradient } else { printed };
        own.iter().zip(&self.metric).map(|(own, metric)| own * metric).collect()
    }

    /// At each node, what the material around it is worth over its price.
    pub fn worth<const D: usize>(&self, material: Material<D>) -> Vec<f64> {
        let [cost, gain] = [true, false].map(|is_price| {
            let cells = material.theta.len();
            sum(self.sources, &self.factors, cells, |it| (it.is_price == is_price).then_some(&it.gradient))
        });
        let [price, mean] = [&cost, &gain].map(|values| material.size_and_net(values)[0]);
        material.gains(&gain, price.max(LEAST_PRICE * mean))
    }
}
