//! The multipliers μ of the limits that take a solve. Each weighs the gradient of G = ln usage.

use super::tuning::*;
use crate::problem::Limit;

/// A limit's usage, kept positive so that it has a logarithm.
pub fn usage(limit: &Limit, constraints: &[f64]) -> f64 {
    limit.usage(constraints).max(0.1)
}

/// The weight of each limit in an augmented Lagrangian, whose score has this `size`. The multipliers then follow G.
pub fn augment(limits: &[Limit], constraints: &[f64], multipliers: &mut [f64], size: f64) -> Vec<f64> {
    let pull = |(limit, multiplier): (&Limit, &mut f64)| {
        if limit.is_on_volume {
            return 0.0;
        }
        let excess = size * usage(limit, constraints).ln();
        let pull = (*multiplier + LIMIT_PENALTY * excess).max(0.0);
        *multiplier = (*multiplier + LIMIT_RATE * excess).clamp(0.0, 100.0 * size);
        pull
    };
    limits.iter().zip(multipliers).map(pull).collect()
}

/// Where steering has had to `hold` material back for a limit, that limit's multiplier takes some of the work over.
pub fn relieve(limits: &[Limit], constraints: &[f64], multipliers: &mut [f64], hold: f64) {
    let asking = limits.iter().zip(multipliers).filter(|(limit, _)| limit.asks_for_material());
    let tightest = asking
        .map(|(limit, multiplier)| (limit.usage(constraints), multiplier))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, multiplier)) = tightest.filter(|(usage, _)| *usage > NEAR_LIMIT) {
        *multiplier += RELIEF_RATE * hold;
    }
}

/// With nothing but volume to weigh against, only the ratios of the multipliers matter. They shift to the tightest limit.
pub fn share_out(limits: &[Limit], constraints: &[f64], multipliers: &mut [f64]) -> Vec<f64> {
    let solved = || limits.iter().enumerate().filter(|(_, limit)| !limit.is_on_volume);
    let tightest = solved().map(|(_, limit)| usage(limit, constraints)).fold(0.0, f64::max);
    let total: f64 = solved().map(|(index, _)| multipliers[index]).sum();
    let mut pulls = vec![0.0; limits.len()];
    for (index, limit) in solved() {
        let (nearness, share) = (
            usage(limit, constraints) / tightest,
            if total > 0.0 { multipliers[index] / total } else { 1.0 },
        );
        multipliers[index] = (share * nearness.powf(SHARING_POWER)).max(LEAST_SHARE);
        pulls[index] = multipliers[index];
    }
    pulls
}
