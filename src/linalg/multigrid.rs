//! A multigrid V-cycle with Galerkin coarse matrices.

use super::Graph;
use super::cholesky::Cholesky;
use super::galerkin::Galerkin;
use super::hardware::vectorised;
use super::hierarchy::{Hierarchy, Transfer};
use super::matrix::BlockMatrix;
use super::ordering::Ordering;
use super::pack::Pack;
use super::smoother::{RowSource, Smoother, add_up};
use super::upper::Upper;
use crate::mesh::Interpolation;
use bytemuck::zeroed_vec;
use std::rc::Rc;

/// Elasticity solves its first coarse grid twice, if that has at most this share of the nodes. Thin members
/// are what the coarse grids miss, and the second pass then costs less than the iterations that it saves.
const CHEAP_GRID: f64 = 0.2;

/// Where rows are empty, two coarse nodes may reach the same few fine ones, which makes the coarsest matrix singular.
/// Its diagonal is then raised by this share.
const COARSEST_SHIFT: f64 = 1e-10;

pub struct Multigrid<const B: usize> {
    hierarchy: Rc<Hierarchy>,
    /// Of all grids but the coarsest.
    smoothers: Vec<Smoother<B>>,
    /// All grids but the finest.
    coarse: Vec<Galerkin<B>>,
    coarsest: Cholesky<B>,
    has_second_pass: bool,
    /// Brings the matrix near 1, whatever the units, so that single precision holds it.
    pub scale: f64,
}

impl<const B: usize> Multigrid<B> {
    /// `typical_entry` is about the size of the matrix's diagonal.
    pub fn new(graph: &Graph, hierarchy: Rc<Hierarchy>, typical_entry: f64) -> Self {
        let coarse: Vec<_> = hierarchy.transfers.iter().map(Galerkin::new).collect();
        let (coarsest, between) = coarse.split_last().expect("a hierarchy has a coarse grid");
        let between = between.iter().map(|grid| Smoother::new(&grid.matrix.nodes, &grid.matrix.pattern));
        let is_cheap = coarse[0].matrix.nodes.total() as f64 <= CHEAP_GRID * graph.nodes.total() as f64;
        // One that is picked in space is about that small on one rank, and many ranks must not do with less.
        let is_picked = graph.dimension == 3 && graph.nested.is_empty();
        Self {
            has_second_pass: B > 1 && (is_cheap || is_picked),
            smoothers: [Smoother::new(&graph.nodes, &graph.pattern)].into_iter().chain(between).collect(),
            coarsest: Cholesky::new(&coarsest.matrix, hierarchy.dimension, &Ordering::by_degree()),
            coarse,
            hierarchy,
            scale: 1.0 / typical_entry,
        }
    }

    /// Follows a change in some rows of the matrix. Says whether the coarsest one is positive definite.
    pub fn update(&mut self, matrix: &BlockMatrix<B>, changed: &[bool]) -> bool {
        descend(
            &mut self.smoothers[0],
            &mut self.coarse[0],
            (matrix, changed),
            &self.hierarchy.transfers[0],
            self.scale,
        );
        self.update_below(matrix.nodes.comm.any(matrix.is_empty.contains(&true)))
    }

    /// The same for a matrix that is not stored, and has no empty row. `coarse` sets that of the first coarse grid.
    pub fn update_from(
        &mut self,
        rows: &mut impl RowSource<B>,
        coarse: impl FnOnce(&mut BlockMatrix<B>),
    ) -> bool {
        self.coarse[0].matrix.make_room();
        coarse(&mut self.coarse[0].matrix);
        self.coarse[0].matrix.is_empty.fill(false);
        let is_positive = self.update_below(false);
        // No update of some rows will follow, so the exact matrices make way for the finest grid's copy.
        self.forget();
        vectorised(
            #[inline(always)]
            |_| self.smoothers[0].update(rows, self.scale),
        );
        is_positive
    }

    /// Frees the finest grid's copy of the matrix and the exact coarse ones, until an update of all rows.
    pub fn forget(&mut self) {
        self.smoothers[0].upper = Upper::default();
        self.coarse.iter_mut().for_each(|grid| grid.matrix.forget());
    }

    fn update_below(&mut self, has_void: bool) -> bool {
        for depth in 1..self.smoothers.len() {
            let [finer, coarse] = &mut self.coarse[depth - 1..=depth] else { unreachable!() };
            let transfer = &self.hierarchy.transfers[depth];
            descend(
                &mut self.smoothers[depth],
                coarse,
                (&finer.matrix, &finer.changed),
                transfer,
                self.scale,
            );
        }
        self.coarsest.factorise(
            &self.coarse[self.coarse.len() - 1].matrix,
            if has_void { COARSEST_SHIFT } else { 0.0 },
        )
    }
}

/// Gives a grid's `matrix` to its smoother, and to the grid below.
fn descend<const B: usize>(
    smoother: &mut Smoother<B>,
    coarse: &mut Galerkin<B>,
    (mut matrix, changed): (&BlockMatrix<B>, &[bool]),
    transfer: &Transfer,
    scale: f64,
) {
    vectorised(
        #[inline(always)]
        |_| smoother.update(&mut matrix, scale),
    );
    vectorised(
        #[inline(always)]
        |_| coarse.update(transfer, matrix, changed),
    );
}

/// The work space of cycles for so many `loads` at once. No cycle writes to an empty row, so those stay zero.
pub struct Cycle<'a, const B: usize, P> {
    multigrid: &'a mut Multigrid<B>,
    loads: usize,
    grids: Vec<Grid<P>>,
    /// For the second pass on the first coarse grid.
    kept: Vec<P>,
}

struct Grid<P> {
    load: Vec<P>,
    solution: Vec<P>,
    residual: Vec<P>,
}

impl<'a, const B: usize, P: Pack> Cycle<'a, B, P> {
    pub fn new(multigrid: &'a mut Multigrid<B>, loads: usize) -> Self {
        let counts = multigrid.smoothers.iter().take(1).map(|finest| finest.nodes.len());
        let counts = counts.chain(multigrid.coarse.iter().map(|grid| grid.changed.len()));
        let grid = |count| Grid {
            load: zeroed_vec(count),
            solution: zeroed_vec(count),
            residual: zeroed_vec(count),
        };
        Self { grids: counts.map(grid).collect(), kept: Vec::new(), multigrid, loads }
    }

    /// The owned nodes that have unknowns.
    pub fn rows(&self) -> &[u32] {
        let Smoother { rows, nodes, .. } = &self.multigrid.smoothers[0];
        &rows[..rows.partition_point(|&row| (row as usize) < nodes.owned)]
    }

    /// One cycle, with the scaled matrix. Both vectors have the values of each load at each of [`Self::rows`].
    pub fn precondition(&mut self, load: &[f64], solution: &mut [f64]) {
        read(&self.multigrid.smoothers[0], load, self.loads, &mut self.grids[0].load);
        self.cycle(0);
        self.last_answer(solution);
    }

    /// That of the last cycle, if no product has followed it.
    pub fn last_answer(&self, solution: &mut [f64]) {
        write::<B, P>(self.rows(), &self.grids[0].solution, 1.0, self.loads, solution);
    }

    /// The scaled matrix times such a vector.
    pub fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
        let (smoother, Grid { load, solution, .. }) = (&self.multigrid.smoothers[0], &mut self.grids[0]);
        read(smoother, input, self.loads, solution);
        smoother.rows.iter().for_each(|&row| load[row as usize] = P::zeroed());
        smoother.subtract_whole_product(solution, load);
        write::<B, P>(self.rows(), &self.grids[0].load, -1.0, self.loads, output);
    }

    /// A cycle, and another on its residual. `kept` holds the load during the first, and then the first's solution.
    fn cycle_twice(&mut self, depth: usize) {
        self.kept.clone_from(&self.grids[depth].load);
        self.cycle(depth);
        let (smoother, Grid { load, solution, .. }) =
            (&self.multigrid.smoothers[depth], &mut self.grids[depth]);
        std::mem::swap(load, &mut self.kept);
        load[smoother.nodes.owned..].fill(P::zeroed());
        smoother.subtract_whole_product(solution, load);
        self.kept.copy_from_slice(solution);
        self.cycle(depth);
        P::run(
            #[inline(always)]
            || {
                for (sum, first) in self.grids[depth].solution.iter_mut().zip(&self.kept) {
                    *sum = *sum + *first;
                }
            },
        );
    }

    fn cycle(&mut self, depth: usize) {
        let Multigrid { hierarchy, smoothers, has_second_pass, .. } = &*self.multigrid;
        let [grid, next] = &mut self.grids[depth..=depth + 1] else { unreachable!() };
        let every_row = || Vec::from_iter(0..next.load.len() as u32);
        let coarsest_rows = (depth + 1 == smoothers.len()).then(every_row);
        let rows = coarsest_rows.as_ref().unwrap_or_else(|| &smoothers[depth + 1].rows);
        P::run(
            #[inline(always)]
            || smoothers[depth].pre_smooth(&grid.load, &mut grid.solution, &mut grid.residual),
        );
        transfer::<false, P>(&hierarchy.transfers[depth].restriction, rows, &grid.residual, &mut next.load);
        if coarsest_rows.is_some() {
            self.solve_coarsest();
        } else {
            add_up(&smoothers[depth + 1].nodes, &mut next.load);
            if depth == 0 && *has_second_pass { self.cycle_twice(1) } else { self.cycle(depth + 1) }
        }
        let Multigrid { hierarchy, smoothers, .. } = &*self.multigrid;
        let [grid, next] = &mut self.grids[depth..=depth + 1] else { unreachable!() };
        let interpolation = &hierarchy.transfers[depth].coarse.interpolation;
        transfer::<true, P>(interpolation, &smoothers[depth].rows, &next.solution, &mut grid.solution);
        P::run(
            #[inline(always)]
            || smoothers[depth].post_smooth(&mut grid.load, &mut grid.solution, &mut grid.residual),
        );
    }

    fn solve_coarsest(&mut self) {
        let Multigrid { coarsest, scale, smoothers, .. } = self.multigrid;
        let grid = &mut self.grids[smoothers.len()];
        for load in 0..self.loads {
            let mut vector = Vec::from_iter(grid.load.iter().map(|it| it.get(load, 1.0 / *scale)));
            coarsest.solve(&mut vector);
            grid.solution.iter_mut().zip(vector).for_each(|(it, own)| it.set::<B>(load, own));
        }
    }
}

/// Sets `packs`, ghosts included, from the `values` of so many `loads` on the owned rows.
fn read<const B: usize, P: Pack>(smoother: &Smoother<B>, values: &[f64], loads: usize, packs: &mut [P]) {
    for (&row, values) in smoother.rows.iter().zip(values.as_chunks::<B>().0.chunks_exact(loads)) {
        values.iter().enumerate().for_each(|(load, &values)| packs[row as usize].set(load, values));
    }
    smoother.nodes.update_ghosts(packs);
}

fn write<const B: usize, P: Pack>(rows: &[u32], packs: &[P], factor: f64, loads: usize, values: &mut [f64]) {
    for (&row, values) in rows.iter().zip(values.as_chunks_mut::<B>().0.chunks_exact_mut(loads)) {
        values
            .iter_mut()
            .enumerate()
            .for_each(|(load, values)| *values = packs[row as usize].get(load, factor));
    }
}

/// Sets these `rows` of `to` from their `weights`, or `ADDS` to them.
fn transfer<const ADDS: bool, P: Pack>(weights: &Interpolation, rows: &[u32], from: &[P], to: &mut [P]) {
    P::run(
        #[inline(always)]
        || {
            for row in rows.iter().map(|&row| row as usize) {
                let mut sum = if ADDS { to[row] } else { P::zeroed() };
                for &(source, weight) in &weights[row] {
                    sum = P::repeated(&[weight; 4]).times_plus(from[source as usize], sum);
                }
                to[row] = sum;
            }
        },
    );
}
