//! A rough guess at the jobs that a front has yet to plan. Nothing is decided by it.

use super::job::{Job, STYLES, Start};
use super::state::Front;
use super::tuning::{HALVED_LEVELS, max_candidates};
use crate::problem::FrontSettings;

/// Jobs for each new candidate, with its repairs.
const JOBS_A_CANDIDATE: f64 = 1.25;

/// The chance that a single design gains by a repair, and so gets another.
const FURTHER_REPAIR: f64 = 0.5;

impl Job {
    /// Whether it has to find its own layout, which takes several times the steps.
    pub fn is_cold(&self) -> bool {
        matches!(self.start, Start::Solid | Start::Afresh { .. })
    }
}

impl Front {
    /// The warm and the cold jobs to expect after this batch.
    pub fn jobs_ahead(&self, settings: &FrontSettings) -> [f64; 2] {
        if settings.is_single() {
            return if settings.restarts_alone { self.tries_ahead(settings) } else { [0.0; 2] };
        }
        // Each level halves the edges, which at first span the whole front.
        let (dimension, last) = (self.scales.len() as i32 - 1, self.levels.last().filter(|it| it.edges > 0));
        let (candidates, edge, level) = last
            .map_or((settings.weights.len(), std::f64::consts::SQRT_2, 1), |it| {
                (it.candidates, it.mean_edge, it.level)
            });
        let finer = (edge / settings.max_edge).min((settings.max_levels as f64 - level as f64).exp2());
        let wanted = 1.0 + (candidates as f64 - 1.0) * finer.max(1.0).powi(dimension);
        let new = (wanted.min(max_candidates(self.scales.len()) as f64) - self.entries.len() as f64).max(0.0);
        let jobs = new * if settings.repair { JOBS_A_CANDIDATE } else { 1.0 };
        let has_fresh_starts = settings.repair
            && settings.fresh_starts
            && (self.level..=settings.max_levels).contains(&HALVED_LEVELS)
            && self.repair_passes == 0
            && !self.batch.iter().any(|job| matches!(job.start, Start::Afresh { .. }));
        let fresh = if has_fresh_starts { STYLES as f64 } else { 0.0 };
        if settings.neighbour_start { [jobs, fresh] } else { [0.0, jobs + fresh] }
    }

    /// As [`Self::next_try`] plans them, with one last repair.
    fn tries_ahead(&self, settings: &FrontSettings) -> [f64; 2] {
        let (done, detours) = (self.jobs_planned, settings.detours.len());
        let cold = detours.max(1).saturating_sub(done / 2);
        let all = (2 + (2 * detours).max(1)).saturating_sub(done);
        [(all.saturating_sub(cold) as f64).max(FURTHER_REPAIR), cold as f64]
    }
}
