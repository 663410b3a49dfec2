//! The mass matrix: lumped on linear cells, and consistent on quadratic ones, whose corners lumping would make negative.

use crate::fem::{Element, Field, Space};
use crate::linalg::add_scaled;
use crate::problem::Problem;

/// This rank's part of the carried masses at each node.
pub fn carried_mass<const D: usize>(space: &Space<D>, problem: &Problem) -> Vec<f64> {
    if problem.masses.is_empty() {
        return Vec::new();
    }
    let mut masses = space.zero_field();
    problem.masses.iter().for_each(|it| space.spread_total(&it.on, [it.value; D], &mut masses));
    masses.into_iter().map(|mass| mass[0]).collect()
}

pub struct Mass {
    /// This rank's part of the mass that is lumped at each node: what is carried, and that of linear cells.
    pub lumped: Vec<[f64; 1]>,
    /// The mass of each quadratic cell.
    consistent: Vec<f64>,
    /// ∫ Nᵢ Nⱼ over a cell of unit volume.
    moments: Vec<f64>,
}

impl Mass {
    /// `density` is by cell, and `carried` by node or empty.
    pub fn new<const D: usize>(space: &Space<D>, density: impl Fn(usize) -> f64, carried: &[f64]) -> Self {
        let (mut lumped, mut consistent) = (Vec::from_iter(carried.iter().map(|&mass| [mass])), Vec::new());
        lumped.resize(space.node_count(), [0.0]);
        match space.element {
            Element::Linear => (0..space.cell_count()).for_each(|cell| {
                space.add_over_cell(cell, space.volumes[cell], [density(cell)], &mut lumped)
            }),
            Element::Quadratic => {
                consistent.extend((0..space.cell_count()).map(|cell| density(cell) * space.volumes[cell]))
            }
        }
        let moments = space.element.pair_moments(D + 1).into_iter().map(|(_, it)| it.over(1.0)).collect();
        Self { lumped, consistent, moments }
    }

    pub fn multiply<const D: usize>(&self, space: &Space<D>, vector: &[[f64; D]]) -> Field<D> {
        let mut forces = space.zero_field();
        self.add_product(space, vector, &mut forces);
        space.nodes().add_up(&mut forces);
        forces
    }

    /// Adds this rank's part of that product to `forces`.
    pub fn add_product<const D: usize>(
        &self,
        space: &Space<D>,
        vector: &[[f64; D]],
        forces: &mut [[f64; D]],
    ) {
        for ((force, &moved), &[mass]) in forces.iter_mut().zip(vector).zip(&self.lumped) {
            add_scaled(force, mass, moved);
        }
        for (cell, &mass) in self.consistent.iter().enumerate() {
            let nodes = space.cell_nodes(cell);
            for (&row, moments) in nodes.iter().zip(self.moments.chunks_exact(nodes.len())) {
                let mut sum = [0.0; D];
                nodes
                    .iter()
                    .zip(moments)
                    .for_each(|(&column, &moment)| add_scaled(&mut sum, moment, vector[column as usize]));
                add_scaled(&mut forces[row as usize], mass, sum);
            }
        }
    }
}

/// A linear cell's part of aᵀMb, for a unit mass.
#[inline]
pub fn mean_product<const D: usize>(space: &Space<D>, cell: usize, a: &[[f64; D]], b: &[[f64; D]]) -> f64 {
    let product = |&node: &u32| super::motions::inner(a[node as usize], b[node as usize]);
    space.cell(cell).iter().map(product).sum::<f64>() / (D + 1) as f64
}
