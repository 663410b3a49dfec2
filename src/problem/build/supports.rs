//! Supports: what they fix, and how far they move.

use super::{Builder, required};
use crate::mesh::simplex::{Point, add_scaled, dot, norm, unit};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Along, Either, Finite, Vector};
use crate::problem::{Fix, Support};

/// A vector lies in some directions if no more than this share of it is left, which allows for rounded entries.
const ASTRAY: f64 = 1e-3;

impl Builder<'_> {
    /// The list at `key`. An entry gives a support for each way in which it holds.
    pub(super) fn supports(&mut self, key: &str, supports: &[file::Support]) -> Checked<Vec<Support>> {
        Ok(self.each(key, supports, Self::support)?.concat())
    }

    fn support(&mut self, key: &str, support: &file::Support) -> Checked<Vec<Support>> {
        let (on, fix_key) = (self.on(key, Some(&support.on))?, format!("{key}.fix"));
        let fixes = match (&support.fix, &support.displacement) {
            (None, Some(Either::Nested(_))) => vec![Fix::Axes([true; 3])],
            (None, None) if support.turn.is_some() => Vec::new(),
            (fix, _) => self.fixes(&fix_key, &required(&fix_key, fix.as_ref())?.0)?,
        };
        let displacement = match &support.displacement {
            Some(given) => self.displacement(&format!("{key}.displacement"), given, &fixes)?,
            None => [0.0; 3],
        };
        let (at_key, cause) = (format!("{key}.at"), "is a point, which has no normal; fix some axes");
        let at = support.at.as_ref().map(|at| self.point(&at_key, at));
        ensure(at.is_none() || !matches!(fixes[..], [Fix::Normal | Fix::Pin]), at_key, cause)?;
        let moved = |fix| match fix {
            Fix::Along(direction) => (fix, direction.map(|entry| entry * dot(direction, displacement))),
            _ => (fix, displacement),
        };
        let turn = support.turn.as_ref().map(|turn| self.turn(&format!("{key}.turn"), turn)).transpose()?;
        let all = fixes.into_iter().map(moved).chain(turn);
        Ok(all.map(|(fix, displacement)| Support { on: on.clone(), fix, displacement, at }).collect())
    }

    fn fixes(&mut self, key: &str, entries: &[Either<file::Fix, Along>]) -> Checked<Vec<Fix>> {
        use file::Fix::{All, Normal, Pin, X, Y, Z};
        let cause =
            r#"must be "all", "normal", "pin", { along = [..] } or a list of axes such as ["x", "y"]"#;
        let (mut axes, mut fixes) = ([false; 3], Vec::new());
        ensure(!entries.is_empty(), key, cause)?;
        for entry in entries {
            match entry {
                Either::Plain(All | Normal | Pin) if entries.len() > 1 => return Err(Fault::new(key, cause)),
                Either::Plain(All) => return Ok(vec![Fix::Axes([true; 3])]),
                Either::Plain(Normal) => fixes.push(Fix::Normal),
                Either::Plain(Pin) => fixes.push(Fix::Pin),
                Either::Plain(axis) => (0..3).for_each(|k| axes[k] |= *axis == [X, Y, Z][k]),
                Either::Nested(Along { along }) => {
                    fixes.push(Fix::Along(self.direction(&format!("{key}.along"), along)?))
                }
            }
        }
        if axes[2] {
            self.demand(3, key, "names the axis z");
        }
        if fixes.is_empty() {
            return Ok(vec![Fix::Axes(axes)]);
        }
        Ok(Fix::Axes(axes).directions().into_iter().map(Fix::Along).chain(fixes).collect())
    }

    fn displacement(&mut self, key: &str, given: &Either<Finite, Vector>, fixes: &[Fix]) -> Checked<Point> {
        let directions = Vec::from_iter(fixes.iter().flat_map(|fix| fix.directions()));
        let word = if fixes == [Fix::Pin] { "pin" } else { "normal" };
        let cause = format!("does not apply to fix = {word:?}; name the axes that move");
        ensure(!directions.is_empty(), key, cause)?;
        let displacement = match given {
            Either::Nested(vector) => self.point(key, vector),
            Either::Plain(Finite(along)) => {
                ensure(
                    directions.len() == 1,
                    key,
                    "is one number, but several axes are fixed; give a vector",
                )?;
                directions[0].map(|entry| entry * along + 0.0)
            }
        };
        let free = match fixes {
            [Fix::Axes(axes)] => (0..3)
                .find(|&axis| !axes[axis] && displacement[axis] != 0.0)
                .map(|axis| ["x", "y", "z"][axis]),
            _ => (norm(across(&directions, displacement)) > ASTRAY * norm(displacement))
                .then_some("a direction"),
        };
        free.map_or(Ok(displacement), |free| {
            Err(Fault::new(key, format!("moves along {free}, which `fix` leaves free")))
        })
    }

    fn turn(&mut self, key: &str, turn: &file::Turn) -> Checked<(Fix, Point)> {
        let angle = match (turn.degrees, turn.radians) {
            (Some(Finite(degrees)), None) => degrees.to_radians(),
            (None, Some(Finite(radians))) => radians,
            _ => return Err(Fault::new(key, "needs exactly one of degrees and radians")),
        };
        let (key, is_flat) = (format!("{key}.axis"), turn.axis.as_ref().is_some_and(|it| it.0.len() == 2));
        ensure(!is_flat, &key, "must have three numbers; a 2D part turns about z, so leave it out there")?;
        let axis = self.turning_axis(&key, turn.axis.as_ref())?;
        Ok((Fix::Turn(axis), axis.map(|entry| entry * angle)))
    }
}

/// The part of a `vector` that is square to all these unit `directions`.
fn across(directions: &[Point], vector: Point) -> Point {
    let rest = |basis: &[Point], mut vector: Point| {
        for &known in basis {
            let share = dot(vector, known);
            add_scaled(&mut vector, -share, known);
        }
        vector
    };
    let mut basis = Vec::new();
    for &direction in directions {
        let new = rest(&basis, direction);
        basis.extend((norm(new) > ASTRAY).then(|| unit(new)));
    }
    rest(&basis, vector)
}
