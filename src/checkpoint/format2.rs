//! Format 2: the JSON in each file. The live types say what the fields mean.
//!
//! It is released. Format 3 shares most of its types, and has only added variants to them.

pub use super::format1::{Gap, Grid, Group, Level, Members, Record, Simplices, Start, Style, Weights};
use serde::{Deserialize, Serialize};

/// `/state` in `run.h5`.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub source: Source,
    pub directory: Option<std::path::PathBuf>,
    pub front: Front,
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub path: std::path::PathBuf,
    pub text: String,
    pub overrides: Vec<String>,
    pub defaults: Option<Defaults>,
}

#[derive(Serialize, Deserialize)]
pub struct Defaults {
    pub format: u32,
    pub table: String,
}

#[derive(Serialize, Deserialize)]
pub struct Front {
    pub scales: Vec<f64>,
    pub ranges: Vec<[f64; 2]>,
    pub entries: Vec<Entry>,
    pub batch: Vec<Job>,
    pub pending: Vec<bool>,
    pub jobs_planned: usize,
    pub level: usize,
    pub repair_passes: usize,
    pub spares: Vec<Spare>,
    pub tried: Vec<[Vec<f64>; 2]>,
    pub levels: Vec<Level>,
    pub gaps: Vec<Gap>,
    pub ending: Option<Ending>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    MeanEdge,
    NoConflict,
    NothingToSplit,
    MaxLevels,
    MaxCandidates,
    /// Since format 3.
    Request,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub level: usize,
    pub weights: Vec<f64>,
    pub position: Vec<i64>,
    pub parents: Option<[usize; 2]>,
    pub depth: usize,
    pub detours: usize,
    pub outcome: Option<Outcome>,
    pub design: Option<usize>,
    pub sources: Vec<usize>,
    pub misses: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Aim {
    pub target: Vec<f64>,
    pub gauge: Vec<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
pub struct Spare {
    pub job: usize,
    pub candidate: usize,
    pub weights: Vec<f64>,
    pub objectives: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub number: usize,
    pub candidate: usize,
    pub level: usize,
    pub weights: Vec<f64>,
    pub aim: Option<Aim>,
    pub start: Start,
    pub purpose: Purpose,
    pub other_end: Option<usize>,
    pub to_beat: Option<f64>,
    pub usage_to_beat: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    Plain,
    Detour,
    Finish,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub objectives: Vec<f64>,
    pub constraints: Vec<f64>,
    pub model: Vec<f64>,
    pub is_verified: bool,
    pub positions: Vec<Option<[f64; 3]>>,
    pub fitted: Vec<f64>,
    pub flaws: Vec<f64>,
    pub volume_fraction: f64,
    pub usage: f64,
    pub weights: Vec<f64>,
    pub steps: usize,
    pub status: Status,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Converged,
    MaxSteps,
    Infeasible,
    /// Since format 3.
    Unverified,
    Broken,
    Failed,
}

/// `/state` in a job's file. Beside it, `/columns` names the columns of `/values`, and `/keys` its rows.
#[derive(Deserialize)]
pub struct JobState {
    pub job: Job,
    pub ranks: usize,
    pub outcome: Option<Outcome>,
    pub progress: Option<Progress>,
}

/// Its other fields were the state of that release's optimiser.
#[derive(Deserialize)]
pub struct Progress {
    pub reference_weights: Vec<f64>,
    pub weights: Weights,
    pub from_solid: bool,
    pub stage: Stage,
    pub style: Style,
    pub corrections: Vec<f64>,
    pub model_error: Option<f64>,
    pub label: String,
    pub history: Vec<Record>,
    pub control: Control,
    pub converged: Option<bool>,
    pub generations: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    Relaxed,
    /// Since format 3.
    Opening,
    Coarse,
    Final,
}

#[derive(Deserialize)]
pub struct Control {
    pub settlings: usize,
    pub safest: Option<Safest>,
}

#[derive(Deserialize)]
pub struct Safest {
    pub verified_merit: Option<f64>,
}

/// `/description` in a candidate's file.
#[derive(Serialize, Deserialize)]
pub struct Description {
    pub dimension: usize,
    pub nodes: usize,
    pub cells: usize,
    pub cases: Vec<String>,
    pub regions: Vec<String>,
    pub young: f64,
    pub poisson: f64,
    pub plane_stress: bool,
    pub thickness: f64,
    pub volume_fraction: f64,
    pub job: usize,
    pub preview: Grid,
    pub shape: Option<ShapeDescription>,
}

#[derive(Serialize, Deserialize)]
pub struct ShapeDescription {
    pub nodes: usize,
    pub cells: usize,
    pub peaks: Vec<String>,
}
