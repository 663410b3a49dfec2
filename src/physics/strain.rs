//! Strains from displacements: within cells, and averaged at nodes.

use super::{Structure, Tensor};
use crate::fem::{Barycentric, Element};
use crate::linalg::{add_scaled, times};

/// The mean at each node of the strains that its cells have there.
pub struct NodalStrains<const D: usize> {
    pub strains: Vec<Tensor<D>>,
    /// The sum of those cells' weights, which is zero in the void.
    pub weights: Vec<f64>,
}

#[inline]
fn symmetric<const D: usize>(gradient: Tensor<D>) -> Tensor<D> {
    std::array::from_fn(|i| std::array::from_fn(|j| (gradient[i][j] + gradient[j][i]) / 2.0))
}

impl<const D: usize> Structure<D> {
    /// In a cell of linear elements.
    #[inline]
    pub fn strain(&self, cell: usize, displacement: &[[f64; D]]) -> Tensor<D> {
        symmetric(self.space.gradient(cell, displacement))
    }

    #[inline]
    pub fn strain_at(&self, cell: usize, at: &Barycentric, displacement: &[[f64; D]]) -> Tensor<D> {
        symmetric(self.space.gradient_at(cell, at, displacement))
    }

    /// Adds `factor` ∫ stress : ∇N over a cell of linear elements to `load`.
    #[inline]
    pub fn add_stress_load(&self, cell: usize, stress: &Tensor<D>, factor: f64, load: &mut [[f64; D]]) {
        for (&node, &slope) in self.space.cell(cell).iter().zip(self.space.slopes(cell)) {
            add_scaled(&mut load[node as usize], factor * self.space.volumes[cell], times(stress, slope));
        }
    }

    /// What a cell counts in the mean at its nodes. Quadratic cells count alike, as in a post-processor.
    /// Linear ones may be cut, and count by their material.
    #[inline]
    pub fn averaging_weight(&self, cell: usize) -> f64 {
        match self.space.element {
            Element::Linear => self.carrying_share(cell) * self.space.volumes[cell],
            Element::Quadratic => 1.0,
        }
    }

    pub fn nodal_strains(&self, displacement: &[[f64; D]]) -> NodalStrains<D> {
        let (space, count) = (&self.space, self.space.node_count());
        // The weight, then the weighted strain: arrays of a fixed length can be sent.
        let mut sums = vec![[0.0; 10]; count];
        for cell in (0..space.cell_count()).filter(|&cell| self.carrying_share(cell) > 0.0) {
            let (weight, mut strain) = (self.averaging_weight(cell), [[0.0; D]; D]);
            for (index, &node) in space.cell_nodes(cell).iter().enumerate() {
                if index == 0 || space.element == Element::Quadratic {
                    strain = self.strain_at(cell, &Element::position(D + 1, index), displacement);
                }
                let [total, rest @ ..] = &mut sums[node as usize];
                *total += weight;
                rest.iter_mut().zip(strain.as_flattened()).for_each(|(sum, entry)| *sum += weight * entry);
            }
        }
        space.nodes().add_up(&mut sums);
        let mean = |sum: &[f64; 10]| {
            std::array::from_fn(|i| {
                std::array::from_fn(|j| sum[1 + D * i + j] / sum[0].max(f64::MIN_POSITIVE))
            })
        };
        NodalStrains {
            strains: sums.iter().map(mean).collect(),
            weights: sums.iter().map(|sum| sum[0]).collect(),
        }
    }
}
