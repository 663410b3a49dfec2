//! Teaches the model where it underrates a peak.
//!
//! Linear cells miss a third of the stress in a tight fillet, and none along a straight member. One factor for the
//! whole design would make every member as much too thick.

use super::{Analysis, Shape, Solution};
use crate::response::larger;

/// Values are compared as the largest within so many edges, since the boundary moves on meanwhile.
const RINGS: usize = 2;
/// Below this share of the peak, a ratio is mostly noise.
const RELEVANT: f64 = 0.5;
/// The share of a fall in the factor that is taken at once. A notch that the factor has removed would else return.
const FORGETTING: f64 = 0.4;
/// The most that its logarithm rises at once, since the notch may be a passing one.
const MOST_RISE: f64 = 0.2;

impl<const D: usize> Analysis<D> {
    /// By response, the values at the nodes of which it takes the peak, if it takes one.
    pub fn profiles(&self, solution: &Solution<D>) -> impl Iterator<Item = Option<Vec<f64>>> {
        self.responses.iter().map(|response| response.profile(self.state(solution)))
    }

    /// At each node, the share by which the `shape` is beyond these bounds on the peaks of some responses, as a smooth bump.
    pub fn excess(&self, shape: &Shape<D>, bounds: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let beyond = |(response, bound): (usize, f64)| {
            Some(shape.profiles[response].as_ref()?.iter().map(|value| value / bound - 1.0).collect())
        };
        let none = vec![0.0; self.space().node_count()];
        let mut excess = bounds.filter_map(beyond).fold(none, larger);
        self.space().nodes().combine(&mut excess, f64::max);
        self.blurred(&excess)
    }

    /// Changes the amplification in `solution` so that the model's peaks match those of the design's `shape`.
    /// Returns the constraints as the model then sees them.
    pub fn calibrate(&self, solution: &mut Solution<D>, shape: &Shape<D>) -> Vec<f64> {
        let own = self.profiles(solution).flatten().reduce(larger);
        if let Some((own, verified)) = own.zip(shape.profiles.iter().flatten().cloned().reduce(larger)) {
            // The shape's values have already spread by one edge.
            let (own, verified) = (self.dilated(own, RINGS), self.dilated(verified, RINGS - 1));
            let least = RELEVANT * self.space().comm().max(verified.iter().copied().fold(0.0, f64::max));
            for ((factor, own), verified) in solution.amplification.iter_mut().zip(own).zip(verified) {
                let change = if own > 0.0 && verified > least { (verified / own).ln() } else { -*factor };
                *factor = (*factor + if change < 0.0 { FORGETTING * change } else { change.min(MOST_RISE) })
                    .clamp(0.0, 1.0);
            }
            solution.amplification = self.blurred(&solution.amplification);
        }
        self.each(solution, |response, state| response.value(state)).constraints
    }

    /// A step in the factor would draw a notch of its own.
    fn blurred(&self, values: &[f64]) -> Vec<f64> {
        let (space, mut sums) = (self.space(), vec![[0.0; 2]; values.len()]);
        for (cell, &volume) in space.volumes.iter().enumerate() {
            let sum = space.cell(cell).iter().map(|&node| values[node as usize]).sum();
            space.add_over_cell(cell, volume, [sum, (D + 1) as f64], &mut sums);
        }
        space.nodes().add_up(&mut sums);
        sums.into_iter().map(|[sum, weight]| sum / weight).collect()
    }

    fn dilated(&self, mut values: Vec<f64>, rings: usize) -> Vec<f64> {
        self.space().nodes().combine(&mut values, f64::max);
        for _ in 0..rings {
            let largest =
                |others: &[u32]| others.iter().map(|&other| values[other as usize]).fold(0.0, f64::max);
            values = self.space().pattern().iter().map(largest).collect();
            self.space().nodes().combine(&mut values, f64::max);
        }
        values
    }
}
