//! The subproblem of a step: the Lagrange multipliers with which it keeps its bounds and its trust region.
//!
//! The force of a step is a sum of the gradients of some *sources*: the values, and then the design's softening.
//! A step is linear in each source's factor, so its outcome can be predicted for any multipliers without a solve of the states.

use super::bound::{Bound, Enforcement};
use super::root::least_root;
use crate::error::Result;

/// The shares by which the design may soften and lose material in a step. The force must be able to follow.
const TRUST_REGION: [f64; 2] = [0.03, 0.025];
/// Share of the material that a limit's slack is worth that may go in a step, and the least and the most of that.
/// Growth fills fillets in, so the shape needs longer for it.
const PACING: (f64, [f64; 2]) = (0.1, [-0.008, 0.015]);
/// Share of its distance by which a step closes in on a bound that it can only predict.
const APPROACH: f64 = 0.15;
/// A multiplier grows by at most this factor and this sum in a step: that of an exact bound, so that holes open
/// where the force is least, and that of any other.
const RAMPS: [[f64; 2]; 2] = [[1.25, 0.1], [2.0, 0.3]];
/// The largest multiplier of a bound that is only predicted, and that of the trust region.
const MOST: [f64; 2] = [5.0, 50.0];
/// Gauss–Seidel sweeps over the multipliers. Each step starts from those of the last.
const SWEEPS: usize = 3;
/// Of a bound's scale: for one that is predicted, and for one that is met exactly.
const TOLERANCES: [f64; 2] = [1e-4, 1e-12];

/// What the subproblem knows of a source's gradient. It is all zero for one that takes no part.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    /// Its mean size over the material.
    pub size: f64,
    /// Its integral over the material: negative if more of that lowers the value.
    pub net: f64,
    /// Whether it counts material, so that its factor is a price.
    pub is_price: bool,
    /// Whether it is gathered in a few places, which change from step to step. It then predicts nothing.
    pub is_local: bool,
}

/// Multipliers are the mean force of a bound over that of the objective. The trust region's comes first.
pub struct Subproblem<'a> {
    pub values: &'a [f64],
    /// The factor on each value.
    pub objective: &'a [f64],
    pub bounds: &'a [Bound],
    /// By source.
    pub outlines: &'a [Outline],
    /// The factor on the trust region.
    pub radius: f64,
    /// Whether the design has yet to find its layout.
    pub is_cold: bool,
    /// Whether the larger of the price and the mean worth of material is 1, and not the objective's mean size.
    pub is_normalised: bool,
}

/// What a multiplier is to achieve: Σ `factors` × changes ≤ `change`, if that takes no more than `most`.
struct Goal {
    factors: Vec<f64>,
    change: f64,
    most: f64,
    tolerance: f64,
}

/// Whether each of the `values` needs its gradient: those of the `objective`, and of bounds that take part.
pub fn wanted(values: &[f64], objective: &[f64], bounds: &[Bound], multipliers: &[f64]) -> Vec<bool> {
    let near = bounds.iter().zip(&multipliers[1..]).filter(|&(bound, &it)| bound.takes_part(values, it));
    let rows = Vec::from_iter(near.map(|(bound, _)| &bound.factors[..]).chain([objective]));
    let is_wanted = |value: usize| rows.iter().any(|row| row.get(value).is_some_and(|&it| it != 0.0));
    (0..values.len()).map(is_wanted).collect()
}

impl Subproblem<'_> {
    /// The factor on each source in the Lagrangian.
    pub fn factors(&self, multipliers: &[f64]) -> Vec<f64> {
        let sum_up_to = |most: f64| {
            let mut sum = vec![0.0; self.outlines.len()];
            let rows = self.bounds.iter().map(|bound| &bound.factors[..]).zip(&multipliers[1..]);
            for (row, multiplier) in rows.chain([(self.objective, &1.0)]) {
                let size: f64 =
                    row.iter().zip(self.outlines).map(|(factor, it)| factor.abs() * it.size).sum();
                if size > 0.0 {
                    sum.iter_mut()
                        .zip(row)
                        .for_each(|(sum, factor)| *sum += multiplier.min(most) * factor / size);
                }
            }
            sum
        };
        // The trust region and an exact bound must be able to stop any motion, so the force can exceed its unit for them.
        let mut parts = [0.0; 2];
        for (factor, outline) in sum_up_to(MOST[0]).iter().zip(self.outlines) {
            parts[usize::from(outline.is_price)] += factor.abs() * outline.size;
        }
        let unit = if self.is_normalised { parts[0].max(parts[1]).max(f64::MIN_POSITIVE) } else { 1.0 };
        let (mut sum, softening) = (sum_up_to(f64::INFINITY), self.values.len());
        sum[softening] = multipliers[0] / self.outlines[softening].size.max(f64::MIN_POSITIVE);
        sum.into_iter().map(|factor| factor / unit).collect()
    }

    /// Finds the `multipliers` from those of the last step.
    ///
    /// `predict` takes the sources' factors. It gives the change of each source, and last the share of material gained.
    pub fn solve(
        &self,
        multipliers: &mut [f64],
        mut predict: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<()> {
        let is_exact = |&index: &usize| index > 0 && self.bounds[index - 1].enforcement == Enforcement::Exact;
        let is_volume_given = (0..multipliers.len()).filter(is_exact).any(|index| multipliers[index] > 0.0);
        let mut goals = vec![self.trust_goals(is_volume_given)];
        for (bound, multiplier) in self.bounds.iter().zip(&mut multipliers[1..]) {
            let (excess, last) = (bound.excess(self.values), *multiplier);
            goals.push(match bound.enforcement {
                Enforcement::Lagrangian { penalty } => {
                    *multiplier = (last + penalty * (bound.value(self.values) - bound.limit)).max(0.0);
                    Vec::new()
                }
                _ if !bound.takes_part(self.values, last) => Vec::new(),
                Enforcement::Exact => self.exact_goals(bound, last),
                Enforcement::Linearised if !self.is_local(bound) => {
                    vec![self.goal(bound, -APPROACH * excess, ramp(last, 1).min(MOST[0]))]
                }
                // With neither a prediction nor material to spend, it integrates its excess.
                Enforcement::Linearised if is_volume_given || self.elasticity(bound).is_none() => {
                    let step = excess.clamp(-PACING.0, PACING.0) * (last + RAMPS[1][1]);
                    *multiplier = (last + step).clamp(0.0, MOST[0]);
                    Vec::new()
                }
                Enforcement::Linearised => {
                    vec![self.loss_goal(pace(excess).min(PACING.1[1]), ramp(last, 1).min(MOST[0]))]
                }
            });
        }
        // The augmented Lagrangian swings too far for any trust region.
        if self.bounds.iter().any(|bound| matches!(bound.enforcement, Enforcement::Lagrangian { .. })) {
            goals[0].clear();
        }
        // Material that a limit holds back goes where that limit wants it, and only the rest where the design is softest.
        if self.bounds.iter().any(|bound| self.is_local(bound) || self.elasticity(bound).is_some()) {
            multipliers[0] = 0.0;
        }
        let open = (0..goals.len()).rev().filter(|&index| !goals[index].is_empty());
        let (exact, predicted): (Vec<usize>, Vec<usize>) = open.partition(is_exact);
        let mut sweep = |indices: &[usize]| -> Result<bool> {
            let before = multipliers.to_vec();
            for &index in indices {
                let (guess, mut least) = (multipliers[index], 0.0);
                for goal in &goals[index] {
                    let excess = |multiplier: f64| {
                        multipliers[index] = multiplier;
                        let changes = predict(&self.factors(multipliers))?;
                        Ok(goal.factors.iter().zip(changes).map(|(a, b)| a * b).sum::<f64>() - goal.change)
                    };
                    let start = if least > 0.0 { least } else { guess };
                    let reach = 0.05 * (start + RAMPS[0][1]);
                    least =
                        least_root(excess, [least, goal.most.max(least)], (start, reach), goal.tolerance)?;
                }
                multipliers[index] = least;
            }
            Ok(before != multipliers)
        };
        // What can be met exactly has the last word.
        sweep(&exact)?;
        for _ in 0..SWEEPS {
            if !sweep(&predicted)? {
                break;
            }
            sweep(&exact)?;
        }
        Ok(())
    }

    fn is_local(&self, bound: &Bound) -> bool {
        bound.factors.iter().zip(self.outlines).any(|(&factor, outline)| outline.is_local && factor != 0.0)
    }

    /// The share of a limit's scale by which a share more of all material would ease it, if that would.
    fn elasticity(&self, bound: &Bound) -> Option<f64> {
        let net: f64 = bound.factors.iter().zip(self.outlines).map(|(factor, it)| factor * it.net).sum();
        // The size of a local gradient says nothing.
        let size =
            if self.is_local(bound) { 1.0 } else { (-net / bound.scale(self.values)).clamp(PACING.0, 1.0) };
        (bound.is_limit && bound.enforcement == Enforcement::Linearised && net < 0.0).then_some(size)
    }

    /// Both are met by stiffening, which holds material where it carries most.
    fn trust_goals(&self, is_volume_given: bool) -> Vec<Goal> {
        let [softening, loss] = TRUST_REGION.map(|share| self.radius * share);
        // A design that begins beyond a limit may get within it only as material goes, as at a sharp corner.
        let least = if self.is_cold { PACING.1[1] / 3.0 } else { f64::MIN };
        let paced =
            |bound: &Bound| Some(pace(bound.excess(self.values) / self.elasticity(bound)?).max(least));
        let paces = self.bounds.iter().filter(|_| !is_volume_given).filter_map(paced);
        let softening = Goal {
            factors: self.unit_row(0, 1.0),
            change: softening,
            most: MOST[1],
            tolerance: TOLERANCES[0],
        };
        vec![softening, self.loss_goal(paces.fold(loss, f64::min), MOST[1])]
    }

    fn exact_goals(&self, bound: &Bound, last: f64) -> Vec<Goal> {
        let (excess, any) = (bound.excess(self.values), MOST[1].powi(2));
        match excess <= TRUST_REGION[1] {
            true => vec![self.goal(bound, -excess, any)],
            false => vec![self.goal(bound, -excess, ramp(last, 0)), self.goal(bound, 0.0, any)],
        }
    }

    /// The `change` is a share of the bound's scale.
    fn goal(&self, bound: &Bound, change: f64, most: f64) -> Goal {
        let scale = bound.scale(self.values);
        Goal {
            factors: bound.factors.iter().map(|factor| factor / scale).collect(),
            change: change.max(-TRUST_REGION[1]),
            most,
            tolerance: TOLERANCES[usize::from(bound.enforcement == Enforcement::Exact)],
        }
    }

    fn loss_goal(&self, change: f64, most: f64) -> Goal {
        Goal { factors: self.unit_row(1, -1.0), change, most, tolerance: TOLERANCES[0] }
    }

    /// A row with only this entry after those of the values.
    fn unit_row(&self, after: usize, entry: f64) -> Vec<f64> {
        let mut row = vec![0.0; self.values.len() + after + 1];
        row[self.values.len() + after] = entry;
        row
    }
}

fn ramp(last: f64, kind: usize) -> f64 {
    RAMPS[kind][0] * last + RAMPS[kind][1]
}

/// The share of its material that a design may lose in a step, at this `excess` over a limit.
fn pace(excess: f64) -> f64 {
    (-PACING.0 * excess).max(PACING.1[0])
}
