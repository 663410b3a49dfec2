//! Holds a design to its aim. The weights follow the miss, as the multiplier of a bound would, and a volume is met exactly.

use super::oscillator::Weights;
use super::pacing::Pace;
use super::tuning::{LOSS_OF_MATERIAL, LOSS_OF_MESH};
use super::{Optimiser, Progress, Values};
use crate::front::Aim;

/// Share of the way to a bound within which a design is left alone. The rest is room for what it does unsteered.
const FREE_PLAY: f64 = 0.5;
/// Half widths of the aim. A larger miss pushes no harder, since the design cannot move any faster.
const LARGEST_MISS: f64 = 2.0;
/// Logarithm of a weight for each half width of miss: at once, which holds a design on a concave stretch, and a step.
const GAINS: [f64; 2] = [0.3, 0.03];
/// The miss that a λ of 1 stands for, where the volume is held and so never misses.
const MISS_OF_PRICE: f64 = 2.0;
/// The most by which an aim moves the logarithm of a weight for good. Beyond it the other objectives count for nothing.
const LARGEST_LEAN: f64 = 5.0;
/// Share of the mesh. An aim asks for no less designed material, as it would where solid regions take all that it allows.
const LEAST_SHARE: f64 = 0.05;

impl Progress {
    /// The weights at which the design rests, if an aim has moved them.
    pub fn aimed_weights(&self) -> Option<Vec<f64>> {
        let aim = self.control.aim.as_ref().filter(|_| self.control.lean != 0.0)?;
        Some(leaning(&self.reference_weights, aim, self.control.lean))
    }
}

/// `weights`, with more on the objectives that grow along the aim's direction.
fn leaning(weights: &[f64], aim: &Aim, lean: f64) -> Vec<f64> {
    let leant = || weights.iter().zip(&aim.direction).map(|(weight, unit)| weight * (lean * unit).exp());
    let sum: f64 = leant().sum();
    leant().map(|weight| weight / sum).collect()
}

impl<const D: usize> Optimiser<D> {
    /// Moves the point about which the weights swing, by how far the design with these `objectives` is off its aim.
    pub(super) fn follow_aim(&self, progress: &mut Progress, objectives: &[f64]) {
        let control = &mut progress.control;
        // A solid start is far from any aim until it has opened.
        let Some(aim) = control.aim.as_ref().filter(|_| control.opened || !progress.from_solid) else {
            return;
        };
        let offset = aim.offset(objectives);
        let (push, at_once) = match self.aimed_volume(aim) {
            // λ holds the volume to its bounds, and passes that work on to the weights.
            Some(_) if offset.abs() > 0.99 * FREE_PLAY => (MISS_OF_PRICE * progress.price, 0.0),
            Some(_) => (0.0, 0.0),
            None => (offset - offset.clamp(-FREE_PLAY, FREE_PLAY), GAINS[0]),
        };
        let push = push.clamp(-LARGEST_MISS, LARGEST_MISS);
        control.lean = (control.lean + GAINS[1] * push).clamp(-LARGEST_LEAN, LARGEST_LEAN);
        let weights = leaning(&progress.reference_weights, aim, control.lean + at_once * push);
        progress.weights.reference = Weights::new(&weights, &weights).reference;
    }

    /// Narrows a step's `pace` towards a volume that is aimed at. The problem's own limits come first.
    pub(super) fn pace_to_aim(&self, progress: &Progress, values: &Values, pace: Pace) -> Pace {
        let aimed = progress.control.aim.as_ref().and_then(|aim| Some((aim, self.aimed_volume(aim)?)));
        let Some((aim, axis)) = aimed.filter(|_| values.volume_fraction > 0.0) else { return pace };
        let (share, objectives) = (values.designed_share, &values.responses.objectives);
        let offset_by_share = aim.factors[axis] * objectives[axis] / values.volume_fraction;
        let rate = LOSS_OF_MESH.min(LOSS_OF_MATERIAL * share);
        let [low, high] = [-FREE_PLAY, FREE_PLAY]
            .map(|bound| (share + (bound - aim.offset(objectives)) / offset_by_share).max(LEAST_SHARE));
        let least = low.min(share + rate).min(pace.most.unwrap_or(1.0)).max(pace.least);
        let most = high.max(share - rate).min(pace.most.unwrap_or(1.0)).max(least);
        Pace { least, most: Some(most), is_steered: pace.is_steered && least == pace.least }
    }

    /// The objective that `aim` bounds, if that is a volume or a mass.
    fn aimed_volume(&self, aim: &Aim) -> Option<usize> {
        aim.axis().filter(|&axis| self.model.analysis.responses[axis].is_geometric())
    }
}
