//! Where a candidate begins: on the initial field, on other designs, or on its checkpoint.

use super::candidate::Fields;
use super::control::Control;
use super::oscillator::Weights;
use super::{Candidate, Optimiser, Progress, Snapshot, Stage, Style};
use crate::error::Result;
use crate::problem::InitialField;

/// Two designs are alike if they differ in at most this share of their material.
const MOST_DIFFERENCE: f64 = 0.25;

impl<const D: usize> Optimiser<D> {
    /// A candidate for these reference weights, at rest on `design`, or else on the problem's initial field.
    pub fn start(&mut self, weights: &[f64], design: Option<Snapshot>) -> Result<Candidate<D>> {
        self.start_in_style(weights, design, Style::PLAIN)
    }

    pub fn start_in_style(
        &mut self,
        weights: &[f64],
        design: Option<Snapshot>,
        style: Style,
    ) -> Result<Candidate<D>> {
        let problem = self.model.problem.clone();
        let initial = problem.weights.initial.as_deref().filter(|_| design.is_none());
        let mut progress = Progress {
            reference_weights: weights.to_vec(),
            weights: Weights::new(weights, initial.unwrap_or(weights)),
            from_solid: design.is_none(),
            stage: Stage::Final,
            style,
            damping: style.damping * self.plain_damping(),
            multipliers: vec![0.0; self.limits.len()],
            price: 0.0,
            corrections: Vec::new(),
            model_error: None,
            label: String::new(),
            history: Vec::new(),
            control: Control::default(),
            converged: None,
            generations: 0,
            balance: None,
        };
        let Some(design) = design else {
            progress.stage = self.first_stage(style)?;
            let uniform = if progress.stage == Stage::Relaxed { self.first_density(&progress) } else { 1.0 };
            let given = style.holes.map(InitialField::Holes).or(problem.level_set.initial);
            let initial = given.unwrap_or(InitialField::Uniform(uniform));
            let mut fields =
                Fields::at_rest(self.initial_field(initial), self.model.analysis.zero_solution());
            fields.previous = self.initial_field(problem.level_set.previous.unwrap_or(initial));
            let mut candidate = Candidate { progress, fields };
            self.use_forming_mesh(&mut candidate)?;
            return Ok(candidate);
        };
        self.use_mesh_of(&design)?;
        let phi = design.phi(self.mesh());
        Progress {
            multipliers: progress.multipliers,
            price: progress.price,
            corrections: progress.corrections,
            model_error: progress.model_error,
            generations: progress.generations,
            balance: progress.balance,
            ..
        } = design.progress;
        Ok(Candidate { progress, fields: Fields::at_rest(phi, self.model.analysis.zero_solution()) })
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
                self.model.take_back(&fields.phi, &mut between, &mut vec![-1.0; other.len()]);
            }
            *fields = Fields::at_rest(between, self.model.analysis.zero_solution());
        }
    }

    /// The candidate that a checkpoint holds.
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<Candidate<D>> {
        self.use_mesh_of(&snapshot)?;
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
        self.model.zones.pin(&mut phi);
        phi
    }
}
