//! The lowest positive eigenvalues of Kx = λMx, by the locally optimal block preconditioned conjugate gradient method.
//!
//! K is positive definite and M need not be, so LOBPCG maximises μ = 1/λ = xᵀMx / xᵀKx. It needs no solve with K,
//! only K's preconditioner. A block follows repeated and crossing eigenvalues as it does any others.

use super::is_zero;
use super::small::{orthonormal_basis, summed};
use crate::error::{Error, Kind, Result};
use crate::mesh::midpoint_key;
use crate::parallel::Layout;
use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// A cluster of more modes than the block holds converges slowly, and so does a very slender part.
const MOST_ITERATIONS: usize = 500;
/// After those, a lowest eigenvalue whose error is this many times too large has diverged.
const LARGEST_MISS: f64 = 100.0;
/// A direction with less than this share of a unit energy is spanned by the others, but for rounding.
const DEPENDENT: f64 = 1e-9;

type Vector<const B: usize> = Vec<[f64; B]>;

/// K, with the constraints on its unknowns. All vectors hold ghosts too.
pub trait Operator<const B: usize> {
    /// Whether a node has unknowns.
    fn is_occupied(&self, node: usize) -> bool;
    /// Makes a guess keep the constraints.
    fn admit(&mut self, guess: &mut [[f64; B]]);
    fn multiply(&mut self, vectors: &[Vector<B>]) -> Vec<Vector<B>>;
    /// Roughly K⁻¹ times each of the `loads`, within the constraints.
    fn precondition(&mut self, loads: Vec<Vector<B>>) -> Result<Vec<Vector<B>>>;
}

/// Improves the `modes`, of which any may be zero, and returns their μ, falling. Each then has the energy xᵀKx = 1.
/// Those that a small mesh lacks are zero, with μ = 0.
///
/// `allowed` takes all μ and an index. It gives the most that an iteration may still change that one.
pub fn lowest_modes<const B: usize>(
    stiffness: &mut impl Operator<B>,
    mass: impl Fn(&[[f64; B]]) -> Vector<B>,
    nodes: &Layout,
    modes: &mut [Vector<B>],
    allowed: impl Fn(&[f64], usize) -> f64,
) -> Result<Vec<f64>> {
    let occupied = Vec::from_iter((0..nodes.owned).filter(|&node| stiffness.is_occupied(node)));
    let mut basis = Basis::new(nodes, &occupied);
    for (index, mode) in modes.iter_mut().enumerate() {
        if nodes.comm.any(!is_zero(mode.as_flattened())) {
            stiffness.admit(mode);
        } else {
            *mode = stiffness.precondition(vec![seed(nodes, index, &mass)])?.remove(0);
        }
    }
    for (mode, forces) in modes.iter().zip(stiffness.multiply(modes)) {
        basis.push([mode, &forces, &mass(mode)]);
    }
    let mut values = basis.rayleigh_ritz(modes.len(), 0, &[])?;
    let mut errors = vec![f64::INFINITY; values.len()];
    for iteration in 0..=MOST_ITERATIONS {
        let bars = Vec::from_iter((0..values.len()).map(|index| allowed(&values, index)));
        let open = Vec::from_iter((0..values.len()).filter(|&index| errors[index] > bars[index]));
        if iteration == MOST_ITERATIONS && errors[0] > LARGEST_MISS * bars[0] {
            let cause = format!("the eigensolver has not converged in {MOST_ITERATIONS} iterations");
            return Err(Error::new(Kind::Diverged, cause));
        }
        if open.is_empty() || iteration == MOST_ITERATIONS {
            break;
        }
        errors.fill(0.0);
        let residuals = Vec::from_iter(open.iter().map(|&index| basis.residual(index, values[index])));
        let searches =
            stiffness.precondition(residuals.iter().map(|it| basis.unpacked(it.view())).collect())?;
        let forces = stiffness.multiply(&searches);
        for (((&index, residual), search), forces) in open.iter().zip(residuals).zip(searches).zip(forces) {
            // An eigenvalue's error is this energy over its gap to the others.
            let energy = nodes.comm.sum(residual.dot(&basis.packed(&search)));
            errors[index] = energy / values[index].abs().max(bars[index]);
            basis.push([&search, &forces, &mass(&search)]);
        }
        let before = std::mem::take(&mut values);
        values = basis.rayleigh_ritz(before.len(), before.len(), &open)?;
        for ((error, value), before) in errors.iter_mut().zip(&values).zip(before) {
            *error = error.max(value - before);
        }
    }
    for (index, mode) in modes.iter_mut().enumerate() {
        *mode = match index < values.len() {
            true => basis.unpacked(basis.rows[0].row(index)),
            false => vec![[0.0; B]; nodes.len()],
        };
    }
    values.resize(modes.len(), 0.0);
    Ok(values)
}

/// The vectors in whose span the modes are sought: first the modes so far, then their last changes and their residuals.
struct Basis<'a, const B: usize> {
    nodes: &'a Layout,
    /// A light design leaves most nodes out.
    occupied: &'a [usize],
    /// A row for each vector: itself, K times it, and M times it.
    rows: [Array2<f64>; 3],
}

impl<'a, const B: usize> Basis<'a, B> {
    fn new(nodes: &'a Layout, occupied: &'a [usize]) -> Self {
        Self { nodes, occupied, rows: [(); 3].map(|()| Array2::zeros((0, B * occupied.len()))) }
    }

    fn packed(&self, vector: &[[f64; B]]) -> Array1<f64> {
        Vec::from_iter(self.occupied.iter().map(|&node| vector[node])).into_flattened().into()
    }

    fn unpacked(&self, row: ArrayView1<f64>) -> Vector<B> {
        let mut vector = vec![[0.0; B]; self.nodes.len()];
        for (place, &node) in self.occupied.iter().enumerate() {
            vector[node] = std::array::from_fn(|axis| row[B * place + axis]);
        }
        self.nodes.update_ghosts(&mut vector);
        vector
    }

    fn push(&mut self, vectors: [&[[f64; B]]; 3]) {
        for (index, vector) in vectors.into_iter().enumerate() {
            let row = self.packed(vector);
            self.rows[index].push_row(row.view()).expect("all rows are as long");
        }
    }

    fn residual(&self, index: usize, value: f64) -> Array1<f64> {
        &self.rows[2].row(index) - value * &self.rows[1].row(index)
    }

    /// Keeps the best `count` modes in the span, and how the `open` ones differ from the first `old` rows. Returns their μ.
    fn rayleigh_ritz(&mut self, count: usize, old: usize, open: &[usize]) -> Result<Vec<f64>> {
        let size = self.rows[0].nrows();
        let [stiffness, mass] = [1, 2].map(|index| {
            let own = self.rows[0].dot(&self.rows[index].t());
            let gram = summed(&self.nodes.comm, size, size, Vec::from_iter(own));
            (&gram + gram.transpose()) / 2.0
        });
        if !(stiffness.sum() + mass.sum()).is_finite() {
            return Err(Error::new(Kind::Diverged, "the eigensolver has diverged: a mode is not finite"));
        }
        let scales =
            stiffness.diagonal().map(|energy| if energy > 0.0 { energy.sqrt().recip() } else { 0.0 });
        let scales = DMatrix::from_diagonal(&scales);
        let basis = &scales * orthonormal_basis(&scales * stiffness * &scales, DEPENDENT);
        if basis.is_empty() {
            return Ok(Vec::new());
        }
        let eigen = basis.tr_mul(&(mass * &basis)).symmetric_eigen();
        let mut order = Vec::from_iter(0..eigen.eigenvalues.len());
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        order.truncate(count);
        let changes = open.iter().filter_map(|&index| order.get(index));
        let mut weights = (basis * eigen.eigenvectors)
            .select_columns(&Vec::from_iter(order.iter().chain(changes).copied()));
        weights.view_range_mut(..old, order.len()..).fill(0.0);
        let weights = ArrayView2::from_shape((weights.ncols(), size), weights.as_slice());
        let weights = weights.expect("the columns lie end to end");
        for rows in &mut self.rows {
            *rows = weights.dot(rows);
        }
        Ok(order.into_iter().map(|index| eigen.eigenvalues[index]).collect())
    }
}

/// A load that excites every low mode: noise, where M has entries. It is the same on any partition.
fn seed<const B: usize>(nodes: &Layout, index: usize, mass: impl Fn(&[[f64; B]]) -> Vector<B>) -> Vector<B> {
    let noise = |round: usize| -> Vector<B> {
        let number = |key, axis| midpoint_key(key, (2 * (B * index + axis) + round) as u128) as i32;
        let unit = |key, axis| f64::from(number(key, axis)) / f64::from(i32::MAX);
        nodes.keys.iter().map(|&key| std::array::from_fn(|axis| unit(key, axis))).collect()
    };
    let mut load = mass(&noise(0));
    load.as_flattened_mut().iter_mut().zip(noise(1).as_flattened()).for_each(|(load, sign)| *load *= sign);
    load
}
