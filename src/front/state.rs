//! The front's state.

use super::job::{Job, Outcome};
use super::lattice::Position;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Front {
    /// J*.
    pub scales: Vec<f64>,
    /// The stretch of each objective that is wanted. An open end is the largest number, which JSON can hold.
    pub ranges: Vec<[f64; 2]>,
    /// Indexed by candidate id.
    pub entries: Vec<Entry>,
    pub batch: Vec<Job>,
    /// For each job of the batch, whether it is still to be recorded.
    pub pending: Vec<bool>,
    pub jobs_planned: usize,
    pub level: usize,
    /// Those planned in this level.
    pub repair_passes: usize,
    /// In the order of their jobs.
    pub spares: Vec<Spare>,
    /// The objectives at the ends of each stretch that a job was aimed into.
    pub tried: Vec<[Vec<f64>; 2]>,
    pub levels: Vec<Level>,
    pub gaps: Vec<Gap>,
    pub ending: Option<Ending>,
}

/// All that is known of one candidate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub level: usize,
    pub weights: Vec<f64>,
    /// Empty unless its weights are initial ones, or come from halving those.
    pub position: Position,
    /// The edge whose midpoint this is.
    pub parents: Option<[usize; 2]>,
    /// The halvings that led here, and how many of them were of edges with an infeasible end.
    pub depth: usize,
    pub detours: usize,
    pub outcome: Option<Outcome>,
    /// The job whose design it holds.
    pub design: Option<usize>,
    /// The designs that it has started from.
    pub sources: Vec<usize>,
    /// Jobs since the last that gave it a feasible design.
    pub misses: usize,
}

/// A feasible design of this level that no candidate holds: a retry has replaced it, or was no better.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spare {
    pub job: usize,
    pub candidate: usize,
    pub weights: Vec<f64>,
    pub objectives: Vec<f64>,
}

/// The front at the end of a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Level {
    pub level: usize,
    /// Of this level and those before, like `steps`.
    pub candidates: usize,
    /// Edges between feasible designs. With none, their mean and deviation are zero.
    pub edges: usize,
    pub mean_edge: f64,
    pub std_edge: f64,
    pub steps: usize,
}

/// A long edge that is no longer split.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gap {
    pub ends: [usize; 2],
    pub length: f64,
}

/// Why a front is finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    MeanEdge,
    NoConflict,
    NothingToSplit,
    MaxLevels,
    MaxCandidates,
    /// It was cut short, and keeps its open jobs for a later launch.
    Request,
}

impl Ending {
    pub fn reason(self) -> &'static str {
        match self {
            Self::MeanEdge => "the designs are as close together as front.max_edge asks",
            Self::NoConflict => "one design is the best in every objective",
            Self::NothingToSplit => "nothing is left to try",
            Self::MaxLevels => "front.max_levels is reached",
            Self::MaxCandidates => "the limit on candidates for this many objectives is reached",
            Self::Request => "--finish asked for it",
        }
    }
}

impl Entry {
    pub fn feasible(&self) -> Option<&Outcome> {
        self.outcome.as_ref().filter(|outcome| outcome.status.is_feasible())
    }
}
