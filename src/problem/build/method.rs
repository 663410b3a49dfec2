//! The settings of the level set, the weights and the front.

use super::{Builder, first_repeat};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Either, Field, File, NonNegative, Start};
use crate::problem::{
    Filter, FrontSettings, InitialField, LevelSet, Normalisation, Oscillator, VolumeControl,
};

/// Weights that were typed with six digits are this close to what was meant.
const SLACK: f64 = 1e-6;

impl Builder<'_> {
    pub(super) fn level_set(&mut self, given: &file::LevelSet) -> LevelSet {
        let field = |field: &Field| match field {
            Either::Plain(level) => InitialField::Uniform(level.0),
            Either::Nested(pattern) => InitialField::Holes(pattern.holes.0),
        };
        let wave_speed = given.wave_speed.as_ref().map(|speed| match speed {
            Either::Plain(speed) => [speed.0; 3],
            Either::Nested(speeds) => {
                let speeds = self.per_axis("level_set.wave_speed", speeds);
                std::array::from_fn(|axis| speeds[axis.min(speeds.len() - 1)].0)
            }
        });
        LevelSet {
            wave_speed,
            damping: given.damping.0,
            step_size: given.step_size.0,
            gain: given.gain.0,
            max_steps: given.max_steps.0 as usize,
            penalty: given.penalty.0,
            void_stiffness: given.void_stiffness.0,
            filter: given
                .filter
                .as_ref()
                .map(|it| Filter { smoothing: it.smoothing.0, compression: it.compression.0 }),
            initial: field(&given.initial),
            previous: given.previous.as_ref().map(field),
            material_share: given.material_share,
            volume_control: match given.volume_control {
                file::VolumeControl::Exact => VolumeControl::Exact,
                file::VolumeControl::AugmentedLagrangian => {
                    VolumeControl::AugmentedLagrangian { penalty: given.volume_penalty.0 }
                }
            },
            normalisation: given.normalisation,
            guard: given.guard,
            settle: given.settle,
        }
    }
}

pub fn oscillator(given: &file::Weights, objectives: usize) -> Checked<Oscillator> {
    let (inertia, damping, stiffness) = (given.inertia.0, given.damping.0, given.stiffness.0);
    ensure(inertia + damping + stiffness > 0.0, "weights", "needs some inertia, damping or stiffness")?;
    let initial = given.initial.as_ref().map(|initial| weights("weights.initial", initial, objectives));
    Ok(Oscillator { inertia, damping, stiffness, initial: initial.transpose()?, forcing: given.forcing })
}

pub fn front(file: &File) -> Checked<FrontSettings> {
    let (given, objectives) = (&file.front, file.objective.len());
    let minimises_sum = file.level_set.normalisation == Normalisation::Sum;
    let repair = given.repair.unwrap_or(minimises_sum);
    let cause = r#"compares weighted sums, which level_set.normalisation = "each" does not minimise"#;
    ensure(minimises_sum || !repair, "front.repair", cause)?;
    Ok(FrontSettings {
        weights: match &given.weights {
            Some(lists) => reference_weights(lists, objectives)?,
            None => default_weights(objectives),
        },
        max_edge: given.max_edge.map_or(if objectives == 2 { 0.04 } else { 0.15 }, |edge| edge.0),
        max_levels: given.max_levels.0 as usize,
        merge_distance: given.merge_distance.0,
        neighbour_start: given.start == Start::Neighbour,
        repair,
    })
}

/// For each objective, a small weight on each of the others and the rest on it.
fn default_weights(objectives: usize) -> Vec<Vec<f64>> {
    let parts = (2 * objectives).max(10);
    let share = |favoured: bool| if favoured { parts + 1 - objectives } else { 1 } as f64 / parts as f64;
    (0..objectives).map(|row| (0..objectives).map(|column| share(row == column)).collect()).collect()
}

fn reference_weights(lists: &[Vec<NonNegative>], objectives: usize) -> Checked<Vec<Vec<f64>>> {
    ensure(!lists.is_empty(), "front.weights", "is empty")?;
    let key = |index: usize| format!("front.weights.{index}");
    let lists = lists.iter().enumerate().map(|(index, list)| weights(&key(index), list, objectives));
    let lists = lists.collect::<Checked<Vec<_>>>()?;
    if let Some((earlier, later)) =
        first_repeat(&lists, |a, b| a.iter().zip(b).all(|(a, b)| (a - b).abs() < SLACK))
    {
        return Err(Fault::new(key(later), format!("repeats {}", key(earlier))));
    }
    Ok(lists)
}

fn weights(key: &str, list: &[NonNegative], objectives: usize) -> Checked<Vec<f64>> {
    let cause = format!("must have one weight for each objective, so {objectives}, not {}", list.len());
    ensure(list.len() == objectives, key, cause)?;
    let sum: f64 = list.iter().map(|weight| weight.0).sum();
    let rounding = 8.0 * f64::EPSILON;
    ensure((sum - 1.0).abs() <= SLACK + rounding, key, format!("must sum to 1, not {}", sum as f32))?;
    // Weights that are right as typed keep their digits.
    let scale = if (sum - 1.0).abs() <= rounding { 1.0 } else { sum };
    Ok(list.iter().map(|weight| weight.0 / scale).collect())
}
