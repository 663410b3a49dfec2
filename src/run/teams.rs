//! This rank's group and its optimiser, as the ranks are split anew for each batch.

use super::plan::Size;
use super::setup::Setup;
use crate::candidate::Evolution;
use crate::error::Result;
use crate::parallel::{Comm, Groups};
use std::num::NonZeroUsize;

/// This rank's group under one way of splitting the ranks.
pub struct Team<const D: usize> {
    pub groups: Groups,
    pub comm: Comm,
    pub evolution: Evolution<D>,
}

pub struct Teams<'a, const D: usize> {
    world: &'a Comm,
    pub setup: Setup,
    /// The number of groups, if the user chose it.
    chosen: Option<NonZeroUsize>,
    current: Option<Team<D>>,
    /// The team before, if it is small. Batches of one job and of many take turns, and a new team costs about ten steps.
    spare: Option<Team<D>>,
}

impl<'a, const D: usize> Teams<'a, D> {
    pub fn new(world: &'a Comm, setup: &Setup, chosen: Option<NonZeroUsize>) -> Self {
        Self { world, setup: setup.clone(), chosen, current: None, spare: None }
    }

    /// The team for a batch of so many `jobs`.
    pub fn for_batch(&mut self, jobs: usize) -> Result<&mut Team<D>> {
        let groups = self.setup.machine.groups(&self.setup.size(), jobs, self.chosen)?;
        let suits = |team: &Team<D>| team.groups == groups;
        if !self.current.as_ref().is_some_and(suits) {
            log::debug!("groups: {} of {} ranks", groups.count, groups.ranks);
            let leaving = self.current.take().filter(|team| self.is_small(team));
            self.current = std::mem::replace(&mut self.spare, leaving).filter(suits);
        }
        let team = self.current.take().map_or_else(|| self.form(groups), Ok)?;
        Ok(self.current.insert(team))
    }

    /// Settles `design.min_buckling`, for the present team and all later ones.
    pub fn settle(&mut self, min_buckling: f64) -> Result<()> {
        self.setup = self.setup.with_min_buckling(min_buckling);
        let mut teams = self.current.iter_mut().filter(|_| self.setup.problem.is_kept_stable());
        self.world.agree(teams.try_for_each(|Team { comm, evolution, .. }| {
            evolution.room = self.setup.machine.room(&self.setup.size(), comm.size());
            evolution.pose(&self.setup.problem)
        }))
    }

    fn is_small(&self, team: &Team<D>) -> bool {
        // Its last design may have adapted the mesh.
        let cells = team.comm.total(team.evolution.mesh().cells.len()) as f64;
        !self.world.any(!Size { cells, generations: 0, ..self.setup.size() }.is_small(team.comm.size()))
    }

    fn form(&self, groups: Groups) -> Result<Team<D>> {
        let Setup { problem, domain, machine } = &self.setup;
        let comm = self.world.split(groups.group_of(self.world.rank()));
        let mut evolution = self.world.agree(Evolution::new(&comm, problem, domain))?;
        evolution.room = machine.room(&self.setup.size(), comm.size());
        Ok(Team { groups, comm, evolution })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::testing::on_ranks;
    use crate::specimen::{CANTILEVER, block, setup};
    use std::rc::Rc;

    #[test]
    fn a_small_team_comes_back_and_a_large_one_is_let_go() {
        on_ranks(&[2], |world| {
            for (refine, is_kept) in [("mesh.refine=0", true), ("mesh.refine=3", false)] {
                let setup = setup(world, block(&[24, 16], 0.0), CANTILEVER, &[refine]);
                let mut teams = Teams::<2>::new(world, &setup, None);
                let mut mesh_for = |jobs| Rc::downgrade(teams.for_batch(jobs).unwrap().evolution.mesh());
                let (apart, together) = (mesh_for(8), mesh_for(1));
                assert_eq!(together.upgrade().unwrap().comm().size(), 2);
                assert_eq!(apart.strong_count() > 0, is_kept);
                assert_eq!(mesh_for(8).ptr_eq(&apart), is_kept);
            }
        });
    }
}
