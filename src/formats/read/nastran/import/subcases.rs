//! Subcases. Each stands alone, with the supports and the loads that it selects.

use super::Importer;
use super::bulk::Bulk;
use super::control::{Analysis, Control, Subcase};
use super::supports::Constraints;
use crate::error::Result;
use crate::formats::read::import::model::refuse;
use crate::formats::read::import::problem::Step;

impl Importer {
    pub(super) fn subcases(&mut self, control: &Control, bulk: &Bulk) -> Result<()> {
        let mut all = Vec::new();
        for subcase in &control.subcases {
            self.model.draft.spend(control.subcases.len(), subcase.place)?;
            let mut constraints = self.constraints(bulk, subcase.spc)?;
            let mut terms =
                self.terms(bulk, subcase.load.filter(|_| analysis(subcase, control) == Analysis::Statics))?;
            // Temperatures may share their number with loads.
            terms.retain(|term| subcase.temperature.is_none() || !term.0.name.starts_with("TEMP"));
            self.enforce(&terms, &mut constraints)?;
            all.push((constraints, terms));
        }
        let (constraints, terms): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        self.springs(bulk, &constraints)?;
        for (index, subcase) in control.subcases.iter().enumerate() {
            let (analysis, place) = (analysis(subcase, control), subcase.place);
            let (is_modal, buckles) = (analysis == Analysis::Modes, analysis == Analysis::Buckling);
            if analysis != Analysis::Statics {
                self.check_flat(&constraints[index])?;
            }
            let loaded = if buckles { self.base(index, control, &constraints)? } else { index };
            if let Some((_, place)) = subcase.base.filter(|_| !buckles) {
                return refuse(&self.model.draft, place, "STATSUB as a preload");
            }
            let is_relieved =
                control.subcases[loaded].is_relieved.or(bulk.parameters.is_relieved).unwrap_or(false);
            if let Some(card) = bulk.all("SUPORT").next().filter(|_| !is_relieved) {
                return card.refuse(&self.model.draft, "without PARAM INREL");
            }
            let mut held = self.held(&constraints[loaded])?;
            if is_modal {
                held.stand_still();
                self.check_masses("a subcase of modes")?;
            }
            let given = subcase.label.as_deref().or(subcase.subtitle.as_deref());
            let name = self.step_name(given, format!("subcase_{}", subcase.number));
            let (supports, loads) = (self.supports(&held)?, self.tables_of(&terms[loaded])?);
            let temperature = if is_modal { None } else { self.warming(bulk, &control.subcases[loaded])? };
            let step = Step {
                name,
                is_modal,
                is_static: !is_modal && !buckles,
                buckles,
                is_relieved,
                supports,
                loads,
                temperature,
                place,
            };
            self.add_step(step, held.moves())?;
        }
        Ok(())
    }

    /// The static subcase whose loads the one at `index` buckles under. By default it is the first.
    fn base(&self, index: usize, control: &Control, constraints: &[Constraints]) -> Result<usize> {
        let (subcase, draft) = (&control.subcases[index], &self.model.draft);
        let is_base = |it: &Subcase| {
            analysis(it, control) == Analysis::Statics && subcase.base.is_none_or(|base| base.0 == it.number)
        };
        let Some(base) = control.subcases[..index].iter().position(is_base) else {
            return Err(draft.error(
                subcase.place,
                "this subcase of buckling follows no static one that it can take its loads from",
            ));
        };
        if !constraints[index].keys().eq(constraints[base].keys()) {
            return refuse(
                draft,
                subcase.place,
                "a subcase of buckling with other supports than its static one",
            );
        }
        Ok(base)
    }

    /// The lowest modes of shells are out of their plane, unless all nodes are held in it.
    fn check_flat(&self, constraints: &Constraints) -> Result<()> {
        let is_free = |node: u32| self.body.is_corner(node) && !constraints.contains_key(&(node, 2));
        match &self.model.deck.bending {
            Some(shell) if self.model.deck.mesh.nodes.values().copied().any(is_free) => shell
                .refuse(&self.model.draft, "that bends out of its plane, in a subcase of modes or buckling,"),
            _ => Ok(()),
        }
    }
}

/// What a subcase solves for, which OptiStruct tells from its commands.
fn analysis(subcase: &Subcase, control: &Control) -> Analysis {
    let is_first = control.subcases.first().is_some_and(|first| std::ptr::eq(first, subcase));
    let is_loaded = subcase.load.or(subcase.temperature).is_some() && subcase.base.is_none();
    match (control.solution, subcase.analysis) {
        (Some(Analysis::Statics), None) => Analysis::Statics,
        (Some(Analysis::Buckling), _) if !subcase.has_method || (is_first && is_loaded) => Analysis::Statics,
        (_, Some(own)) => own,
        (Some(Analysis::Modes), _) if is_loaded && !subcase.has_method => Analysis::Statics,
        (Some(solution), _) => solution,
        (None, _) if subcase.has_method && subcase.base.is_some() => Analysis::Buckling,
        (None, _) if subcase.has_method => Analysis::Modes,
        (None, _) => Analysis::Statics,
    }
}
