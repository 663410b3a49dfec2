//! The gradients ∇λ of each cell's barycentric coordinates. Congruent cells, as in a box, share theirs.

use super::truncate;
use crate::mesh::Mesh;
use crate::mesh::simplex::shape_gradients;
use rustc_hash::FxHashMap;

/// A mesh with more shapes than this has no pattern that is worth looking for.
const MOST_SHAPES: usize = 1 << 14;

pub struct Slopes<const D: usize> {
    /// D + 1 for each shape.
    slopes: Vec<[f64; D]>,
    shape_of_cell: Vec<u32>,
}

impl<const D: usize> Slopes<D> {
    pub fn of(mesh: &Mesh) -> Self {
        let (mut slopes, mut known) = (Vec::new(), FxHashMap::default());
        let number = |cell: &[u32]| {
            let own = shape_gradients(&mesh.points, cell).map(truncate::<D>);
            let new = (slopes.len() / (D + 1)) as u32;
            let is_open = known.len() < MOST_SHAPES;
            let shape = if is_open {
                *known.entry(own.map(|slope| slope.map(f64::to_bits))).or_insert(new)
            } else {
                new
            };
            if shape == new {
                slopes.extend(&own[..=D]);
            }
            shape
        };
        let shape_of_cell = mesh.cells.iter().map(number).collect();
        slopes.shrink_to_fit();
        Self { slopes, shape_of_cell }
    }

    #[inline]
    pub fn of_cell(&self, cell: usize) -> &[[f64; D]] {
        &self.slopes[self.shape_of_cell[cell] as usize * (D + 1)..][..D + 1]
    }
}
