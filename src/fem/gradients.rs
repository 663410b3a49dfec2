//! Integrals of the shape functions' gradients: the rows of matrices, and their products where none is stored.

use super::{Barycentric, Element, Field, Space};
use crate::linalg::{Block, add_scaled, prefetch, times, vectorised};
use crate::mesh::simplex::edges;
use std::array::from_fn;

/// A vector that fills a register.
type Padded = [f64; 4];

#[inline(always)]
fn padded<const D: usize>(vector: [f64; D]) -> Padded {
    from_fn(|axis| if axis < D { vector[axis] } else { 0.0 })
}

/// Work space for one row at a time.
pub struct GradientProducts<const D: usize> {
    /// Where each column stands in the row.
    slots: Vec<u32>,
    sums: Vec<[Padded; D]>,
}

impl<const D: usize> GradientProducts<D> {
    pub fn new(space: &Space<D>) -> Self {
        Self { slots: vec![0; space.node_count()], sums: Vec::new() }
    }

    /// This rank's part of ∫ `factor` ∇Nᵢ ⊗ ∇Nⱼ, for one `node` and each of its `columns`, with a factor by cell.
    ///
    /// `ON_VERTICES` takes the elements as linear, and the columns as vertices.
    #[inline(always)]
    pub fn of<const ON_VERTICES: bool>(
        &mut self,
        space: &Space<D>,
        node: usize,
        columns: &[u32],
        factor: impl Fn(usize) -> f64,
    ) -> &[[Padded; D]] {
        let Self { slots, sums } = self;
        columns.iter().zip(0..).for_each(|(&column, slot)| slots[column as usize] = slot);
        sums.clear();
        sums.resize(columns.len(), [[0.0; 4]; D]);
        let (slots, sums) = (&slots[..], &mut sums[..]);
        // The cells of a node lie far apart in memory.
        for at in &space.incidences[(node + 2).min(slots.len() - 1)] {
            let (cell, slopes) = (at.cell as usize, space.slopes(at.cell as usize).as_ptr());
            prefetch(slopes, 0);
            prefetch(slopes, (8 * D * (D + 1) - 1) as isize);
            prefetch(space.cell_nodes(cell).as_ptr(), 0);
            prefetch(space.volumes.as_ptr().wrapping_add(cell), 0);
        }
        for at in &space.incidences[node] {
            let (cell, own) = (at.cell as usize, at.corner as usize);
            let weight = factor(cell);
            if weight == 0.0 {
                continue;
            }
            let (weight, slopes) = (weight * space.volumes[cell], space.slopes(cell));
            if ON_VERTICES || space.element == Element::Linear {
                let (own, nodes) = (slopes[own].map(|slope| weight * slope), space.cell(cell));
                for corner in 0..D + 1 {
                    add_product(&mut sums[slots[nodes[corner] as usize] as usize], own, slopes[corner]);
                }
                continue;
            }
            // ∇Nᵢ is linear, with these values at the corners.
            let (mut values, scale) = ([[0.0; D]; 4], weight / ((D + 1) * (D + 2)) as f64);
            if own <= D {
                values = [slopes[own].map(|slope| -scale * slope); 4];
                values[own] = slopes[own].map(|slope| 3.0 * scale * slope);
            } else {
                let [i, j] = edges(D + 1)[own - D - 1];
                (values[i], values[j]) =
                    (slopes[j].map(|it| 4.0 * scale * it), slopes[i].map(|it| 4.0 * scale * it));
            }
            let nodes = space.cell_nodes(cell);
            integrate_against::<D, _>(
                from_fn(|corner| values[corner].map(|it| [it])),
                #[inline(always)]
                |node, moment: [[f64; 1]; D], corner| {
                    add_product(
                        &mut sums[slots[nodes[node] as usize] as usize],
                        moment.map(|[it]| it),
                        slopes[corner],
                    );
                },
            );
        }
        &self.sums
    }
}

#[inline(always)]
fn add_product<const D: usize>(sum: &mut [Padded; D], left: [f64; D], right: [f64; D]) {
    for axis in 0..D {
        let mut row = sum[axis];
        add_scaled(&mut row, left[axis], padded(right));
        sum[axis] = row;
    }
}

/// ∫ f ∇N for each node of a quadratic cell, as terms `add(node, moment, corner)` of a moment times that corner's ∇λ.
///
/// f is linear. `values` has it at the corners, times the volume over (D + 1)(D + 2).
#[inline(always)]
fn integrate_against<const D: usize, const N: usize>(
    values: [[[f64; N]; D]; 4],
    mut add: impl FnMut(usize, [[f64; N]; D], usize),
) {
    let combined = |a: f64, first: [[f64; N]; D], b: f64, second: [[f64; N]; D]| {
        from_fn::<_, D, _>(|i| from_fn::<_, N, _>(|j| a * first[i][j] + b * second[i][j]))
    };
    let sum = values[1..=D].iter().fold(values[0], |sum, &value| combined(1.0, sum, 1.0, value));
    // Each ∇N is a sum of terms λₖ ∇λₗ and ∇λₗ, and ∫ λₖ λₘ is twice as large where k = m.
    for corner in 0..D + 1 {
        add(corner, combined(4.0, values[corner], 2.0 - D as f64, sum), corner);
    }
    let moments: [_; 4] = from_fn(|corner| combined(4.0, values[corner], 4.0, sum));
    for (edge, &[i, j]) in edges(D + 1).iter().enumerate() {
        add(D + 1 + edge, moments[i], j);
        add(D + 1 + edge, moments[j], i);
    }
}

impl<const D: usize> Space<D> {
    /// This rank's part of ∫ `factors` `flux(cell, ∇u)` ∇N on quadratic elements, for a flux that is linear in ∇u.
    pub fn divergence(
        &self,
        u: &[[f64; D]],
        factors: &[f64],
        flux: impl Fn(usize, Block<D>) -> Block<D>,
    ) -> Field<D> {
        let mut forces = self.zero_field();
        vectorised(
            #[inline(always)]
            |_| {
                for cell in 0..self.cell_count() {
                    let (nodes, slopes) = (self.cell_nodes(cell), self.slopes(cell));
                    let scale = factors[cell] * self.volumes[cell] / ((D + 1) * (D + 2)) as f64;
                    let mut fluxes = self.corner_gradients(cell, u);
                    for corner in 0..D + 1 {
                        fluxes[corner] = flux(cell, fluxes[corner]);
                    }
                    integrate_against(
                        fluxes,
                        #[inline(always)]
                        |node, moment, corner| {
                            add_scaled(
                                &mut forces[nodes[node] as usize],
                                scale,
                                times(&moment, slopes[corner]),
                            );
                        },
                    );
                }
            },
        );
        forces
    }

    /// Adds ∫ ∇Nᵢ·σ ∇Nⱼ to the `entries` of the pattern, over some `cells` that each come with a symmetric σ at their corners.
    pub fn add_weighted_laplacian(
        &self,
        cells: impl Iterator<Item = (usize, [Block<D>; 4])>,
        entries: &mut [f64],
    ) {
        match (self.element, D) {
            (Element::Linear, 2) => self.add_laplacian_of::<3, 4>(cells, entries),
            (Element::Linear, _) => self.add_laplacian_of::<4, 4>(cells, entries),
            (Element::Quadratic, 2) => self.add_laplacian_of::<6, 8>(cells, entries),
            (Element::Quadratic, _) => self.add_laplacian_of::<10, 12>(cells, entries),
        }
    }

    /// For `N` nodes a cell, which lie in so many `LANES`.
    fn add_laplacian_of<const N: usize, const LANES: usize>(
        &self,
        cells: impl Iterator<Item = (usize, [Block<D>; 4])>,
        entries: &mut [f64],
    ) {
        // At each point of the quadrature, each node's ∇N as a sum of the corners' ∇λ.
        let unit = |corner: usize| Vec::from_iter((0..=D).map(|other| [f64::from(other == corner); D]));
        let shares = |at: Barycentric| {
            let of = |corner, node| {
                if node < N && corner <= D { self.element.gradient(&unit(corner), node, &at)[0] } else { 0.0 }
            };
            (at, from_fn::<[f64; LANES], 4, _>(|corner| from_fn(|node| of(corner, node))))
        };
        let (points, pattern) = (Vec::from_iter(self.element.quadrature(D + 1).map(shares)), self.pattern());
        vectorised(
            #[inline(always)]
            |_| {
                for (cell, stresses) in cells {
                    let (slopes, mut own) = (self.slopes(cell), [[0.0; LANES]; N]);
                    for (at, shares) in &points {
                        let (mut stress, mut gradients) = ([[0.0; D]; D], [[0.0; LANES]; D]);
                        for corner in 0..D + 1 {
                            for axis in 0..D {
                                add_scaled(&mut stress[axis], at[corner], stresses[corner][axis]);
                                add_scaled(&mut gradients[axis], slopes[corner][axis], shares[corner]);
                            }
                        }
                        for axis in 0..D {
                            let mut tractions = [0.0; LANES];
                            (0..D).for_each(|other| {
                                add_scaled(&mut tractions, stress[axis][other], gradients[other])
                            });
                            (0..N).for_each(|node| {
                                add_scaled(&mut own[node], gradients[axis][node], tractions)
                            });
                        }
                    }
                    let nodes: [u32; N] = from_fn(|node| self.cell_nodes(cell)[node]);
                    let weight = self.volumes[cell] / points.len() as f64;
                    for (row, own) in nodes.iter().map(|&row| row as usize).zip(own) {
                        // Counting the lower columns takes no branch.
                        let (mut places, wanted) =
                            ([0; LANES], from_fn::<_, LANES, _>(|node| nodes[node.min(N - 1)]));
                        for &column in &pattern[row] {
                            (0..LANES).for_each(|node| places[node] += u32::from(column < wanted[node]));
                        }
                        let entries = &mut entries[pattern.span(row)];
                        (0..N).for_each(|node| entries[places[node] as usize] += weight * own[node]);
                    }
                }
            },
        );
    }

    /// ∂uᵢ/∂xⱼ at each corner of a cell of quadratic elements.
    #[inline(always)]
    pub fn corner_gradients(&self, cell: usize, u: &[[f64; D]]) -> [Block<D>; 4] {
        let (nodes, slopes) = (self.cell_nodes(cell), self.slopes(cell));
        let (mut linear, mut gradients) = ([[0.0; 4]; D], [[[0.0; 4]; D]; 4]);
        for corner in 0..D + 1 {
            let value = u[nodes[corner] as usize];
            add_product(&mut linear, value, slopes[corner]);
            add_product(&mut gradients[corner], value, slopes[corner]);
        }
        for (edge, &[i, j]) in edges(D + 1).iter().enumerate() {
            let value = u[nodes[D + 1 + edge] as usize];
            add_product(&mut gradients[i], value, slopes[j]);
            add_product(&mut gradients[j], value, slopes[i]);
        }
        gradients.map(|own| from_fn(|i| from_fn(|j| 4.0 * own[i][j] - linear[i][j])))
    }
}
