//! Where a candidate begins: on the initial field, on other designs, or on its checkpoint.

use super::state::Fields;
use super::{Candidate, Evolution, Progress, Snapshot, Stage, Style};
use crate::error::Result;
use crate::front::Aim;
use crate::optimiser::{Descent, Weights};
use crate::problem::InitialField;

/// Two designs are alike if they differ in at most this share of their material.
const MOST_DIFFERENCE: f64 = 0.25;

impl Progress {
    /// That of a warm start, before its first step.
    pub fn new(weights: &[f64], aim: Option<Aim>) -> Self {
        let (aimed_weights, budget, multipliers, last_step, rounds, incumbent) = Default::default();
        let (corrections, reading, model_error, label, history, converged, generations, partition) =
            Default::default();
        Self {
            reference_weights: weights.to_vec(),
            weights: Weights::new(weights, weights),
            stage: Stage::Final,
            style: Style::PLAIN,
            descent: Descent::new(false),
            aim,
            aimed_weights,
            budget,
            multipliers,
            last_step,
            rounds,
            incumbent,
            corrections,
            reading,
            model_error,
            label,
            history,
            converged,
            generations,
            partition,
        }
    }
}

impl<const D: usize> Evolution<D> {
    /// A candidate for these reference weights on the problem's initial field, or on a density of its `budget`.
    pub fn start(
        &mut self,
        weights: &[f64],
        aim: Option<Aim>,
        style: Style,
        budget: Option<f64>,
    ) -> Result<Candidate<D>> {
        let (problem, stage) = (self.model.problem.clone(), self.first_stage(style, budget)?);
        let mut progress = Progress {
            weights: Weights::new(weights, problem.weights.initial.as_deref().unwrap_or(weights)),
            stage,
            style,
            budget,
            descent: Descent::new(true),
            ..Progress::new(weights, aim)
        };
        let uniform = if stage == Stage::Relaxed { 2.0 * self.first_density(&progress) - 1.0 } else { 1.0 };
        let given = style.holes.map(InitialField::Holes).or(problem.level_set.initial);
        let initial = given.unwrap_or(InitialField::Uniform(uniform));
        let mut fields = Fields::at_rest(self.initial_field(initial), self.model.analysis.zero_solution());
        if stage == Stage::Relaxed && self.model.analysis.conduction.has_filler() {
            self.ripple(&mut fields.phi);
        }
        fields.previous = self.initial_field(problem.level_set.previous.unwrap_or(initial));
        progress.multipliers.resize(1 + self.bounds(&progress).len(), 0.0);
        Ok(Candidate { progress, fields })
    }

    /// A candidate for these reference weights, at rest on another's `design`.
    pub fn start_from(
        &mut self,
        weights: &[f64],
        aim: Option<Aim>,
        mut design: Snapshot,
    ) -> Result<Candidate<D>> {
        self.use_mesh_of(&mut design)?;
        let phi = design.phi(self.mesh());
        let Progress { mut multipliers, corrections, reading, model_error, generations, partition, .. } =
            design.progress;
        multipliers.resize(1 + self.limits.len(), 0.0);
        let progress = Progress {
            multipliers,
            corrections,
            reading,
            model_error,
            generations,
            partition,
            ..Progress::new(weights, aim)
        };
        Ok(Candidate { progress, fields: Fields::at_rest(phi, self.model.analysis.zero_solution()) })
    }

    /// The share of the mesh that the designed material of a `design` takes.
    pub fn share_of(&mut self, mut design: Snapshot) -> Result<f64> {
        self.use_mesh_of(&mut design)?;
        Ok(self.model.designed_share(&design.phi(self.mesh())))
    }

    /// Moves a new candidate half way to `other`, if the two designs are alike enough for that to be a design.
    ///
    /// On a nearly straight front the weights hardly pull, and a start from one end would stay near it.
    pub fn meet_half_way(&self, candidate: &mut Candidate<D>, other: &Snapshot) {
        let (mesh, fields) = (self.mesh(), &mut candidate.fields);
        let other = other.phi(mesh);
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
        if differing <= MOST_DIFFERENCE * material {
            let mut between: Vec<f64> =
                fields.phi.iter().zip(&other).map(|(own, other)| (own + other) / 2.0).collect();
            // A thin member that lies elsewhere in each design is in neither half way.
            if self.model.problem.level_set.guard {
                self.model.projection.make_whole(&self.model.analysis, &fields.phi, &mut between);
            }
            *fields = Fields::at_rest(between, self.model.analysis.zero_solution());
        }
    }

    /// The candidate that a checkpoint holds.
    pub fn restore(&mut self, mut snapshot: Snapshot) -> Result<Candidate<D>> {
        self.use_mesh_of(&mut snapshot)?;
        Ok(Candidate {
            fields: snapshot.fields(self.mesh(), self.model.analysis.zero_solution()),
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
        self.model.projection.printing.iter().for_each(|printing| printing.confine(&mut phi));
        self.model.projection.zones.pin(&mut phi);
        phi
    }
}
