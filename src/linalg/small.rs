//! The small dense matrices that a few distributed vectors give. Every rank holds the same ones.

use super::{add_scaled, dot};
use crate::parallel::{Comm, Layout};
use nalgebra::{DMatrix, DVector};

/// A direction whose eigenvalue is this much smaller than the largest is only rounding.
const NULL: f64 = 1e-12;

/// The products aᵢ·bⱼ.
pub fn gram<const B: usize>(
    nodes: &Layout,
    a: &[impl AsRef<[[f64; B]]>],
    b: &[impl AsRef<[[f64; B]]>],
) -> DMatrix<f64> {
    let own: Vec<f64> = b.iter().flat_map(|b| a.iter().map(|a| dot(nodes, a.as_ref(), b.as_ref()))).collect();
    summed(&nodes.comm, a.len(), b.len(), own)
}

/// The sum of every rank's `own` matrix, which is given column by column.
pub(super) fn summed(comm: &Comm, rows: usize, columns: usize, own: Vec<f64>) -> DMatrix<f64> {
    let parts = comm.gather_all(&own).into_iter().map(|part| DMatrix::from_vec(rows, columns, part));
    parts.fold(DMatrix::zeros(rows, columns), |sum, part| sum + part)
}

/// y ← y + factor · x.
pub fn add_multiple<const B: usize>(y: &mut [[f64; B]], factor: f64, x: &[[f64; B]]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| add_scaled(y, factor, x));
}

/// W with WᵀAW = I, whose columns span all but the null space of a positive semidefinite A:
/// the directions with less than the share `null` of the largest eigenvalue.
pub(super) fn orthonormal_basis(matrix: DMatrix<f64>, null: f64) -> DMatrix<f64> {
    let eigen = matrix.symmetric_eigen();
    let least = null * eigen.eigenvalues.iter().copied().fold(0.0, f64::max);
    let kept: Vec<usize> = (0..eigen.eigenvalues.len()).filter(|&k| eigen.eigenvalues[k] > least).collect();
    DMatrix::from_fn(eigen.eigenvalues.len(), kept.len(), |row, k| {
        eigen.eigenvectors[(row, kept[k])] / eigen.eigenvalues[kept[k]].sqrt()
    })
}

/// The least-squares solution of least size.
pub fn solve_semidefinite<const N: usize>(matrix: &[[f64; N]; N], load: [f64; N]) -> [f64; N] {
    let basis = orthonormal_basis(DMatrix::from_row_slice(N, N, matrix.as_flattened()), NULL);
    let solution = &basis * basis.tr_mul(&DVector::from_row_slice(&load));
    std::array::from_fn(|k| solution[k])
}
