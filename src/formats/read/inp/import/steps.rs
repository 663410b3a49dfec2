//! Steps. Each keeps the supports and loads of the one before, unless it changes or removes them.

use super::Importer;
use super::history::{Family, History};
use super::model::Entry;
use crate::error::Result;
use crate::formats::read::import::Nonlinear;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::problem::Step;
use crate::formats::read::import::supports::Supports;

/// What holds and loads the part.
#[derive(Clone, Default)]
struct State {
    supports: Supports,
    loads: History,
    is_relieved: bool,
}

impl Importer {
    pub(super) fn steps(&mut self, entries: &[Entry], nonlinear: Nonlinear) -> Result<()> {
        let (mut state, mut rest, mut count) = (State::default(), entries, 0);
        while let Some((entry, after)) = rest.split_first() {
            rest = after;
            let error = |cause: String| Err(self.model.draft.error(entry.card.place, cause));
            match &*entry.key {
                "BOUNDARY" if count == 0 => self.boundary(entry, &mut state.supports)?,
                "STEP" => {
                    let end = rest.iter().position(|entry| entry.key.ends_with("STEP"));
                    let Some(end) = end.filter(|&end| rest[end].key == "ENDSTEP") else {
                        return error("*END STEP is missing: the file may be truncated".into());
                    };
                    count += 1;
                    self.check_linear(entry, nonlinear)?;
                    self.step(entry, &rest[..end], count, &mut state)?;
                    rest = &rest[end + 1..];
                }
                "BOUNDARY" | "CLOAD" | "DLOAD" | "DSLOAD" | "INERTIARELIEF" | "STATIC" | "FREQUENCY"
                | "BUCKLE" | "ENDSTEP" => {
                    return error(format!("*{} is outside any *STEP", entry.card.keyword));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn step(&mut self, start: &Entry, entries: &[Entry], count: usize, state: &mut State) -> Result<()> {
        let (place, is_abaqus) = (start.card.place, self.model.deck.is_abaqus);
        let Some(procedure) =
            entries.iter().find(|entry| matches!(&*entry.key, "STATIC" | "FREQUENCY" | "BUCKLE"))
        else {
            return Err(self.model.draft.error(place, "this *STEP has no *STATIC, *FREQUENCY or *BUCKLE"));
        };
        let (is_modal, is_perturbation) =
            (procedure.key == "FREQUENCY", start.card.get("PERTURBATION").is_some());
        let is_preloaded = self.problem.steps.iter().any(|step| !step.is_modal);
        if is_perturbation && is_preloaded && !is_abaqus {
            return refuse(
                &self.model.draft,
                place,
                "*STEP with `PERTURBATION`, which the step before preloads,",
            );
        }
        let buckles = procedure.key == "BUCKLE";
        if buckles {
            self.check_buckling(procedure, state)?;
            // In CalculiX it drops the loads so far, and passes its own on.
            state.loads = History::default();
        }
        self.model.draft.spend(state.supports.len() + state.loads.len() + count, place)?;
        // In Abaqus, a perturbation starts without loads and leaves no trace.
        let before = (is_abaqus && (is_perturbation || is_modal || buckles)).then(|| state.clone());
        if before.is_some() {
            state.loads = History::default();
            state.supports.stand_still();
            state.is_relieved = false;
        } else if is_perturbation {
            state.loads.remove(Family::Concentrated);
        }
        state.loads.begin_step();
        let mut seen = Vec::new();
        for entry in entries {
            let family = match &*entry.key {
                "BOUNDARY" => None,
                "CLOAD" => Some(Family::Concentrated),
                "DSLOAD" if is_abaqus => Some(Family::OnSurfaces),
                "DLOAD" | "DSLOAD" => Some(Family::Distributed),
                "STATIC" | "FREQUENCY" | "BUCKLE" if !std::ptr::eq(entry, procedure) => {
                    return Err(self
                        .model
                        .draft
                        .error(entry.card.place, "a *STEP takes one *STATIC, *FREQUENCY or *BUCKLE"));
                }
                "STATIC" | "BUCKLE" => continue,
                "INERTIARELIEF" => {
                    state.is_relieved = self.relieves(entry)?;
                    continue;
                }
                "FREQUENCY" => {
                    state.supports.stand_still();
                    continue;
                }
                _ => {
                    return refuse(
                        &self.model.draft,
                        entry.card.place,
                        format!("*{} within a step", entry.card.keyword),
                    );
                }
            };
            // Only a step's first card of its kind can remove what the steps before left.
            let is_first = !seen.contains(&family);
            seen.extend(is_first.then_some(family));
            let is_new = is_first && entry.card.get("OP").is_some_and(|op| op.eq_ignore_ascii_case("NEW"));
            match family {
                None if is_preloaded && entry.card.get("FIXED").is_some() => {
                    return refuse(
                        &self.model.draft,
                        entry.card.place,
                        "*BOUNDARY with `FIXED` after a loaded step",
                    );
                }
                None if is_new => state.supports = Supports::default(),
                Some(family) if is_new && is_abaqus => state.loads.remove(family),
                Some(family) if is_new => state.loads.remove_but_body_forces(family, entry.card.place),
                _ => {}
            }
            match family {
                None => self.boundary(entry, &mut state.supports)?,
                Some(family) => self.load(entry, family, &mut state.loads)?,
            }
        }
        let name = self.step_name(start.card.get("NAME"), format!("step_{count}"));
        if is_perturbation && !is_abaqus && state.supports.moves() {
            return refuse(&self.model.draft, place, "*STEP with `PERTURBATION` and a support that moves");
        }
        self.check_tied(&state.supports)?;
        let supports = self.supports(&state.supports)?;
        let loads = if is_modal {
            self.refuse_shells(procedure)?;
            self.check_masses("a *FREQUENCY step").map(|()| Vec::new())?
        } else {
            self.loads_in_force(&state.loads)?
        };
        let (is_static, is_relieved) = (!is_modal && !buckles, state.is_relieved);
        let step = Step { name, is_modal, is_static, buckles, is_relieved, supports, loads, place };
        self.add_step(step, state.supports.moves())?;
        *state = before.unwrap_or(std::mem::take(state));
        Ok(())
    }

    fn check_linear(&mut self, Entry { card, .. }: &Entry, nonlinear: Nonlinear) -> Result<()> {
        if card.parameters.iter().any(|(name, value)| name == "NLGEOM" && !value.eq_ignore_ascii_case("NO")) {
            self.notes.push(nonlinear.check("*STEP with `NLGEOM`", card.place, &self.model.draft)?);
        }
        Ok(())
    }

    /// Whether an `*INERTIA RELIEF` turns it on. Its first line lists the free directions, and the second a point.
    fn relieves(&self, entry: &Entry) -> Result<bool> {
        if let Some(row) = entry.rows.first() {
            let free = (0..row.fields.len())
                .map(|field| self.degree(entry, row, field))
                .collect::<Result<Vec<_>>>()?;
            if (0..6).any(|degree| self.is_in_plane(degree) && !free.contains(&degree)) {
                return entry.source().refuse(&self.model.draft, "in only some directions");
            }
        }
        Ok(entry.card.get("REMOVE").is_none())
    }

    fn refuse_shells(&self, Entry { card, key, .. }: &Entry) -> Result<()> {
        match self.model.deck.types.iter().any(|(name, _)| !name.starts_with('C')) {
            true => refuse(
                &self.model.draft,
                card.place,
                format!("*{key} of shells, which bend out of their plane,"),
            ),
            false => Ok(()),
        }
    }

    fn check_buckling(&self, entry: &Entry, State { supports, loads, .. }: &State) -> Result<()> {
        if self.model.deck.is_abaqus && (supports.moves() || loads.in_force().next().is_some()) {
            return refuse(&self.model.draft, entry.card.place, "*BUCKLE, which the step before preloads,");
        }
        self.refuse_shells(entry)
    }
}
