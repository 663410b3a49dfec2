//! Strains from displacements within cells, and stresses averaged at nodes.

use super::elastic::von_mises;
use super::release::Modes;
use super::{Structure, Tensor};
use crate::fem::{Barycentric, Element};
use crate::linalg::{add_scaled, times};
use crate::mesh::simplex::edges;
use std::array::from_fn;

/// A place with a smaller share of material around it has only the strain of a sliver, which is mostly noise.
pub const LEAST_MATERIAL: f64 = 0.2;

#[inline(always)]
pub(super) fn symmetric<const D: usize>(gradient: Tensor<D>) -> Tensor<D> {
    from_fn(|i| from_fn(|j| (gradient[i][j] + gradient[j][i]) / 2.0))
}

impl<const D: usize> Structure<D> {
    /// In a cell of linear elements.
    #[inline(always)]
    pub fn strain(&self, cell: usize, displacement: &[[f64; D]]) -> Tensor<D> {
        let strain = symmetric(self.space.gradient(cell, displacement));
        self.if_released(cell, strain, Modes::remaining_strain)
    }

    /// The `tensor`, or in a cell with released corners what `remains` of it.
    #[inline(always)]
    fn if_released(
        &self,
        cell: usize,
        mut tensor: Tensor<D>,
        remains: impl Fn(&Modes<D>, Tensor<D>) -> Tensor<D>,
    ) -> Tensor<D> {
        if self.released[cell] != 0 {
            // Copied by entries, the tensor of any other cell stays in registers.
            let remaining = remains(&self.modes(cell), from_fn(|i| from_fn(|j| tensor[i][j])));
            (0..D * D).for_each(|k| tensor[k / D][k % D] = remaining[k / D][k % D]);
        }
        tensor
    }

    #[cold]
    fn modes(&self, cell: usize) -> Modes<D> {
        Modes::of(&self.space, self.materials.elastic(cell), cell, self.released[cell])
    }

    #[inline(always)]
    pub fn strain_at(&self, cell: usize, at: &Barycentric, displacement: &[[f64; D]]) -> Tensor<D> {
        match self.space.element {
            Element::Linear => self.strain(cell, displacement),
            Element::Quadratic => symmetric(self.space.quadratic_gradient(cell, at, displacement)),
        }
    }

    /// Adds `factor` ∫ stress : ∇N over a cell of linear elements to `load`.
    #[inline(always)]
    pub fn add_stress_load(&self, cell: usize, stress: &Tensor<D>, factor: f64, load: &mut [[f64; D]]) {
        let stress = self.if_released(cell, *stress, Modes::remaining_stress);
        let (nodes, slopes, weight) =
            (self.space.cell(cell), self.space.slopes(cell), factor * self.space.volumes[cell]);
        for corner in 0..D + 1 {
            add_scaled(&mut load[nodes[corner] as usize], weight, times(&stress, slopes[corner]));
        }
    }

    /// The von Mises stress at each node, from the cells that it `counts`: the largest of its materials' means.
    pub fn nodal_stresses(&self, displacement: &[[f64; D]], counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut largest = vec![0.0; self.space.node_count()];
        for material in 0..self.materials.count() {
            let own = self
                .mean_stresses(displacement, |cell| self.materials.index(cell) == material && counts(cell));
            largest.iter_mut().zip(own).for_each(|(largest, own)| *largest = own.max(*largest));
        }
        largest
    }

    /// Quadratic cells count alike, as in a post-processor. Linear ones may be cut, and count by their material.
    fn mean_stresses(&self, displacement: &[[f64; D]], counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let (space, count) = (&self.space, self.space.node_count());
        // The weight, the weighted deviator and the full weight: arrays of a fixed length can be sent.
        let mut sums = vec![[0.0; 11]; count];
        for cell in (0..space.cell_count()).filter(|&cell| counts(cell)) {
            let full = if space.element == Element::Linear { space.volumes[cell] } else { 1.0 };
            space.cell_nodes(cell).iter().for_each(|&node| sums[node as usize][10] += full);
            if self.carrying_share(cell) == 0.0 {
                continue;
            }
            let (weight, nodes) = (full * self.carrying_share(cell), space.cell_nodes(cell));
            let mut add = |node: u32, weight: f64, deviator: &Tensor<D>| {
                let [total, rest @ ..] = &mut sums[node as usize];
                *total += weight;
                rest.iter_mut().zip(deviator.as_flattened()).for_each(|(sum, entry)| *sum += weight * entry);
            };
            let mut deviators = [[[0.0; D]; D]; 4];
            for corner in 0..D + 1 {
                deviators[corner] = if corner == 0 || space.element == Element::Quadratic {
                    let strain = self.strain_at(cell, &Element::position(D + 1, corner), displacement);
                    self.materials.elastic(cell).deviator(&strain)
                } else {
                    deviators[0]
                };
                add(nodes[corner], weight, &deviators[corner]);
            }
            // Stress is linear along an edge.
            for (&node, ends) in nodes[D + 1..].iter().zip(edges(D + 1)) {
                ends.iter().for_each(|&end| add(node, weight / 2.0, &deviators[end]));
            }
        }
        space.nodes().add_up(&mut sums);
        let mean = |sum: &[f64; 11]| -> Tensor<D> {
            from_fn(|i| from_fn(|j| sum[1 + D * i + j] / sum[0].max(f64::MIN_POSITIVE)))
        };
        let stress =
            |sum: &[f64; 11]| if sum[0] > LEAST_MATERIAL * sum[10] { von_mises(&mean(sum)) } else { 0.0 };
        sums.iter().map(stress).collect()
    }
}
