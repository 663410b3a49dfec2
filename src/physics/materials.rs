//! Which material each cell is made of.

use super::Elastic;
use crate::fem::Space;
use crate::problem::{Material, Problem};

#[derive(Clone)]
pub struct Materials {
    /// The main one first.
    all: Vec<(Elastic, Material)>,
    /// Empty where there is only the main one.
    of_cell: Vec<u32>,
}

impl Materials {
    pub fn new<const D: usize>(space: &Space<D>, problem: &Problem) -> Self {
        let mut of_cell = Vec::new();
        for (other, index) in problem.other_materials.iter().zip(1..) {
            of_cell.resize(space.cell_count(), 0);
            space.select(&other.on).cells.into_iter().for_each(|cell| of_cell[cell as usize] = index);
        }
        Self { all: problem.materials().map(|it| (Elastic::new(it, D), *it)).collect(), of_cell }
    }

    pub fn main(&self) -> &Elastic {
        &self.all[0].0
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub fn index(&self, cell: usize) -> usize {
        self.of_cell.get(cell).map_or(0, |&index| index as usize)
    }

    #[inline]
    pub fn elastic(&self, cell: usize) -> &Elastic {
        &self.all[self.index(cell)].0
    }

    #[inline]
    pub fn density(&self, cell: usize) -> f64 {
        self.all[self.index(cell)].1.density
    }

    #[inline]
    pub fn conductivity(&self, cell: usize) -> f64 {
        self.all[self.index(cell)].1.conductivity
    }
}
