//! Format 3, which this version writes, and how format 2 becomes it. Only a job's progress has changed.
//!
//! To change a type that is shared with format 2, define it here and convert to it.

use super::format2;
pub use super::format2::{
    Aim, Defaults, Ending, Entry, Front, Gap, Group, Job, Level, Members, Outcome, Purpose, Record, Run,
    Simplices, Source, Spare, Stage, Start, Status, Style, Weights,
};
use serde::{Deserialize, Serialize};

/// `/state` in a job's file. Beside it, `/columns` names the columns of `/values`, and `/keys` its rows.
#[derive(Serialize, Deserialize)]
pub struct JobState {
    pub job: Job,
    pub ranks: usize,
    pub outcome: Option<Outcome>,
    pub progress: Option<Progress>,
}

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub reference_weights: Vec<f64>,
    pub weights: Weights,
    pub aim: Option<Aim>,
    pub aimed_weights: Option<Vec<f64>>,
    pub stage: Stage,
    pub style: Style,
    pub budget: Option<f64>,
    pub multipliers: Vec<f64>,
    pub descent: Descent,
    pub last_step: Option<Vec<f64>>,
    pub rounds: usize,
    pub incumbent: Option<f64>,
    pub corrections: Vec<f64>,
    pub reading: Option<Reading>,
    pub model_error: Option<f64>,
    pub label: String,
    pub history: Vec<Record>,
    pub converged: Option<bool>,
    pub generations: u32,
    pub partition: Option<Partition>,
}

#[derive(Serialize, Deserialize)]
pub struct Partition {
    pub cuts: Vec<(f64, usize)>,
}

#[derive(Serialize, Deserialize)]
pub struct Reading {
    pub values: Vec<f64>,
    pub volume_fraction: f64,
    pub age: usize,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Descent {
    pub level: usize,
    pub is_cold: bool,
    pub warm_up: usize,
    pub best: Option<(f64, Vec<f64>)>,
    pub window: Option<[f64; 2]>,
    pub idle: usize,
    #[serde(default)]
    pub flicker: f64,
    pub has_gained: bool,
    pub steps: usize,
    pub corrected: Option<(f64, usize)>,
}

impl From<format2::JobState> for JobState {
    /// A running design goes on from where it is, with a new descent and new multipliers.
    fn from(format2::JobState { job, ranks, outcome, progress }: format2::JobState) -> Self {
        let upgrade = |old: format2::Progress| Progress {
            reference_weights: old.reference_weights,
            weights: old.weights,
            aim: job.aim.as_ref().map(|aim| Aim { target: aim.target.clone(), gauge: aim.gauge.clone() }),
            aimed_weights: None,
            stage: old.stage,
            style: old.style,
            budget: None,
            multipliers: Vec::new(),
            descent: Descent {
                level: old.control.settlings.min(1),
                is_cold: old.from_solid && old.control.settlings == 0,
                ..Descent::default()
            },
            last_step: None,
            rounds: 0,
            incumbent: old.control.safest.and_then(|safest| safest.verified_merit),
            corrections: old.corrections,
            reading: None,
            model_error: old.model_error,
            label: old.label,
            history: old.history,
            converged: old.converged,
            generations: old.generations,
            partition: None,
        };
        Self { progress: progress.map(upgrade), job, ranks, outcome }
    }
}
