//! A multigrid V-cycle with Galerkin coarse matrices, of which only the changed rows are computed again.
//!
//! A row is always computed from nothing, so the cycle depends on the current matrix alone and restarts are exact.

use super::cholesky::Cholesky;
use super::hardware::vectorised;
use super::hierarchy::{Hierarchy, Transfer};
use super::matrix::{BlockMatrix, is_zero};
use super::ordering::Ordering;
use super::smoother::Smoother;
use super::upper::{Lanes, from_lanes, to_lanes};
use crate::mesh::Interpolation;
use crate::parallel::Layout;
use std::rc::Rc;

/// Elasticity solves its first coarse grid twice, if that has at most this share of the nodes. Thin members
/// are what the coarse grids miss, and the second pass then costs less than the iterations that it saves.
const CHEAP_GRID: f64 = 0.2;

/// Where rows are empty, two coarse nodes may reach the same few fine ones, which makes the coarsest matrix singular.
/// Its diagonal is then raised by this share.
const COARSEST_SHIFT: f64 = 1e-10;

pub struct Multigrid<const B: usize> {
    hierarchy: Rc<Hierarchy>,
    /// All grids but the coarsest.
    grids: Vec<Grid<B>>,
    /// All grids but the finest.
    coarse: Vec<Galerkin<B>>,
    coarsest: Cholesky<B>,
    coarsest_vector: Vec<[f64; B]>,
    /// Work space for the second pass on the first coarse grid, if there is one.
    second_pass: Option<Vec<Lanes>>,
    /// Brings the matrix near 1, whatever the units, so that single precision holds it.
    scale: f64,
}

struct Grid<const B: usize> {
    smoother: Smoother<B>,
    load: Vec<Lanes>,
    solution: Vec<Lanes>,
    residual: Vec<Lanes>,
}

struct Galerkin<const B: usize> {
    matrix: BlockMatrix<B>,
    changed: Vec<bool>,
    /// Where each column stands in the row that is being summed.
    slots: Vec<u32>,
}

impl<const B: usize> Galerkin<B> {
    /// Computes those rows of PᵀAP that the `changed` rows of A reach.
    #[inline(always)]
    fn update(&mut self, transfer: &Transfer, finer: &BlockMatrix<B>, changed: &[bool]) {
        for (row, sources) in transfer.restriction.iter().enumerate() {
            self.changed[row] = sources.iter().any(|&(fine, _)| changed[fine as usize]);
            let is_empty = || {
                sources.iter().all(|&(fine, _)| finer.is_empty[fine as usize])
                    && self.matrix.row(row).all(|(_, block)| is_zero(block.as_flattened()))
            };
            if !self.changed[row] || is_empty() {
                continue;
            }
            transfer.pattern[row]
                .iter()
                .zip(0..)
                .for_each(|(&column, slot)| self.slots[column as usize] = slot);
            let blocks = &mut self.matrix.blocks[transfer.pattern.span(row)];
            blocks.fill([[0.0; B]; B]);
            for &(fine, left) in sources.iter().filter(|&&(fine, _)| !finer.is_empty[fine as usize]) {
                for (other, &block) in finer.row(fine as usize).filter(|&(other, _)| !finer.is_empty[other]) {
                    for &(column, right) in &transfer.coarse.interpolation[other] {
                        let (sum, weight) = (
                            &mut blocks[self.slots[column as usize] as usize],
                            f64::from(left) * f64::from(right),
                        );
                        sum.as_flattened_mut()
                            .iter_mut()
                            .zip(block.as_flattened())
                            .for_each(|(sum, entry)| *sum += weight * entry);
                    }
                }
            }
        }
        self.matrix.mark_empty(&self.changed);
    }
}

impl<const B: usize> Multigrid<B> {
    /// `typical_entry` is about the size of the matrix's diagonal.
    pub fn new(matrix: &BlockMatrix<B>, hierarchy: Rc<Hierarchy>, typical_entry: f64) -> Self {
        let galerkin = |transfer: &Transfer| Galerkin {
            matrix: BlockMatrix::zero(&transfer.coarse.nodes, &transfer.pattern),
            changed: vec![true; transfer.pattern.len()],
            slots: vec![0; transfer.pattern.len()],
        };
        let coarse: Vec<_> = hierarchy.transfers.iter().map(galerkin).collect();
        let (coarsest, between) = coarse.split_last().expect("a hierarchy has a coarse grid");
        let grid = |matrix: &BlockMatrix<B>| {
            let zero = || vec![Lanes::ZERO; matrix.nodes.len()];
            Grid { smoother: Smoother::new(matrix), load: zero(), solution: zero(), residual: zero() }
        };
        let first = &coarse[0].matrix.nodes;
        let is_cheap = first.total() as f64 <= CHEAP_GRID * matrix.nodes.total() as f64;
        Self {
            second_pass: (B > 1 && is_cheap).then(|| vec![Lanes::ZERO; first.len()]),
            grids: std::iter::once(matrix).chain(between.iter().map(|grid| &grid.matrix)).map(grid).collect(),
            coarsest: Cholesky::new(&coarsest.matrix, hierarchy.dimension, &Ordering::by_degree()),
            coarsest_vector: vec![[0.0; B]; coarsest.changed.len()],
            coarse,
            hierarchy,
            scale: 1.0 / typical_entry,
        }
    }

    /// Follows a change in some rows of the matrix. Says whether the coarsest one is positive definite.
    pub fn update<'a>(&'a mut self, mut matrix: &'a BlockMatrix<B>, mut changed: &'a [bool]) -> bool {
        let shift = if matrix.nodes.comm.any(matrix.is_empty.contains(&true)) { COARSEST_SHIFT } else { 0.0 };
        self.second_pass.iter_mut().for_each(|kept| kept.fill(Lanes::ZERO));
        for ((grid, coarse), transfer) in
            self.grids.iter_mut().zip(&mut self.coarse).zip(&self.hierarchy.transfers)
        {
            // No cycle writes to an empty row.
            for lanes in [&mut grid.load, &mut grid.solution, &mut grid.residual] {
                lanes.fill(Lanes::ZERO);
            }
            vectorised(
                #[inline(always)]
                |_| {
                    grid.smoother.update(matrix, changed, self.scale);
                    coarse.update(transfer, matrix, changed);
                },
            );
            (matrix, changed) = (&coarse.matrix, &coarse.changed);
        }
        self.coarsest.factorise(matrix, shift)
    }

    /// One cycle on the owned nodes' `load`, whose entries are about as large as `size` or smaller.
    pub fn apply(&mut self, matrix: &BlockMatrix<B>, load: &[f64], size: f64, solution: &mut [f64]) {
        let finest = &mut self.grids[0];
        read(&finest.smoother, &matrix.nodes, load, 1.0 / size, &mut finest.load);
        self.cycle(0);
        write(&self.grids[0].smoother, &self.grids[0].solution, size * self.scale, solution);
    }

    /// The finest matrix times `input` in single precision, on the owned nodes. `size` is as for [`Self::apply`].
    pub fn multiply(&mut self, nodes: &Layout, input: &[f64], size: f64, output: &mut [f64]) {
        let Grid { smoother, load, solution, .. } = &mut self.grids[0];
        read(smoother, nodes, input, 1.0 / (size * self.scale), solution);
        smoother.rows().for_each(|row| load[row] = Lanes::ZERO);
        smoother.subtract_whole_product(solution, load);
        write(smoother, load, -size, output);
    }

    /// A cycle, and another on its residual. `kept` holds the load during the first, and then the first's solution.
    fn cycle_twice(&mut self, depth: usize, kept: &mut Vec<Lanes>) {
        kept.copy_from_slice(&self.grids[depth].load);
        self.cycle(depth);
        let Grid { smoother, load, solution, .. } = &mut self.grids[depth];
        let nodes = &self.hierarchy.transfers[depth - 1].coarse.nodes;
        std::mem::swap(load, kept);
        load[nodes.owned..].fill(Lanes::ZERO);
        smoother.subtract_whole_product(solution, load);
        std::mem::swap(solution, kept);
        self.cycle(depth);
        self.grids[depth].solution.iter_mut().zip(kept).for_each(|(sum, first)| *sum += *first);
    }

    fn cycle(&mut self, depth: usize) {
        let hierarchy = self.hierarchy.clone();
        let Transfer { coarse, restriction, .. } = &hierarchy.transfers[depth];
        let ([grid], below) = self.grids[depth..].split_at_mut(1) else { unreachable!() };
        vectorised(
            #[inline(always)]
            |_| grid.smoother.pre_smooth(&grid.load, &mut grid.solution, &mut grid.residual),
        );
        if let Some(next) = below.first_mut() {
            transfer(
                restriction,
                next.smoother.rows(),
                |node| grid.residual[node],
                |node, sum| next.load[node] = sum,
            );
            coarse.nodes.combine(&mut next.load, |a, b| a + b);
            match self.second_pass.take() {
                Some(mut kept) => {
                    self.cycle_twice(depth + 1, &mut kept);
                    self.second_pass = Some(kept);
                }
                None => self.cycle(depth + 1),
            }
        } else {
            transfer(
                restriction,
                0..restriction.len(),
                |node| grid.residual[node],
                |node, sum| self.coarsest_vector[node] = from_lanes(sum, 1.0 / self.scale),
            );
            self.coarsest.solve(&mut self.coarsest_vector);
        }
        let ([grid], below) = self.grids[depth..].split_at_mut(1) else { unreachable!() };
        let (rows, correct) = (grid.smoother.rows(), |node: usize, sum: Lanes| grid.solution[node] += sum);
        match below.first() {
            Some(next) => transfer(&coarse.interpolation, rows, |node| next.solution[node], correct),
            None => transfer(
                &coarse.interpolation,
                rows,
                |node| to_lanes(self.coarsest_vector[node], 1.0),
                correct,
            ),
        }
        vectorised(
            #[inline(always)]
            |_| grid.smoother.post_smooth(&mut grid.load, &mut grid.solution),
        );
    }
}

/// Sets `lanes`, ghosts included, to `factor` times the `owned` nodes' values, on the rows that `smoother` visits.
fn read<const B: usize>(
    smoother: &Smoother<B>,
    nodes: &Layout,
    owned: &[f64],
    factor: f64,
    lanes: &mut [Lanes],
) {
    let owned = owned.as_chunks::<B>().0;
    smoother
        .rows()
        .filter(|&row| row < owned.len())
        .for_each(|row| lanes[row] = to_lanes(owned[row], factor));
    nodes.update_ghosts(lanes);
}

fn write<const B: usize>(smoother: &Smoother<B>, lanes: &[Lanes], factor: f64, owned: &mut [f64]) {
    owned.fill(0.0);
    let (count, owned) = (owned.len() / B, owned.as_chunks_mut::<B>().0);
    smoother.rows().filter(|&row| row < count).for_each(|row| owned[row] = from_lanes(lanes[row], factor));
}

#[inline(always)]
fn transfer(
    weights: &Interpolation,
    rows: impl Iterator<Item = usize>,
    read: impl Fn(usize) -> Lanes,
    mut write: impl FnMut(usize, Lanes),
) {
    let term = |&(source, weight): &(u32, f32)| Lanes::splat(weight) * read(source as usize);
    rows.for_each(|node| {
        write(node, weights[node].iter().map(term).fold(Lanes::ZERO, |sum, term| sum + term))
    });
}
