//! A copy of a design that is still moving, for a user who will not wait for the end. It changes nothing that follows.

use super::{Assessment, Candidate, Evolution, Snapshot, Stage};
use crate::mesh::Mesh;
use std::rc::Rc;

pub struct Draft {
    pub mesh: Rc<Mesh>,
    pub phi: Vec<f64>,
    pub theta: Vec<f64>,
    pub volume_fraction: f64,
    /// The same, as a checkpoint stores it.
    pub design: Snapshot,
}

impl<const D: usize> Evolution<D> {
    /// The design that was last analysed, and has this `volume_fraction`.
    fn draft(&self, candidate: &Candidate<D>, volume_fraction: f64) -> Draft {
        Draft {
            mesh: self.mesh().clone(),
            phi: candidate.fields.phi.clone(),
            theta: self.model.analysis.theta().to_vec(),
            volume_fraction,
            design: candidate.design(self.mesh()),
        }
    }

    /// The design that has just been `found` feasible, unless its incumbent is better. The mesh may change before the step ends.
    pub(super) fn feasible_draft(&self, candidate: &Candidate<D>, found: &Assessment<D>) -> Option<Draft> {
        let progress = &candidate.progress;
        let is_best = progress.incumbent.is_none_or(|best| self.verified_merit(progress, found) <= best);
        (is_best && self.keeps_limits(found)).then(|| self.draft(candidate, found.model.volume_fraction))
    }

    /// The best design by the model, of a candidate that takes no further step. A density has no shape yet.
    pub fn unverified_draft(&mut self, mut candidate: Candidate<D>) -> Option<Draft> {
        if candidate.progress.stage == Stage::Relaxed {
            return None;
        }
        candidate.return_to_best();
        self.model.remove_islands(&mut candidate.fields.phi);
        let volume_fraction = self.model.set_material(&candidate.fields.phi);
        Some(self.draft(&candidate, volume_fraction))
    }
}

impl<const D: usize> Candidate<D> {
    /// One whose motion has ended is there already.
    pub(super) fn return_to_best(&mut self) {
        if self.progress.converged.is_none() && self.progress.descent.best.is_some() {
            self.fields.phi.copy_from_slice(&self.fields.best);
        }
    }
}
