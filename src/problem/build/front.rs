//! The settings of the front, and the stretch of it that is wanted.

use super::first_repeat;
use super::method::{SLACK, weights};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{File, NonNegative, Start, brief};
use crate::problem::quantity::Trend;
use crate::problem::{Constraint, FrontSettings, Kind, Normalisation, Objective, Quantity};

/// The share of the volume that a front of mass against stiffness reaches, unless the problem says where it should end.
const LIGHTEST: f64 = 0.15;
/// A detour that moves no weight by this much would only repeat the first start.
const LEAST_DETOUR: f64 = 0.05;
/// The weight of all else against a mechanism's travel, on a detour.
const BESIDE_TRAVEL: f64 = 1e-3;

pub fn settings(file: &File, objectives: &[Objective], constraints: &[Constraint]) -> Checked<FrontSettings> {
    let (given, count) = (&file.front, objectives.len());
    let minimises_sum = file.level_set.normalisation == Normalisation::Sum;
    let repair = given.repair.unwrap_or(minimises_sum);
    let cause = r#"compares weighted sums, which level_set.normalisation = "each" does not minimise"#;
    ensure(minimises_sum || !repair, "front.repair", cause)?;

    let (neighbour_start, ranged) =
        (given.start == Start::Neighbour, file.objective.iter().position(|it| it.range.is_some()));
    let aims = given.aim.unwrap_or(neighbour_start && (repair || ranged.is_some()));
    ensure(
        neighbour_start || !aims,
        "front.aim",
        r#"sets out from neighbours, so it needs front.start = "neighbour""#,
    )?;
    let mut ranges = Vec::new();
    if let Some(first) = ranged {
        let key = format!("objective.{first}.range");
        ensure(
            count > 1,
            &key,
            "picks a stretch of a front, and one objective has none; use a [[constraint]]",
        )?;
        ensure(aims, key, r#"needs front.aim = true and front.start = "neighbour""#)?;
        ranges = (0..count).map(|index| range(file, index, &objectives[index])).collect::<Checked<_>>()?;
    }

    let weights =
        given.weights.as_ref().map_or(Ok(default_weights(count)), |lists| reference_weights(lists, count))?;
    let is_free = ranged.is_none() && weights == default_weights(count);
    let mut quantities =
        objectives.iter().map(|it| &it.quantity).chain(constraints.iter().map(|it| &it.quantity));
    let is_alone = weights.len() == 1;
    let has_given_start = file.level_set.initial.is_some() || file.weights.initial.is_some();
    let fresh_starts = given.fresh_starts.unwrap_or(is_alone || !quantities.all(Quantity::suits_densities));
    Ok(FrontSettings {
        detours: detours(&weights[0], objectives),
        weights,
        max_edge: given.max_edge.map_or(if count == 2 { 0.04 } else { 0.15 }, |edge| edge.0),
        max_levels: given.max_levels.map_or(if aims { 16 } else { 9 }, |levels| levels.0 as usize),
        merge_distance: given.merge_distance.0,
        neighbour_start,
        repair,
        fresh_starts,
        restarts_alone: is_alone && fresh_starts && repair && aims && ranged.is_none() && !has_given_start,
        aims,
        ranges,
        volume: objectives.iter().position(|objective| is_material(&objective.quantity)),
        lightest: (is_free && is_mass_against_stiffness(objectives, constraints)).then_some(LIGHTEST),
    })
}

/// The other weights at which a design with these `weights` is formed, as its neighbours on a front would be.
///
/// An objective of little weight loses its members early, so each is favoured in turn, as at the ends of a front.
/// A mechanism forms under its travel alone: any weight on its energy may part it first.
fn detours(weights: &[f64], objectives: &[Objective]) -> Vec<Vec<f64>> {
    let is_travel = |objective: &Objective| objective.quantity.kind == Kind::OutputDisplacement;
    let all = if objectives.iter().any(is_travel) {
        vec![objectives.iter().map(|it| if is_travel(it) { 1.0 } else { BESIDE_TRAVEL }).collect()]
    } else {
        default_weights(weights.len())
    };
    let is_near = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < LEAST_DETOUR);
    let mut detours: Vec<Vec<f64>> = Vec::new();
    for parts in all {
        // An objective of no weight gets none.
        let parts = || parts.iter().zip(weights).map(|(part, &own)| part * f64::from(own > 0.0));
        let sum: f64 = parts().sum();
        let detour: Vec<f64> = parts().map(|part| part / sum).collect();
        if !is_near(&detour, weights) && !detours.iter().any(|other| is_near(&detour, other)) {
            detours.push(detour);
        }
    }
    detours
}

/// The range of an objective as it is minimised. An open end is the largest number.
fn range(file: &File, index: usize, objective: &Objective) -> Checked<[f64; 2]> {
    let Some([low, high]) = file.objective[index].range.map(|ends| ends.map(|end| end.0)) else {
        return Ok([f64::MIN, f64::MAX]);
    };
    let cause = format!("must rise from low to high, and is [{}, {}]", brief(low), brief(high));
    ensure(low < high, format!("objective.{index}.range"), cause)?;
    // No design has a size of zero, so the front is not sent after one.
    let is_open =
        low == 0.0 && objective.quantity.direction.is_none() && !objective.quantity.kind.is_thermal();
    let low = if is_open { f64::MIN } else { low };
    Ok(if objective.sign() > 0.0 { [low, high] } else { [-high, -low] })
}

fn is_material(quantity: &Quantity) -> bool {
    quantity.kind.traits().trend == Trend::Raises
}

/// Whether nothing but stiffness and temperature speak against a light design.
fn is_mass_against_stiffness(objectives: &[Objective], constraints: &[Constraint]) -> bool {
    let is_stiffness = |kind: Kind| {
        matches!(kind, Kind::Compliance | Kind::StrainEnergy | Kind::Displacement) || kind.is_thermal()
    };
    objectives.len() > 1
        && objectives.iter().all(|it| is_material(&it.quantity) || is_stiffness(it.quantity.kind))
        && constraints.iter().all(|it| is_material(&it.quantity) && it.min.is_none())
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
