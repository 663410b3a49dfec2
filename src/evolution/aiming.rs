//! Holds a design to its aim. The weights follow the miss, as the multiplier of a bound would, and a volume is met exactly.

use super::oscillator::Weights;
use super::pacing::Pace;
use super::tuning::{DAMPING_FACTOR, LOSS_OF_MATERIAL, LOSS_OF_MESH, MOST_SETTLINGS};
use super::{Control, Optimiser, Progress, Values};
use crate::front::Aim;

/// Share of the way to a bound within which a design is left alone. The rest is room for what it does unsteered.
const FREE_PLAY: f64 = 0.5;
/// Half widths of the aim. A larger miss pushes no harder, since the design cannot move any faster.
const LARGEST_MISS: f64 = 2.0;
/// Logarithm of a weight for each half width of miss: at once, which holds a design on a concave stretch, and a step.
const GAINS: [f64; 2] = [0.3, 0.03];
/// The miss that a λ of 1 stands for, where the volume is held and so never misses.
const MISS_OF_PRICE: f64 = 2.0;
/// The most by which an aim moves the logarithm of a weight for good. Pushed further, a design only sheds a member.
const LARGEST_LEAN: f64 = 2.5;
/// Share of the mesh. An aim asks for no less designed material, as it would where solid regions take all that it allows.
const LEAST_SHARE: f64 = 0.05;

impl Progress {
    /// The weights at which the design rests, if an aim has moved them.
    pub fn aimed_weights(&self) -> Option<Vec<f64>> {
        let lean = &self.control.lean;
        lean.iter().any(|&lean| lean != 0.0).then(|| leaning(&self.reference_weights, |axis| lean[axis]))
    }
}

impl Control {
    /// How far a design with these `objectives` is off its aim.
    pub fn miss(&self, objectives: &[f64]) -> f64 {
        self.aim.as_ref().map_or(0.0, |aim| aim.miss(objectives))
    }

    /// Whether the weights have given way to the aim as far as they can.
    pub(super) fn has_leant_fully(&self) -> bool {
        self.lean.iter().any(|lean| lean.abs() >= LARGEST_LEAN)
    }
}

/// `weights`, with `lean` added to their logarithms.
fn leaning(weights: &[f64], lean: impl Fn(usize) -> f64) -> Vec<f64> {
    let leant = || weights.iter().enumerate().map(|(axis, weight)| weight * lean(axis).exp());
    let sum: f64 = leant().sum();
    leant().map(|weight| weight / sum).collect()
}

impl<const D: usize> Optimiser<D> {
    /// Moves the point about which the weights swing, by how far the design with these `objectives` is off its aim.
    pub(super) fn follow_aim(&self, progress: &mut Progress, objectives: &[f64]) {
        let Control { aim, lean, opened, since, settlings, .. } = &mut progress.control;
        // A solid start is far from any aim until it has opened.
        let Some(aim) = aim.as_ref().filter(|_| *opened || !progress.from_solid) else { return };
        let (direction, distance) = aim.offset(objectives);
        // Between two settled designs little is left to gain, and with light damping it would flicker out of its bounds again.
        let is_first_motion = !progress.from_solid && *since == 0 && *settlings == 0;
        // A volume is within them by force, before the shape has followed.
        let has_followed = progress.history.is_empty() || self.aimed_volume(aim).is_none();
        if is_first_motion && has_followed && distance <= 1.0 && self.is_shaped_by_stiffness() {
            progress.damping *= DAMPING_FACTOR * DAMPING_FACTOR;
            *settlings = MOST_SETTLINGS;
        }
        let (push, at_once) = match self.aimed_volume(aim) {
            // λ holds the volume to its bounds, and passes that work on to the weights.
            Some(axis) if (0.99 * FREE_PLAY..=1.0).contains(&distance) => {
                (MISS_OF_PRICE * progress.price * direction[axis], 0.0)
            }
            Some(_) => (0.0, 0.0),
            None => (distance - FREE_PLAY, GAINS[0]),
        };
        let push = push.clamp(0.0, LARGEST_MISS);
        lean.resize(objectives.len(), 0.0);
        for (lean, part) in lean.iter_mut().zip(&direction) {
            *lean = (*lean + GAINS[1] * push * part).clamp(-LARGEST_LEAN, LARGEST_LEAN);
        }
        let weights =
            leaning(&progress.reference_weights, |axis| lean[axis] + at_once * push * direction[axis]);
        progress.weights.reference = Weights::new(&weights, &weights).reference;
    }

    /// Narrows a step's `pace` towards a volume that is aimed at. The problem's own limits come first.
    pub(super) fn pace_to_aim(&self, progress: &Progress, values: &Values, pace: Pace) -> Pace {
        let aimed = progress.control.aim.as_ref().and_then(|aim| Some((aim, self.aimed_volume(aim)?)));
        let Some((aim, axis)) = aimed.filter(|_| values.volume_fraction > 0.0) else { return pace };
        let (share, value) = (values.designed_share, values.responses.objectives[axis]);
        let rate = LOSS_OF_MESH.min(LOSS_OF_MATERIAL * share);
        let [low, high] = [-FREE_PLAY, FREE_PLAY].map(|offset| {
            let bound = aim.target[axis] + offset / aim.gauge[axis][axis];
            (share + (bound / value - 1.0) * values.volume_fraction).max(LEAST_SHARE)
        });
        let least = low.min(share + rate).min(pace.most.unwrap_or(1.0)).max(pace.least);
        let most = high.max(share - rate).min(pace.most.unwrap_or(1.0)).max(least);
        Pace { least, most: Some(most), is_steered: pace.is_steered && least == pace.least }
    }

    /// The objective that `aim` bounds, if that is a volume or a mass.
    fn aimed_volume(&self, aim: &Aim) -> Option<usize> {
        aim.axis().filter(|&axis| self.model.analysis.responses[axis].is_geometric())
    }
}
