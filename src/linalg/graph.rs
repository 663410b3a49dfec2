//! The nodes of a family of matrices and their couplings, with what the solvers plan from those alone.

use super::choose_method;
use super::fronts::Dissection;
use super::hierarchy::Hierarchy;
use crate::error::Error;
use crate::mesh::Coarser;
use crate::mesh::simplex::Point;
use crate::parallel::{Layout, give_up};
use crate::petsc::Method;
use crate::sparse::Rows;
use std::cell::OnceCell;
use std::rc::Rc;

/// Assembly names a place in a row with 16 bits.
const LONGEST_ROW: usize = u16::MAX as usize;

pub struct Graph {
    pub dimension: usize,
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// The sorted columns of each row.
    pub pattern: Rc<Rows<u32>>,
    /// The coarser sets of nodes that these were refined from, finest first.
    pub nested: Vec<Rc<Coarser>>,
    pub(super) dissection: Dissection,
    hierarchy: OnceCell<Rc<Hierarchy>>,
}

impl Graph {
    pub fn new(
        dimension: usize,
        nodes: Rc<Layout>,
        points: Vec<Point>,
        pattern: Rc<Rows<u32>>,
        nested: Vec<Rc<Coarser>>,
    ) -> Self {
        if let Some((row, point)) = pattern.iter().zip(&points).find(|(row, _)| row.len() > LONGEST_ROW) {
            let cause = format!(
                "it is joined to {} nodes or more, and {LONGEST_ROW} is the limit; mesh again around it",
                row.len()
            );
            give_up(Error::input(format!("the mesh's node at {:?}", &point[..dimension]), cause));
        }
        let (dissection, hierarchy) = Default::default();
        Self { dimension, nodes, points, pattern, nested, dissection, hierarchy }
    }

    /// The quicker solver for linear elements.
    pub fn method(&self) -> Method {
        choose_method(self.dimension, self.nodes.total(), self.nodes.comm.size())
    }

    pub(super) fn hierarchy(&self) -> Rc<Hierarchy> {
        self.hierarchy.get_or_init(|| Rc::new(Hierarchy::new(self))).clone()
    }
}
