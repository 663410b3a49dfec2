//! Format 1, and how it becomes format 2. It is released: its types are only read, and never change.

use super::format2;
use crate::mesh::Domain;
use serde::{Deserialize, Serialize};

/// The settings of its runs, which did not store them. Any other key takes today's default.
///
/// `unset` stands for no value at all. The keys beside it fill in a table that the problem does give.
const DEFAULTS: &str = r#"
mesh.refine = 0
mesh.adapt.levels = 0
level_set.wave_speed.unset = true
level_set.damping = 2.0
level_set.step_size = 0.5
level_set.gain = 1.0
level_set.max_steps = 400
level_set.penalty = 3.0
level_set.void_stiffness = 1e-3
level_set.filter = { unset = true, smoothing = 1e-4, compression = 2.0 }
level_set.initial = 1.0
level_set.previous.unset = true
level_set.material_share = "cut"
level_set.volume_control = "exact"
level_set.volume_penalty = 1.0
level_set.normalisation = "sum"
level_set.settle = true
level_set.guard = false
weights.inertia = 0.5
weights.damping = 2.0
weights.stiffness = 1.0
weights.initial.unset = true
weights.forcing = "clipped"
front.max_levels = 9
front.merge_distance = 1e-3
front.start = "neighbour"
front.aim = false
front.fresh_starts = true
solver.tolerance.unset = true
checkpoint.every_seconds = 300.0
output.evolution_every = 0
output.fitted = false
output.verify = false
"#;

fn default_max_edge(objectives: usize) -> f64 {
    if objectives == 2 { 0.04 } else { 0.15 }
}

/// The wave speed of a problem that sets none.
pub fn default_wave_speed(domain: &Domain) -> f64 {
    let length = domain.bounds.longest_side();
    let bulk = domain.measure().powf(1.0 / domain.dimension() as f64);
    (0.015 * length).min(0.022 * bulk).max(0.7 * domain.spacing()) / length
}

/// The names of a job's node columns, which this format knows only by their order.
pub fn columns(width: usize, dimension: usize) -> Vec<String> {
    let cases = width.saturating_sub(4) / (2 * dimension);
    let mut names = Vec::from(["generation", "phi", "best_phi", "previous_phi"].map(String::from));
    for field in ["displacement", "adjoint"] {
        for case in 0..cases {
            names.extend(["x", "y", "z"][..dimension].iter().map(|axis| format!("{field}/{case}/{axis}")));
        }
    }
    names.truncate(width);
    names
}

#[derive(Deserialize)]
pub struct Run {
    source: Source,
    front: Front,
}

#[derive(Deserialize)]
struct Source {
    path: std::path::PathBuf,
    text: String,
    overrides: Vec<String>,
}

impl From<Run> for format2::Run {
    fn from(Run { source: Source { path, text, overrides }, front }: Run) -> Self {
        let table = format!("{DEFAULTS}front.max_edge = {}\n", default_max_edge(front.scales.len()));
        let defaults = Some(format2::Defaults { format: 1, table });
        Self {
            source: format2::Source { path, text, overrides, defaults },
            directory: None,
            front: front.into(),
        }
    }
}

#[derive(Deserialize)]
struct Front {
    scales: Vec<f64>,
    entries: Vec<Entry>,
    batch: Vec<Job>,
    pending: Vec<bool>,
    jobs_planned: usize,
    level: usize,
    repair_passes: usize,
    levels: Vec<Level>,
    gaps: Vec<Gap>,
    ending: Option<Ending>,
}

impl From<Front> for format2::Front {
    fn from(old: Front) -> Self {
        Self {
            scales: old.scales,
            entries: old.entries.into_iter().map(Into::into).collect(),
            ranges: Vec::new(),
            batch: old.batch.into_iter().map(Into::into).collect(),
            pending: old.pending,
            jobs_planned: old.jobs_planned,
            level: old.level,
            repair_passes: old.repair_passes,
            spares: Vec::new(),
            tried: Vec::new(),
            levels: old.levels,
            gaps: old.gaps,
            ending: old.ending.map(Into::into),
        }
    }
}

#[derive(Deserialize)]
struct Entry {
    level: usize,
    weights: Vec<f64>,
    position: Vec<i64>,
    parents: Option<[usize; 2]>,
    depth: usize,
    detours: usize,
    outcome: Option<Outcome>,
    design: Option<usize>,
    sources: Vec<usize>,
    misses: usize,
}

impl From<Entry> for format2::Entry {
    fn from(old: Entry) -> Self {
        let Entry { level, weights, position, parents, depth, detours, outcome, design, sources, misses } =
            old;
        let outcome = outcome.map(Into::into);
        Self { level, weights, position, parents, depth, detours, outcome, design, sources, misses }
    }
}

#[derive(Deserialize)]
struct Outcome {
    objectives: Vec<f64>,
    constraints: Vec<f64>,
    fitted: Vec<f64>,
    volume_fraction: f64,
    steps: usize,
    status: Status,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Converged,
    MaxSteps,
    Infeasible,
    Failed,
}

impl From<Outcome> for format2::Outcome {
    fn from(Outcome { objectives, constraints, fitted, volume_fraction, steps, status }: Outcome) -> Self {
        let status = match status {
            Status::Converged => format2::Status::Converged,
            Status::MaxSteps => format2::Status::MaxSteps,
            Status::Infeasible => format2::Status::Infeasible,
            Status::Failed => format2::Status::Failed,
        };
        let model = [&objectives[..], &constraints].concat();
        Self {
            objectives,
            constraints,
            model,
            is_verified: false,
            positions: Vec::new(),
            flaws: Vec::new(),
            fitted,
            volume_fraction,
            usage: f64::MAX,
            weights: Vec::new(),
            steps,
            status,
        }
    }
}

#[derive(Deserialize)]
struct Job {
    number: usize,
    candidate: usize,
    level: usize,
    weights: Vec<f64>,
    start: Start,
    other_end: Option<usize>,
    to_beat: Option<f64>,
}

impl From<Job> for format2::Job {
    fn from(old: Job) -> Self {
        Self {
            number: old.number,
            candidate: old.candidate,
            level: old.level,
            weights: old.weights,
            aim: None,
            start: old.start,
            purpose: format2::Purpose::Plain,
            other_end: old.other_end,
            to_beat: old.to_beat,
            usage_to_beat: None,
        }
    }
}

#[derive(Deserialize)]
pub struct JobState {
    job: Job,
    ranks: usize,
    outcome: Option<Outcome>,
    progress: Option<Progress>,
}

impl From<JobState> for format2::JobState {
    fn from(JobState { job, ranks, outcome, progress }: JobState) -> Self {
        Self { job: job.into(), ranks, outcome: outcome.map(Into::into), progress: progress.map(Into::into) }
    }
}

#[derive(Deserialize)]
struct Progress {
    reference_weights: Vec<f64>,
    weights: Weights,
    from_solid: bool,
    style: Style,
    label: String,
    history: Vec<Record>,
    watch: Watch,
    converged: Option<bool>,
    levels: u32,
}

#[derive(Deserialize)]
struct Watch {
    settlings: usize,
}

impl From<Progress> for format2::Progress {
    fn from(old: Progress) -> Self {
        Self {
            reference_weights: old.reference_weights,
            weights: old.weights,
            from_solid: old.from_solid,
            stage: format2::Stage::Final,
            style: old.style,
            label: old.label,
            history: old.history,
            control: format2::Control { settlings: old.watch.settlings, safest: None },
            corrections: Vec::new(),
            model_error: None,
            converged: old.converged,
            generations: old.levels,
        }
    }
}

#[derive(Deserialize)]
pub struct Description {
    dimension: usize,
    nodes: usize,
    cells: usize,
    cases: Vec<String>,
    regions: Vec<String>,
    young: f64,
    poisson: f64,
    plane_stress: bool,
    thickness: f64,
    volume_fraction: f64,
    job: usize,
    preview: Grid,
}

impl From<Description> for format2::Description {
    fn from(old: Description) -> Self {
        Self {
            dimension: old.dimension,
            nodes: old.nodes,
            cells: old.cells,
            cases: old.cases,
            regions: old.regions,
            young: old.young,
            poisson: old.poisson,
            plane_stress: old.plane_stress,
            thickness: old.thickness,
            volume_fraction: old.volume_fraction,
            job: old.job,
            preview: old.preview,
            shape: None,
        }
    }
}

// Format 2 shares the types below.

#[derive(Serialize, Deserialize)]
pub enum Start {
    Solid,
    Afresh { style: usize },
    Handover { job: usize, candidate: usize },
    Design { job: usize, candidate: usize },
}

#[derive(Serialize, Deserialize)]
pub struct Level {
    pub level: usize,
    pub candidates: usize,
    pub edges: usize,
    pub mean_edge: f64,
    pub std_edge: f64,
    pub steps: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Gap {
    pub ends: [usize; 2],
    pub length: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Ending {
    MeanEdge,
    NoConflict,
    NothingToSplit,
    MaxLevels,
    MaxCandidates,
}

impl From<Ending> for format2::Ending {
    fn from(old: Ending) -> Self {
        match old {
            Ending::MeanEdge => Self::MeanEdge,
            Ending::NoConflict => Self::NoConflict,
            Ending::NothingToSplit => Self::NothingToSplit,
            Ending::MaxLevels => Self::MaxLevels,
            Ending::MaxCandidates => Self::MaxCandidates,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Weights {
    pub reference: Vec<f64>,
    pub current: Vec<f64>,
    pub previous: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Style {
    pub damping: f64,
    pub force: f64,
    pub pace: f64,
    pub holes: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub objectives: Vec<f64>,
    pub weights: Vec<f64>,
    pub constraints: Vec<f64>,
    pub volume_fraction: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Group {
    pub labels: Vec<String>,
    pub any_case: bool,
    pub members: Members,
}

#[derive(Serialize, Deserialize)]
pub enum Members {
    Points(Vec<u32>),
    NodeSet(Vec<u32>),
    Lines(Simplices),
    Facets(Simplices),
    Cells(Vec<u32>),
}

#[derive(Serialize, Deserialize)]
pub struct Simplices {
    pub corners: usize,
    pub nodes: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Grid {
    pub low: [f64; 3],
    pub spacing: [f64; 3],
    pub counts: [usize; 3],
}
