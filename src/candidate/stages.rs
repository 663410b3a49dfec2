//! The stages of a design: how it forms, when it takes a finer mesh, and what follows each descent.

use super::relaxation::RELAXED_STEPS;
use super::{Candidate, Evolution, Model, Progress, Style};
use crate::error::Result;
use crate::mesh::{Mesh, Nodal, Region};
use crate::optimiser::{Descent, Verdict};
use crate::timing::{self, Phase};

/// Share of the material in cut cells at which a design leaves the coarse mesh, and any other. Walls then begin to tear.
const MOST_CUT_SHARE: [f64; 2] = [0.6, 0.75];
/// So long does a mechanism look for the way in which its output should move, or until it travels so many J* that way.
const OPENING: (usize, f64) = (30, 2.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// φ stands for a density. In a plane that finds better layouts than a solid start, in a third of the steps.
    Relaxed,
    /// Gaps pass some force, and the design may come apart. A mechanism that starts by moving the wrong way finds the right one only so.
    Opening,
    /// On the mesh before the last uniform refinement. In 3D a density method makes bars where walls are better.
    Coarse,
    /// On the user's mesh, or one adapted from it.
    Final,
}

impl<const D: usize> Evolution<D> {
    /// Moves to the mesh on which a fresh design in this `style` begins, and says in which stage. No limit has a say in that.
    pub(super) fn first_stage(&mut self, style: Style, budget: Option<f64>) -> Result<Stage> {
        let (problem, is_mechanism) = (self.model.problem.clone(), self.model.is_mechanism());
        let is_free = problem.level_set.initial.is_none()
            && problem.level_set.max_steps >= 2 * RELAXED_STEPS
            && problem.front.neighbour_start
            && problem.design.min_thickness.is_none()
            && style.holes.is_none()
            && !(self.method.is_printed || is_mechanism);
        let is_planar = problem.design.is_planar(D);
        let coarse = self.uniform.unrefined.clone().filter(|_| is_free && !is_planar);
        if let Some(coarse) = coarse.filter(|coarse| self.has_the_regions(coarse)) {
            return self.use_mesh(coarse).map(|()| Stage::Coarse);
        }
        self.use_mesh(self.uniform.mesh.clone())?;
        let has_layout = budget.is_some() || style == Style::PLAIN && !problem.minimises_material_alone();
        Ok(match is_free && is_planar && has_layout && problem.suits_densities() {
            true => Stage::Relaxed,
            false if is_mechanism => Stage::Opening,
            false => Stage::Final,
        })
    }

    /// Whether something must still follow the first descent, and needs steps of its own.
    pub(super) fn has_more_to_do(&self, progress: &Progress) -> bool {
        self.is_forming(progress) || progress.corrections.is_empty() && self.needs_calibration(progress)
    }

    /// Whether a finer mesh is still to come.
    fn is_forming(&self, progress: &Progress) -> bool {
        progress.stage == Stage::Coarse || progress.generations < self.model.problem.mesh.generations
    }

    /// Goes back to the best design, and on with it on a finer mesh or at the next level. Else says whether it has converged.
    pub(super) fn end_descent(
        &mut self,
        candidate: &mut Candidate<D>,
        verdict: Verdict,
    ) -> Result<Option<bool>> {
        let (Candidate { progress, fields }, problem) = (&mut *candidate, self.model.problem.clone());
        let has_steps = progress.history.len() < problem.level_set.max_steps;
        if let Some((_, multipliers)) = progress.descent.best.as_ref().filter(|_| problem.level_set.settle) {
            fields.phi.copy_from_slice(&fields.best);
            fields.previous.copy_from_slice(&fields.best);
            progress.multipliers.clone_from(multipliers);
            progress.last_step = None;
        }
        if self.is_forming(progress) {
            return self
                .leave_mesh(candidate, problem.mesh.generations)
                .map(|()| (!has_steps).then_some(false));
        }
        let is_calibrated = self.needs_calibration(progress);
        let next = match verdict {
            _ if is_calibrated => progress.descent.after_correction(verdict),
            Verdict::Converged => None,
            _ if !problem.level_set.settle => Some(Descent::at(0)),
            // Each step digs into a least thickness, the less the more it is damped, so the design before was too thin.
            _ if problem.design.min_thickness.is_some() => {
                Some(Descent { warm_up: 2, ..Descent::at(progress.descent.level + 1) })
            }
            _ => progress.descent.continued(),
        };
        let may_refine = (is_calibrated || next.is_none())
            && has_steps
            && progress.generations < self.most_generations()
            && !self.follows_spikes(progress);
        if may_refine && self.model.projection.has_hairs(&self.model.analysis, &fields.phi, &fields.kept) {
            let generations = progress.generations + 1;
            return self.refine(candidate, generations).map(|()| None);
        }
        let is_converged = next.is_none() && verdict != Verdict::GoOn;
        let Some(next) = next.filter(|_| has_steps) else { return Ok(Some(is_converged)) };
        (progress.stage, progress.descent) = (Stage::Final, next);
        if is_calibrated {
            let assessment = self.assess(candidate)?;
            let assessment = self.fill_notches(candidate, assessment)?;
            self.learn(candidate, &assessment);
            let draft = self.feasible_draft(candidate, &assessment);
            self.refine_if_misjudged(candidate, &assessment)?;
            self.passed = draft.zip(Some(assessment));
        }
        Ok(None)
    }

    /// Whether a local gradient shapes the design. Surface tension then sets its thinnest member, on any mesh.
    fn follows_spikes(&self, progress: &Progress) -> bool {
        let pushing =
            self.limits.iter().zip(progress.multipliers.iter().skip(1)).filter(|(_, it)| **it > 0.0);
        let mut responses =
            (0..self.scales.len()).chain(pushing.map(|(limit, _)| self.scales.len() + limit.constraint));
        responses.any(|response| self.model.analysis.responses[response].is_local())
    }

    /// The halvings of the cells that a design may take for being thin.
    fn most_generations(&self) -> u32 {
        let mesh = &self.model.problem.mesh;
        let is_free = mesh.adapts_as_needed && !self.method.is_printed;
        mesh.generations.max(self.room.generations.min(is_free.into()))
    }

    /// After a motion: ends the stage or changes the mesh, where the design has outgrown it.
    pub(super) fn follow_design(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let progress = &mut candidate.progress;
        if progress.stage == Stage::Opening && self.has_opened(progress) {
            (progress.stage, progress.descent, progress.last_step) =
                (Stage::Final, Descent { is_cold: true, ..Descent::at(0) }, None);
        }
        if self.has_outgrown_mesh(progress) {
            let generations = progress.generations + 1;
            return self.leave_mesh(candidate, generations);
        }
        self.follow_boundary(candidate)?;
        self.rebalance(candidate)
    }

    fn has_opened(&self, Progress { history, .. }: &Progress) -> bool {
        let latest = history.iter().rev().take(1).flat_map(|record| &record.objectives);
        let mut objectives = self.model.analysis.responses.iter().zip(latest).zip(&self.scales);
        history.len() >= OPENING.0
            || objectives
                .all(|((response, value), scale)| !response.rewards_motion() || *value < -OPENING.1 * scale)
    }

    /// J*. With one objective it cancels, so the mesh on which the design forms will do, and the finer one is never solid.
    pub fn find_scales(&mut self) -> Result<Vec<f64>> {
        if self.model.problem.objectives.len() == 1 {
            self.first_stage(Style::PLAIN, None)?;
        }
        self.model.scales()
    }

    /// Whether the `coarse` mesh poses the same problem: a shape may end within one of its cells.
    fn has_the_regions(&self, coarse: &Mesh) -> bool {
        let (comm, names) = (coarse.comm(), &self.model.space().domain.region_names);
        let used: Vec<&String> =
            self.model.problem.selections().into_iter().flat_map(|it| &it.names).collect();
        let count = |region: &Region| {
            comm.sums([region.cells.len(), region.facets.len(), region.nodes.len()].map(|count| count as f64))
        };
        let regions = coarse.regions.iter().zip(&self.uniform.mesh.regions).zip(names);
        regions.filter(|(_, name)| used.contains(name)).all(|((coarse, fine), _)| {
            let ([cells, facets, nodes], fine) = (count(coarse), count(fine));
            [8.0 * cells, 4.0 * facets] == fine[..2] && (nodes > 0.0) == (fine[2] > 0.0)
        })
    }

    /// Whether the design has grown too thin for its cells, and may have finer ones.
    pub(super) fn has_outgrown_mesh(&self, progress: &Progress) -> bool {
        let Model { projection, analysis, .. } = &self.model;
        let most = match progress.stage {
            Stage::Coarse => MOST_CUT_SHARE[0],
            _ if progress.generations < self.most_generations() && !self.method.is_printed => {
                MOST_CUT_SHARE[1]
            }
            _ => return false,
        };
        let (space, theta) = (analysis.space(), analysis.theta());
        let mut volumes = [0.0; 2];
        for cell in (0..theta.len()).filter(|&cell| theta[cell] > 0.0 && projection.zones.is_designed(cell)) {
            volumes[usize::from(theta[cell] < 1.0)] += theta[cell] * space.volumes[cell];
        }
        let [whole, cut] = space.comm().sums(volumes);
        cut > most * (whole + cut)
    }

    /// Undoes the last motion. A member that breaks on the coarse mesh is too thin for it.
    pub(super) fn undo(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        candidate.fields.phi.copy_from_slice(&candidate.fields.previous);
        if candidate.progress.stage == Stage::Coarse { self.leave_mesh(candidate, 0) } else { Ok(()) }
    }

    /// Moves a design on to a finer mesh: from the coarse one to the user's, and from there to so many `generations`.
    pub(super) fn leave_mesh(&mut self, candidate: &mut Candidate<D>, generations: u32) -> Result<()> {
        if candidate.progress.stage != Stage::Coarse {
            return self.refine(candidate, generations);
        }
        let _timer = timing::enter(Phase::Adaptation);
        let nodal = Nodal::sampled(&self.uniform.mesh, &candidate.fields.to_nodal().to_table(self.mesh()));
        self.move_to(candidate, self.uniform.mesh.clone(), nodal)?;
        let Candidate { progress, fields } = candidate;
        [&mut fields.phi, &mut fields.previous]
            .into_iter()
            .for_each(|phi| self.model.projection.zones.pin(phi));
        (progress.stage, progress.descent, progress.last_step) = (Stage::Final, Descent::at(0), None);
        fields.kept.fill(0.0);
        Ok(())
    }
}
