//! Cells with released corners. Like a hinge in a frame, such a corner moves apart from its node and takes no force.
//!
//! Its motion can undo some strains of the cell at no cost. Those are projected out, which is static condensation.

use super::{Elastic, Tensor, contract};
use crate::fem::Space;
use crate::linalg::{Block, add_scaled, times};

/// The strains that a cell's released corners can undo, each with its stress; orthonormal in energy.
pub struct Modes<const D: usize>(Vec<[Tensor<D>; 2]>);

impl<const D: usize> Modes<D> {
    /// `released` has a bit for each corner.
    pub fn of(space: &Space<D>, elastic: &Elastic, cell: usize, released: u8) -> Self {
        let mut modes = Self(Vec::new());
        for (_, slope) in
            space.slopes(cell).iter().enumerate().filter(|(corner, _)| released >> corner & 1 == 1)
        {
            for axis in 0..D {
                let moved = |i: usize, j: usize| if i == axis { slope[j] } else { 0.0 };
                let whole: Tensor<D> =
                    std::array::from_fn(|i| std::array::from_fn(|j| moved(i, j) + moved(j, i)));
                let strain = modes.remaining_strain(whole);
                let energy = contract(&elastic.stress(&strain), &strain);
                if energy > 1e-10 * contract(&elastic.stress(&whole), &whole) {
                    let unit = strain.map(|row| row.map(|entry| entry / energy.sqrt()));
                    modes.0.push([unit, elastic.stress(&unit)]);
                }
            }
        }
        modes
    }

    pub fn remaining_strain(&self, strain: Tensor<D>) -> Tensor<D> {
        self.0.iter().fold(strain, |left, [strain, stress]| without(left, stress, strain))
    }

    /// The transpose of [`Self::remaining_strain`].
    pub fn remaining_stress(&self, stress: Tensor<D>) -> Tensor<D> {
        self.0.iter().fold(stress, |left, [strain, stress]| without(left, strain, stress))
    }

    /// Takes the modes' stiffness out of the `block` between two corners, for a cell of this τ times volume.
    pub fn soften(&self, block: &mut Block<D>, [row, column]: [[f64; D]; 2], weight: f64) {
        for [_, stress] in &self.0 {
            let (left, right) = (times(stress, row), times(stress, column));
            (0..D).for_each(|axis| add_scaled(&mut block[axis], -weight * left[axis], right));
        }
    }
}

/// `tensor` less as much of `mode` as `measure` finds in it.
fn without<const D: usize>(mut tensor: Tensor<D>, measure: &Tensor<D>, mode: &Tensor<D>) -> Tensor<D> {
    let amount = contract(&tensor, measure);
    (0..D).for_each(|row| add_scaled(&mut tensor[row], -amount, mode[row]));
    tensor
}
