//! Objectives and constraints.

use super::{Builder, first_repeat};
use crate::problem::fault::{Checked, Fault, ensure, suggest};
use crate::problem::file::{self, File, Measure, Name, brief, word};
use crate::problem::quantity::{Need, Trend};
use crate::problem::{Case, Constraint, Kind, Norm, Objective, Quantity};
use std::collections::BTreeSet;

const MAX_OBJECTIVES: usize = 8;
const FIXED_COLUMNS: [&str; 5] = ["id", "level", "steps", "status", "volume_fraction"];

impl Builder<'_> {
    pub(super) fn goals(
        &mut self,
        file: &File,
        cases: &[Case],
    ) -> Checked<(Vec<Objective>, Vec<Constraint>)> {
        ensure(!file.objective.is_empty(), "objective", "is empty; add an [[objective]]")?;
        let too_many = format!("is one too many: a problem has at most {MAX_OBJECTIVES} objectives");
        ensure(file.objective.len() <= MAX_OBJECTIVES, format!("objective.{MAX_OBJECTIVES}"), too_many)?;
        let objectives =
            self.each("objective", &file.objective, |this, key, it| this.objective(key, it, file))?;
        let constraints =
            self.each("constraint", &file.constraint, |this, key, it| this.constraint(key, it, file, cases))?;

        if let Some((earlier, later)) = first_repeat(&objectives, |a, b| identical(&a.quantity, &b.quantity))
        {
            let cause =
                format!("measures the same as {:?}, so there is no trade-off", objectives[earlier].name);
            return Err(Fault::new(format!("objective.{later}"), cause));
        }
        let all = objectives.iter().map(|it| ("objective", &it.quantity)).enumerate();
        for (index, (role, quantity)) in
            all.chain(constraints.iter().map(|it| ("constraint", &it.quantity)).enumerate())
        {
            let cause = "is the compliance under the loads alone, and its cases have only a temperature; measure a displacement or a stress";
            let is_loaded = quantity.cases.iter().any(|&case| cases[case].is_loaded());
            ensure(quantity.kind != Kind::Compliance || is_loaded, format!("{role}.{index}"), cause)?;
        }
        check_balance(&objectives, &constraints)?;
        check_columns(file)?;
        Ok((objectives, constraints))
    }

    fn objective(&mut self, key: &str, objective: &file::Objective, file: &File) -> Checked<Objective> {
        let quantity = self.quantity(key, objective.measure(), file)?;
        Ok(Objective { name: objective.name(), quantity, place: self.document.place(key) })
    }

    fn constraint(
        &mut self,
        key: &str,
        constraint: &file::Constraint,
        file: &File,
        cases: &[Case],
    ) -> Checked<Constraint> {
        let mut quantity = self.quantity(key, constraint.measure(), file)?;
        if quantity.kind == Kind::Volume {
            quantity.kind = Kind::VolumeShare;
        }
        let [min, max] = [constraint.min, constraint.max].map(|bound| bound.map(|bound| bound.0));
        ensure(min.or(max).is_some(), key, "has no bound; give it max, min or both")?;
        let is_signed = quantity.kind.traits().is_signed && quantity.direction.is_some()
            || quantity.kind == Kind::Compliance
                && quantity.cases.iter().any(|&case| cases[case].is_displaced());
        for (name, bound) in [("min", min), ("max", max)] {
            bound.filter(|_| !quantity.kind.is_thermal()).map_or(Ok(()), |bound| {
                check_bound(format!("{key}.{name}"), bound, quantity.kind, is_signed)
            })?;
        }
        ensure(
            min.is_none()
                || (quantity.kind != Kind::Displacement || quantity.cases.len() == 1)
                    && quantity.heat_cases.len() <= 1,
            format!("{key}.min"),
            "would bound only the largest of these cases; give each case a constraint of its own",
        )?;
        if let Some((min, max)) = min.zip(max) {
            ensure(
                min <= max,
                format!("{key}.min"),
                format!("is {}, which is above max = {}", brief(min), brief(max)),
            )?;
        }
        Ok(Constraint { name: constraint.name(), quantity, min, max, place: self.document.place(key) })
    }

    fn quantity(&mut self, key: &str, measure: Measure, file: &File) -> Checked<Quantity> {
        let Measure { kind, case, on, except, direction, exponent, yield_stress } = measure;
        let traits = kind.traits();

        for (name, need, is_given) in [
            ("case", traits.cases, case.is_some()),
            ("on", traits.on, on.is_some()),
            ("except", traits.except, except.is_some()),
            ("direction", traits.direction, direction.is_some()),
            ("exponent", traits.norm, exponent.is_some()),
            ("yield_stress", traits.norm, yield_stress.is_some()),
        ] {
            let key = format!("{key}.{name}");
            ensure(
                need != Need::Refused || !is_given,
                &key,
                format!("does not apply to the kind {:?}", word(kind)),
            )?;
            ensure(need != Need::Required || is_given || name == "case", key, "is missing")?;
        }
        let found = find_cases(&format!("{key}.case"), case.as_ref().map(|names| &names.0[..]), kind, file)?;
        let (heat_cases, cases) = if kind.is_thermal() { (found, Vec::new()) } else { (Vec::new(), found) };
        Ok(Quantity {
            kind,
            cases,
            heat_cases,
            on: on.as_ref().map_or(Ok(Default::default()), |on| self.on(key, Some(on)))?,
            except: except
                .as_ref()
                .map(|it| self.selection(&format!("{key}.except"), it))
                .unwrap_or_default(),
            direction: direction
                .as_ref()
                .map(|vector| self.direction(&format!("{key}.direction"), vector))
                .transpose()?,
            norm: exponent
                .zip(yield_stress)
                .map(|(exponent, stress)| Norm { exponent: exponent.0, yield_stress: stress.0 }),
        })
    }
}

fn check_bound(key: String, bound: f64, kind: Kind, is_signed: bool) -> Checked<()> {
    ensure(bound > 0.0 || is_signed, &key, format!("must be a positive number, not {}", brief(bound)))?;
    ensure(
        bound != 0.0,
        &key,
        "cannot be 0, since a limit is kept to a share of itself; give a small number",
    )?;
    let cause = format!("is a share of the mesh's volume, so at most 1, not {}", brief(bound));
    ensure(bound <= 1.0 || kind != Kind::VolumeShare, key, cause)
}

fn find_cases(key: &str, given: Option<&[Name]>, kind: Kind, file: &File) -> Checked<Vec<usize>> {
    let need = match kind {
        Kind::Frequency if given.is_none() && (file.case.is_empty() || !file.support.is_empty()) => {
            Need::Refused
        }
        Kind::Frequency => Need::Required,
        _ => kind.traits().cases,
    };
    let (all, noun, remedy) = match kind.is_thermal() {
        true => (Vec::from_iter(file.thermal.iter().map(|it| &it.name)), "heat case", "a [[thermal]]"),
        false => (Vec::from_iter(file.case.iter().map(|it| &it.name)), "case", "a [[case]] with loads"),
    };
    ensure(need == Need::Refused || !all.is_empty(), key, format!("has no {noun} to name; add {remedy}"))?;
    let names = || all.iter().map(|name| name.0.as_str());
    let Some(given) = given else {
        ensure(
            all.len() == 1 || need != Need::Required,
            key,
            format!("is missing; {}", suggest("", names())),
        )?;
        return Ok((0..all.len()).filter(|_| need != Need::Refused).collect());
    };
    ensure(!given.is_empty(), key, "names no case")?;
    let cause = "must name one case, whose supports hold the part; give each other its own frequency";
    ensure(kind != Kind::Frequency || given.len() == 1, key, cause)?;
    if let Some((_, later)) = first_repeat(given, |a, b| a == b) {
        return Err(Fault::new(key, format!("names the case {:?} twice", given[later].0)));
    }
    let find = |Name(name): &Name| {
        let unknown =
            || Fault::new(key, format!("names the unknown {noun} {name:?}; {}", suggest(name, names())));
        names().position(|other| other == name).ok_or_else(unknown)
    };
    let mut cases: Vec<usize> = given.iter().map(find).collect::<Checked<_>>()?;
    cases.sort_unstable();
    Ok(cases)
}

fn identical(a: &Quantity, b: &Quantity) -> bool {
    let [first, second] = [a, b].map(|quantity| quantity.direction.unwrap_or_default());
    (a.kind, &a.cases, &a.heat_cases, a.norm) == (b.kind, &b.cases, &b.heat_cases, b.norm)
        && BTreeSet::from_iter(&a.on.names) == BTreeSet::from_iter(&b.on.names)
        && BTreeSet::from_iter(&a.except.names) == BTreeSet::from_iter(&b.except.names)
        && first.iter().zip(second).all(|(a, b)| (a - b).abs() < 1e-12)
}

/// Something must ask for material, and something must ration it.
fn check_balance(objectives: &[Objective], constraints: &[Constraint]) -> Checked<()> {
    let trend = |quantity: &Quantity| quantity.kind.traits().trend;
    let on_volume =
        || constraints.iter().enumerate().filter(|(_, limit)| trend(&limit.quantity) == Trend::Raises);
    if let Some((second, _)) = on_volume().nth(1) {
        return Err(Fault::new(
            format!("constraint.{second}"),
            "is a second volume limit or mass limit; keep one",
        ));
    }
    let trends: Vec<Trend> = objectives.iter().map(|objective| trend(&objective.quantity)).collect();
    let rations = |limit: &Constraint| {
        if trend(&limit.quantity) == Trend::Raises { limit.max } else { limit.min }.is_some()
    };
    let is_rationed = trends.contains(&Trend::Raises) || constraints.iter().any(rations);
    if let Some(index) = trends.iter().position(|&trend| trend == Trend::Lowers).filter(|_| !is_rationed) {
        let cause = "is best when all is solid; add a volume limit ([[constraint]]) or a volume objective";
        return Err(Fault::new(format!("objective.{index}"), cause));
    }
    let is_opposed =
        trends.iter().any(|&trend| trend != Trend::Raises) || constraints.len() > on_volume().count();
    let cause = "minimises the material with nothing to oppose it; add another objective, or a limit on stress or displacement";
    ensure(is_opposed, "objective.0", cause)
}

/// Names become columns of the tables, which must all differ.
fn check_columns(file: &File) -> Checked<()> {
    let objectives =
        file.objective.iter().enumerate().map(|(index, it)| (format!("objective.{index}"), it.name()));
    let constraints =
        file.constraint.iter().enumerate().map(|(index, it)| (format!("constraint.{index}"), it.name()));
    let named: Vec<_> = objectives.chain(constraints).collect();
    if let Some((earlier, later)) = first_repeat(&named, |a, b| a.1 == b.1) {
        let ((earlier, name), (later, _)) = (&named[earlier], &named[later]);
        let cause = format!("is {name:?}, as for {earlier}; give each its own name = \"...\"");
        return Err(Fault::new(format!("{later}.name"), cause));
    }
    let derived = |name: &str, prefix: &str, from: &[(String, String)]| {
        name.strip_prefix(prefix).is_some_and(|rest| from.iter().any(|(_, other)| other == rest))
    };
    named.iter().try_for_each(|(key, name)| {
        let taken = FIXED_COLUMNS.contains(&name.as_str())
            || derived(name, "w_", &named[..file.objective.len()])
            || derived(name, "fitted_", &named);
        ensure(
            !taken,
            format!("{key}.name"),
            format!("is {name:?}, which is already a column of the results"),
        )
    })
}
