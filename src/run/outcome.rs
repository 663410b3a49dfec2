//! What the front hears of a final design: its values, and whether it is feasible.

use crate::candidate::{Assessment, Evolution, Progress};
use crate::front::{NO_MATERIAL, Outcome, Status};

pub fn of<const D: usize>(
    evolution: &Evolution<D>,
    progress: &Progress,
    assessment: &Assessment<D>,
) -> Outcome {
    let (problem, volume_fraction) = (&evolution.model.problem, assessment.model.volume_fraction);
    let usages = problem.limits().into_iter().map(|limit| limit.usage(&assessment.reported.constraints));
    // No material leaves no shape to solve, and no error in the model.
    let is_exact = problem.output.verify && volume_fraction <= NO_MATERIAL && !assessment.is_broken();
    let is_verified = assessment.shape().is_some() || is_exact;
    Outcome {
        objectives: assessment.reported.objectives.clone(),
        constraints: assessment.reported.constraints.clone(),
        model: assessment.model.responses.iter().collect(),
        is_verified,
        positions: assessment.positions.clone(),
        flaws: assessment.flaws.clone(),
        fitted: Vec::new(),
        volume_fraction,
        usage: if assessment.is_broken() { f64::MAX } else { usages.fold(0.0, f64::max) },
        weights: progress.aimed_weights.clone().unwrap_or_default(),
        steps: progress.history.len(),
        status: match progress.converged {
            _ if assessment.is_broken() => Status::Broken,
            _ if problem.output.verify && !is_verified => Status::Unverified,
            _ if !evolution.keeps_limits(assessment) => Status::Infeasible,
            Some(true) => Status::Converged,
            _ => Status::MaxSteps,
        },
    }
}
