//! The relaxed start: a few dozen steps of a density method lay the members out, for the level set to finish.
//!
//! It is SIMP with optimality criteria, on a density ρ = (φ + 1) / 2 at the nodes. See "The start" in docs/method.md.

use super::{Candidate, Model, Optimiser, Progress, Stage, Values};
use crate::analysis::{Gradient, Responses};
use crate::error::Result;
use crate::timing::{self, Phase};

/// Steps in all. The layout is fixed after about 25, and the rest make it crisp enough to cut.
pub const RELAXED_STEPS: usize = 40;
/// The penalty at first and in the end. A slow rise lets the problem find its layout while it is nearly convex.
const PENALTIES: [f64; 2] = [1.5, 3.0];
/// The step by which the penalty has risen, and that from which the filter is narrow.
const TURNS: [usize; 2] = [25, 30];
/// The filter's radius before and after, in CL.
const RADII: [f64; 2] = [0.29, 0.18];
/// The most that ρ changes in a step.
const MOVE_LIMIT: f64 = 0.3;
/// A lower ρ would never grow again.
const LEAST_DENSITY: f64 = 1e-3;
/// A cell with a lower mean has no stiffness to speak of, and is void.
const VOID_DENSITY: f64 = 0.01;
/// A grey member reaches as far as ρ exceeds this share of its mean within CL. At 1, its joint with a solid one would part.
const RIDGE_OF_MEAN: f64 = 0.8;
/// A ridge that is lower is what is left of a member that the method has dropped.
const LOWEST_RIDGE: f64 = 0.1;

fn density(phi: f64) -> f64 {
    (phi + 1.0) / 2.0
}

/// The integrals around a node that decide its density.
#[derive(Clone, Copy)]
struct Balance {
    /// ρ times the gain from more of it, and its cost to the objectives.
    work: f64,
    cost: f64,
    /// What a unit of it adds to V.
    share: f64,
}

impl<const D: usize> Optimiser<D> {
    /// The uniform density that a relaxed start begins with, as a value of φ.
    pub(super) fn first_density(&self, progress: &Progress) -> f64 {
        2.0 * self.most_share(progress).unwrap_or(0.5).min(1.0) - 1.0
    }

    /// One step of the density method. The last one cuts the densities to a level set.
    pub(super) fn relax(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let step = candidate.progress.history.len();
        let penalty = PENALTIES[0] + (PENALTIES[1] - PENALTIES[0]) * (step as f64 / TURNS[0] as f64).min(1.0);
        let values = self.analyse_densities(candidate, penalty)?;
        self.update_weights(candidate, &values);
        let balances = self.balances(candidate, &values, penalty, RADII[usize::from(step >= TURNS[1])])?;

        let _timer = timing::enter(Phase::Volume);
        let (phi, pins, nodes) =
            (&mut candidate.fields.phi, &self.model.zones.pins, self.model.space().nodes());
        let next = |phi: f64, node: usize, price: f64| {
            let (now, Balance { work, cost, share }) = (density(phi), balances[node]);
            let wanted =
                (now.max(LEAST_DENSITY) * work / (cost + price * share).max(f64::MIN_POSITIVE)).sqrt();
            if pins[node] == 0.0 { wanted.clamp(now - MOVE_LIMIT, now + MOVE_LIMIT).min(1.0) } else { now }
        };
        let over_nodes = |term: &dyn Fn(usize) -> f64| nodes.comm.sum((0..nodes.owned).map(term).sum());
        let share_at = |price: f64| over_nodes(&|node| balances[node].share * next(phi[node], node, price));
        let price = match self.most_share(&candidate.progress).filter(|&most| share_at(0.0) > most) {
            Some(most) => bisect(over_nodes(&|node| balances[node].work), |price| share_at(price) > most),
            None => 0.0,
        };
        let share = share_at(price);
        let mut moved: Vec<f64> =
            (0..phi.len()).map(|node| 2.0 * next(phi[node], node, price) - 1.0).collect();
        self.model.making.columns.iter().for_each(|columns| columns.project(phi, &mut moved));
        *phi = moved.into_iter().map(|value| value.clamp(-1.0, 1.0)).collect();
        self.model.zones.pin(phi);
        if step + 1 == RELAXED_STEPS {
            self.cut_densities(candidate, share)?;
        }
        Ok(())
    }

    fn analyse_densities(
        &mut self,
        Candidate { fields, .. }: &mut Candidate<D>,
        penalty: f64,
    ) -> Result<Values> {
        let _timer = timing::enter(Phase::Assembly);
        let Model { analysis, zones, .. } = &mut self.model;
        let (space, theta) = analysis.theta_mut();
        for (cell, theta) in theta.iter_mut().enumerate() {
            let mean = space.cell(cell).iter().map(|&node| density(fields.phi[node as usize])).sum::<f64>()
                / (D + 1) as f64;
            *theta = zones.declared(cell).map_or(if mean < VOID_DENSITY { 0.0 } else { mean }, f64::from);
        }
        let volume_fraction = space.integrate(|cell| theta[cell]) / space.total_volume;
        analysis.release(vec![0; analysis.space().cell_count()]);
        let accuracy = analysis.loose();
        let responses = self.model.solve(penalty, &mut fields.solution, accuracy)?;
        Ok(Values { responses, designed_share: volume_fraction, volume_fraction })
    }

    /// The work is filtered over a `radius`, so that members are as wide as the level set will want them.
    fn balances(
        &mut self,
        Candidate { progress, fields }: &mut Candidate<D>,
        values: &Values,
        penalty: f64,
        radius: f64,
    ) -> Result<Vec<Balance>> {
        let _timer = timing::enter(Phase::Sensitivities);
        let objectives = self.objective_factors(progress);
        let factors = Responses { objectives, constraints: vec![0.0; values.responses.constraints.len()] };
        self.model.analysis.derive(&mut fields.solution, &values.responses, &factors, 1.0)?;
        let Model { analysis, zones, .. } = &self.model;
        let (space, Gradient { by_tau, by_theta }) = (analysis.space(), analysis.gradient());
        let mut sums = vec![[0.0; 4]; space.node_count()];
        for (cell, &volume) in space.volumes.iter().enumerate() {
            let work = (-penalty * analysis.structure.tau[cell] * by_tau[cell]).max(0.0);
            let share = f64::from(zones.is_designed(cell)) * zones.ration.weight(cell) / space.total_volume;
            space.add_over_cell(cell, volume, [work, by_theta[cell], share, 1.0], &mut sums);
        }
        space.nodes().add_up(&mut sums);
        let mut work: Vec<f64> = sums.iter().map(|[work, .., volume]| work / volume).collect();
        self.wave.smooth(&self.model, &mut work, radius)?;
        let balance = |([_, cost, share, volume], work): ([f64; 4], f64)| Balance {
            work: work.max(0.0) * volume,
            cost,
            share,
        };
        Ok(sums.into_iter().zip(work).map(balance).collect())
    }

    /// Cuts the densities before their last step.
    pub(super) fn end_relaxation(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let (space, phi) = (self.model.space(), &candidate.fields.phi);
        let sum = |cell: usize| space.cell(cell).iter().map(|&node| density(phi[node as usize])).sum::<f64>();
        let volume = space.integrate(|cell| f64::from(self.model.zones.is_designed(cell)) * sum(cell));
        self.cut_densities(candidate, volume / ((D + 1) as f64 * space.total_volume))
    }

    /// Cuts at the density that keeps V at `share`. A member that is thinner than a cell is a grey ridge below that,
    /// so ridges are kept too, for the wave to thin. A solid region that no load needs is joined by the shortest way.
    fn cut_densities(&mut self, candidate: &mut Candidate<D>, share: f64) -> Result<()> {
        let Candidate { progress, fields } = candidate;
        let densities: Vec<f64> = fields.phi.iter().map(|&phi| density(phi)).collect();
        let mut means = densities.clone();
        self.wave.smooth(&self.model, &mut means, 1.0)?;
        self.shift_to_share(&mut fields.phi, share);
        for ((phi, density), mean) in fields.phi.iter_mut().zip(densities).zip(means) {
            *phi = phi.max(density / (RIDGE_OF_MEAN * mean).max(LOWEST_RIDGE) - 1.0).min(1.0);
        }
        self.model.zones.pin(&mut fields.phi);
        let solid = self.model.solid();
        self.model.take_back(&solid, &mut fields.phi, &mut vec![-1.0; solid.len()]);
        self.model.remove_islands(&mut fields.phi);
        fields.previous.copy_from_slice(&fields.phi);
        (progress.stage, progress.from_solid, progress.control.since) =
            (Stage::Final, false, progress.history.len());
        Ok(())
    }
}

/// The price above which `is_too_low` fails, among those within a factor of e¹⁶ of the `typical` one.
fn bisect(typical: f64, is_too_low: impl Fn(f64) -> bool) -> f64 {
    let [mut low, mut high] = [-16.0, 16.0f64];
    while high - low > 1e-4 {
        let middle = low.midpoint(high);
        *if is_too_low(typical * middle.exp()) { &mut low } else { &mut high } = middle;
    }
    typical * high.exp()
}
