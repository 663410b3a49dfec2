//! How a fresh design forms before it is finished on the user's mesh, and when it has outgrown a mesh.

use super::candidate::Fields;
use super::relaxation::RELAXED_STEPS;
use super::tuning::MOST_CUT_SHARE;
use super::{Candidate, Model, Optimiser, Progress, Style};
use crate::error::Result;
use crate::mesh::{Mesh, Nodal, Region};
use crate::problem::{MaterialShare, Normalisation, VolumeControl};
use crate::timing::{self, Phase};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// φ stands for a density. In 2D that finds better layouts than a solid start, in a third of the steps.
    Relaxed,
    /// On the mesh before the last uniform refinement. In 3D a density method makes bars where walls are better.
    Coarse,
    /// On the user's mesh, or one adapted from it.
    Final,
}

impl<const D: usize> Optimiser<D> {
    /// Whether the force is smooth and the method guarded, so that the force can be trusted further.
    fn has_smooth_force(&self) -> bool {
        let settings = &self.model.problem.level_set;
        settings.guard
            && (settings.volume_control, settings.material_share, settings.normalisation)
                == (VolumeControl::Exact, MaterialShare::Cut, Normalisation::Sum)
            && !self.is_calibrated()
            && self.model.problem.vibrating_cases().is_empty()
            && self.model.making.is_gentle()
    }

    pub(super) fn is_shaped_by_stiffness(&self) -> bool {
        self.has_smooth_force() && !self.model.is_mechanism()
    }

    /// Whether this is such a mechanism that has its linkage from another design. One from solid is still looking for it.
    pub(super) fn is_formed_mechanism(&self, progress: &Progress) -> bool {
        self.has_smooth_force() && self.model.is_mechanism() && !progress.from_solid
    }

    /// Moves to the mesh on which a fresh design in this `style` begins, and says in which stage.
    pub(super) fn first_stage(&mut self, style: Style) -> Result<Stage> {
        let problem = self.model.problem.clone();
        let is_free = problem.level_set.initial.is_none()
            && problem.level_set.max_steps >= 2 * RELAXED_STEPS
            && problem.front.neighbour_start
            && style.holes.is_none()
            && self.is_shaped_by_stiffness();
        self.partition_for(&None);
        let is_planar = problem.design.is_planar(D);
        let coarse = (is_free && D == 3 && !is_planar).then(|| self.coarse_mesh()).flatten();
        if let Some(coarse) = coarse.filter(|coarse| self.has_the_regions(coarse)) {
            return self.use_mesh(coarse).map(|()| Stage::Coarse);
        }
        self.use_mesh(self.uniform.mesh.clone())?;
        let is_relaxed = is_free && is_planar && style == Style::PLAIN && problem.suits_densities();
        Ok(if is_relaxed { Stage::Relaxed } else { Stage::Final })
    }

    /// J*. With one objective it cancels, so the mesh on which the design forms will do, and the finer one is never solid.
    pub fn find_scales(&mut self) -> Result<Vec<f64>> {
        if self.model.problem.objectives.len() == 1 {
            self.first_stage(Style::PLAIN)?;
        }
        self.model.scales()
    }

    /// What the uniform mesh was refined from, if anything.
    pub(super) fn coarse_mesh(&self) -> Option<Rc<Mesh>> {
        if self.mesh().nodes.total() < self.uniform.mesh.nodes.total() {
            return Some(self.mesh().clone());
        }
        self.uniform.unrefined(&self.model.space().domain).map(Rc::new)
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
        let Model { problem, zones, analysis, .. } = &self.model;
        let may_adapt =
            problem.mesh.generations > 0 || problem.mesh.adapts_as_needed && self.room.generations > 0;
        let most = match progress.stage {
            Stage::Coarse => MOST_CUT_SHARE[0],
            _ if progress.generations == 0 && may_adapt && self.is_shaped_by_stiffness() => MOST_CUT_SHARE[1],
            _ => return false,
        };
        let (space, theta) = (analysis.space(), analysis.theta());
        let mut volumes = [0.0; 2];
        for cell in (0..theta.len()).filter(|&cell| theta[cell] > 0.0 && zones.is_designed(cell)) {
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
        let Candidate { progress, fields } = candidate;
        let mut nodal = fields.to_nodal();
        if self.mesh().comm().size() > 1 {
            let (fine, table) = (&self.uniform.mesh, nodal.to_table(self.mesh()));
            // Most coarse cells are cut, and only some of their children have material.
            let phi = Nodal { values: fields.phi.clone(), width: 1 }.interpolated(fine).values;
            let has_material = |cell: usize| fine.cells[cell].iter().any(|&node| phi[node as usize] > 0.0);
            // The level set works on all cells, and the solves on those with material. Each waits for its slowest rank.
            let material = fine.sum_by_root(|cell| has_material(cell).into());
            progress.balance = Some(material.into_iter().flat_map(|cells| [1, cells]).collect());
            self.partition_for(&progress.balance);
            let coarse =
                self.uniform.unrefined(&self.model.space().domain).expect("the design is on such a mesh");
            nodal = Nodal::from_table(&coarse, &table);
        }
        let nodal = nodal.interpolated(&self.uniform.mesh);
        self.use_mesh(self.uniform.mesh.clone())?;
        *fields = Fields::from_nodal(&nodal, &fields.columns(), self.model.analysis.zero_solution());
        [&mut fields.phi, &mut fields.previous].into_iter().for_each(|phi| self.model.zones.pin(phi));
        (progress.stage, progress.damping) = (Stage::Final, progress.style.damping * self.plain_damping());
        progress.control.start_over(progress.history.len());
        Ok(())
    }
}
