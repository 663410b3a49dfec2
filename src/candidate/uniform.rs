//! The mesh before adaptation, as a group has shared it out.

use crate::mesh::{Domain, Mesh};
use crate::parallel::Comm;
use std::rc::Rc;

pub(super) struct Uniform {
    pub mesh: Rc<Mesh>,
    /// The work by coarsest cell that it was partitioned for.
    pub balance: Option<Vec<u32>>,
    partition: Vec<u32>,
}

impl Uniform {
    pub fn new(comm: &Comm, domain: &Domain, balance: Option<Vec<u32>>) -> Self {
        let partition = domain.partition(comm.size(), balance.as_deref());
        Self { mesh: Rc::new(domain.distribute(comm, &partition)), balance, partition }
    }

    /// What it was refined from, if anything, on the same ranks.
    pub fn unrefined(&self, domain: &Domain) -> Option<Mesh> {
        Some(domain.refined_share(self.mesh.comm(), &self.partition, domain.refinements.checked_sub(1)?))
    }
}
