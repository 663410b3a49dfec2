//! The model of a run that began in format 1 or 2, which it keeps when it goes on.

use super::file::{File, NonNegative, Plane};
use super::{Kind, Source};

impl Source {
    pub fn began_before_format_3(&self) -> bool {
        self.defaults.as_ref().is_some_and(|kept| kept.format < 3)
    }
}

/// Writes out what the keys that it leaves out meant then.
pub(super) fn keep_meaning(file: &mut File) {
    file.design.min_buckling.get_or_insert(NonNegative(0.0));
    if file.material.thickness.is_some() {
        file.material.plane.get_or_insert(Plane::Strain);
    }
    let objectives = file.objective.iter_mut().map(|it| (it.kind, &mut it.except));
    for (kind, except) in objectives.chain(file.constraint.iter_mut().map(|it| (it.kind, &mut it.except))) {
        if kind == Kind::PeakStress && !file.design.solid.0.is_empty() {
            except.get_or_insert_with(|| file.design.solid.clone());
        }
    }
}
