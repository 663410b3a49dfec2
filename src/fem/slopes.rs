//! The gradients ∇λ of each cell's barycentric coordinates. Congruent cells, as in a box, share theirs.

use super::truncate;
use crate::mesh::Mesh;
use crate::mesh::simplex::shape_gradients;
use rustc_hash::FxHashMap;

/// A mesh with more shapes than this has no pattern that is worth looking for.
const MOST_SHAPES: usize = 1 << 15;

pub struct Slopes<const D: usize> {
    /// D + 1 for each shape.
    slopes: Vec<[f64; D]>,
    /// Empty where each cell has its own.
    shape_of_cell: Vec<u32>,
}

impl<const D: usize> Slopes<D> {
    pub fn of(mesh: &Mesh) -> Self {
        let of_cell = |cell: &[u32]| shape_gradients(&mesh.points, cell).map(truncate::<D>);
        let (mut slopes, mut known) = (Vec::new(), FxHashMap::default());
        let number = |cell: &[u32]| {
            let (own, new) = (of_cell(cell), known.len() as u32);
            let shape = *known.entry(own.map(|slope| slope.map(f64::to_bits))).or_insert(new);
            if shape == new {
                slopes.extend(&own[..=D]);
            }
            (known.len() <= MOST_SHAPES).then_some(shape)
        };
        let shape_of_cell = mesh.cells.iter().map(number).collect::<Option<_>>().unwrap_or_else(|| {
            slopes = Vec::with_capacity(mesh.cells.flat().len());
            mesh.cells.iter().for_each(|cell| slopes.extend_from_slice(&of_cell(cell)[..=D]));
            Vec::new()
        });
        Self { slopes, shape_of_cell }
    }

    #[inline(always)]
    pub fn of_cell(&self, cell: usize) -> &[[f64; D]] {
        let shape = self.shape_of_cell.get(cell).map_or(cell, |&shape| shape as usize);
        &self.slopes[shape * (D + 1)..][..D + 1]
    }
}
