//! Integrals of the shape functions, which give loads.

use super::Space;
use crate::linalg::{add_scaled, vectorised};
use crate::mesh::clip::Part;
use crate::problem::Selection;

impl<const D: usize> Space<D> {
    /// Adds ∫ `density` N over a cell to `load`, as if the cell had this `volume`.
    #[inline]
    pub fn add_over_cell<const B: usize>(
        &self,
        cell: usize,
        volume: f64,
        density: [f64; B],
        load: &mut [[f64; B]],
    ) {
        for (&node, mean) in self.cell_nodes(cell).iter().zip(&self.cell_means) {
            add_scaled(&mut load[node as usize], mean.over(volume), density);
        }
    }

    /// Adds ∫ `density` N over a `part` of a facet to `load`, as if the facet had this `area`.
    pub fn add_over_facet(
        &self,
        (facet, part): (&[u32], &Part),
        area: f64,
        density: [f64; D],
        load: &mut [[f64; D]],
    ) {
        for (index, node) in self.nodes_of(facet).into_iter().enumerate() {
            add_scaled(&mut load[node as usize], self.element.integral(D, &[index], part, area), density);
        }
    }

    /// Adds this rank's part of ∫ `density` N over a surface. Where `on` has none, its vertices share `density` evenly.
    pub fn spread(&self, on: &Selection, density: [f64; D], load: &mut [[f64; D]]) {
        let patch = self.patch(on);
        if self.comm().any(!patch.is_empty()) {
            patch.iter().for_each(|it| self.add_over_facet(it, self.facet_area(it.0), density, load));
        } else {
            let owned = self.owned_vertices(on);
            let share = 1.0 / self.comm().total(owned.len()) as f64;
            owned.into_iter().for_each(|vertex| add_scaled(&mut load[self.node_at(vertex)], share, density));
        }
    }

    /// As [`Self::spread`], for a density that adds up to `total`.
    pub fn spread_total(&self, on: &Selection, total: [f64; D], load: &mut [[f64; D]]) {
        let area = self.comm().sum(self.area(&self.patch(on)));
        self.spread(on, if area > 0.0 { total.map(|component| component / area) } else { total }, load);
    }

    /// ∫ `factor` value N over all ranks, for each of some `values` that are constant on each cell of linear elements.
    pub fn cell_loads(&self, values: &[&[f64]], factor: f64) -> Vec<Vec<[f64; 1]>> {
        let mut loads = Vec::new();
        for values in values.chunks(4) {
            let lanes: [_; 4] =
                std::array::from_fn(|lane| &values[lane.min(values.len() - 1)][..self.cell_count()]);
            let mut sums = vec![[0.0; 4]; self.node_count()];
            vectorised(
                #[inline(always)]
                |_| {
                    for (cell, volume) in self.volumes.iter().enumerate() {
                        let own = [lanes[0][cell], lanes[1][cell], lanes[2][cell], lanes[3][cell]];
                        for &node in self.cell(cell) {
                            let mut sum = sums[node as usize];
                            add_scaled(&mut sum, factor * volume * const { 1.0 / (D + 1) as f64 }, own);
                            sums[node as usize] = sum;
                        }
                    }
                },
            );
            self.nodes().add_up(&mut sums);
            loads.extend((0..values.len()).map(|lane| sums.iter().map(|sum| [sum[lane]]).collect()));
        }
        loads
    }
}
