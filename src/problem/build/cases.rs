//! Load cases with their supports, loads and springs.

use super::heat::warming;
use super::{Builder, first_repeat};
use crate::mesh::simplex::Point;
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, Either, File, Finite, Vector};
use crate::problem::{Case, Kind, Load, LoadKind, Problem, Spin, Spring, Support, Warming};
use std::f64::consts::TAU;

impl Builder<'_> {
    pub(super) fn cases(&mut self, file: &File) -> Checked<Vec<Case>> {
        if let Some((_, later)) = first_repeat(&file.case, |a, b| a.name == b.name) {
            let cause = format!("repeats {:?}; each case needs its own name", file.case[later].name.0);
            return Err(Fault::new(format!("case.{later}.name"), cause));
        }
        let shared = self.supports("support", &file.support)?;
        self.each("case", &file.case, |this, key, case| this.case(key, case, &shared, file))
    }

    /// The shared supports as a case with no load, if a frequency needs that.
    pub(super) fn unloaded_case(&mut self, file: &File, problem: &Problem) -> Checked<Option<Case>> {
        let mut vibrating = problem.vibrating_cases().into_iter();
        if let Some(case) = vibrating.find(|&it| problem.cases.get(it).is_some_and(|it| it.inertia_relief)) {
            let cause = "leaves the part free, but a frequency is that of a supported part; give it a case with supports";
            return Err(Fault::new(format!("case.{case}.inertia_relief"), cause));
        }
        if !problem.quantities().any(|it| it.kind == Kind::Frequency && it.cases.is_empty()) {
            return Ok(None);
        }
        let cause = "is missing: a frequency is that of the supported part, so add a [[support]]";
        ensure(!file.support.is_empty(), "support", cause)?;
        let held = self.supports("support", &file.support)?.into_iter();
        Ok(Some(Case {
            name: String::new(),
            supports: held.map(|support| Support { displacement: [0.0; 3], ..support }).collect(),
            loads: Vec::new(),
            springs: Vec::new(),
            inertia_relief: false,
            warming: None,
            place: self.document.place("support.0"),
        }))
    }

    fn case(&mut self, key: &str, case: &file::Case, shared: &[Support], file: &File) -> Checked<Case> {
        let name = case.name.0.clone();
        let own = self.supports(&format!("{key}.supports"), &case.supports)?;
        let supports = [shared, &own].concat();
        let loads = self.each(&format!("{key}.loads"), &case.loads, Self::load)?;
        let springs = self.each(&format!("{key}.springs"), &case.springs, Self::spring)?;
        let warming = case.temperature.as_ref().map(|it| warming(&format!("{key}.temperature"), it, file));
        let warming = warming.transpose()?.filter(|&it| it != Warming::Uniform(0.0));

        if !supports.iter().any(Support::moves) && warming.is_none() {
            ensure(!loads.is_empty(), key, format!("({name:?}) has no load"))?;
            let idle = format!("are all zero, so case {name:?} has no load");
            ensure(loads.iter().any(|load| !load.kind.is_zero()), format!("{key}.loads"), idle)?;
        }
        let held = !supports.is_empty() || springs.iter().any(|spring| spring.stiffness > 0.0);
        let free = "has no support and no spring, so every motion is free; add a [[support]]";
        let inertia_relief = case.inertia_relief;
        ensure(held || inertia_relief, key, format!("({name:?}) {free}, or inertia_relief = true"))?;
        let cause = match shared {
            [] => "has supports or springs",
            _ => "has the shared [[support]]; move that to the `supports` of the other cases",
        };
        let is_free = supports.is_empty() && springs.is_empty();
        let cause = format!("is for a part that nothing holds, but case {name:?} {cause}");
        ensure(is_free || !inertia_relief, format!("{key}.inertia_relief"), cause)?;
        Ok(Case { name, supports, loads, springs, inertia_relief, warming, place: self.document.place(key) })
    }

    fn load(&mut self, key: &str, load: &file::Load) -> Checked<Load> {
        let moment =
            load.moment.as_ref().map(|moment| self.moment(&format!("{key}.moment"), moment)).transpose()?;
        let spin = load.rotation.as_ref().map(|it| self.spin(&format!("{key}.rotation"), it)).transpose()?;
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
            vector("bearing", &load.bearing).map(LoadKind::Bearing),
            spin.map(LoadKind::Rotation),
            vector("body_force", &load.body_force).map(LoadKind::BodyForce),
            vector("acceleration", &load.acceleration).map(LoadKind::Acceleration),
        ];
        let [kind] = Vec::from_iter(kinds.into_iter().flatten())[..] else {
            let cause = "needs exactly one of traction, pressure, force, moment, bearing, body_force, acceleration and rotation, or a force with a moment";
            return Err(Fault::new(key, cause));
        };
        let on = match kind.is_on_volume() {
            true => self.on_or_everywhere(key, load.on.as_ref())?,
            false => self.on(key, load.on.as_ref())?,
        };
        Ok(Load { on, kind })
    }

    fn spin(&mut self, key: &str, rotation: &file::Rotation) -> Checked<Spin> {
        Ok(Spin {
            axis: self.turning_axis(&format!("{key}.axis"), rotation.axis.as_ref())?,
            point: self.point(&format!("{key}.point"), &rotation.point),
            speed_squared: (TAU * rotation.rpm.0 / 60.0).powi(2),
        })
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
