//! The relaxed start: a few dozen steps of a density method lay the members out, for the level set to finish.
//!
//! It is SIMP with optimality criteria, on a density ρ = (φ + 1) / 2 at the nodes. See "The start" in docs/method.md.

use super::{Candidate, Evolution, Model, Progress, Stage, Values};
use crate::error::Result;
use crate::optimiser::{Bound, Descent, Enforcement, least_root};
use crate::timing::{self, Phase};
use std::f64::consts::TAU;

/// Steps in all. The layout is fixed after about 25, and the rest make it crisp enough to cut.
pub const RELAXED_STEPS: usize = 40;
/// The penalty rises between these two by this step. A slow rise lets the problem find its layout while it is nearly convex.
const PENALTY: ([f64; 2], usize) = ([1.5, 3.0], 25);
/// The last penalty where the void conducts. Faint twigs already do far better than that, and a cut would lose them.
const PENALTY_IN_A_FILLER: f64 = 4.5;
/// A share of the first density there.
const RIPPLE: f64 = 0.02;
/// The filter's radius in CL, before and from this step.
const RADIUS: ([f64; 2], usize) = ([0.29, 0.18], 30);
/// The most that ρ changes in a step.
const MOVE_LIMIT: f64 = 0.3;
/// A cell with a lower mean is void. A node grows as if it had a tenth of this, or it never would again.
const VOID_DENSITY: f64 = 0.01;
/// A grey member reaches as far as ρ exceeds this share of its mean within CL, and this much.
const RIDGE: [f64; 2] = [0.8, 0.1];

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

impl<const D: usize> Evolution<D> {
    /// The uniform density that a relaxed start begins with.
    pub(super) fn first_density(&self, progress: &Progress) -> f64 {
        let [least, most] = self.shares(progress, &self.bounds(progress));
        0.5f64.max(least).min(most)
    }

    /// Heat that flows evenly would leave an even density grey for ever. This ripple keeps the mesh's mirror symmetry.
    pub(super) fn ripple(&self, phi: &mut [f64]) {
        let bounds = self.model.space().domain.bounds;
        for (phi, point) in phi.iter_mut().zip(&self.mesh().points) {
            let share =
                |axis: usize| (point[axis] - bounds.low[axis]) / (bounds.high[axis] - bounds.low[axis]);
            let wave: f64 = (0..D).map(|axis| (2.0 * TAU * share(axis)).cos()).sum();
            *phi = (2.0 * density(*phi) * (1.0 - RIPPLE * wave) - 1.0).min(1.0);
        }
        self.model.projection.zones.pin(phi);
    }

    /// The least and the most share of the mesh that the material in designed cells may take, by the bounds that are exact.
    fn shares(&self, progress: &Progress, bounds: &[Bound]) -> [f64; 2] {
        let Model { analysis, projection, .. } = &self.model;
        let at_density = |density: f64| {
            analysis.amounts(|cell| projection.zones.declared(cell).map_or(density, f64::from))
        };
        let (space, [empty, full]) = (analysis.space(), [0.0, 1.0].map(at_density));
        let room = space
            .integrate(|cell| f64::from(projection.zones.is_designed(cell)) * analysis.ration.weight(cell));
        let [mut least, mut most] =
            [0.0, progress.budget.map_or(1.0, |budget| budget + projection.zones.rind)];
        for bound in bounds.iter().filter(|bound| bound.enforcement == Enforcement::Exact) {
            let (start, rise) = (bound.value(&empty), bound.value(&full) - bound.value(&empty));
            let share = (bound.limit - start) / rise * room / space.total_volume;
            if rise > 0.0 { most = most.min(share) } else { least = share.max(least) }
        }
        [least, most.max(VOID_DENSITY)]
    }

    /// One step of the density method. The last one cuts the densities to a level set.
    pub(super) fn relax(&mut self, candidate: &mut Candidate<D>, bounds: &[Bound]) -> Result<()> {
        let (step, ([first, last], steps)) = (candidate.progress.history.len(), PENALTY);
        let last = if self.model.analysis.conduction.has_filler() { PENALTY_IN_A_FILLER } else { last };
        let penalty = first + (last - first) * (step as f64 / steps as f64).min(1.0);
        let values = self.analyse_densities(candidate, penalty)?;
        self.update_weights(candidate, &values);
        let balances = self.balances(candidate, &values, penalty, RADIUS.0[usize::from(step >= RADIUS.1)])?;
        let [least, most] = self.shares(&candidate.progress, bounds);

        let _timer = timing::enter(Phase::Volume);
        let (phi, zones, nodes) =
            (&mut candidate.fields.phi, &self.model.projection.zones, self.model.space().nodes());
        let next = |phi: f64, node: usize, price: f64| {
            let (now, Balance { work, cost, share }) = (density(phi), balances[node]);
            let least = now.max(0.1 * VOID_DENSITY);
            let wanted = (least * work / (cost + price * share).max(f64::MIN_POSITIVE)).sqrt();
            // Beyond a penalty of 3 the square root overshoots, and the densities swing.
            let wanted =
                if penalty > 3.0 { least * (wanted / least).powf(4.0 / (penalty + 1.0)) } else { wanted };
            match zones.held(node) {
                0.0 => wanted.clamp(now - MOVE_LIMIT, now + MOVE_LIMIT).min(1.0),
                held => density(held),
            }
        };
        let over_nodes = |term: &dyn Fn(usize) -> f64| nodes.comm.sum((0..nodes.owned).map(term).sum());
        let share_at = |price: f64| over_nodes(&|node| balances[node].share * next(phi[node], node, price));
        let target = share_at(0.0).max(least).min(most);
        // A negative price may cancel nearly all of the cost.
        let [work, cost] = [|it: &Balance| it.work, |it: &Balance| it.cost]
            .map(|part| over_nodes(&|node| part(&balances[node])));
        let price = least_root(|price| Ok(share_at(price) - target), [-cost, 1e6 * work], (0.0, work), 1e-6)?;
        let share = share_at(price);
        let mut moved: Vec<f64> =
            (0..phi.len()).map(|node| 2.0 * next(phi[node], node, price) - 1.0).collect();
        self.model.projection.shape(self.model.space(), phi, &mut moved, None);
        *phi = moved.into_iter().map(|value| value.clamp(-1.0, 1.0)).collect();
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
        let (analysis, zones) = (&mut self.model.analysis, &self.model.projection.zones);
        let (space, theta) = analysis.theta_mut();
        for (cell, theta) in theta.iter_mut().enumerate() {
            let mean = space.cell(cell).iter().map(|&node| density(fields.phi[node as usize])).sum::<f64>()
                / (D + 1) as f64;
            *theta = zones.declared(cell).map_or(if mean < VOID_DENSITY { 0.0 } else { mean }, f64::from);
        }
        let volume_fraction = space.integrate(|cell| theta[cell]) / space.total_volume;
        analysis.release(vec![0; analysis.space().cell_count()]);
        analysis.conduction.set_void(None);
        let accuracy = analysis.loose();
        let responses = self.model.solve(penalty, &mut fields.solution, accuracy, false)?;
        Ok(Values { responses, volume_fraction })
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
        let mut gradients = Vec::new();
        if progress.budget.is_some() {
            gradients.push((1.0, self.model.analysis.softening(&fields.solution)));
        } else {
            for (objective, factor) in self.objective_factors(progress).into_iter().enumerate() {
                let value = values.responses.objectives[objective];
                gradients.push((
                    factor,
                    self.model.analysis.gradient(&mut fields.solution, objective, value, 1.0)?,
                ));
            }
        }
        let (analysis, zones, space) =
            (&self.model.analysis, &self.model.projection.zones, self.model.space());
        let mut sums = vec![[0.0; 4]; space.node_count()];
        for (cell, &volume) in space.volumes.iter().enumerate() {
            let terms =
                gradients.iter().map(|(factor, it)| [factor * it.by_tau[cell], factor * it.by_theta[cell]]);
            let [by_tau, by_theta] = terms.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
            let work = (-penalty * analysis.structure.tau[cell] * by_tau).max(0.0);
            let share =
                f64::from(zones.is_designed(cell)) * analysis.ration.weight(cell) / space.total_volume;
            space.add_over_cell(cell, volume, [work, by_theta, share, 1.0], &mut sums);
        }
        space.nodes().add_up(&mut sums);
        let mut work: Vec<f64> = sums.iter().map(|[work, .., volume]| work / volume).collect();
        self.wave.smooth(space, &mut work, radius)?;
        self.model.projection.symmetrise(&mut work);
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
        let volume =
            space.integrate(|cell| f64::from(self.model.projection.zones.is_designed(cell)) * sum(cell));
        self.cut_densities(candidate, volume / ((D + 1) as f64 * space.total_volume))
    }

    /// Cuts at the density that keeps V at `share`. A member that is thinner than a cell is a grey ridge below that,
    /// so ridges are kept too, for the wave to thin. A solid region that no load needs is joined by the shortest way.
    fn cut_densities(&mut self, candidate: &mut Candidate<D>, share: f64) -> Result<()> {
        let Candidate { progress, fields } = candidate;
        let densities: Vec<f64> = fields.phi.iter().map(|&phi| density(phi)).collect();
        let mut means = densities.clone();
        self.wave.smooth(self.model.space(), &mut means, 1.0)?;
        self.shift_to_share(&mut fields.phi, share - self.model.projection.zones.rind)?;
        for ((phi, density), mean) in fields.phi.iter_mut().zip(densities).zip(means) {
            *phi = phi.max(density / (RIDGE[0] * mean).max(RIDGE[1]) - 1.0).min(1.0);
        }
        let Model { analysis, projection, .. } = &self.model;
        projection.shape(analysis.space(), &fields.phi.clone(), &mut fields.phi, None);
        projection.make_whole(analysis, &self.model.solid(), &mut fields.phi);
        fields.previous.copy_from_slice(&fields.phi);
        (progress.stage, progress.descent) = (Stage::Final, Descent::new(false));
        Ok(())
    }
}
