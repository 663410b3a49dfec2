//! Heat cases.

use super::{Builder, first_repeat};
use crate::problem::fault::{Checked, Fault, ensure, suggest};
use crate::problem::file::{self, File, Regions, brief};
use crate::problem::{Convection, FixedTemperature, Heat, HeatCase, HeatKind, Problem, Selection, Warming};

impl Builder<'_> {
    pub(super) fn heat_cases(&mut self, file: &File) -> Checked<Vec<HeatCase>> {
        if let Some((_, later)) = first_repeat(&file.thermal, |a, b| a.name == b.name) {
            let cause =
                format!("repeats {:?}; each heat case needs its own name", file.thermal[later].name.0);
            return Err(Fault::new(format!("thermal.{later}.name"), cause));
        }
        let has_filler = file.design.filler_conductivity.is_some();
        let cause = "has no heat to conduct; add a [[thermal]] case";
        ensure(!has_filler || !file.thermal.is_empty(), "design.filler_conductivity", cause)?;
        self.each("thermal", &file.thermal, |this, key, case| this.heat_case(key, case, has_filler))
    }

    fn heat_case(&mut self, key: &str, case: &file::Thermal, has_filler: bool) -> Checked<HeatCase> {
        let temperatures =
            self.each(&format!("{key}.temperatures"), &case.temperatures, |this, key, it| {
                Ok(FixedTemperature { on: this.on(key, Some(&it.on))?, value: it.value.0 })
            })?;
        let convection = self.each(&format!("{key}.convection"), &case.convection, |this, key, it| {
            let cause = "is missing: with design.filler_conductivity the design has no free surface, so name the faces";
            ensure(it.on.is_some() || !has_filler, format!("{key}.on"), cause)?;
            let on = this.on_or_everywhere(key, it.on.as_ref())?;
            Ok(Convection { on, coefficient: it.coefficient.0, ambient: it.ambient.0 })
        })?;
        if let Some((_, later)) = first_repeat(&case.convection, |a, b| a.on.is_none() && b.on.is_none()) {
            let cause = "is a second convection on the free surface; keep one, or name its faces with `on`";
            return Err(Fault::new(format!("{key}.convection.{later}"), cause));
        }
        let built = HeatCase {
            name: case.name.0.clone(),
            heat: self.each(&format!("{key}.heat"), &case.heat, Self::heat)?,
            temperatures,
            convection,
            place: self.document.place(key),
        };
        let cause = "has no way for heat to leave; give it `temperatures`, or `convection` with a coefficient above 0";
        ensure(built.sinks().next().is_some(), key, format!("({:?}) {cause}", built.name))?;
        Ok(built)
    }

    fn heat(&mut self, key: &str, heat: &file::Heat) -> Checked<Heat> {
        let given =
            [(HeatKind::Power, heat.power), (HeatKind::Flux, heat.flux), (HeatKind::Source, heat.source)];
        let [(kind, amount)] =
            Vec::from_iter(given.into_iter().filter_map(|(kind, it)| Some((kind, it?.0))))[..]
        else {
            return Err(Fault::new(key, "needs exactly one of power, flux and source"));
        };
        let on = match kind {
            HeatKind::Source => self.on_or_everywhere(key, heat.on.as_ref())?,
            _ => self.on(key, heat.on.as_ref())?,
        };
        Ok(Heat { on, kind, amount })
    }

    pub(super) fn on_or_everywhere(&self, key: &str, on: Option<&Regions>) -> Checked<Selection> {
        match on {
            None => Ok(Selection { names: Vec::new(), place: self.document.place(key) }),
            on => self.on(key, on),
        }
    }
}

/// The `temperature` of a load case.
pub fn warming(key: &str, given: &file::Warming, file: &File) -> Checked<Warming> {
    let names = || file.thermal.iter().map(|case| case.name.0.as_str());
    match given {
        file::Warming::Number(rise) => Ok(Warming::Uniform(rise.0)),
        file::Warming::Text(name) => names().position(|it| it == name.0).map(Warming::Of).ok_or_else(|| {
            let advice = match file.thermal.is_empty() {
                true => "add it as a [[thermal]], or give a uniform rise as a number".into(),
                false => suggest(&name.0, names()),
            };
            Fault::new(key, format!("names the unknown heat case {:?}; {advice}", name.0))
        }),
    }
}

/// Checks the limits on temperatures against their [datums](Problem::datum), and counts the ranges from those.
pub fn count_from_datums(problem: &mut Problem) -> Checked<()> {
    for (index, limit) in problem.constraints.iter().enumerate().filter(|it| it.1.quantity.kind.is_thermal())
    {
        let (datum, cases) = (problem.datum(&limit.quantity), limit.quantity.heat_cases.iter());
        let is_cooled = cases.flat_map(|&case| &problem.heat_cases[case].heat).any(|heat| heat.amount < 0.0);
        for (name, bound) in [("min", limit.min), ("max", limit.max)] {
            let cause = format!("must be above {}, the lowest temperature that heat leaves to", brief(datum));
            let is_sound = bound.is_none_or(|bound| bound > datum || is_cooled && bound < datum);
            ensure(is_sound, format!("constraint.{index}.{name}"), cause)?;
        }
    }
    let datums = Vec::from_iter(problem.objectives.iter().map(|it| problem.datum(&it.quantity)));
    for ((range, objective), datum) in problem.front.ranges.iter_mut().zip(&problem.objectives).zip(datums) {
        *range = range.map(|end| end - datum);
        // No design is as cold as its sink, so the front is not sent after one.
        if objective.quantity.kind.is_thermal() && range[0] <= 0.0 && range[1] > 0.0 {
            range[0] = f64::MIN;
        }
    }
    Ok(())
}
