//! The cards of a steady heat step.

use super::inp::real;
use super::job::Held;
use std::collections::BTreeMap;

/// The numbers of an element and of its face.
pub type Face = (u32, u8);

#[derive(Default)]
pub struct Heat {
    /// A later entry overrules an earlier one.
    pub fixed: Vec<(Held, f64)>,
    /// By node.
    pub powers: BTreeMap<u32, f64>,
    pub fluxes: BTreeMap<Face, f64>,
    /// By cell.
    pub sources: BTreeMap<u32, f64>,
    pub films: BTreeMap<Face, Film>,
}

#[derive(Clone, Copy, Default)]
pub struct Film {
    pub coefficient: f64,
    pub ambient: f64,
}

impl Heat {
    /// CalculiX keeps one film on a face, so two become one that takes the same heat.
    pub fn add_film(&mut self, face: Face, Film { coefficient, ambient }: Film) {
        let sum = self.films.entry(face).or_default();
        sum.coefficient += coefficient;
        sum.ambient += (ambient - sum.ambient) * (coefficient / sum.coefficient);
    }

    /// They start with the data of a `*BOUNDARY`. `names` are those of the sets.
    pub(super) fn lines(&self, names: &[String]) -> Vec<String> {
        let fixed = |&(held, value): &(Held, f64)| format!("{}, 11, 11, {}", held.name(names), real(value));
        let mut lines = Vec::from_iter(self.fixed.iter().map(fixed));
        lines.push("*CFLUX, OP=NEW".into());
        lines.extend(self.powers.iter().map(|(node, &it)| format!("{}, 11, {}", node + 1, real(it))));
        lines.push("*DFLUX, OP=NEW".into());
        lines.extend(self.fluxes.iter().map(|((cell, face), &it)| format!("{cell}, S{face}, {}", real(it))));
        lines.extend(self.sources.iter().map(|(cell, &it)| format!("{}, BF, {}", cell + 1, real(it))));
        lines.push("*FILM, OP=NEW".into());
        lines.extend(self.films.iter().map(|((cell, face), film)| {
            format!("{cell}, F{face}, {}, {}", real(film.ambient), real(film.coefficient))
        }));
        lines
    }
}
