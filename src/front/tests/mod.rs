//! The front driven by analytic objectives.

mod aiming;
mod geometry;
mod machine;
mod shapes;

use super::state::Ending;
use super::*;
use crate::problem::FrontSettings;

/// The default settings of a problem file.
fn settings(objectives: usize) -> FrontSettings {
    let other = 0.1f64.min(0.5 / objectives as f64);
    let own = 1.0 - other * (objectives - 1) as f64;
    let corner = |index| (0..objectives).map(|axis| if axis == index { own } else { other }).collect();
    FrontSettings {
        weights: (0..objectives).map(corner).collect(),
        max_edge: if objectives == 2 { 0.04 } else { 0.15 },
        max_levels: 16,
        merge_distance: 1e-3,
        neighbour_start: true,
        repair: true,
        fresh_starts: true,
        restarts_alone: false,
        detours: Vec::new(),
        aims: true,
        ranges: Vec::new(),
        volume: None,
        lightest: None,
    }
}

fn outcome(objectives: Vec<f64>) -> Outcome {
    let status = Status::Converged;
    Outcome { objectives, volume_fraction: 0.5, status, ..Outcome::failed(10) }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The point with the least weighted sum in a ball about the origin.
fn ball(weights: &[f64], radius: f64) -> Vec<f64> {
    weights.iter().map(|weight| -radius * weight / dot(weights, weights).sqrt()).collect()
}

/// Runs `front` to its end, and returns the jobs that it asked for.
fn finish(front: &mut Front, settings: &FrontSettings, solve: impl Fn(&Job) -> Outcome) -> Vec<Job> {
    let mut jobs = Vec::new();
    loop {
        for job in front.batch().to_vec() {
            front.record(job.number, solve(&job));
            jobs.push(job);
        }
        if !front.advance(settings).unwrap() {
            return jobs;
        }
        assert!(!front.batch().is_empty());
    }
}

fn run(settings: &FrontSettings, solve: impl Fn(&Job) -> Outcome) -> (Front, Vec<Job>) {
    let mut front = Front::new(settings, vec![1.0; settings.weights[0].len()]);
    let jobs = finish(&mut front, settings, solve);
    (front, jobs)
}
