//! Strains from displacements within cells, and stresses averaged at nodes.

use super::elastic::von_mises;
use super::release::Modes;
use super::{Structure, Tensor};
use crate::fem::{Barycentric, Element};
use crate::linalg::{add_scaled, times};

/// The mean at each node of the stresses that its cells have there.
pub struct NodalStresses {
    pub von_mises: Vec<f64>,
    /// The share of those cells that is material.
    pub material: Vec<f64>,
}

#[inline]
fn symmetric<const D: usize>(gradient: Tensor<D>) -> Tensor<D> {
    std::array::from_fn(|i| std::array::from_fn(|j| (gradient[i][j] + gradient[j][i]) / 2.0))
}

impl<const D: usize> Structure<D> {
    /// In a cell of linear elements.
    #[inline]
    pub fn strain(&self, cell: usize, displacement: &[[f64; D]]) -> Tensor<D> {
        let strain = symmetric(self.space.gradient(cell, displacement));
        if self.released[cell] == 0 { strain } else { self.modes(cell).remaining_strain(strain) }
    }

    #[cold]
    fn modes(&self, cell: usize) -> Modes<D> {
        Modes::of(&self.space, self.materials.elastic(cell), cell, self.released[cell])
    }

    #[inline]
    pub fn strain_at(&self, cell: usize, at: &Barycentric, displacement: &[[f64; D]]) -> Tensor<D> {
        match self.space.element {
            Element::Linear => self.strain(cell, displacement),
            Element::Quadratic => symmetric(self.space.quadratic_gradient(cell, at, displacement)),
        }
    }

    /// Adds `factor` ∫ stress : ∇N over a cell of linear elements to `load`.
    #[inline]
    pub fn add_stress_load(&self, cell: usize, stress: &Tensor<D>, factor: f64, load: &mut [[f64; D]]) {
        let stress =
            &if self.released[cell] == 0 { *stress } else { self.modes(cell).remaining_stress(*stress) };
        for (&node, &slope) in self.space.cell(cell).iter().zip(self.space.slopes(cell)) {
            add_scaled(&mut load[node as usize], factor * self.space.volumes[cell], times(stress, slope));
        }
    }

    /// Quadratic cells count alike, as in a post-processor. Linear ones may be cut, and count by their material.
    pub fn nodal_stresses(&self, displacement: &[[f64; D]]) -> NodalStresses {
        let (space, count) = (&self.space, self.space.node_count());
        // The weight, the weighted deviator and the full weight: arrays of a fixed length can be sent.
        let mut sums = vec![[0.0; 11]; count];
        for cell in 0..space.cell_count() {
            let full = if space.element == Element::Linear { space.volumes[cell] } else { 1.0 };
            space.cell_nodes(cell).iter().for_each(|&node| sums[node as usize][10] += full);
            if self.carrying_share(cell) == 0.0 {
                continue;
            }
            let (weight, mut deviator) = (full * self.carrying_share(cell), [[0.0; D]; D]);
            for (index, &node) in space.cell_nodes(cell).iter().enumerate() {
                if index == 0 || space.element == Element::Quadratic {
                    let strain = self.strain_at(cell, &Element::position(D + 1, index), displacement);
                    deviator = self.materials.elastic(cell).deviator(&strain);
                }
                let [total, rest @ ..] = &mut sums[node as usize];
                *total += weight;
                rest.iter_mut().zip(deviator.as_flattened()).for_each(|(sum, entry)| *sum += weight * entry);
            }
        }
        space.nodes().add_up(&mut sums);
        let mean = |sum: &[f64; 11]| -> Tensor<D> {
            std::array::from_fn(|i| {
                std::array::from_fn(|j| sum[1 + D * i + j] / sum[0].max(f64::MIN_POSITIVE))
            })
        };
        NodalStresses {
            von_mises: sums.iter().map(|sum| von_mises(&mean(sum))).collect(),
            material: sums.iter().map(|sum| sum[0] / sum[10]).collect(),
        }
    }
}
