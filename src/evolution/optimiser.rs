//! Takes a candidate from its start to its final design, a step at a time.

use super::candidate::Fields;
use super::oscillator::Weights;
use super::perturbation::{Factors, Perturbation};
use super::stopping::{DAMPING_FACTOR, Verdict, Watch, is_feasible};
use super::volume::{Scratch, VolumeSearch};
use super::wave::Wave;
use super::{Candidate, Model, Progress, Record, Snapshot, Style, Values};
use crate::error::Result;
use crate::mesh::{Domain, Mesh, Nodal};
use crate::parallel::Comm;
use crate::problem::{InitialField, Problem, Quantity, VolumeControl};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The residual of the scalar solves, unless the problem sets one. They give a step, not a result.
const STEP_TOLERANCE: f64 = 1e-4;
/// V falls by at most this much a step, and by at most this share of itself.
const VOLUME_RATE: (f64, f64) = (0.015, 0.03);
/// A step that would lose this many times more is held back.
const LARGEST_LOSS: f64 = 1.5;
/// From a solid start λV grows by at most this much a step, so that holes open where the force is least.
const MULTIPLIER_RAMP: f64 = 0.03;
const LARGEST_MULTIPLIER: f64 = 1e6;
/// The penalty on ln(P / limit), and the rate at which its multiplier follows.
const STRESS_PENALTY: f64 = 0.3;
const STRESS_RATE: f64 = 0.02;
/// Above this share of a stress limit, material goes at this share of the rate. Else members break
/// before the multiplier has grown.
const NEAR_LIMIT: (f64, f64) = (0.7, 0.25);
/// Two designs are alike if they differ in at most this share of their material.
const MOST_DIFFERENCE: f64 = 0.25;

/// What a group of ranks needs to evolve candidates. Nothing in it depends on the candidates before.
pub struct Optimiser<const D: usize> {
    pub model: Model<D>,
    /// J*.
    pub scales: Vec<f64>,
    pub(super) perturbation: Perturbation<D>,
    pub(super) wave: Wave,
    pub(super) scratch: Scratch,
    /// Those on meshes that are gone.
    pub(super) earlier_iterations: usize,
    /// The mesh before adaptation, and the work by coarsest cell that it was partitioned for.
    pub(super) uniform: (Rc<Mesh>, Option<Vec<u32>>),
}

impl<const D: usize> Optimiser<D> {
    pub fn new(comm: &Comm, problem: &Rc<Problem>, domain: &Rc<Domain>) -> Result<Self> {
        let mesh = Rc::new(domain.distribute(comm, &domain.partition(comm.size(), None)));
        let model = Model::checked(problem, domain, mesh.clone())?;
        let (perturbation, wave) = Self::operators(&model)?;
        Ok(Self {
            model,
            scales: Vec::new(),
            perturbation,
            wave,
            scratch: Scratch::default(),
            earlier_iterations: 0,
            uniform: (mesh, None),
        })
    }

    pub(super) fn operators(model: &Model<D>) -> Result<(Perturbation<D>, Wave)> {
        let tolerance = model.problem.solver_tolerance.unwrap_or(STEP_TOLERANCE);
        Ok((
            Perturbation::new(model, tolerance)?,
            Wave::new(model.space(), &model.problem.level_set, &model.zones, tolerance)?,
        ))
    }

    pub fn mesh(&self) -> &Rc<Mesh> {
        &self.model.space().mesh
    }

    /// The elasticity solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.earlier_iterations + self.model.structure.iterations()
    }

    /// A candidate for these reference weights, at rest on `design`, or else on the problem's initial field.
    pub fn start(
        &mut self,
        weights: &[f64],
        resolution: Option<f64>,
        design: Option<Snapshot>,
    ) -> Result<Candidate<D>> {
        self.start_in_style(weights, resolution, design, Style::PLAIN)
    }

    pub fn start_in_style(
        &mut self,
        weights: &[f64],
        resolution: Option<f64>,
        design: Option<Snapshot>,
        style: Style,
    ) -> Result<Candidate<D>> {
        let problem = self.model.problem.clone();
        let initial = problem.weights.initial.as_deref().filter(|_| design.is_none());
        let mut progress = Progress {
            reference_weights: weights.to_vec(),
            weights: Weights::new(weights, initial.unwrap_or(weights)),
            from_solid: design.is_none(),
            style,
            damping: style.damping * problem.level_set.damping,
            multipliers: vec![0.0; problem.constraints.len()],
            label: String::new(),
            history: Vec::new(),
            watch: Watch::new(resolution),
            converged: None,
            levels: 0,
            balance: None,
        };
        let Some(design) = design else {
            self.use_uniform_mesh()?;
            let initial = style.holes.map_or(problem.level_set.initial, InitialField::Holes);
            let mut fields = Fields::at_rest(self.initial_field(initial), problem.cases.len());
            fields.previous = self.initial_field(problem.level_set.previous.unwrap_or(initial));
            return Ok(Candidate { progress, fields });
        };
        self.use_mesh_of(&design)?;
        Progress {
            multipliers: progress.multipliers,
            levels: progress.levels,
            balance: progress.balance,
            ..
        } = design.progress;
        progress.damping = self.first_damping(progress.levels);
        let phi = Nodal::from_table(self.mesh(), &design.nodes).column(1);
        Ok(Candidate { progress, fields: Fields::at_rest(phi, problem.cases.len()) })
    }

    /// Moves a new candidate half way to `other`, if the two designs are alike enough for that to be a design.
    ///
    /// On a nearly straight front the weights hardly pull, and a start from one end would stay near it.
    pub fn meet_half_way(&self, candidate: &mut Candidate<D>, other: &Snapshot) {
        let (mesh, fields) = (self.mesh(), &mut candidate.fields);
        let other = Nodal::from_table(mesh, &other.nodes).column(1);
        let owned = || {
            fields
                .phi
                .iter()
                .zip(&other)
                .take(mesh.nodes.owned)
                .map(|(own, other)| (*own > 0.0, *other > 0.0))
        };
        let counts = [
            owned().filter(|(own, other)| own != other).count(),
            owned().filter(|(own, other)| *own || *other).count(),
        ];
        let [differing, material] = mesh.comm().sums(counts.map(|count| count as f64));
        if candidate.progress.levels == 0 && differing <= MOST_DIFFERENCE * material {
            let between = fields.phi.iter().zip(&other).map(|(own, other)| (own + other) / 2.0).collect();
            *fields = Fields::at_rest(between, fields.displacements.len());
        }
    }

    /// The candidate that a checkpoint holds.
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<Candidate<D>> {
        self.use_mesh_of(&snapshot)?;
        Ok(Candidate {
            fields: Fields::from_nodal(&Nodal::from_table(self.mesh(), &snapshot.nodes), 1),
            progress: snapshot.progress,
        })
    }

    fn initial_field(&self, field: InitialField) -> Vec<f64> {
        let bounds = self.model.space().domain.bounds;
        let value = |point: &[f64; 3]| match field {
            InitialField::Uniform(value) => value,
            InitialField::Holes(count) => {
                let phase = |axis: usize| {
                    std::f64::consts::TAU * f64::from(count) * (point[axis] - bounds.low[axis])
                        / bounds.longest_side()
                };
                (1.2 + (0..D).map(|axis| 2.0 * phase(axis).cos()).sum::<f64>() / D as f64).clamp(-1.0, 1.0)
            }
        };
        let mut phi: Vec<f64> = self.mesh().points.iter().map(value).collect();
        self.model.zones.pin(&mut phi);
        phi
    }

    /// Analyses the design and moves it. Once it is final, says whether it converged.
    pub fn step(&mut self, candidate: &mut Candidate<D>) -> Result<Option<bool>> {
        let (problem, Candidate { progress, fields }) = (self.model.problem.clone(), &mut *candidate);
        let values = self.model.analyse(&fields.phi, &mut fields.displacements, self.model.loose())?;
        if let Some(before) = progress.history[progress.watch.since..].last() {
            progress.weights.advance(&problem.weights, &before.objectives, &values.objectives, &self.scales);
        }
        let Values { objectives, constraints, volume_fraction, .. } = values.clone();
        progress.history.push(Record {
            objectives,
            weights: progress.weights.values(),
            constraints,
            volume_fraction,
        });
        let verdict = progress.judge(&problem, &self.scales);
        if progress.is_at_best() {
            fields.best.copy_from_slice(&fields.phi);
        }
        let steps_left = problem.level_set.max_steps.saturating_sub(progress.history.len());
        let unrefined = progress.levels < problem.mesh.adapt_levels;
        // The coarse mesh leaves a quarter of the steps to the fine one.
        let ends = matches!(verdict, Verdict::Converged)
            || steps_left <= if unrefined { problem.level_set.max_steps / 4 } else { 0 };
        if (ends || matches!(verdict, Verdict::Settle))
            && let Some(best) = progress.watch.best.as_ref().filter(|_| problem.level_set.settle)
        {
            fields.phi.copy_from_slice(&fields.best);
            fields.previous.copy_from_slice(&fields.best);
            progress.multipliers.clone_from(&best.multipliers);
        }
        if ends && unrefined {
            self.refine(candidate)?;
            return Ok((steps_left == 0).then_some(false));
        } else if ends {
            return Ok(Some(matches!(verdict, Verdict::Converged)));
        } else if matches!(verdict, Verdict::Settle) {
            progress.damping *= DAMPING_FACTOR;
        } else {
            self.advance(progress, fields, &values)?;
            self.follow_boundary(candidate)?;
        }
        Ok(None)
    }

    /// Solves the final design accurately, and says whether it keeps its limits.
    pub fn finish(&mut self, candidate: &mut Candidate<D>) -> Result<(Values, bool)> {
        self.resolve_boundary(candidate)?;
        let values = self.model.analyse(
            &candidate.fields.phi,
            &mut candidate.fields.displacements,
            self.model.tight(),
        )?;
        let feasible = is_feasible(&self.model.problem, &values.constraints, 1.9);
        Ok((values, feasible))
    }

    fn advance(&mut self, progress: &mut Progress, fields: &mut Fields<D>, values: &Values) -> Result<()> {
        let problem = self.model.problem.clone();
        let objectives = progress
            .weights
            .values()
            .iter()
            .zip(&self.scales)
            .map(|(weight, scale)| weight / scale)
            .collect();
        let mut constraints = vec![0.0; problem.constraints.len()];
        let (mut volume_limit, mut pace) = (None, progress.style.pace);
        for (index, (limit, &value)) in problem.constraints.iter().zip(&values.constraints).enumerate() {
            if matches!(limit.quantity, Quantity::VolumeShare) {
                volume_limit = Some((index, limit.max));
            } else if value > 0.0 {
                let (excess, multiplier) = ((value / limit.max).ln(), &mut progress.multipliers[index]);
                if value > NEAR_LIMIT.0 * limit.max {
                    pace = pace.min(NEAR_LIMIT.1);
                }
                constraints[index] = (*multiplier + STRESS_PENALTY * excess).max(0.0) / value;
                *multiplier = (*multiplier + STRESS_RATE * excess).max(0.0);
            }
        }
        self.perturbation.compute(
            &mut self.model,
            fields,
            values,
            Factors { objectives, constraints },
            &self.scales,
        )?;
        let _timer = timing::enter(Phase::LevelSet);
        self.perturbation.load.iter_mut().for_each(|[load]| *load *= progress.style.force);
        self.wave.step(
            [&fields.phi, &fields.previous],
            &mut self.perturbation.load,
            progress.damping,
            &self.model.mirrors,
            &self.model.zones,
        )?;
        let multiplier = self.volume_multiplier(progress, values.designed_share, volume_limit, pace);
        std::mem::swap(&mut fields.phi, &mut fields.previous);
        fields.phi.iter_mut().enumerate().for_each(|(node, value)| *value = self.wave.next(node, multiplier));
        Ok(())
    }

    /// λ for this step, from the share V now, and the volume limit with its place among the constraints.
    fn volume_multiplier(
        &mut self,
        progress: &mut Progress,
        share: f64,
        limit: Option<(usize, f64)>,
        pace: f64,
    ) -> f64 {
        let _timer = timing::enter(Phase::Volume);
        let (Model { problem, zones, structure, .. }, wave) = (&self.model, &self.wave);
        let settings = &problem.level_set;
        if let (Some((index, max)), VolumeControl::AugmentedLagrangian { penalty }) =
            (limit, settings.volume_control)
        {
            progress.multipliers[index] = (progress.multipliers[index] + penalty * (share - max)).max(0.0);
            return progress.multipliers[index];
        }
        let phi = |node: usize, multiplier: f64| wave.next(node, multiplier);
        let mut search =
            VolumeSearch { space: &structure.space, zones, settings, phi, scratch: &mut self.scratch };
        let mut rate = pace * VOLUME_RATE.1 * share;
        let (mut multiplier, mut next) = (0.0, 0.0);
        if let Some((index, max)) = limit {
            rate = rate.min(VOLUME_RATE.0);
            let ramp = if progress.from_solid {
                progress.style.force * MULTIPLIER_RAMP * progress.history.len() as f64 / share
            } else {
                f64::INFINITY
            };
            let reach = 1.25 * progress.multipliers[index] + 0.05;
            (multiplier, next) = search.find(max.max(share - rate), 0.0, ramp.min(LARGEST_MULTIPLIER), reach);
            progress.multipliers[index] = multiplier;
        }
        let least = share - LARGEST_LOSS * rate;
        // A design that starts far above its limit, or has no limit, could otherwise lose a whole member at once.
        if next < least { search.find(least, multiplier, -LARGEST_MULTIPLIER, 0.25).0 } else { multiplier }
    }
}
