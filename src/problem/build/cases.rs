//! Load cases with their supports, loads and springs.

use super::{Builder, first_repeat, required};
use crate::mesh::simplex::Point;
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Either, File, Finite, Vector};
use crate::problem::{Case, Fix, Kind, Load, LoadKind, Problem, Selection, Spring, Support};

impl Builder<'_> {
    pub(super) fn cases(&mut self, file: &File) -> Checked<Vec<Case>> {
        if let Some((_, later)) = first_repeat(&file.case, |a, b| a.name == b.name) {
            let cause = format!("repeats {:?}; each case needs its own name", file.case[later].name.0);
            return Err(Fault::new(format!("case.{later}.name"), cause));
        }
        let shared = self.each("support", &file.support, Self::support)?;
        self.each("case", &file.case, |this, key, case| this.case(key, case, &shared))
    }

    /// The shared supports as a case with no load, if a frequency needs that.
    pub(super) fn unloaded_case(&mut self, file: &File, problem: &Problem) -> Checked<Option<Case>> {
        if !problem.quantities().any(|it| it.kind == Kind::Frequency && it.cases.is_empty()) {
            return Ok(None);
        }
        let cause = "is missing: a frequency is that of the supported part, so add a [[support]]";
        ensure(!file.support.is_empty(), "support", cause)?;
        let held = self.each("support", &file.support, Self::support)?.into_iter();
        Ok(Some(Case {
            name: String::new(),
            supports: held.map(|support| Support { displacement: [0.0; 3], ..support }).collect(),
            loads: Vec::new(),
            springs: Vec::new(),
            place: self.document.place("support.0"),
        }))
    }

    fn case(&mut self, key: &str, case: &file::Case, shared: &[Support]) -> Checked<Case> {
        let name = case.name.0.clone();
        let own = self.each(&format!("{key}.supports"), &case.supports, Self::support)?;
        let supports = [shared, &own].concat();
        let loads = self.each(&format!("{key}.loads"), &case.loads, Self::load)?;
        let springs = self.each(&format!("{key}.springs"), &case.springs, Self::spring)?;

        if !supports.iter().any(Support::moves) {
            ensure(!loads.is_empty(), key, format!("({name:?}) has no load"))?;
            let idle = format!("are all zero, so case {name:?} has no load");
            ensure(loads.iter().any(|load| !load.kind.is_zero()), format!("{key}.loads"), idle)?;
        }
        let held = !supports.is_empty() || springs.iter().any(|spring| spring.stiffness > 0.0);
        let free = "has no support and no spring, so every motion is free; add a [[support]]";
        ensure(held, key, format!("({name:?}) {free}"))?;
        Ok(Case { name, supports, loads, springs, place: self.document.place(key) })
    }

    fn support(&mut self, key: &str, support: &file::Support) -> Checked<Support> {
        let (on, fix_key) = (self.on(key, Some(&support.on))?, format!("{key}.fix"));
        let fix = match (&support.fix, &support.displacement) {
            (None, Some(Either::Nested(_))) => Fix::Axes([true; 3]),
            (fix, _) => self.fix(&fix_key, &required(&fix_key, fix.as_ref())?.0)?,
        };
        let displacement = match &support.displacement {
            Some(given) => self.displacement(&format!("{key}.displacement"), given, fix)?,
            None => [0.0; 3],
        };
        let at = support.at.as_ref().map(|at| self.point(&format!("{key}.at"), at));
        let cause = "is a point, which has no normal; fix some axes";
        ensure(at.is_none() || fix != Fix::Normal, format!("{key}.at"), cause)?;
        Ok(Support { on, fix, displacement, at })
    }

    fn fix(&mut self, key: &str, words: &[file::Fix]) -> Checked<Fix> {
        use file::Fix::{All, Normal, X, Y, Z};
        Ok(match words {
            [All] => Fix::Axes([true; 3]),
            [Normal] => Fix::Normal,
            axes => {
                let only_axes = !(axes.is_empty() || axes.contains(&All) || axes.contains(&Normal));
                ensure(only_axes, key, r#"must be "all", "normal" or a list of axes such as ["x", "y"]"#)?;
                if axes.contains(&Z) {
                    self.demand(3, key, "names the axis z");
                }
                Fix::Axes([X, Y, Z].map(|axis| axes.contains(&axis)))
            }
        })
    }

    fn displacement(&mut self, key: &str, given: &Either<Finite, Vector>, fix: Fix) -> Checked<Point> {
        let Fix::Axes(axes) = fix else {
            return Err(Fault::new(key, r#"does not apply to fix = "normal"; name the axes that move"#));
        };
        let displacement = match given {
            Either::Nested(vector) => self.point(key, vector),
            Either::Plain(Finite(along)) => {
                let is_clear = axes.iter().filter(|&&is_fixed| is_fixed).count() == 1;
                ensure(is_clear, key, "is one number, but several axes are fixed; give a vector")?;
                axes.map(|is_fixed| if is_fixed { *along } else { 0.0 })
            }
        };
        match (0..3).find(|&axis| !axes[axis] && displacement[axis] != 0.0) {
            Some(axis) => Err(Fault::new(
                key,
                format!("moves along {}, which `fix` leaves free", ["x", "y", "z"][axis]),
            )),
            None => Ok(displacement),
        }
    }

    fn load(&mut self, key: &str, load: &file::Load) -> Checked<Load> {
        let moment =
            load.moment.as_ref().map(|moment| self.moment(&format!("{key}.moment"), moment)).transpose()?;
        let mut vector = |name: &str, vector: &Option<Vector>| {
            Some(self.point(&format!("{key}.{name}"), vector.as_ref()?))
        };
        let (force, at) = (vector("force", &load.force), vector("at", &load.at));
        ensure(at.is_none() || force.is_some(), format!("{key}.at"), "applies only to a force")?;
        let resultant =
            LoadKind::Resultant { force: force.unwrap_or_default(), at, moment: moment.unwrap_or_default() };
        let kinds = [
            vector("traction", &load.traction).map(LoadKind::Traction),
            load.pressure.map(|pressure| LoadKind::Pressure(pressure.0)),
            force.or(moment).map(|_| resultant),
            vector("body_force", &load.body_force).map(LoadKind::BodyForce),
            vector("acceleration", &load.acceleration).map(LoadKind::Acceleration),
        ];
        let [kind] = Vec::from_iter(kinds.into_iter().flatten())[..] else {
            let cause = "needs exactly one of traction, pressure, force, moment, body_force and acceleration, or a force with a moment";
            return Err(Fault::new(key, cause));
        };
        let on = match &load.on {
            None if kind.is_on_volume() => Selection { names: Vec::new(), place: self.document.place(key) },
            on => self.on(key, on.as_ref())?,
        };
        Ok(Load { on, kind })
    }

    /// A vector along z serves in 2D too.
    fn moment(&mut self, key: &str, moment: &Either<Finite, Vector>) -> Checked<Point> {
        match moment {
            Either::Plain(Finite(about_z)) => {
                self.demand(2, key, "is one number");
                Ok([0.0, 0.0, *about_z])
            }
            Either::Nested(vector) => match vector.0[..] {
                [Finite(0.0), Finite(0.0), Finite(about_z)] => Ok([0.0, 0.0, about_z]),
                [_, _, _] => Ok(self.point(key, vector)),
                _ => Err(Fault::new(key, "must be one number in 2D, and three in 3D")),
            },
        }
    }

    fn spring(&mut self, key: &str, spring: &file::Spring) -> Checked<Spring> {
        Ok(Spring {
            on: self.on(key, Some(&spring.on))?,
            stiffness: spring.stiffness.0,
            direction: self.direction(&format!("{key}.direction"), &spring.direction)?,
        })
    }
}
