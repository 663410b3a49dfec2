//! Block Gauss–Seidel sweeps in single precision, with damped Jacobi on the nodes that ranks share.

use super::matrix::{Block, inverse, is_zero, product};
use super::pack::Pack;
use super::upper::{AHEAD, Symmetric, Upper, times};
use crate::parallel::Layout;
use crate::sparse::Rows;
use bytemuck::zeroed_vec;
use std::rc::Rc;

/// Where more of a grid's nodes than this are shared, Jacobi would set the pace, and gets a second sweep.
const MOST_SHARED: f64 = 0.25;

pub struct Smoother<const B: usize> {
    pub nodes: Rc<Layout>,
    pattern: Rc<Rows<u32>>,
    pub upper: Upper<B>,
    /// Those of interior nodes that are not empty, and then those of shared nodes that are not empty on every rank.
    pub rows: Vec<u32>,
    /// The number of the former.
    interior: usize,
    /// This rank's part of the diagonal blocks.
    own_diagonal: Vec<Symmetric<B>>,
    /// Of the whole diagonal blocks, and damped on shared nodes.
    inverse: Vec<Symmetric<B>>,
    sweeps_twice: bool,
}

/// Gives the rows of a matrix one at a time.
pub trait RowSource<const B: usize> {
    /// A row's blocks from the one at `first` on, or none if it is empty.
    fn blocks(&mut self, row: usize, first: usize) -> &[Block<B>];
}

impl<const B: usize> Smoother<B> {
    pub fn new(nodes: &Rc<Layout>, pattern: &Rc<Rows<u32>>) -> Self {
        let shared = nodes.comm.total(nodes.owned - nodes.interior) as f64 / nodes.total() as f64;
        Self {
            sweeps_twice: shared > MOST_SHARED,
            nodes: nodes.clone(),
            pattern: pattern.clone(),
            upper: Upper::default(),
            rows: Vec::new(),
            interior: 0,
            own_diagonal: zeroed_vec(nodes.len()),
            inverse: zeroed_vec(nodes.len()),
        }
    }

    /// Takes over `scale` times a `matrix`.
    #[inline(always)]
    pub fn update(&mut self, matrix: &mut impl RowSource<B>, scale: f64) {
        let (first_shared, mut diagonals) = (self.nodes.interior, Vec::new());
        self.rows.clear();
        self.upper.clear(&self.pattern);
        for (row, columns) in self.pattern.iter().enumerate() {
            let first = columns.iter().filter(|&&column| (column as usize) < row).count();
            let (diagonal, above) = matrix.blocks(row, first).split_first().unwrap_or((&[[0.0; B]; B], &[]));
            self.upper.push(&columns[first + 1..], above, scale);
            if row >= first_shared {
                diagonals.push(*diagonal);
            } else if diagonal[0][0] != 0.0 {
                self.rows.push(row as u32);
                self.inverse[row] = single(inverse(*diagonal), 1.0 / scale);
            } else {
                continue;
            }
            self.own_diagonal[row] = single(*diagonal, scale);
        }
        self.upper.close();
        self.interior = self.rows.len();
        self.invert_shared(diagonals, scale);
    }

    /// `blocks` are this rank's part of their diagonal.
    fn invert_shared(&mut self, mut blocks: Vec<Block<B>>, scale: f64) {
        let (first, nodes) = (self.nodes.interior, &self.nodes);
        nodes.combine_shared(&mut blocks, |a, b| {
            std::array::from_fn(|i| std::array::from_fn(|j| a[i][j] + b[i][j]))
        });
        for (block, row) in blocks.iter_mut().zip(first as u32..).filter(|it| !is_zero(it.0.as_flattened())) {
            *block = inverse(*block);
            self.rows.push(row);
        }
        // Gershgorin's bound on the shared nodes says how much damping keeps the sweep convergent.
        let mut couplings = vec![0.0; blocks.len()];
        for row in first..nodes.len() {
            for (column, block) in self.upper.row(row) {
                let left = product(&blocks[row - first], &block);
                let right = product(&block, &blocks[column - first]);
                let terms = left.as_flattened().iter().zip(right.as_flattened());
                let strength = terms.map(|(a, b)| a * b).sum::<f64>().abs().sqrt() / scale;
                [row, column].into_iter().for_each(|node| couplings[node - first] += strength);
            }
        }
        nodes.combine_shared(&mut couplings, |a, b| a + b);
        for row in self.rows[self.interior..].iter().map(|&row| row as usize) {
            let damping = (1.9 / (1.0 + couplings[row - first])).min(1.0);
            self.inverse[row] = single(blocks[row - first], damping / scale);
        }
    }

    /// Sweeps backwards from zero, and leaves this rank's contribution to the residual.
    #[inline(always)]
    pub fn pre_smooth<P: Pack>(&self, load: &[P], x: &mut [P], residual: &mut [P]) {
        let (interior, shared) = self.rows.split_at(self.interior);
        let first = self.nodes.interior;
        residual[first..].copy_from_slice(&load[first..]);
        self.relax_shared(residual, x);
        residual[first..].copy_from_slice(&load[first..]);
        residual[self.nodes.owned..].fill(P::zeroed());
        self.subtract_product(shared, x, residual);
        for row in interior.iter().rev().map(|&row| row as usize) {
            x[row] = times(&self.inverse[row], load[row] - self.upper.row_times(row, x, -AHEAD));
            // The equation is met, until the rows before it add their terms.
            residual[row] = P::zeroed();
            self.upper.subtract_column(row, x[row], residual);
        }
    }

    /// Sweeps forwards: the mirror image of [`Self::pre_smooth`], which keeps the cycle symmetric. It uses up `load` and `spare`.
    #[inline(always)]
    pub fn post_smooth<P: Pack>(&self, load: &mut [P], x: &mut [P], spare: &mut [P]) {
        let (interior, shared) = self.rows.split_at(self.interior);
        load[self.nodes.owned..].fill(P::zeroed());
        for row in interior.iter().map(|&row| row as usize) {
            x[row] = times(&self.inverse[row], load[row] - self.upper.row_times(row, x, AHEAD));
            self.upper.subtract_column(row, x[row], load);
        }
        self.subtract_product(shared, x, load);
        add_up(&self.nodes, load);
        self.relax_shared(load, spare);
        for row in shared.iter().map(|&row| row as usize) {
            x[row] = x[row] + spare[row];
        }
    }

    /// Sets `x` on the shared nodes by Jacobi's sweeps from zero, among those alone. It uses up their `load`, which is the sum over the ranks.
    #[inline(always)]
    fn relax_shared<P: Pack>(&self, load: &mut [P], x: &mut [P]) {
        let shared = &self.rows[self.interior..];
        for row in shared.iter().map(|&row| row as usize) {
            x[row] = times(&self.inverse[row], load[row]);
        }
        if self.sweeps_twice {
            load[self.nodes.owned..].fill(P::zeroed());
            self.subtract_product(shared, x, load);
            add_up(&self.nodes, load);
            for row in shared.iter().map(|&row| row as usize) {
                x[row] = x[row] + times(&self.inverse[row], load[row]);
            }
        }
    }

    /// Subtracts the matrix times `x` from the sum of every rank's `load`, and leaves the result on all of them.
    pub fn subtract_whole_product<P: Pack>(&self, x: &[P], load: &mut [P]) {
        P::run(
            #[inline(always)]
            || self.subtract_product(&self.rows, x, load),
        );
        add_up(&self.nodes, load);
    }

    /// Subtracts from `load` this rank's part of the matrix times `x`, within the last `rows` and as many columns.
    #[inline(always)]
    fn subtract_product<P: Pack>(&self, rows: &[u32], x: &[P], load: &mut [P]) {
        for row in rows.iter().map(|&row| row as usize) {
            load[row] = load[row] - times(&self.own_diagonal[row], x[row]);
            self.upper.subtract_both(row, x, load);
        }
    }
}

/// Turns each rank's contributions into totals.
pub fn add_up<P: Pack>(nodes: &Layout, values: &mut [P]) {
    nodes.combine(values, |mut sum, mut term| {
        sum.lanes_mut().iter_mut().zip(term.lanes_mut()).for_each(|(sum, term)| *sum += *term);
        sum
    });
}

#[inline(always)]
fn single<const B: usize>(block: Block<B>, factor: f64) -> Symmetric<B> {
    let mut rows = [[0.0; 4]; B];
    for (i, j) in (0..B * B).map(|entry| (entry / B, entry % B)) {
        rows[i][j] = (block[i][j] * factor) as f32;
    }
    rows
}
