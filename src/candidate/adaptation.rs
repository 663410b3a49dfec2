//! Keeps a candidate's mesh fine along its boundary.

use super::{Candidate, Evolution, Snapshot, Stage};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::optimiser::{Descent, least_root};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The mesh adapts again when this share of the cut cells is not of the finest size.
const MOST_COARSE_CUTS: f64 = 0.05;

impl<const D: usize> Evolution<D> {
    /// Moves to the mesh of a stored design, which loses its partition if that is for another number of ranks.
    pub(super) fn use_mesh_of(&mut self, Snapshot { progress, nodes, .. }: &mut Snapshot) -> Result<()> {
        let _timer = timing::enter(Phase::Adaptation);
        progress.partition.take_if(|partition| partition.ranks() != self.mesh().comm().size());
        if let Some(coarse) = self.uniform.unrefined.clone().filter(|_| progress.stage == Stage::Coarse) {
            return self.use_mesh(coarse);
        }
        let mesh = self.uniform.under(progress.partition.as_ref()).rebuilt(nodes, progress.generations);
        let partition = progress.partition.as_ref().filter(|_| progress.generations > 0);
        self.use_mesh(partition.map_or(mesh.clone(), |partition| mesh.partitioned(partition).into()))
    }

    pub(super) fn use_mesh(&mut self, mesh: Rc<Mesh>) -> Result<()> {
        if !Rc::ptr_eq(&mesh, self.mesh()) {
            self.earlier_iterations = self.iterations();
            self.model = self.model.on(mesh)?;
            self.wave = Self::wave_on(&self.model)?;
        }
        Ok(())
    }

    /// Moves a design that has formed to a mesh of so many `generations`, to go on there.
    pub(super) fn refine(&mut self, candidate: &mut Candidate<D>, generations: u32) -> Result<()> {
        let Candidate { progress, fields } = candidate;
        progress.generations = generations;
        (progress.descent, progress.last_step, progress.rounds) = (Descent::at(0), None, 0);
        fields.kept.fill(0.0);
        fields.best.copy_from_slice(&fields.phi);
        self.adapt(candidate)?;
        self.confirm_incumbent(candidate)
    }

    /// Changes the mesh if the boundary has left its finest cells.
    pub(super) fn follow_boundary(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        if self.coarse_cuts(candidate) > MOST_COARSE_CUTS { self.adapt(candidate) } else { Ok(()) }
    }

    /// Makes final designs comparable. The model's values need a mesh that depends on the design alone, and verified ones do not.
    pub(super) fn resolve_boundary(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        candidate.fields.best.copy_from_slice(&candidate.fields.phi);
        match self.model.problem.output.verify {
            false if candidate.progress.generations > 0 => self.adapt(candidate),
            _ => self.follow_boundary(candidate),
        }
    }

    /// The share of the cut cells that are larger than the finest.
    fn coarse_cuts(&self, Candidate { progress, fields }: &Candidate<D>) -> f64 {
        if progress.generations == 0 {
            return 0.0;
        }
        let _timer = timing::enter(Phase::Adaptation);
        let space = self.model.space();
        let mut counts = [0; 2];
        for (cell, lineage) in space.mesh.lineages.iter().enumerate() {
            let inside = space.cell(cell).iter().filter(|&&node| fields.phi[node as usize] > 0.0).count();
            let is_cut = (1..=D).contains(&inside);
            counts[0] += u32::from(is_cut & (lineage.halvings < D as u32 * progress.generations));
            counts[1] += u32::from(is_cut);
        }
        let [coarse, all] = space.comm().sums(counts.map(f64::from));
        coarse / all.max(1.0)
    }

    fn adapt(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let Candidate { progress, fields } = &*candidate;
        let _timer = timing::enter(Phase::Adaptation);
        let (old, nodal, shares) = (
            self.mesh().clone(),
            fields.to_nodal(),
            [&fields.phi, &fields.best, &fields.incumbent].map(|phi| self.model.designed_share(phi)),
        );
        // Stresses peak at loads and supports, where coarse cells would be too stiff.
        let names =
            [self.model.analysis.attachments().names, self.model.problem.supported_regions().names].concat();
        let known = &self.model.space().domain.region_names;
        let anchors: Vec<usize> = (0..known.len()).filter(|&region| names.contains(&known[region])).collect();
        // The first columns are φ and the designs that it may go back to, which the mesh must follow too.
        let followed = 2 + usize::from(progress.incumbent.is_some());
        let uniform = self.uniform.under(progress.partition.as_ref());
        let (mesh, moved) = uniform.adapted(&old, &nodal, followed, progress.generations, &anchors);
        self.move_to(candidate, mesh, moved)?;
        let fields = &mut candidate.fields;
        self.model.projection.zones.pin(&mut fields.previous);
        for (phi, share) in
            [&mut fields.phi, &mut fields.best, &mut fields.incumbent].into_iter().zip(shares).take(followed)
        {
            self.shift_to_share(phi, share)?;
        }
        Ok(())
    }

    /// Where the new cells do not nest in the old, the boundary moves a little. This undoes the change in volume.
    pub(super) fn shift_to_share(&self, phi: &mut Vec<f64>, share: f64) -> Result<()> {
        let shifted = |shift: f64| {
            let mut phi = Vec::from_iter(phi.iter().map(|value| (value - shift).clamp(-1.0, 1.0)));
            self.model.projection.zones.pin(&mut phi);
            phi
        };
        let excess = |shift: f64| Ok(self.model.designed_share(&shifted(shift)) - share);
        *phi = shifted(least_root(excess, [-0.5, 0.5], (0.0, 0.001), 1e-13)?);
        Ok(())
    }
}
