//! Sparse Cholesky factorisation, whose ordering and storage serve for every step.
//!
//! It is the direct solver of a one-rank group. As multigrid's coarsest level, it is repeated on every rank.

use super::BlockMatrix;
use crate::parallel::starts;
use crate::sparse::Rows;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::CholeskySymbolicParams;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

pub struct Cholesky<const B: usize> {
    /// The lower triangle of the whole matrix, by column.
    column_starts: Vec<u32>,
    row_numbers: Vec<u32>,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    scratch: MemBuffer,
    /// Where every rank's entries go in `values`, and its nodes in `whole`.
    entries: Gather,
    nodes: Gather,
    numbers: Vec<u32>,
    whole: Vec<[f64; B]>,
}

/// Brings together a list from each rank.
struct Gather {
    targets: Vec<u32>,
    counts: Vec<i32>,
    starts: Vec<i32>,
    values: Vec<f64>,
}

impl Gather {
    fn new(targets: Vec<Vec<u32>>, width: usize) -> Self {
        let counts: Vec<i32> = targets.iter().map(|list| (list.len() * width) as i32).collect();
        let targets = targets.concat();
        Self { values: vec![0.0; targets.len() * width], targets, starts: starts(&counts), counts }
    }
}

impl<const B: usize> Cholesky<B> {
    pub fn new(matrix: &BlockMatrix<B>) -> Self {
        let (comm, count) = (&matrix.nodes.comm, matrix.nodes.total());
        let numbers: Vec<u32> =
            matrix.nodes.numbers_by_rank().into_iter().map(|number| number as u32).collect();
        let rows = matrix.pattern.iter().zip(&numbers);
        let places: Vec<_> = rows
            .flat_map(|(columns, &row)| {
                columns.iter().map(|&column| (row, numbers[column as usize])).collect::<Vec<_>>()
            })
            .collect();
        let places = comm.gather_all(&places);
        let listed =
            Rows::grouped(count, places.iter().flatten().map(|&(row, column)| (row as usize, column)));
        let graph = Rows::pattern(count, |row, add| listed[row].iter().for_each(|&column| add(column)));

        let (mut column_starts, mut row_numbers) = (vec![0], Vec::new());
        for unknown in 0..(count * B) as u32 {
            let joined =
                graph[unknown as usize / B].iter().flat_map(|&node| node * B as u32..(node + 1) * B as u32);
            row_numbers.extend(joined.filter(|&other| other >= unknown));
            column_starts.push(row_numbers.len() as u32);
        }
        // An entry of the upper triangle goes to a spare slot at the end.
        let slot = |column: usize, row: usize| {
            let (start, end) = (column_starts[column] as usize, column_starts[column + 1] as usize);
            row_numbers[start..end]
                .binary_search(&(row as u32))
                .map_or(row_numbers.len(), |place| start + place) as u32
        };
        let slots = |&(row, column): &(u32, u32)| {
            (0..B * B).map(move |k| slot(row as usize * B + k / B, column as usize * B + k % B))
        };
        let entries =
            Gather::new(places.iter().map(|list| list.iter().flat_map(slots).collect()).collect(), 1);

        let size = count * B;
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &column_starts, None, &row_numbers);
        let [order, position] = dissection::<B>(&graph);
        let ordering = if crate::tune("AMD", 0.0) > 0.0 {
            SymmetricOrdering::Amd
        } else {
            SymmetricOrdering::Custom(PermRef::new_checked(&order, &position, size))
        };
        let mut supernodal = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let relax = [
            (crate::tune("R1", 4.0) as usize, 1.0),
            (crate::tune("R2", 16.0) as usize, 0.8),
            (48, 0.1),
            (usize::MAX, 0.05),
        ];
        supernodal.supernodal_params.relax = Some(&relax);
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Lower, ordering, supernodal)
            .expect("the factor fits in memory");
        let room = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        Self {
            values: vec![0.0; row_numbers.len() + 1],
            column_starts,
            row_numbers,
            factor: vec![0.0; symbolic.len_val()],
            scratch: MemBuffer::new(room.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))),
            symbolic,
            entries,
            nodes: Gather::new(comm.gather_all(&numbers), B),
            numbers,
            whole: vec![[0.0; B]; count],
        }
    }

    /// Says whether the matrix is positive definite.
    pub fn factorise(&mut self, matrix: &BlockMatrix<B>) -> bool {
        let Gather { targets, counts, starts, values } = &mut self.entries;
        matrix.nodes.comm.concatenate_into(
            matrix.blocks.as_flattened().as_flattened(),
            counts,
            starts,
            values,
        );
        self.values.fill(0.0);
        targets.iter().zip(values).for_each(|(&slot, value)| self.values[slot as usize] += *value);
        let size = self.symbolic.nrows();
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &self.column_starts, None, &self.row_numbers);
        let lower = SparseColMatRef::new(pattern, &self.values[..self.row_numbers.len()]);
        let scratch = MemStack::new(&mut self.scratch);
        let done = self.symbolic.factorize_numeric_llt(
            &mut self.factor,
            lower,
            Side::Lower,
            Default::default(),
            Par::Seq,
            scratch,
            Default::default(),
        );
        done.is_ok()
    }

    /// Replaces each rank's contribution to the load by the solution.
    pub fn solve(&mut self, matrix: &BlockMatrix<B>, vector: &mut [[f64; B]]) {
        let Gather { targets, counts, starts, values } = &mut self.nodes;
        matrix.nodes.comm.concatenate_into(vector.as_flattened(), counts, starts, values);
        self.whole.fill([0.0; B]);
        for (&node, load) in targets.iter().zip(values.as_chunks::<B>().0) {
            (0..B).for_each(|k| self.whole[node as usize][k] += load[k]);
        }
        let whole =
            MatMut::from_column_major_slice_mut(self.whole.as_flattened_mut(), self.symbolic.nrows(), 1);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            whole,
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
        vector.iter_mut().zip(&self.numbers).for_each(|(value, &node)| *value = self.whole[node as usize]);
    }
}

/// The unknowns in the order of METIS's nested dissection, and the position of each in that order.
fn dissection<const B: usize>(graph: &Rows<u32>) -> [Vec<u32>; 2] {
    let (mut starts, mut others) = (vec![0], Vec::new());
    for (joined, node) in graph.iter().zip(0..) {
        others.extend(joined.iter().map(|&other| other as i32).filter(|&other| other != node));
        starts.push(others.len() as i32);
    }
    let mut count = graph.len() as i32;
    let [mut order, mut position] = [(); 2].map(|()| (0..count).collect::<Vec<i32>>());
    if !others.is_empty() {
        let none = std::ptr::null_mut();
        // SAFETY: the arrays describe a symmetric graph of `count` nodes with no loop, and the outputs have that length.
        unsafe {
            metis_sys::METIS_NodeND(
                &mut count,
                starts.as_mut_ptr(),
                others.as_mut_ptr(),
                none,
                none,
                order.as_mut_ptr(),
                position.as_mut_ptr(),
            )
        };
    }
    [order, position].map(|nodes| {
        nodes.into_iter().flat_map(|node| node as u32 * B as u32..(node as u32 + 1) * B as u32).collect()
    })
}
