//! The mesh before adaptation, as a group has shared it out.

use crate::mesh::{Domain, Mesh, Partition};
use crate::parallel::Comm;
use std::rc::Rc;

pub(super) struct Uniform {
    /// With as many cells on each rank.
    pub mesh: Rc<Mesh>,
    /// What it was refined from, if anything.
    pub unrefined: Option<Rc<Mesh>>,
    /// It, under the partition that was last asked for.
    last: Option<(Partition, Rc<Mesh>)>,
}

impl Uniform {
    pub fn new(comm: &Comm, domain: &Domain) -> Self {
        let (mesh, unrefined) = domain.distribute(comm);
        Self { mesh: Rc::new(mesh), unrefined: unrefined.map(Rc::new), last: None }
    }

    pub fn under(&mut self, partition: Option<&Partition>) -> Rc<Mesh> {
        self.last.take_if(|(last, _)| Some(&*last) != partition);
        let Some(partition) = partition else { return self.mesh.clone() };
        self.last
            .get_or_insert_with(|| (partition.clone(), self.mesh.partitioned(partition).into()))
            .1
            .clone()
    }
}
