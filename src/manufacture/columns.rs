//! Keeps a level set extruded, or free of undercuts, by projecting it along each column of a lattice.
//!
//! An extruded φ is constant along a column, and a drawn one falls away from the parting plane. Both are least-squares
//! projections, so material that must come or go together feels the mean of its forces.

use super::lattice::Lattice;
use crate::mesh::simplex::Point;
use crate::mesh::{Mesh, Sweep};
use crate::parallel::Comm;

/// A sample of a field of ±1 that is beyond this lies in a cell with one value on all of its corners.
const PURE: f64 = 0.99;
/// A region's jagged side can obstruct up to this share of its columns by chance.
const MOST_BY_CHANCE: f64 = 0.05;

/// Under a draw φ falls by this much at least from point to point, or noise would decide the sign of a flat stretch.
/// It tilts a wall by about a tenth of a degree.
const DRAFT: f64 = 0.001;

pub struct Columns {
    pub sweep: Sweep,
    lattice: Lattice,
    /// The least and the greatest φ at each point, which the solid and void regions of its column impose.
    floor: Vec<f64>,
    ceiling: Vec<f64>,
}

/// Why material that is given cannot be made.
#[derive(Clone, Copy)]
pub enum Obstruction {
    /// The space that it needs has a hole or a void region at this point.
    Blocked(Point),
    /// It has a gap of its own there.
    Undercut(Point),
}

impl Columns {
    /// φ stays at or above `floor`, and is void where `pins` is negative.
    pub fn new(mesh: &Mesh, sweep: Sweep, floor: &[f64], pins: &[f64]) -> Self {
        let lattice = Lattice::new(mesh, sweep.frame());
        let mut columns = Self { sweep, lattice, floor: Vec::new(), ceiling: Vec::new() };
        columns.floor = columns.filled(floor);
        let mut ceiling = columns
            .lattice
            .sample(&Vec::from_iter(pins.iter().map(|&pin| if pin < 0.0 { -1.0 } else { 1.0 })));
        columns.each(&mut ceiling, |column, anchor| {
            // A mould cannot reach beyond a hole, but a section goes on there.
            let hole = if sweep.parting.is_some() { -1.0 } else { 1.0 };
            column.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = hole);
            sweep_outwards(column, anchor, f64::min);
        });
        Self { ceiling, ..columns }
    }

    /// Replaces `next`, which is a step away from `phi`, by the nearest field that keeps the limit.
    pub fn project(&self, phi: &[f64], next: &mut [f64]) {
        // The way to the lattice and back would blur the design at every step, so it is first sharpened by as much.
        let mut sharpened = next.to_vec();
        let blurred = self.lattice.interpolate(&self.lattice.sample(phi));
        blurred.for_each(|(node, blurred)| sharpened[node] += phi[node] - blurred);
        let mut values = self.lattice.sample(&sharpened);
        self.each(&mut values, |column, anchor| {
            tilt(column, anchor, DRAFT);
            pool_violators(column, anchor);
            tilt(column, anchor, -DRAFT);
        });
        for (point, value) in values.iter_mut().enumerate() {
            // Beyond ±1 a value still says how λ may change before the design does.
            let bound =
                |bound: f64, free: f64| if free * bound > PURE { free * f64::INFINITY } else { bound };
            *value = value.min(bound(self.ceiling[point], 1.0)).max(bound(self.floor[point], -1.0));
        }
        self.lattice.interpolate(&values).for_each(|(node, value)| next[node] = value);
    }

    /// Under an extrusion, gives all of a column an equal say in a field.
    pub fn average(&self, field: &mut [f64]) {
        if self.sweep.parting.is_none() {
            let mut values = self.lattice.sample(field);
            self.each(&mut values, pool_violators);
            self.lattice.interpolate(&values).for_each(|(node, value)| field[node] = value);
        }
    }

    /// Adds to the level set `given` the least material with which it keeps the limit.
    pub fn fill(&self, given: &mut [f64]) {
        self.lattice
            .interpolate(&self.filled(given))
            .for_each(|(node, value)| given[node] = given[node].max(value));
    }

    /// What keeps the material where `given` is 1, and not -1, from being made. `may_bridge` allows it gaps of its own.
    pub fn obstruction(&self, comm: &Comm, given: &[f64], may_bridge: bool) -> Option<Obstruction> {
        let (values, filled, layers) =
            (self.lattice.sample(given), self.filled(given), self.lattice.heights.len());
        let (mut blocked, mut undercut, mut columns) = (Vec::new(), Vec::new(), 0);
        for (first, column) in (0..).step_by(layers).zip(values.chunks_exact(layers)) {
            let is_given = |value: &f64| *value > if may_bridge { 0.0 } else { PURE };
            let (Some(low), Some(high)) =
                (column.iter().position(is_given), column.iter().rposition(is_given))
            else {
                continue;
            };
            let is_blocked = |&point: &usize| filled[point] > 0.0 && self.ceiling[point] < -PURE;
            let is_gap = |&point: &usize| values[point].is_nan() || values[point] < -PURE;
            let mut stretch = (first..first + layers).filter(is_blocked);
            blocked.extend(stretch.clone().find(is_gap).or(stretch.next()));
            undercut.extend((first + low..first + high).find(is_gap).filter(|_| !may_bridge));
            columns += 1;
        }
        let least = MOST_BY_CHANCE * comm.total(columns) as f64;
        let example = |points: &[usize]| {
            let own = points.get(points.len() / 2).map(|&point| self.lattice.points[point]);
            comm.gather_all(&own)
                .into_iter()
                .flatten()
                .next()
                .filter(|_| comm.total(points.len()) as f64 > least)
        };
        let (undercut, blocked) = (example(&undercut), example(&blocked));
        undercut.map(Obstruction::Undercut).or(blocked.map(Obstruction::Blocked))
    }

    /// The least field at the points that keeps the limit and is nowhere below `given`.
    fn filled(&self, given: &[f64]) -> Vec<f64> {
        let mut values = self.lattice.sample(given);
        self.each(&mut values, |column, anchor| match anchor {
            None => sweep_outwards(column, None, f64::max),
            Some(anchor) => {
                accumulate(column[anchor..].iter_mut().rev(), f64::max);
                accumulate(column[..=anchor].iter_mut(), f64::max);
            }
        });
        values
    }

    /// Calls `act` with each column and, under a draw, its anchor: the point in the mesh nearest to the parting plane.
    fn each(&self, values: &mut [f64], act: impl Fn(&mut [f64], Option<usize>)) {
        let heights = &self.lattice.heights;
        for column in values.chunks_exact_mut(heights.len()) {
            let anchor = self.sweep.parting.map(|parting| {
                let distance = |layer: usize| (heights[layer] - parting.max(heights[0])).abs();
                let inside = (0..column.len()).filter(|&layer| !column[layer].is_nan());
                inside.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
            });
            act(column, anchor);
        }
    }
}

/// Adds a `slope` away from the anchor, if there is one.
fn tilt(column: &mut [f64], anchor: Option<usize>, slope: f64) {
    for (layer, value) in column.iter_mut().enumerate() {
        *value += anchor.map_or(0.0, |anchor| slope * layer.abs_diff(anchor) as f64);
    }
}

fn accumulate<'a>(values: impl Iterator<Item = &'a mut f64>, fold: fn(f64, f64) -> f64) {
    values.fold(f64::NAN, |so_far, value| {
        *value = fold(so_far, *value);
        *value
    });
}

/// Folds a column from its anchor towards both ends, or with none, all of it into each value.
fn sweep_outwards(column: &mut [f64], anchor: Option<usize>, fold: fn(f64, f64) -> f64) {
    accumulate(column[anchor.unwrap_or(0)..].iter_mut(), fold);
    let last = anchor.unwrap_or(column.len() - 1);
    accumulate(column[..=last].iter_mut().rev(), fold);
}

/// Makes a column fall away from its anchor, or with none constant, by the least change.
fn pool_violators(column: &mut [f64], anchor: Option<usize>) {
    // The trapezoidal rule: a point stands for half of each interval beside it that is in the mesh.
    let is_inside = |layer: usize| column.get(layer).is_some_and(|value| !value.is_nan());
    let pool = |layer: usize| {
        let weight = (f64::from(is_inside(layer.wrapping_sub(1))) + f64::from(is_inside(layer + 1))).max(1.0);
        is_inside(layer).then(|| Pool { sum: weight * column[layer], weight, low: layer, high: layer })
    };
    let pools = match anchor {
        None => Vec::from_iter((0..column.len()).filter_map(pool).reduce(Pool::joined)),
        Some(anchor) => {
            // Pool adjacent violators, on each side from its end inwards, and then around the anchor.
            let mut sides = [
                rising((0..anchor).filter_map(pool)),
                rising((anchor + 1..column.len()).rev().filter_map(pool)),
            ];
            let Some(mut peak) = pool(anchor) else { return };
            let top = |side: &Vec<Pool>| side.last().map_or(f64::MIN, Pool::mean);
            loop {
                let higher = &mut sides[usize::from(top(&sides[1]) > top(&sides[0]))];
                let Some(next) = higher.pop_if(|next| next.mean() > peak.mean()) else { break };
                peak = peak.joined(next);
            }
            sides.into_iter().flatten().chain([peak]).collect()
        }
    };
    pools.into_iter().for_each(|pool| column[pool.low..=pool.high].fill(pool.mean()));
}

/// A stretch of a column that takes one value.
#[derive(Clone, Copy)]
struct Pool {
    sum: f64,
    weight: f64,
    low: usize,
    high: usize,
}

impl Pool {
    fn mean(&self) -> f64 {
        self.sum / self.weight
    }

    fn joined(self, other: Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Self { sum: self.sum + other.sum, weight: self.weight + other.weight, low, high }
    }
}

/// Joins `points` into pools whose means rise.
fn rising(points: impl Iterator<Item = Pool>) -> Vec<Pool> {
    let mut pools: Vec<Pool> = Vec::new();
    for mut pool in points {
        while let Some(last) = pools.pop_if(|last| last.mean() >= pool.mean()) {
            pool = pool.joined(last);
        }
        pools.push(pool);
    }
    pools
}
