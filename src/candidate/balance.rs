//! Keeps the work of a step even among the ranks, as the material moves and the mesh adapts.

use super::state::Fields;
use super::{Candidate, Evolution, Stage};
use crate::error::Result;
use crate::mesh::{Mesh, Nodal, Partition};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// A cell with material takes part in the solves, and is so many times the work of one without.
pub(super) const WORK_OF_MATERIAL: u64 = 6;
/// A new partition must shorten a step by this factor, since it takes as long as several. It is weighed every so many steps.
const LEAST_GAIN: (f64, usize) = (1.1, 10);

/// A partition for the design `phi`, if it is so much better than that of its `mesh`.
fn better_partition(mesh: &Mesh, phi: &[f64]) -> Option<Partition> {
    let comm = mesh.comm();
    let has_material = |cell: &[u32]| cell.iter().any(|&node| phi[node as usize] > 0.0);
    let work =
        Vec::from_iter(mesh.cells.iter().map(|cell| if has_material(cell) { WORK_OF_MATERIAL } else { 1 }));
    let own = work.iter().sum::<u64>() as f64;
    let most = comm.max(own) / LEAST_GAIN.0;
    let partition =
        (most > comm.sum(own) / comm.size() as f64).then(|| mesh.partition(comm.size(), |it| work[it]))?;
    let mut shares = vec![0; comm.size()];
    mesh.ranks_under(&partition).into_iter().zip(work).for_each(|(rank, work)| shares[rank] += work);
    comm.count_each(&mut shares);
    shares.into_iter().all(|share| (share as f64) < most).then_some(partition)
}

impl<const D: usize> Evolution<D> {
    /// Takes a design to a new `mesh`, on which it has these `nodal` fields.
    /// The cells go to the ranks of its partition, or of a better one.
    pub(super) fn move_to(
        &mut self,
        candidate: &mut Candidate<D>,
        mesh: Rc<Mesh>,
        nodal: Nodal,
    ) -> Result<()> {
        let Candidate { progress, fields } = candidate;
        let (mesh, nodal) = match progress.partition.take() {
            Some(partition) => moved(&mesh, &nodal, progress.partition.insert(partition)),
            None => (mesh, nodal),
        };
        let (mesh, nodal) = match better_partition(&mesh, &nodal.column(0)) {
            Some(partition) => moved(&mesh, &nodal, progress.partition.insert(partition)),
            None => (mesh, nodal),
        };
        self.use_mesh(mesh)?;
        *fields = Fields::from_nodal(&nodal, &fields.columns(), self.model.analysis.zero_solution());
        Ok(())
    }

    /// Shares the cells out anew, where the design has moved away from its partition.
    pub(super) fn rebalance(&mut self, candidate: &mut Candidate<D>) -> Result<()> {
        let Candidate { progress, fields } = candidate;
        if progress.stage == Stage::Coarse || progress.history.len() % LEAST_GAIN.1 != 0 {
            return Ok(());
        }
        let _timer = timing::enter(Phase::Adaptation);
        let Some(partition) = better_partition(self.mesh(), &fields.phi) else { return Ok(()) };
        progress.partition = Some(partition);
        let nodal = fields.to_nodal();
        self.move_to(candidate, self.mesh().clone(), nodal)
    }
}

fn moved(mesh: &Mesh, nodal: &Nodal, partition: &Partition) -> (Rc<Mesh>, Nodal) {
    let moved = mesh.partitioned(partition);
    let nodal = Nodal::from_table(&moved, &nodal.to_table(mesh));
    (moved.into(), nodal)
}
