//! The Cholesky factorisation of a matrix that ranks share: the direct solver, and multigrid's coarsest grid.
//!
//! Each rank may first eliminate the nodes that it alone has. What is left is gathered, and factorised on every rank.

use super::gathered::Gathered;
use super::matrix::{Block, BlockMatrix};
use super::multifrontal::Multifrontal;
use super::ordering::Ordering;
use crate::parallel::{Comm, Layout, Parts};
use crate::sparse::Rows;
use bytemuck::{Pod, zeroed_vec};

/// With more ranks, or with any in 3D, their dense interface outweighs the interiors.
const MOST_CONDENSING_RANKS: usize = 4;

/// Whether so many `ranks` share the work of a factorisation.
pub fn is_condensed(dimension: usize, ranks: usize) -> bool {
    ranks == 1 || dimension == 2 && ranks <= MOST_CONDENSING_RANKS
}

pub enum Cholesky<const B: usize> {
    /// This rank's interior and, unless it is alone, the interface.
    Condensed(Box<Multifrontal<B>>, Option<Box<Repeated<B>>>),
    Whole(Box<Repeated<B>>),
}

impl<const B: usize> Cholesky<B> {
    /// Matrices of one pattern may share an `ordering`.
    pub fn new(matrix: &BlockMatrix<B>, dimension: usize, ordering: &Ordering) -> Self {
        let BlockMatrix { nodes, pattern, .. } = matrix;
        if !is_condensed(dimension, nodes.comm.size()) {
            return Self::Whole(Repeated::new(nodes, pattern, ordering).into());
        }
        let places = pattern.iter().zip(0..).flat_map(|(all, row)| all.iter().map(move |&it| [row, it]));
        let shared = nodes.len() - nodes.interior;
        let dense = Rows::pattern(shared, |_, set| set.add(0..shared as u32));
        let interface =
            (nodes.comm.size() > 1).then(|| Repeated::new(nodes, &dense, &Ordering::by_degree()).into());
        Self::Condensed(Multifrontal::new(pattern, places, shared, ordering).into(), interface)
    }

    /// Factorises the matrix with its diagonal raised by the share `shift`. Says whether that is positive definite.
    pub fn factorise(&mut self, matrix: &BlockMatrix<B>, shift: f64) -> bool {
        match self {
            Self::Whole(whole) => whole.factorise(&matrix.blocks, shift),
            Self::Condensed(interior, interface) => {
                !matrix.nodes.comm.any(!interior.factorise(&matrix.blocks, shift))
                    && interface.as_mut().is_none_or(|it| it.factorise(&interior.complement, 0.0))
            }
        }
    }

    /// Replaces each rank's contribution to the load by the solution.
    pub fn solve(&mut self, vector: &mut [[f64; B]]) {
        match self {
            Self::Whole(whole) => whole.solve(vector),
            Self::Condensed(interior, interface) => {
                let solve_shared = |shared: &mut _| interface.iter_mut().for_each(|it| it.solve(shared));
                interior.solve((0..).zip(vector.iter().copied()), solve_shared);
                vector.iter_mut().zip(0..).for_each(|(value, node)| *value = interior.solution(node));
            }
        }
    }
}

/// A factorisation that every rank repeats, of the sum of their matrices.
pub struct Repeated<const B: usize> {
    factor: Multifrontal<B>,
    blocks: Gather<Block<B>>,
    loads: Gather<[f64; B]>,
    /// The numbers in the whole of each rank's nodes, end to end, and of this rank's.
    all_nodes: Vec<u32>,
    own_nodes: Vec<u32>,
}

impl<const B: usize> Repeated<B> {
    fn new(nodes: &Layout, own: &Rows<u32>, ordering: &Ordering) -> Self {
        let Gathered { numbers, places, pattern } = Gathered::new(nodes, own);
        let all_nodes = nodes.comm.gather_all(&numbers);
        Self {
            factor: Multifrontal::new(&pattern, places.iter().flatten().copied(), 0, ordering),
            blocks: Gather::new(&nodes.comm, &places),
            loads: Gather::new(&nodes.comm, &all_nodes),
            all_nodes: all_nodes.concat(),
            own_nodes: numbers,
        }
    }

    fn factorise(&mut self, blocks: &[Block<B>], shift: f64) -> bool {
        self.factor.factorise(self.blocks.collect(blocks), shift)
    }

    fn solve(&mut self, vector: &mut [[f64; B]]) {
        let loads = self.loads.collect(vector).iter().copied();
        self.factor.solve(self.all_nodes.iter().copied().zip(loads), |_| ());
        vector.iter_mut().zip(&self.own_nodes).for_each(|(value, &node)| *value = self.factor.solution(node));
    }
}

/// Joins a list from each rank.
struct Gather<T> {
    comm: Comm,
    parts: Parts,
    values: Vec<T>,
}

impl<T: Pod> Gather<T> {
    /// For lists as long as these.
    fn new<U>(comm: &Comm, lists: &[Vec<U>]) -> Self {
        let parts = Parts::new(comm, lists.iter().map(|list| list.len() * size_of::<T>()));
        Self { comm: comm.clone(), values: zeroed_vec(parts.bytes() / size_of::<T>()), parts }
    }

    fn collect(&mut self, own: &[T]) -> &[T] {
        self.comm.concatenate_into(own, &self.parts, &mut self.values);
        &self.values
    }
}
