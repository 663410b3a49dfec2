//! The nodes of a family of matrices and their couplings, with what the solvers plan from those alone.

use super::choose_method;
use super::hierarchy::Hierarchy;
use super::ordering::Ordering;
use crate::mesh::Coarser;
use crate::mesh::simplex::Point;
use crate::parallel::Layout;
use crate::petsc::Method;
use crate::sparse::Rows;
use std::cell::OnceCell;
use std::rc::Rc;

pub struct Graph {
    pub dimension: usize,
    pub nodes: Rc<Layout>,
    pub points: Vec<Point>,
    /// The sorted columns of each row.
    pub pattern: Rc<Rows<u32>>,
    /// The coarser sets of nodes that these were refined from, finest first.
    pub nested: Vec<Rc<Coarser>>,
    /// Whether the first of those is their vertices.
    pub is_quadratic: bool,
    pub(super) ordering: Ordering,
    hierarchy: OnceCell<Rc<Hierarchy>>,
}

impl Graph {
    pub fn new(
        dimension: usize,
        nodes: Rc<Layout>,
        points: Vec<Point>,
        pattern: Rc<Rows<u32>>,
        nested: Vec<Rc<Coarser>>,
        ordering: Ordering,
    ) -> Self {
        Self {
            dimension,
            nodes,
            points,
            pattern,
            nested,
            is_quadratic: false,
            ordering,
            hierarchy: OnceCell::new(),
        }
    }

    /// The quicker solver for linear elements.
    pub fn method(&self) -> Method {
        choose_method(self.dimension, self.nodes.total(), self.nodes.comm.size())
    }

    pub(super) fn hierarchy(&self) -> Rc<Hierarchy> {
        self.hierarchy.get_or_init(|| Rc::new(Hierarchy::new(self))).clone()
    }
}
