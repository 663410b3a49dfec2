//! How far the volume may move in a step. Like stopping, this sees only the history of a candidate's values.

use super::Record;
use super::tuning::*;
use crate::problem::Limit;

/// What the next step's V must lie between.
#[derive(Debug)]
pub struct Pace {
    pub least: f64,
    /// `None` leaves it to the objectives how much goes.
    pub most: Option<f64>,
    /// Whether `least` is what a limit on another value asks for.
    pub is_steered: bool,
}

/// A candidate as pacing sees it.
pub struct Pacing<'a> {
    pub limits: &'a [Limit],
    pub history: &'a [Record],
    /// V now.
    pub share: f64,
    /// The style's factor on the loss of material.
    pub rate: f64,
    pub from_solid: bool,
    pub is_least_mass: bool,
}

/// Whether a solid start has yet to lose the material that gives it a shape to work on.
fn is_opening(history: &[Record]) -> bool {
    history.len() <= LONGEST_OPENING
        && history.iter().all(|record| record.volume_fraction > OPENED_SHARE * history[0].volume_fraction)
}

impl Pacing<'_> {
    pub fn pace(&self) -> Pace {
        let share = self.share;
        let bound = |sign: f64| {
            self.limits.iter().find(|limit| limit.is_on_volume && limit.sign == sign).map(|limit| limit.bound)
        };
        let steered = self.steering().map(|change| share * (1.0 + change));
        let caps = [bound(1.0).map(|_| LOSS_OF_MESH), steered.map(|_| -STEERING_RANGE[0] * share)];
        let rate = caps.into_iter().flatten().fold(self.rate * LOSS_OF_MATERIAL * share, f64::min);

        let ceilings = [bound(1.0).map(|max| max.max(share - rate)), steered.filter(|_| self.is_least_mass)];
        let most = ceilings.into_iter().flatten().reduce(f64::min);
        let least = steered.unwrap_or(0.0).max(share - LARGEST_LOSS * rate).min(most.unwrap_or(1.0));
        let least = bound(-1.0).map_or(least, |min| least.max(min.min(share + rate)));
        Pace { least, most: most.map(|most| most.max(least)), is_steered: steered == Some(least) }
    }

    /// The share by which V should change for the limits that ask for material to be just met, if there are any.
    ///
    /// Until a solid start has opened, that is the fastest loss: a sharp corner gets round only as material goes.
    fn steering(&self) -> Option<f64> {
        let (latest, asking) = (self.history.last()?, self.limits.iter().filter(|it| it.asks_for_material()));
        let usage = asking.map(|limit| limit.usage(&latest.constraints)).reduce(f64::max)?;
        let [down, up] = STEERING_RANGE;
        Some(if self.from_solid && is_opening(self.history) {
            down
        } else {
            (STEERING_GAIN * usage.max(f64::MIN_POSITIVE).ln()).clamp(down, up)
        })
    }
}
