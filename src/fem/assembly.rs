//! Integrals of the shape functions: the rows of matrices, and loads.

use super::{Element, Space};
use crate::linalg::{Block, add_scaled};
use crate::mesh::clip::Part;
use crate::problem::Selection;

impl<const D: usize> Space<D> {
    /// Sets a row's `blocks` to this rank's part of ∫ `coefficient` ∇Nᵢ ⊗ ∇Nⱼ, for a coefficient by cell.
    ///
    /// `slots` is left as [`Self::find_slots`] sets it.
    #[inline]
    pub fn gradient_products(
        &self,
        row: usize,
        coefficient: &[f64],
        blocks: &mut [Block<D>],
        slots: &mut [u32],
    ) {
        blocks.fill([[0.0; D]; D]);
        self.find_slots(row, slots);
        if self.element == Element::Quadratic {
            return self.add_quadratic_products(row, coefficient, blocks, slots);
        }
        for at in self.incidences[row].iter().filter(|at| coefficient[at.cell as usize] != 0.0) {
            let cell = at.cell as usize;
            let slopes = self.slopes(cell);
            let own = slopes[at.corner as usize].map(|slope| slope * coefficient[cell] * self.volumes[cell]);
            for (&node, &other) in self.cell(cell).iter().zip(slopes) {
                let block = &mut blocks[slots[node as usize] as usize];
                (0..D).for_each(|axis| add_scaled(&mut block[axis], own[axis], other));
            }
        }
    }

    /// Each ∇Nⱼ is a sum of terms λₖ ∇λₗ and ∇λₗ, so the moments ∫ λₖ ∇Nᵢ give the whole row.
    fn add_quadratic_products(
        &self,
        row: usize,
        coefficient: &[f64],
        blocks: &mut [Block<D>],
        slots: &[u32],
    ) {
        for at in &self.incidences[row] {
            let cell = at.cell as usize;
            let (slopes, nodes) = (self.slopes(cell), self.cell_nodes(cell));
            // ∇Nᵢ is linear, and ∫ λₖ λₘ is twice as large where k = m.
            let scale = coefficient[cell] * self.volumes[cell] / ((D + 1) * (D + 2)) as f64;
            let (mut moments, mut sum) = ([[0.0; D]; 4], [0.0; D]);
            for corner in 0..=D {
                let own =
                    Element::Quadratic.gradient(slopes, at.corner.into(), &Element::position(D + 1, corner));
                add_scaled(&mut moments[corner], scale, own);
                add_scaled(&mut sum, scale, own);
            }
            moments.iter_mut().for_each(|moment| add_scaled(moment, 1.0, sum));
            let mut add = |node: u32, left: [f64; D], right: [f64; D]| {
                let block = &mut blocks[slots[node as usize] as usize];
                (0..D).for_each(|axis| add_scaled(&mut block[axis], left[axis], right));
            };
            for corner in 0..=D {
                let left =
                    std::array::from_fn(|axis| 4.0 * moments[corner][axis] - (D + 2) as f64 * sum[axis]);
                add(nodes[corner], left, slopes[corner]);
            }
            for (&node, &[i, j]) in nodes[D + 1..].iter().zip(crate::mesh::simplex::edges(D + 1)) {
                add(node, moments[i].map(|moment| 4.0 * moment), slopes[j]);
                add(node, moments[j].map(|moment| 4.0 * moment), slopes[i]);
            }
        }
    }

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

    /// Adds this rank's part of ∫ value N to `load`, for a value that is constant on each cell of linear elements.
    pub fn add_cell_load(&self, value: impl Fn(usize) -> f64, load: &mut [[f64; 1]]) {
        for (cell, volume) in self.volumes.iter().enumerate() {
            let share = value(cell) * volume / (D + 1) as f64;
            if share != 0.0 {
                self.cell(cell).iter().for_each(|&node| load[node as usize][0] += share);
            }
        }
    }
}
