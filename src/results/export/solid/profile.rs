//! Turns the polygons of a section into lines, arcs and splines that do not cross.

use super::polygon::{Circle, Place, Ring, area, cross, length, sides, turn, walk, way_to};
use super::spline;
use super::walls::Form;
use crate::formats::write::step::Curve;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

/// How far a spline may stray, in cells, as are all lengths here.
pub const TOLERANCE: f64 = 0.06;
const SPACING: f64 = 0.2;
/// A free boundary has a corner where it turns by more than this angle between chords of this length.
const CORNER: (f64, f64) = (TAU / 6.5, 0.5);
/// A shorter touch of a wall makes no face.
const LEAST_TOUCH: f64 = 0.3;
/// Curves that cross are fitted again at half the tolerance so many times, and then stay polygons.
const RETRIES: i32 = 4;

/// A ring, and the form of the wall on which each side lies.
pub struct Border {
    pub ring: Ring,
    pub forms: Vec<Option<Form>>,
}

/// A stretch of a ring that becomes one smooth curve.
struct Stretch {
    path: Vec<Place>,
    form: Option<Form>,
    /// At its ends, if it runs smoothly into its neighbours.
    tangents: Option<[Place; 2]>,
    retries: i32,
}

impl Border {
    /// Closes shallow dents in a wall, and frees what only grazes one.
    pub fn tidy(&mut self, cell: f64) {
        for is_wall in [false, true] {
            let (mut runs, count) = (self.runs(&[]), self.ring.len());
            runs.retain(|run| self.forms[run[0]].is_some() == is_wall && run.len() <= count);
            for run in &runs {
                let (path, sides) = (self.path(run), &run[..run.len() - 1]);
                let [before, after] = [run[0] + count - 1, run[sides.len()]].map(|k| self.forms[k % count]);
                let is_shallow = |place: &Place| match before {
                    Some(Form::Plane(ends)) => way_to(ends, *place).norm() < TOLERANCE * cell,
                    Some(Form::Cylinder(it)) => {
                        ((place - it.centre).norm() - it.radius).abs() < TOLERANCE * cell
                    }
                    None => length(&path) < LEAST_TOUCH * cell,
                };
                if before == after && path.iter().all(is_shallow) {
                    sides.iter().for_each(|&side| self.forms[side] = before);
                }
            }
        }
    }

    /// The indices of the places from each change of form or corner to the next.
    fn runs(&self, corners: &[usize]) -> Vec<Vec<usize>> {
        let count = self.ring.len();
        let is_start =
            |&k: &usize| self.forms[k] != self.forms[(k + count - 1) % count] || corners.contains(&k);
        let mut starts = Vec::from_iter((0..count).filter(is_start));
        starts.extend(starts.is_empty().then_some(0));
        starts.push(starts[0] + count);
        starts.windows(2).map(|run| (run[0]..=run[1]).map(|k| k % count).collect()).collect()
    }

    fn path(&self, run: &[usize]) -> Vec<Place> {
        run.iter().map(|&k| self.ring[k]).collect()
    }

    /// The chords of this `reach` that arrive at a place and leave it.
    fn chords(&self, k: usize, reach: f64) -> [Place; 2] {
        let (ring, count) = (&self.ring, self.ring.len());
        let behind = walk((0..count / 2 + 1).map(|step| ring[(k + count - step) % count]), reach);
        let ahead = walk((0..count / 2 + 1).map(|step| ring[(k + step) % count]), reach);
        [ring[k] - behind, ahead - ring[k]]
    }

    fn corners(&self, cell: f64) -> Vec<usize> {
        let (count, reach) = (self.ring.len(), CORNER.1 * cell);
        let angles = Vec::from_iter((0..count).map(|k| self.chords(k, reach)).map(|[a, b]| turn(a, b).abs()));
        let mut sharp =
            Vec::from_iter((0..count).filter(|&k| angles[k] > CORNER.0 && self.forms[k].is_none()));
        sharp.sort_by(|&a, &b| angles[b].total_cmp(&angles[a]));
        let changes = (0..count).filter(|&k| self.forms[k] != self.forms[(k + count - 1) % count]);
        let mut corners = Vec::from_iter(changes);
        for k in sharp {
            if corners.iter().all(|&other| (self.ring[k] - self.ring[other]).norm() > reach) {
                corners.push(k);
            }
        }
        corners
    }

    fn stretches(mut self, cell: f64) -> Vec<Stretch> {
        let (mut corners, count) = (self.corners(cell), self.ring.len());
        let is_smooth = corners.is_empty();
        if is_smooth && self.forms[0].is_none() {
            let radius = (area(&self.ring).abs() * 2.0 / TAU).sqrt();
            let round = Circle::through(&self.ring, TOLERANCE * cell).map(|it| Circle { radius, ..it });
            self.forms.fill(round.map(Form::Cylinder));
        }
        // Only a circle may end where it starts.
        if corners.len() < 2 && self.forms[0].is_none() {
            let first = corners.pop().unwrap_or(0);
            let distance = |&k: &usize| (self.ring[k] - self.ring[first]).norm();
            corners = vec![first];
            corners.extend((0..count).max_by(|a, b| distance(a).total_cmp(&distance(b))));
        }
        let runs = self.runs(&corners);
        for run in &runs {
            if let Some(Form::Cylinder(Circle { centre, radius })) = self.forms[run[0]] {
                run.iter()
                    .for_each(|&k| self.ring[k] = centre + radius * (self.ring[k] - centre).normalize());
            }
        }
        let tangent = |k: usize| self.chords(k, CORNER.1 * cell).iter().sum::<Place>().normalize();
        let stretch = |run: &Vec<usize>| Stretch {
            path: self.path(run),
            form: self.forms[run[0]],
            tangents: is_smooth.then(|| [tangent(run[0]), tangent(run[run.len() - 1])]),
            retries: 0,
        };
        runs.iter().map(stretch).collect()
    }
}

impl Stretch {
    fn curves(&self, cell: f64) -> Vec<Curve> {
        let (path, finer) = (&self.path, 0.5f64.powi(self.retries));
        let ends = [path[0], path[path.len() - 1]];
        let tolerance = TOLERANCE * cell * finer;
        // A chord errs to one side only, so it must be much nearer than a spline.
        let is_straight = || path.iter().all(|&place| way_to(ends, place).norm() < tolerance / 5.0);
        let curves = match self.form {
            Some(Form::Plane(_)) => Some(vec![Curve::Line(ends)]),
            Some(Form::Cylinder(circle)) => Some(vec![arc(path, circle)]),
            None if is_straight() => Some(vec![Curve::Line(ends)]),
            None if self.retries > RETRIES => None,
            None => spline::fit(path, self.tangents, SPACING * cell * finer.sqrt(), tolerance),
        };
        curves.unwrap_or_else(|| path.windows(2).map(|it| Curve::Line([it[0], it[1]])).collect())
    }
}

fn arc(path: &[Place], Circle { mut centre, radius }: Circle) -> Curve {
    let (first, last) = (path[0], path[path.len() - 1]);
    let turned =
        |centre: Place| path.windows(2).map(|side| turn(side[0] - centre, side[1] - centre)).sum::<f64>();
    if first == last {
        return Curve::Arc { centre, radius, start: 0.0, turn: TAU.copysign(turned(centre)) };
    }
    // It must meet both neighbours exactly, even if one has moved an end onto its own circle.
    let chord = (last - first).normalize();
    centre += chord * chord.dot(&((first + last) / 2.0 - centre));
    let start = turn(Place::x(), first - centre);
    Curve::Arc { centre, radius: (first - centre).norm(), start, turn: turned(centre) }
}

/// Places along a curve, from its start to just before its end.
fn trace(curve: &Curve) -> Vec<Place> {
    let shares = |count: usize| (0..count).map(move |k| k as f64 / count as f64);
    match curve {
        Curve::Line([first, _]) => vec![*first],
        &Curve::Arc { centre, radius, start, turn } => {
            let angles = shares((turn.abs() * 100.0) as usize + 2).map(|share| start + share * turn);
            angles.map(|angle| centre + radius * Place::new(angle.cos(), angle.sin())).collect()
        }
        Curve::Spline { poles, knots } => {
            let spans = knots.windows(2).filter(|span| span[1] > span[0]);
            let parameters = spans.flat_map(|it| shares(16).map(|share| it[0] + share * (it[1] - it[0])));
            parameters.map(|parameter| spline::at(poles, knots, parameter)).collect()
        }
    }
}

/// The curves of each border, and a fine polygon along them. The error is a place where they cross.
pub fn fit(borders: Vec<Border>, cell: f64) -> Result<Vec<(Vec<Curve>, Ring)>, Place> {
    let mut rings = Vec::from_iter(borders.into_iter().map(|border| border.stretches(cell)));
    loop {
        let (mut fitted, mut traced) = (Vec::new(), Vec::new());
        for (index, stretches) in rings.iter().enumerate() {
            let (mut curves, mut ring, mut owners) = (Vec::new(), Vec::new(), Vec::new());
            for (k, stretch) in stretches.iter().enumerate() {
                let own = stretch.curves(cell);
                ring.extend(own.iter().flat_map(trace));
                owners.resize(ring.len(), (index, k));
                curves.extend(own);
            }
            traced.extend(sides(&ring).zip(owners));
            fitted.push((curves, ring));
        }
        let (owners, Some(place)) = crossings(traced) else { return Ok(fitted) };
        let may_change = |it: &Stretch| it.form.is_none() && it.retries <= RETRIES;
        if !owners.iter().any(|&(ring, k)| may_change(&rings[ring][k])) {
            return Err(place);
        }
        owners.into_iter().for_each(|(ring, k)| rings[ring][k].retries += 1);
    }
}

/// The owners of the sides that cross another, and one such place.
fn crossings<T: Ord + Copy>(mut sides: Vec<([Place; 2], T)>) -> (BTreeSet<T>, Option<Place>) {
    let left = |[a, b]: [Place; 2]| a.x.min(b.x);
    sides.sort_by(|a, b| left(a.0).total_cmp(&left(b.0)));
    let (mut owners, mut place) = (BTreeSet::new(), None);
    for (k, &(side, owner)) in sides.iter().enumerate() {
        let beside = sides[k + 1..].iter().take_while(|other| left(other.0) <= side[0].x.max(side[1].x));
        for other in beside.filter(|other| cross(side, other.0)) {
            owners.extend([owner, other.1]);
            place = Some(side[0]);
        }
    }
    (owners, place)
}
