//! A multigrid cycle with Galerkin coarse matrices, of which only the changed rows are computed again.
//!
//! A row is always computed from nothing, so the cycle depends on the current matrix alone and restarts are exact.

use super::cholesky::Cholesky;
use super::hardware::vectorised;
use super::hierarchy::{Hierarchy, Transfer};
use super::matrix::BlockMatrix;
use super::smoother::Smoother;
use crate::mesh::Interpolation;
use std::rc::Rc;

pub struct Multigrid<const B: usize> {
    hierarchy: Rc<Hierarchy>,
    /// All levels but the coarsest.
    levels: Vec<Level<B>>,
    /// All levels but the finest.
    coarse: Vec<Galerkin<B>>,
    coarsest: Cholesky<B>,
    coarsest_vector: Vec<[f64; B]>,
    /// Brings the matrix near 1, whatever the units, so that single precision holds it.
    scale: f64,
}

struct Level<const B: usize> {
    smoother: Smoother<B>,
    load: Vec<[f32; B]>,
    solution: Vec<[f32; B]>,
    residual: Vec<[f32; B]>,
}

struct Galerkin<const B: usize> {
    matrix: BlockMatrix<B>,
    changed: Vec<bool>,
    /// Where each column stands in the row that is being summed.
    slots: Vec<u32>,
}

impl<const B: usize> Galerkin<B> {
    /// Computes those rows of PᵀAP that the `changed` rows of A reach.
    fn update(&mut self, transfer: &Transfer, finer: &BlockMatrix<B>, changed: &[bool]) {
        for (row, sources) in transfer.restriction.iter().enumerate() {
            self.changed[row] = sources.iter().any(|&(fine, _)| changed[fine as usize]);
            if !self.changed[row] {
                continue;
            }
            transfer.pattern[row]
                .iter()
                .zip(0..)
                .for_each(|(&column, slot)| self.slots[column as usize] = slot);
            let blocks = &mut self.matrix.blocks[transfer.pattern.span(row)];
            blocks.fill([[0.0; B]; B]);
            for &(fine, left) in sources {
                for (other, &block) in finer.row(fine as usize) {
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
        let coarse: Vec<_> = hierarchy.0.iter().map(galerkin).collect();
        let (coarsest, between) = coarse.split_last().expect("a hierarchy has a coarse level");
        let level = |matrix: &BlockMatrix<B>| {
            let zero = || vec![[0.0; B]; matrix.nodes.len()];
            Level { smoother: Smoother::new(matrix), load: zero(), solution: zero(), residual: zero() }
        };
        Self {
            levels: std::iter::once(matrix)
                .chain(between.iter().map(|level| &level.matrix))
                .map(level)
                .collect(),
            coarsest: Cholesky::new(&coarsest.matrix),
            coarsest_vector: vec![[0.0; B]; coarsest.changed.len()],
            coarse,
            hierarchy,
            scale: 1.0 / typical_entry,
        }
    }

    /// Follows a change in some rows of the matrix. Says whether the coarsest one is positive definite.
    pub fn update<'a>(&'a mut self, mut matrix: &'a BlockMatrix<B>, mut changed: &'a [bool]) -> bool {
        for ((level, coarse), transfer) in self.levels.iter_mut().zip(&mut self.coarse).zip(&self.hierarchy.0)
        {
            level.smoother.update(matrix, changed, self.scale);
            coarse.update(transfer, matrix, changed);
            (matrix, changed) = (&coarse.matrix, &coarse.changed);
        }
        self.coarsest.factorise(matrix)
    }

    /// One cycle on the owned nodes' `load`, whose entries are about as large as `size` or smaller.
    pub fn apply(&mut self, matrix: &BlockMatrix<B>, load: &[f64], size: f64, solution: &mut [f64]) {
        let (finest, shrink) = (&mut self.levels[0], 1.0 / size);
        finest
            .load
            .as_flattened_mut()
            .iter_mut()
            .zip(load)
            .for_each(|(single, value)| *single = (value * shrink) as f32);
        matrix.nodes.update_ghosts(&mut finest.load);
        self.cycle(0);
        let grow = size * self.scale;
        solution
            .iter_mut()
            .zip(self.levels[0].solution.as_flattened())
            .for_each(|(value, &single)| *value = f64::from(single) * grow);
    }

    fn cycle(&mut self, depth: usize) {
        let hierarchy = self.hierarchy.clone();
        let Transfer { coarse, restriction, .. } = &hierarchy.0[depth];
        let ([level], below) = self.levels[depth..].split_at_mut(1) else { unreachable!() };
        vectorised(
            #[inline(always)]
            |_| level.smoother.descend(&level.load, &mut level.solution, &mut level.residual),
        );
        if let Some(next) = below.first_mut() {
            transfer(restriction, |node| level.residual[node], |node, sum| next.load[node] = sum);
            coarse.nodes.add_up(&mut next.load);
            self.cycle(depth + 1);
        } else {
            transfer(
                restriction,
                |node| level.residual[node],
                |node, sum| self.coarsest_vector[node] = sum.map(|x| f64::from(x) / self.scale),
            );
            self.coarsest.solve(&self.coarse[depth].matrix, &mut self.coarsest_vector);
        }
        let ([level], below) = self.levels[depth..].split_at_mut(1) else { unreachable!() };
        let correct = |node: usize, sum: [f32; B]| (0..B).for_each(|k| level.solution[node][k] += sum[k]);
        match below.first() {
            Some(next) => transfer(&coarse.interpolation, |node| next.solution[node], correct),
            None => {
                transfer(&coarse.interpolation, |node| self.coarsest_vector[node].map(|x| x as f32), correct)
            }
        }
        vectorised(
            #[inline(always)]
            |_| level.smoother.ascend(&level.load, &mut level.solution, &mut level.residual),
        );
    }
}

#[inline(always)]
fn transfer<const B: usize>(
    weights: &Interpolation,
    read: impl Fn(usize) -> [f32; B],
    mut write: impl FnMut(usize, [f32; B]),
) {
    for (node, sources) in weights.iter().enumerate() {
        let mut sum = [0.0; B];
        for &(source, weight) in sources {
            let value = read(source as usize);
            (0..B).for_each(|k| sum[k] += weight * value[k]);
        }
        write(node, sum);
    }
}
