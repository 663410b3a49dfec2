//! What the front asks to have solved, and what it hears back.

use super::aim::Aim;
use crate::score::Score;
use serde::{Deserialize, Serialize};

/// The number of ways to start afresh.
pub const STYLES: usize = 4;
/// A design with no more than this volume fraction is empty.
pub const NO_MATERIAL: f64 = 1e-9;

/// One optimisation: a new candidate, or another try at an old one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    /// Counts the run's jobs from 0, and names the design that this one yields.
    pub number: usize,
    pub candidate: usize,
    pub level: usize,
    /// The reference weights w*.
    pub weights: Vec<f64>,
    /// Bounds on where the design may end. The weights then give way as far as those need.
    pub aim: Option<Aim>,
    pub start: Start,
    pub purpose: Purpose,
    /// The job whose design is at the other end of a new candidate's edge. The start may lie between the two.
    pub other_end: Option<usize>,
    /// The score of the feasible design that the candidate already has.
    pub to_beat: Option<f64>,
    /// The [`Outcome::usage`] of the design that the candidate has, if that is not feasible.
    pub usage_to_beat: Option<f64>,
}

/// A job before it has a number and a candidate.
pub(super) struct Order {
    pub weights: Vec<f64>,
    pub aim: Option<Aim>,
    pub start: Start,
    pub purpose: Purpose,
    pub other_end: Option<usize>,
}

impl Order {
    pub fn new(weights: Vec<f64>, start: Start) -> Self {
        Self { weights, aim: None, start, purpose: Purpose::Plain, other_end: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Purpose {
    Plain,
    /// Its design is only a start for the next job, and never the candidate's.
    Detour,
    /// It repairs a single design from itself, and is quicker to take a finer mesh.
    Finish,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Start {
    Solid,
    /// From the start again, in one of [`STYLES`] other ways that may open other holes.
    Afresh {
        style: usize,
    },
    /// The design that `job` gave to `candidate`, taken over as it is, with no step.
    Handover {
        job: usize,
        candidate: usize,
    },
    /// The design that `job` gave to `candidate`.
    Design {
        job: usize,
        candidate: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// Finite; empty for a failed job, like `constraints`.
    pub objectives: Vec<f64>,
    pub constraints: Vec<f64>,
    /// The optimiser's own values of both, end to end.
    pub model: Vec<f64>,
    /// Whether `objectives` and `constraints` are those of the exported shape. If not, they are the optimiser's.
    pub is_verified: bool,
    /// In the order of `model`, where each value that is a peak lies. It may be empty.
    pub positions: Vec<Option<[f64; 3]>>,
    /// The objectives on a mesh fitted to the boundary; empty unless computed.
    pub fitted: Vec<f64>,
    /// The share of its export that breaks each limit of manufacture.
    pub flaws: Vec<f64>,
    pub volume_fraction: f64,
    /// The most that it uses of any limit. A broken design counts as further off than any whole one.
    pub usage: f64,
    /// Where an aim has moved the weights; empty if it has not.
    pub weights: Vec<f64>,
    pub steps: usize,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Converged,
    MaxSteps,
    Infeasible,
    /// Verification was wanted and not done, so it is not known to keep its limits.
    Unverified,
    /// Some load is joined to no support.
    Broken,
    Failed,
}

impl Status {
    pub fn is_feasible(self) -> bool {
        matches!(self, Self::Converged | Self::MaxSteps)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::MaxSteps => "max-steps",
            Self::Infeasible => "infeasible",
            Self::Unverified => "unverified",
            Self::Broken => "broken",
            Self::Failed => "failed",
        }
    }
}

impl Outcome {
    pub fn failed(steps: usize) -> Self {
        let (objectives, constraints, model, positions, fitted, flaws, weights) = Default::default();
        let (is_verified, volume_fraction, status) = (false, 0.0, Status::Failed);
        Self {
            objectives,
            constraints,
            model,
            is_verified,
            positions,
            fitted,
            flaws,
            volume_fraction,
            usage: f64::MAX,
            weights,
            steps,
            status,
        }
    }

    pub fn score(&self, weights: &[f64], scales: &[f64]) -> f64 {
        Score::of(&self.objectives, weights, scales).value
    }

    pub fn score_size(&self, weights: &[f64], scales: &[f64]) -> f64 {
        Score::of(&self.objectives, weights, scales).size
    }
}

impl Job {
    /// Whether the two take the same steps. What their designs have to beat may differ.
    pub fn is_same_work(&self, other: &Self) -> bool {
        *self == Self { to_beat: self.to_beat, usage_to_beat: self.usage_to_beat, ..other.clone() }
    }

    /// Whether `outcome` becomes the candidate's design.
    pub fn accepts(&self, outcome: &Outcome, scales: &[f64]) -> bool {
        match (outcome.status, self.to_beat) {
            _ if self.purpose == Purpose::Detour => false,
            (status, Some(score)) => status.is_feasible() && outcome.score(&self.weights, scales) < score,
            (Status::Failed, None) => false,
            (status, None) => {
                status.is_feasible() || self.usage_to_beat.is_none_or(|usage| outcome.usage < usage)
            }
        }
    }
}
