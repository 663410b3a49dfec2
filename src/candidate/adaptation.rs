//! Keeps a candidate's mesh fine along its boundary.

use super::state::Fields;
use super::uniform::Uniform;
use super::{Candidate, Evolution, Snapshot, Stage};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::optimiser::{Descent, least_root};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The mesh adapts again when this share of the cut cells is not of the finest size.
const MOST_COARSE_CUTS: f64 = 0.05;
/// The shares are balanced again when the largest is this many times the mean.
const MOST_IMBALANCE: f64 = 1.1;

impl<const D: usize> Evolution<D> {
    pub(super) fn use_mesh_of(&mut self, snapshot: &Snapshot) -> Result<()> {
        let _timer = timing::enter(Phase::Adaptation);
        self.partition_for(&snapshot.progress.balance);
        let coarse = (snapshot.progress.stage == Stage::Coarse).then(|| self.coarse_mesh()).flatten();
        self.use_mesh(
            coarse
                .unwrap_or_else(|| self.uniform.mesh.rebuilt(&snapshot.nodes, snapshot.progress.generations)),
        )
    }

    pub(super) fn partition_for(&mut self, balance: &Option<Vec<u32>>) {
        if self.uniform.balance != *balance {
            self.uniform =
                Uniform::new(self.model.space().comm(), &self.model.space().domain, balance.clone());
        }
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
        self.adapt(candidate)
    }

    /// Changes the mesh if the boundary has left its finest cells.
    pub(super) fn follow_boundary(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        if self.coarse_cuts(candidate) > MOST_COARSE_CUTS { self.adapt(candidate) } else { Ok(()) }
    }

    /// Gives a final design a mesh that depends on that design alone, so that candidates can be compared.
    pub(super) fn resolve_boundary(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        candidate.fields.best.copy_from_slice(&candidate.fields.phi);
        if candidate.progress.generations > 0 { self.adapt(candidate) } else { Ok(()) }
    }

    /// The share of the cut cells that are larger than the finest.
    fn coarse_cuts(&self, Candidate { progress, fields }: &Candidate<D>) -> f64 {
        if progress.generations == 0 {
            return 0.0;
        }
        let _timer = timing::enter(Phase::Adaptation);
        let space = self.model.space();
        // Each bisection halves a cell, so anything between one finest cell and two tells them apart.
        let finest = 1.5 * space.thickness / 2f64.powi(D as i32 * progress.generations as i32);
        let mut counts = [0.0; 2];
        for cell in 0..space.cell_count() {
            let inside = space.cell(cell).iter().filter(|&&node| fields.phi[node as usize] > 0.0).count();
            if (1..=D).contains(&inside) {
                counts[0] += f64::from(
                    space.volumes[cell] > finest * space.domain.cell_measure(space.mesh.roots[cell]),
                );
                counts[1] += 1.0;
            }
        }
        let [coarse, all] = space.comm().sums(counts);
        coarse / all.max(1.0)
    }

    fn adapt(&mut self, Candidate { progress, fields }: &mut Candidate<D>) -> Result<()> {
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
        let build =
            |uniform: &Rc<Mesh>| uniform.adapted(&old, &nodal, followed, progress.generations, &anchors);
        let (mut mesh, mut moved) = build(&self.uniform.mesh);
        if mesh.imbalance() > MOST_IMBALANCE {
            let balance = Some(mesh.sum_by_root(|_| 1));
            self.partition_for(&balance);
            (mesh, moved) = build(&self.uniform.mesh);
            progress.balance = balance;
        }
        self.use_mesh(mesh)?;
        *fields = Fields::from_nodal(&moved, &fields.columns(), self.model.analysis.zero_solution());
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
        *phi = shifted(least_root(excess, [-0.5, 0.5], (0.0, 0.01), 1e-13)?);
        Ok(())
    }
}
