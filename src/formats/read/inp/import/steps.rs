//! Steps. Each keeps the supports and loads of the one before, unless it changes or removes them.

use super::Importer;
use super::heat::Fixed;
use super::history::{Family, History};
use super::model::Entry;
use super::procedures::{Needs, Procedure};
use super::temperatures::Temperatures;
use crate::error::Result;
use crate::formats::read::import::Nonlinear;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::problem::Step;
use crate::formats::read::import::supports::Supports;
use std::collections::BTreeSet;

const PROCEDURES: &str = "*STATIC, *FREQUENCY, *BUCKLE, *HEAT TRANSFER or *COUPLED TEMPERATURE-DISPLACEMENT";

/// What holds, warms and loads the part.
#[derive(Clone, Default)]
struct State {
    supports: Supports,
    loads: History,
    is_relieved: bool,
    fixed: Fixed,
    temperatures: Temperatures,
    lacks_filler: bool,
}

impl Importer {
    pub(super) fn steps(
        &mut self,
        entries: &[Entry],
        nonlinear: Nonlinear,
        (needs, filler): (Needs, &BTreeSet<u32>),
    ) -> Result<()> {
        let (mut state, mut rest, mut count) = (State::default(), entries, 0);
        while let Some((entry, after)) = rest.split_first() {
            rest = after;
            let error = |cause: String| Err(self.model.draft.error(entry.card.place, cause));
            match &*entry.key {
                "BOUNDARY" if count == 0 => {
                    self.boundary(entry, &mut state.supports, needs.conductivity.then_some(&mut state.fixed))?
                }
                "STEP" => {
                    let end = rest.iter().position(|entry| entry.key.ends_with("STEP"));
                    let Some(end) = end.filter(|&end| rest[end].key == "ENDSTEP") else {
                        return error("*END STEP is missing: the file may be truncated".into());
                    };
                    count += 1;
                    self.check_linear(entry, nonlinear)?;
                    self.step(entry, &rest[..end], count, filler, &mut state)?;
                    rest = &rest[end + 1..];
                }
                key if matches!(
                    key,
                    "BOUNDARY" | "INERTIARELIEF" | "TEMPERATURE" | "MODELCHANGE" | "ENDSTEP"
                ) || Family::of(key, false).is_some()
                    || Procedure::of(entry).is_some() =>
                {
                    return error(format!("*{} is outside any *STEP", entry.card.keyword));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        start: &Entry,
        entries: &[Entry],
        count: usize,
        filler: &BTreeSet<u32>,
        state: &mut State,
    ) -> Result<()> {
        let (place, is_abaqus, draft) = (start.card.place, self.model.deck.is_abaqus, &self.model.draft);
        let mut procedures = entries.iter().filter_map(|entry| Some((entry, Procedure::of(entry)?)));
        let Some((card, procedure)) = procedures.next() else {
            return Err(draft.error(place, format!("this *STEP has no {PROCEDURES}")));
        };
        if let Some((second, _)) = procedures.next() {
            return Err(draft.error(second.card.place, format!("a *STEP takes one {PROCEDURES}")));
        }
        let (is_modal, buckles) = (procedure == Procedure::Frequency, procedure == Procedure::Buckle);
        let is_perturbation = start.card.get("PERTURBATION").is_some();
        let is_preloaded = self.problem.steps.iter().any(|step| !step.is_modal);
        let is_warm = self.warming(&state.temperatures)?.is_some();
        if is_perturbation && (is_preloaded || is_warm) && !is_abaqus {
            return refuse(draft, place, "*STEP with `PERTURBATION`, which the step before preloads,");
        } else if is_perturbation && procedure.conducts() {
            return refuse(draft, place, "a step of heat with `PERTURBATION`");
        }
        if buckles {
            self.check_buckling(card, state, is_warm)?;
            // In CalculiX it drops the loads so far, and passes its own on.
            state.loads = History::default();
            state.temperatures = Temperatures::default();
        }
        let size =
            state.supports.len() + state.loads.len() + state.fixed.len() + state.temperatures.given.len();
        self.model.draft.spend(size + count, place)?;
        // In Abaqus, a perturbation starts without loads and leaves no trace.
        let before = (is_abaqus && (is_perturbation || is_modal || buckles)).then(|| state.clone());
        if before.is_some() {
            (state.loads, state.temperatures) = Default::default();
            state.supports.stand_still();
            state.is_relieved = false;
        } else if is_perturbation {
            [Family::Concentrated, Family::Powers].into_iter().for_each(|family| state.loads.remove(family));
        }
        state.loads.begin_step();
        let mut seen = Vec::new();
        for entry in entries {
            let family = Family::of(&entry.key, is_abaqus);
            // Only a step's first card of its kind can remove what the steps before left.
            let kind = family.ok_or(&entry.key);
            let is_first = !seen.contains(&kind);
            seen.extend(is_first.then_some(kind));
            let is_new = is_first && entry.card.get("OP").is_some_and(|op| op.eq_ignore_ascii_case("NEW"));
            match (&*entry.key, family) {
                (_, Some(family)) => {
                    match is_new {
                        true if is_abaqus => state.loads.remove(family),
                        true => state.loads.remove_but_body_forces(family, entry.card.place),
                        false => {}
                    }
                    self.load(entry, family, &mut state.loads)?;
                }
                ("BOUNDARY", _) if is_preloaded && entry.card.get("FIXED").is_some() => {
                    return entry.source().refuse(&self.model.draft, "with `FIXED` after a loaded step");
                }
                ("BOUNDARY", _) => {
                    if is_new {
                        (state.supports, state.fixed) = Default::default();
                    }
                    self.boundary(
                        entry,
                        &mut state.supports,
                        procedure.conducts().then_some(&mut state.fixed),
                    )?;
                }
                ("TEMPERATURE", _) if procedure != Procedure::Static || is_perturbation => {
                    return entry.source().refuse(&self.model.draft, "in a step that is not plainly *STATIC");
                }
                ("TEMPERATURE", _) => {
                    if is_new {
                        state.temperatures = Temperatures::default();
                    }
                    self.nodal_temperatures(entry, &mut state.temperatures.given)?;
                }
                ("MODELCHANGE", _) => state.lacks_filler = self.removes(entry, filler)?,
                ("INERTIARELIEF", _) => state.is_relieved = self.relieves(entry)?,
                ("FREQUENCY", _) => state.supports.stand_still(),
                _ if std::ptr::eq(entry, card) => {}
                _ => return entry.source().refuse(&self.model.draft, "within a step"),
            }
        }
        if !filler.is_empty()
            && (procedure == Procedure::Coupled || state.lacks_filler == procedure.conducts())
        {
            let what = "*MODEL CHANGE, unless all heat steps have its elements and no other step does,";
            return refuse(&self.model.draft, place, what);
        }
        let name = self.step_name(start.card.get("NAME"), format!("step_{count}"));
        if procedure.conducts() {
            let case = self.add_heat_case(name.clone(), &state.fixed, &state.loads, place)?;
            state.temperatures = Temperatures { of_case: Some(case), ..Temperatures::default() };
        }
        if procedure == Procedure::Heat {
            return Ok(());
        }
        if is_perturbation && !is_abaqus && state.supports.moves() {
            return refuse(&self.model.draft, place, "*STEP with `PERTURBATION` and a support that moves");
        }
        self.check_tied(&state.supports)?;
        let supports = self.supports(&state.supports)?;
        let (loads, temperature) = if is_modal {
            self.refuse_shells(card)?;
            self.check_masses("a *FREQUENCY step").map(|()| Default::default())?
        } else {
            (self.loads_in_force(&state.loads)?, self.warming(&state.temperatures)?)
        };
        let (is_static, is_relieved) = (!is_modal && !buckles, state.is_relieved);
        let step =
            Step { name, is_modal, is_static, buckles, is_relieved, supports, loads, temperature, place };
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
        match self.has_shells() {
            true => refuse(
                &self.model.draft,
                card.place,
                format!("*{key} of shells, which bend out of their plane,"),
            ),
            false => Ok(()),
        }
    }

    fn check_buckling(
        &self,
        entry: &Entry,
        State { supports, loads, .. }: &State,
        is_warm: bool,
    ) -> Result<()> {
        if self.model.deck.is_abaqus && (is_warm || supports.moves() || loads.in_force().next().is_some()) {
            return refuse(&self.model.draft, entry.card.place, "*BUCKLE, which the step before preloads,");
        }
        self.refuse_shells(entry)
    }
}
