//! Finds the planes and the cylinders that a design space and its regions were meshed from.

use super::Cells;
use super::polygon::{Circle, Place, Ring, turn, way_to};
use std::f64::consts::TAU;

/// A circle has at least so many sides to a turn. With fewer than `PLAIN_SIDES`, each must be one edge of the mesh,
/// or an octagon would pass for a circle.
const LEAST_SIDES: f64 = 6.9;
const PLAIN_SIDES: f64 = 9.9;
/// A side of a curve is no longer than so many of the longest edges, as after two refinements.
const LONGEST_SIDE: f64 = 4.1;
/// Shorter sides of a region, in cells, are those of a staircase.
const LEAST_PLANE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plane([Place; 2]),
    Cylinder(Circle),
}

struct Side {
    ends: [Place; 2],
    /// `None` on any other curve.
    form: Option<Form>,
    /// How far from it a facet of the same wall may lie.
    slack: f64,
}

/// The sides of one outline.
pub struct Walls(Vec<Side>);

impl Walls {
    pub fn of(outline: &[Ring], cells: Cells) -> Self {
        Self(outline.iter().flat_map(|ring| recognise(ring, cells)).collect())
    }

    /// Only what was drawn so, and is no accident of the cells.
    pub fn drawn(mut self, cells: Cells) -> Self {
        self.0.retain(|side| match side.form {
            Some(Form::Plane([a, b])) => (b - a).norm() > LEAST_PLANE * cells.size,
            form => form.is_some(),
        });
        self
    }

    pub fn pass(&self, place: Place) -> bool {
        self.0.iter().any(|side| way_to(side.ends, place).norm() <= side.slack)
    }

    /// The form of the wall that a side of a design lies on.
    pub fn form_under(&self, [a, b]: [Place; 2]) -> Option<Form> {
        let distance = |side: &Side| way_to(side.ends, (a + b) / 2.0).norm();
        let is_along = |side: &&Side| turn(b - a, side.ends[1] - side.ends[0]).cos().abs() > 0.8;
        let near = self.0.iter().filter(|side| distance(side) <= side.slack).filter(is_along);
        let form = near.min_by(|one, other| distance(one).total_cmp(&distance(other)))?.form;
        form.filter(|_| self.pass(a) && self.pass(b))
    }
}

fn recognise(ring: &[Place], cells: Cells) -> Vec<Side> {
    let corners = corners(ring, cells.rounding);
    let count = corners.len();
    let place = |k: usize| ring[corners[k % count]];
    let side = |k: usize| place(k + 1) - place(k);
    let is_edge = |k: usize| (corners[k % count] + 1) % ring.len() == corners[(k + 1) % count];
    // The turn from a side into the next, if both may be chords of one curve.
    let bend = |k: usize| {
        let (lengths, angle) = ([side(k).norm(), side(k + 1).norm()], turn(side(k), side(k + 1)).abs());
        let (short, long) = (lengths[0].min(lengths[1]), lengths[0].max(lengths[1]));
        let sides = if is_edge(k) && is_edge(k + 1) { LEAST_SIDES } else { PLAIN_SIDES };
        (long < 2.0 * short && long < LONGEST_SIDE * cells.longest && angle < TAU / sides).then_some(angle)
    };
    let circle = |first: usize, sides: usize| {
        Circle::through(&Vec::from_iter((first..=first + sides).map(place)), cells.rounding)
    };
    let longest_arc = |first: usize| {
        let fits = |&sides: &usize| bend(first + sides - 2).is_some() && circle(first, sides).is_some();
        (2..=count).take_while(fits).last().unwrap_or(0)
    };
    let mut arcs = Vec::new();
    for first in 0..count {
        // An arc that starts within the one before is a part of it.
        if arcs.last().is_none_or(|&(start, sides)| first + 2 >= start + sides) {
            arcs.push((first, longest_arc(first)));
        }
    }
    arcs.sort_by_key(|&(_, sides)| std::cmp::Reverse(sides));
    let mut forms = vec![None; count];
    for (first, sides) in arcs {
        // Any four corners that mirror each other lie on a circle.
        let is_even = |k| (side(k).norm() - side(first).norm()).abs() <= cells.rounding;
        let is_arc = sides > 3 || sides == 3 && is_even(first + 1) && is_even(first + 2);
        if is_arc && (first..first + sides).all(|k| forms[k % count].is_none()) {
            let form = circle(first, sides).map(Form::Cylinder);
            (first..first + sides).for_each(|k| forms[k % count] = form);
        }
    }
    let describe = |k: usize| {
        let ends = [place(k), place(k + 1)];
        let bends = [(k + count - 1, k + count - 1), (k, k + 1)].into_iter();
        let bends =
            bends.filter(|&(_, other)| forms[other % count] == forms[k]).filter_map(|(at, _)| bend(at));
        let angle = bends.filter(|&angle| forms[k].is_some() || angle < TAU / PLAIN_SIDES).reduce(f64::max);
        // In 3D, a wall's facets may span longer chords than those at its end: three times the sagitta covers them.
        let sag =
            angle.filter(|_| cells.dimension == 3).map_or(0.0, |angle| 3.0 * side(k).norm() * angle / 8.0);
        let form = forms[k].or(angle.is_none().then_some(Form::Plane(ends)));
        Side { ends, form, slack: 2.0 * cells.rounding + sag }
    };
    (0..count).map(describe).collect()
}

/// The indices of the places where a ring turns.
fn corners(ring: &[Place], rounding: f64) -> Vec<usize> {
    let count = ring.len();
    let offset =
        |from: usize, k: usize| way_to([ring[from % count], ring[(k + 1) % count]], ring[k % count]).norm();
    let sharpest = (0..count).max_by(|&a, &b| offset(a + count - 1, a).total_cmp(&offset(b + count - 1, b)));
    let mut kept = Vec::from_iter(sharpest);
    for k in sharpest.into_iter().flat_map(|first| first + 1..first + count) {
        if offset(kept[kept.len() - 1], k) > rounding {
            kept.push(k % count);
        }
    }
    kept
}
