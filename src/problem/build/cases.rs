//! Load cases with their supports, loads and springs.

use super::{Builder, first_repeat};
use crate::problem::fault::{Checked, Fault, ensure};
use crate::problem::file::{self, File};
use crate::problem::{Case, Fix, Load, LoadKind, Selection, Spring, Support};

impl Builder<'_> {
    pub(super) fn cases(&mut self, file: &File) -> Checked<Vec<Case>> {
        ensure(!file.case.is_empty(), "case", "is empty; add a [[case]] with loads")?;
        if let Some((_, later)) = first_repeat(&file.case, |a, b| a.name == b.name) {
            let cause = format!("repeats {:?}; each case needs its own name", file.case[later].name.0);
            return Err(Fault::new(format!("case.{later}.name"), cause));
        }
        let shared = self.each("support", &file.support, Self::support)?;
        self.each("case", &file.case, |this, key, case| this.case(key, case, &shared))
    }

    fn case(&mut self, key: &str, case: &file::Case, shared: &[Support]) -> Checked<Case> {
        let name = case.name.0.clone();
        let own = self.each(&format!("{key}.supports"), &case.supports, Self::support)?;
        let supports = [shared, &own].concat();
        let loads = self.each(&format!("{key}.loads"), &case.loads, Self::load)?;
        let springs = self.each(&format!("{key}.springs"), &case.springs, Self::spring)?;

        ensure(!loads.is_empty(), key, format!("({name:?}) has no load"))?;
        let acts = |load: &Load| match load.kind {
            LoadKind::Pressure(pressure) => pressure != 0.0,
            LoadKind::Traction(load) | LoadKind::Force(load) | LoadKind::BodyForce(load) => load != [0.0; 3],
        };
        let idle = format!("are all zero, so case {name:?} has no load");
        ensure(loads.iter().any(acts), format!("{key}.loads"), idle)?;
        let held = !supports.is_empty() || springs.iter().any(|spring| spring.stiffness > 0.0);
        let free = "has no support and no spring, so every motion is free; add a [[support]]";
        ensure(held, key, format!("({name:?}) {free}"))?;
        Ok(Case { name, supports, loads, springs, place: self.document.place(key) })
    }

    fn support(&mut self, key: &str, support: &file::Support) -> Checked<Support> {
        use file::Fix::{All, Normal, X, Y, Z};
        let on = self.on(key, Some(&support.on))?;
        let key = format!("{key}.fix");
        let fix = match &support.fix.0[..] {
            [All] => Fix::Axes([true; 3]),
            [Normal] => Fix::Normal,
            axes => {
                let only_axes = !(axes.is_empty() || axes.contains(&All) || axes.contains(&Normal));
                ensure(only_axes, &key, r#"must be "all", "normal" or a list of axes such as ["x", "y"]"#)?;
                if axes.contains(&Z) {
                    self.demand(3, &key, "names the axis z");
                }
                Fix::Axes([X, Y, Z].map(|axis| axes.contains(&axis)))
            }
        };
        Ok(Support { on, fix })
    }

    fn load(&mut self, key: &str, load: &file::Load) -> Checked<Load> {
        let mut vector = |name: &str, vector| self.point(&format!("{key}.{name}"), vector);
        let kind = match (&load.traction, load.pressure, &load.force, &load.body_force) {
            (Some(traction), None, None, None) => LoadKind::Traction(vector("traction", traction)),
            (None, Some(pressure), None, None) => LoadKind::Pressure(pressure.0),
            (None, None, Some(force), None) => LoadKind::Force(vector("force", force)),
            (None, None, None, Some(force)) => LoadKind::BodyForce(vector("body_force", force)),
            _ => {
                return Err(Fault::new(key, "needs exactly one of traction, pressure, force and body_force"));
            }
        };
        let on = match (kind, &load.on) {
            (LoadKind::BodyForce(_), None) => {
                Selection { names: Vec::new(), place: self.document.place(key) }
            }
            (_, on) => self.on(key, on.as_ref())?,
        };
        Ok(Load { on, kind })
    }

    fn spring(&mut self, key: &str, spring: &file::Spring) -> Checked<Spring> {
        Ok(Spring {
            on: self.on(key, Some(&spring.on))?,
            stiffness: spring.stiffness.0,
            direction: self.direction(&format!("{key}.direction"), &spring.direction)?,
        })
    }
}
