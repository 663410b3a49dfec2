//! Objectives and constraints.

use super::{Builder, first_repeat, required};
use crate::problem::fault::{Checked, Fault, ensure, suggest};
use crate::problem::file::{self, ConstraintKind, File, Name, ObjectiveKind, brief, word};
use crate::problem::{Constraint, Objective, Quantity};
use std::collections::BTreeSet;

const MAX_OBJECTIVES: usize = 8;
const FIXED_COLUMNS: [&str; 5] = ["id", "level", "steps", "status", "volume_fraction"];

impl Builder<'_> {
    pub(super) fn goals(&mut self, file: &File) -> Checked<(Vec<Objective>, Vec<Constraint>)> {
        ensure(!file.objective.is_empty(), "objective", "is empty; add an [[objective]]")?;
        let too_many = format!("is one too many: a problem has at most {MAX_OBJECTIVES} objectives");
        ensure(file.objective.len() <= MAX_OBJECTIVES, format!("objective.{MAX_OBJECTIVES}"), too_many)?;
        let objectives =
            self.each("objective", &file.objective, |this, key, it| this.objective(key, it, file))?;
        let constraints =
            self.each("constraint", &file.constraint, |this, key, it| this.constraint(key, it, file))?;

        if let Some((earlier, later)) = first_repeat(&objectives, |a, b| identical(&a.quantity, &b.quantity))
        {
            let cause =
                format!("measures the same as {:?}, so there is no trade-off", objectives[earlier].name);
            return Err(Fault::new(format!("objective.{later}"), cause));
        }
        check_balance(file)?;
        check_columns(file)?;
        Ok((objectives, constraints))
    }

    fn objective(&mut self, key: &str, objective: &file::Objective, file: &File) -> Checked<Objective> {
        let file::Objective { kind, case, on, direction, .. } = objective;
        if *kind != ObjectiveKind::OutputDisplacement {
            refuse(key, kind, &[("on", on.is_some()), ("direction", direction.is_some())])?;
        }
        let quantity = match kind {
            ObjectiveKind::Compliance => Quantity::Compliance { case: find_case(key, case, file)? },
            ObjectiveKind::StrainEnergy => Quantity::StrainEnergy { case: find_case(key, case, file)? },
            ObjectiveKind::OutputDisplacement => {
                let direction_key = format!("{key}.direction");
                Quantity::OutputDisplacement {
                    case: find_case(key, case, file)?,
                    on: self.on(key, on.as_ref())?,
                    direction: self
                        .direction(&direction_key, required(&direction_key, direction.as_ref())?)?,
                }
            }
            ObjectiveKind::Volume => {
                refuse(key, kind, &[("case", case.is_some())])?;
                Quantity::Volume
            }
        };
        Ok(Objective { name: objective.name(), quantity, place: self.document.place(key) })
    }

    fn constraint(&self, key: &str, constraint: &file::Constraint, file: &File) -> Checked<Constraint> {
        let file::Constraint { kind, max, case, exponent, yield_stress, .. } = constraint;
        let quantity = match kind {
            ConstraintKind::Volume => {
                refuse(key, kind, &[("case", case.is_some()), ("exponent", exponent.is_some())])?;
                refuse(key, kind, &[("yield_stress", yield_stress.is_some())])?;
                let cause = format!("is a share of the mesh's volume, so at most 1, not {}", brief(max.0));
                ensure(max.0 <= 1.0, format!("{key}.max"), cause)?;
                Quantity::VolumeShare
            }
            ConstraintKind::StressNorm => Quantity::StressNorm {
                case: find_case(key, case, file)?,
                exponent: required(&format!("{key}.exponent"), *exponent)?.0,
                yield_stress: required(&format!("{key}.yield_stress"), *yield_stress)?.0,
            },
        };
        Ok(Constraint { name: constraint.name(), quantity, max: max.0 })
    }
}

/// Refuses the given ones among keys that `kind` would ignore.
fn refuse(key: &str, kind: &impl serde::Serialize, keys: &[(&str, bool)]) -> Checked<()> {
    let cause = format!("does not apply to the kind {:?}", word(kind));
    keys.iter().try_for_each(|(name, given)| ensure(!given, format!("{key}.{name}"), &cause))
}

fn find_case(key: &str, name: &Option<Name>, file: &File) -> Checked<usize> {
    let key = format!("{key}.case");
    let names = || file.case.iter().map(|case| case.name.0.as_str());
    let Some(Name(name)) = name else {
        ensure(file.case.len() == 1, key, format!("is missing; {}", suggest("", names())))?;
        return Ok(0);
    };
    let unknown = || Fault::new(key, format!("names the unknown case {name:?}; {}", suggest(name, names())));
    names().position(|other| other == name).ok_or_else(unknown)
}

fn identical(a: &Quantity, b: &Quantity) -> bool {
    use Quantity::{Compliance, OutputDisplacement, StrainEnergy, Volume};
    match (a, b) {
        (Compliance { case: a }, Compliance { case: b })
        | (StrainEnergy { case: a }, StrainEnergy { case: b }) => a == b,
        (Volume, Volume) => true,
        (
            OutputDisplacement { case, on, direction },
            OutputDisplacement { case: other_case, on: other_on, direction: other_direction },
        ) => {
            case == other_case
                && BTreeSet::from_iter(&on.names) == BTreeSet::from_iter(&other_on.names)
                && direction.iter().zip(other_direction).all(|(a, b)| (a - b).abs() < 1e-12)
        }
        _ => false,
    }
}

/// Something must ask for material, and something must ration it.
fn check_balance(file: &File) -> Checked<()> {
    let limits = |kind| (0..file.constraint.len()).filter(move |&index| file.constraint[index].kind == kind);
    if let Some(second) = limits(ConstraintKind::Volume).nth(1) {
        return Err(Fault::new(format!("constraint.{second}"), "is a second volume limit; keep one"));
    }
    let kinds: Vec<_> = file.objective.iter().map(|objective| objective.kind).collect();
    let rationed = limits(ConstraintKind::Volume).count() > 0 || kinds.contains(&ObjectiveKind::Volume);
    let stiffens =
        |kind: &ObjectiveKind| matches!(kind, ObjectiveKind::Compliance | ObjectiveKind::StrainEnergy);
    if let Some(index) = kinds.iter().position(stiffens).filter(|_| !rationed) {
        let cause = "is best when all is solid; add a volume limit ([[constraint]]) or a volume objective";
        return Err(Fault::new(format!("objective.{index}"), cause));
    }
    let opposed = kinds != [ObjectiveKind::Volume] || limits(ConstraintKind::StressNorm).count() > 0;
    let cause = "minimises the volume with nothing to oppose it; add another objective or a stress limit";
    ensure(opposed, "objective.0", cause)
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
