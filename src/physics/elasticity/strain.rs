//! Strains from displacements within cells, and stresses averaged at nodes.

use super::elastic::{trace, von_mises};
use super::release::Modes;
use super::{AdjointLoad, Deformation, Strain, Structure, Tensor, contract};
use crate::fem::{Barycentric, Element, Space};
use crate::linalg::{add_scaled, times, vectorised};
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

    /// For each of some pairs of fields, the work of the first one's stress on the second one's strain, by cell.
    /// It is per volume of a cell that is full, and zero in the void. The cells are read once for all.
    pub fn strain_works(&self, pairs: &[[&[[f64; D]]; 2]]) -> Vec<Vec<f64>> {
        let mut works = vec![vec![0.0; self.theta.len()]; pairs.len()];
        vectorised(
            #[inline(always)]
            |_| {
                for cell in (0..self.theta.len()).filter(|&cell| self.theta[cell] > 0.0) {
                    for (works, &[first, second]) in works.iter_mut().zip(pairs) {
                        let strain = self.strain(cell, first);
                        let other =
                            if std::ptr::eq(first, second) { strain } else { self.strain(cell, second) };
                        works[cell] = contract(&self.materials.elastic(cell).stress(&strain), &other);
                    }
                }
            },
        );
        works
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

    /// In a cell of linear elements.
    #[inline(always)]
    pub fn strain_of(&self, cell: usize, Deformation { displacement, rises }: Deformation<D>) -> Strain<D> {
        let total = symmetric(self.space.gradient(cell, displacement));
        let strain = Strain::of(total, self.thermal_strain(cell, &Space::<D>::CENTRE, rises));
        Strain { elastic: self.if_released(cell, strain.elastic, Modes::remaining_strain), ..strain }
    }

    #[inline(always)]
    pub fn strain_at(&self, cell: usize, at: &Barycentric, deformation: Deformation<D>) -> Strain<D> {
        if self.space.element == Element::Linear {
            return self.strain_of(cell, deformation);
        }
        let total = symmetric(self.space.quadratic_gradient(cell, at, deformation.displacement));
        Strain::of(total, self.thermal_strain(cell, at, deformation.rises))
    }

    /// At each corner of a cell of quadratic elements.
    #[inline(always)]
    pub(super) fn corner_strains(&self, cell: usize, deformation: Deformation<D>) -> [Strain<D>; 4] {
        let gradients = self.space.corner_gradients(cell, deformation.displacement);
        let thermal = |corner: usize| {
            self.thermal_strain(cell, &from_fn(|it| f64::from(it == corner)), deformation.rises)
        };
        from_fn(|corner| Strain::of(symmetric(gradients[corner]), thermal(corner)))
    }

    /// Adds the derivatives of `factor` times a density's integral over a cell of linear elements, given its `slope` by the strain.
    #[inline(always)]
    pub fn add_strain_slope(&self, cell: usize, slope: &Strain<D>, factor: f64, load: &mut AdjointLoad<D>) {
        self.add_stress_load(cell, &slope.elastic, factor, &mut load.forces);
        if !load.by_rise.is_empty() {
            let by_thermal =
                slope.thermal - trace(&self.if_released(cell, slope.elastic, Modes::remaining_stress));
            let weight = factor * self.space.volumes[cell] * self.materials.elastic(cell).expansion;
            load.add_by_rise(&self.space, cell, weight * by_thermal);
        }
    }

    /// Adds `factor` ∫ stress : ∇N over a cell of linear elements to `load`.
    #[inline(always)]
    pub(super) fn add_stress_load(
        &self,
        cell: usize,
        stress: &Tensor<D>,
        factor: f64,
        load: &mut [[f64; D]],
    ) {
        let stress = self.if_released(cell, *stress, Modes::remaining_stress);
        let (nodes, slopes, weight) =
            (self.space.cell(cell), self.space.slopes(cell), factor * self.space.volumes[cell]);
        for corner in 0..D + 1 {
            add_scaled(&mut load[nodes[corner] as usize], weight, times(&stress, slopes[corner]));
        }
    }

    /// The von Mises stress at each node, from the cells that it `counts`: the largest of its materials' means.
    pub fn nodal_stresses(&self, deformation: Deformation<D>, counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut largest = vec![0.0; self.space.node_count()];
        for material in 0..self.materials.count() {
            let own = self
                .mean_stresses(deformation, |cell| self.materials.index(cell) == material && counts(cell));
            largest.iter_mut().zip(own).for_each(|(largest, own)| *largest = own.max(*largest));
        }
        largest
    }

    /// Quadratic cells count alike, as in a post-processor. Linear ones may be cut, and count by their material.
    fn mean_stresses(&self, deformation: Deformation<D>, counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let (space, count) = (&self.space, self.space.node_count());
        // The weighted deviator's upper triangle, the weight and the full weight.
        let mut sums = vec![[0.0; 8]; count];
        let entry = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        vectorised(
            #[inline(always)]
            |_| {
                for cell in (0..space.cell_count()).filter(|&cell| counts(cell)) {
                    let (nodes, share) = (space.cell_nodes(cell), self.carrying_share(cell));
                    if share == 0.0 {
                        nodes.iter().for_each(|&node| sums[node as usize][7] += space.volumes[cell]);
                        continue;
                    }
                    let row = |strain: Strain<D>| {
                        let (deviator, mut row) = (self.materials.elastic(cell).deviator(&strain), [0.0; 8]);
                        for i in 0..D {
                            for j in 0..i + 1 {
                                row[entry(i, j)] = share * deviator[i][j];
                            }
                        }
                        [row[6], row[7]] = [share, 1.0];
                        row
                    };
                    let mut add = |node: u32, weight: f64, row: [f64; 8]| {
                        let mut sum = sums[node as usize];
                        add_scaled(&mut sum, weight, row);
                        sums[node as usize] = sum;
                    };
                    if space.element == Element::Linear {
                        let row = row(self.strain_of(cell, deformation));
                        for corner in 0..D + 1 {
                            add(nodes[corner], space.volumes[cell], row);
                        }
                        continue;
                    }
                    let (strains, mut rows) = (self.corner_strains(cell, deformation), [[0.0; 8]; 4]);
                    for corner in 0..D + 1 {
                        rows[corner] = row(strains[corner]);
                        add(nodes[corner], 1.0, rows[corner]);
                    }
                    // Stress is linear along an edge.
                    for (&node, &[i, j]) in nodes[D + 1..].iter().zip(edges(D + 1)) {
                        add(node, 0.5, from_fn(|k| rows[i][k] + rows[j][k]));
                    }
                }
            },
        );
        space.nodes().add_up(&mut sums);
        let stress = |sum: &[f64; 8]| match sum[6] > LEAST_MATERIAL * sum[7] {
            true => von_mises::<D>(&from_fn(|i| from_fn(|j| sum[entry(i, j)]))) / sum[6],
            false => 0.0,
        };
        sums.iter().map(stress).collect()
    }
}
