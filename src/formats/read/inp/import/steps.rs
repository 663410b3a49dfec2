//! Steps. Each keeps the supports and loads of the one before, unless it changes or removes them.

use super::cards::refuse;
use super::couplings::Reference;
use super::history::{Family, History};
use super::model::Entry;
use super::problem::Step;
use super::supports::Supports;
use super::{Importer, Nonlinear};
use crate::error::Result;
use crate::text::excerpt;

/// What holds and loads the part.
#[derive(Clone, Default)]
struct State {
    supports: Supports,
    loads: History,
}

impl Importer {
    pub(super) fn steps(&mut self, entries: &[Entry]) -> Result<()> {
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
                    self.step(entry, &rest[..end], count, &mut state)?;
                    rest = &rest[end + 1..];
                }
                "BOUNDARY" | "CLOAD" | "DLOAD" | "DSLOAD" | "STATIC" | "FREQUENCY" | "BUCKLE" | "ENDSTEP" => {
                    return error(format!("*{} is outside any *STEP", entry.card.keyword));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn step(&mut self, start: &Entry, entries: &[Entry], count: usize, state: &mut State) -> Result<()> {
        let (place, is_abaqus) = (start.card.place, self.model.is_abaqus);
        let Some(procedure) =
            entries.iter().find(|entry| matches!(&*entry.key, "STATIC" | "FREQUENCY" | "BUCKLE"))
        else {
            return Err(self.model.draft.error(place, "this *STEP has no *STATIC, *FREQUENCY or *BUCKLE"));
        };
        let (is_modal, is_perturbation) =
            (procedure.key == "FREQUENCY", start.card.get("PERTURBATION").is_some());
        self.check_linear(start)?;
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
        let name = start
            .card
            .get("NAME")
            .filter(|name| !name.is_empty() && self.problem.steps.iter().all(|it| it.name != *name));
        let name = name.map_or(format!("step_{count}"), String::from);
        if is_perturbation && !is_abaqus && state.supports.moves() {
            return refuse(&self.model.draft, place, "*STEP with `PERTURBATION` and a support that moves");
        }
        let supports = self.supports(&state.supports)?;
        let loads = if is_modal {
            self.check_modal(procedure).map(|()| Vec::new())?
        } else {
            self.loads(&state.loads)?
        };
        let is_alike =
            |it: &&mut Step| buckles && !it.is_modal && it.supports == supports && it.loads == loads;
        if let Some(earlier) = self.problem.steps.iter_mut().find(is_alike) {
            earlier.buckles = true;
        } else if is_modal || !loads.is_empty() || state.supports.moves() {
            let is_static = !is_modal && !buckles;
            self.problem.steps.push(Step { name, is_modal, is_static, buckles, supports, loads, place });
        } else {
            self.notes.push(format!("{} has no load, and so gives no case", excerpt(&name)));
        }
        *state = before.unwrap_or(std::mem::take(state));
        self.check_size(place)
    }

    fn check_linear(&mut self, start: &Entry) -> Result<()> {
        let (draft, place) = (&self.model.draft, start.card.place);
        if start
            .card
            .parameters
            .iter()
            .all(|(name, value)| name != "NLGEOM" || value.eq_ignore_ascii_case("NO"))
        {
            return Ok(());
        }
        if self.nonlinear == Nonlinear::Refuse {
            let cause = "*STEP with `NLGEOM` cannot be carried over; if displacements are small, --linear takes it as linear";
            return Err(draft.error(place, cause));
        }
        self.notes.push(format!(
            "{}: this step with NLGEOM is taken as linear, which holds for small displacements",
            draft.locate(place)
        ));
        Ok(())
    }

    fn refuse_shells(&self, Entry { card, key, .. }: &Entry) -> Result<()> {
        match self.model.types.iter().any(|(name, _)| !name.starts_with('C')) {
            true => refuse(
                &self.model.draft,
                card.place,
                format!("*{key} of shells, which bend out of their plane,"),
            ),
            false => Ok(()),
        }
    }

    fn check_buckling(&self, entry: &Entry, State { supports, loads }: &State) -> Result<()> {
        if self.model.is_abaqus && (supports.moves() || loads.in_force().next().is_some()) {
            return refuse(&self.model.draft, entry.card.place, "*BUCKLE, which the step before preloads,");
        }
        self.refuse_shells(entry)
    }

    fn check_modal(&mut self, entry: &Entry) -> Result<()> {
        self.refuse_shells(entry)?;
        let draft = &self.model.draft;
        for mass in &self.masses {
            match self.references.get(&mass.node) {
                Some(Reference::Region { is_centred: false, .. }) => {
                    return refuse(
                        draft,
                        mass.place,
                        "*MASS away from the centre of its coupling, with a *FREQUENCY step,",
                    );
                }
                Some(_) => self.notes.push(
                    "a reference node's mass is spread over its region, which adds rotary inertia".into(),
                ),
                None => {}
            }
        }
        Ok(())
    }
}
