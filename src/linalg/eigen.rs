//! The lowest modes of Kx = λMx, by subspace iteration with inexact solves and Rayleigh–Ritz.
//!
//! A block follows repeated and crossing eigenvalues as it does any others. Each mode is kept with the M-norm 1/λ,
//! which makes it the guess for its own next solve. After a small change of the matrices one iteration is enough.

use super::small::{add_multiple, gram, orthonormal_basis};
use super::{Accuracy, Graph};
use crate::error::{Error, Kind, Result};
use crate::parallel::Layout;
use nalgebra::DMatrix;

/// The modes that a reported solve gives accurately.
pub const REPORTED_MODES: usize = 3;
/// The last one only speeds the others up.
pub const MODES: usize = REPORTED_MODES + 1;

/// A mode within this factor of the lowest eigenvalue may soon take its place, and is solved as well as it is.
const NEAR: f64 = 1.5;
/// The relative error in the other eigenvalues: of those that are reported, and of the rest.
const OTHER_ERRORS: [f64; 2] = [1e-5, 0.05];
/// The least error that the sums can show.
const LEAST_ERROR: f64 = 1e-12;
/// Only a cluster of more modes than the block holds needs more, and the error is then within the cluster's width.
const MOST_ITERATIONS: usize = 30;
/// After those, a lowest eigenvalue with a larger error has diverged.
const LARGEST_ERROR: f64 = 1e-3;

type Vector<const B: usize> = Vec<[f64; B]>;

/// K, which is positive definite, and M, which may be singular. All vectors hold ghosts too.
pub trait Pencil<const B: usize> {
    fn stiffness(&mut self, vector: &[[f64; B]]) -> Vector<B>;
    fn mass(&self, vector: &[[f64; B]]) -> Vector<B>;
    /// Solves with K from the guess in `solution`, to this relative `error` in the energy.
    fn solve(&mut self, load: &[[f64; B]], solution: &mut [[f64; B]], error: f64) -> Result<()>;
}

/// Improves the `modes`, of which any may be zero, and returns their eigenvalues, rising.
/// The tolerance is on the lowest. Modes that the pencil lacks are zero, and their eigenvalues infinite.
pub fn lowest_modes<const B: usize>(
    pencil: &mut impl Pencil<B>,
    graph: &Graph,
    modes: &mut [Vector<B>],
    accuracy: Accuracy,
) -> Result<Vec<f64>> {
    let nodes = &*graph.nodes;
    let mut forces: Vec<_> = modes.iter().map(|mode| pencil.mass(mode)).collect();
    for iteration in 1..=MOST_ITERATIONS {
        let masses = gram(nodes, modes, &forces);
        let mut values: Vec<f64> = masses.diagonal().iter().map(|square| square.sqrt().recip()).collect();
        let fresh: Vec<usize> = (0..MODES).filter(|&index| !values[index].is_finite()).collect();
        for &index in &fresh {
            modes[index] = seed(graph, index);
            forces[index] = pencil.mass(&modes[index]);
        }
        let masses = if fresh.is_empty() { masses } else { gram(nodes, modes, &forces) };
        let scales = unit_scales(&masses);
        for (index, (mode, force)) in modes.iter_mut().zip(&mut forces).enumerate() {
            force.as_flattened_mut().iter_mut().for_each(|entry| *entry *= scales[(index, index)]);
            if fresh.contains(&index) {
                mode.fill([0.0; B]);
            }
            pencil.solve(force, mode, allowed_error(&values, index, accuracy))?;
        }
        let loads = forces;
        (values, forces) = rayleigh_ritz(pencil, nodes, modes);
        if !values[0].is_finite() {
            return Err(Error::new(Kind::Diverged, "the design has no mass that can vibrate"));
        }
        // What an iteration adds to the subspace was its error, of which the share λᵢ/λₘ or less is left.
        let kept = orthonormal_basis(&scales * masses * &scales).tr_mul(&gram(nodes, &loads, modes));
        let highest = values.iter().copied().rfind(|value| value.is_finite()).unwrap_or(values[0]);
        let error = |index: usize| {
            (1.0 - kept.column(index).norm_squared() * values[index].powi(2)) * values[index] / highest
        };
        let has_converged = |index: usize| {
            !values[index].is_finite()
                || !fresh.contains(&index) && error(index) <= allowed_error(&values, index, accuracy)
        };
        if (0..MODES).all(has_converged) || iteration == MOST_ITERATIONS && error(0) <= LARGEST_ERROR {
            return Ok(values);
        }
    }
    Err(Error::new(
        Kind::Diverged,
        format!("the eigensolver has not converged in {MOST_ITERATIONS} iterations"),
    ))
}

fn allowed_error(values: &[f64], index: usize, accuracy: Accuracy) -> f64 {
    let (tolerance, is_reported) = (accuracy.tolerance, accuracy.is_reported());
    if index >= REPORTED_MODES || !values[index].is_finite() {
        OTHER_ERRORS[1]
    } else if values[index] <= NEAR * values[0] {
        tolerance.max(LEAST_ERROR)
    } else {
        OTHER_ERRORS[usize::from(!is_reported)].max(tolerance)
    }
}

/// Replaces `vectors` by the best modes in their span. Returns the eigenvalues, and M times each mode.
fn rayleigh_ritz<const B: usize>(
    pencil: &mut impl Pencil<B>,
    nodes: &Layout,
    vectors: &mut [Vector<B>],
) -> (Vec<f64>, Vec<Vector<B>>) {
    let elastic: Vec<_> = vectors.iter().map(|vector| pencil.stiffness(vector)).collect();
    let inertial: Vec<_> = vectors.iter().map(|vector| pencil.mass(vector)).collect();
    let stiffness = gram(nodes, vectors, &elastic);
    let scales = unit_scales(&stiffness);
    let basis = &scales * orthonormal_basis(&scales * stiffness * &scales);
    // In a basis of unit energy, the eigenvalues of M are 1/λ.
    let mut found: Vec<(f64, Vec<f64>)> = Vec::new();
    if !basis.is_empty() {
        let eigen = basis.tr_mul(&(gram(nodes, vectors, &inertial) * &basis)).symmetric_eigen();
        let weights = basis * eigen.eigenvectors;
        for (&inverse, weights) in
            eigen.eigenvalues.iter().zip(weights.column_iter()).filter(|(it, _)| **it > 0.0)
        {
            found.push((inverse.recip(), weights.iter().map(|weight| weight * inverse.sqrt()).collect()));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.resize(MODES, (f64::INFINITY, Vec::new()));
    let combined = |terms: &[Vector<B>]| -> Vec<Vector<B>> {
        let sum = |(_, weights): &(f64, Vec<f64>)| {
            let mut sum = vec![[0.0; B]; nodes.len()];
            weights.iter().zip(terms).for_each(|(&weight, term)| add_multiple(&mut sum, weight, term));
            sum
        };
        found.iter().map(sum).collect()
    };
    let mut modes = combined(vectors);
    vectors.swap_with_slice(&mut modes);
    (found.iter().map(|(value, _)| *value).collect(), combined(&inertial))
}

/// The diagonal matrix that brings the diagonal of `matrix` to 1, where it is positive.
fn unit_scales(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_diagonal(
        &matrix.diagonal().map(|entry| if entry > 0.0 { entry.sqrt().recip() } else { 0.0 }),
    )
}

/// A smooth field with no symmetry, so that it holds some of every low mode, and the same on any partition.
fn seed<const B: usize>(graph: &Graph, index: usize) -> Vector<B> {
    let comm = &graph.nodes.comm;
    let farthest = |axis: usize, sign: f64| {
        comm.max(graph.points.iter().map(|point| sign * point[axis]).fold(f64::MIN, f64::max))
    };
    let sides: [f64; B] = std::array::from_fn(|axis| farthest(axis, 1.0) + farthest(axis, -1.0));
    let wave = |point: &[f64; 3], component: usize| {
        // The fractions of these roots have no pattern.
        let number = |k: usize| (((index * B + component) * (B + 1) + k) as f64 * 97.0 + 2.0).sqrt().fract();
        let phase: f64 = (0..B).map(|axis| (2.0 * number(axis) - 1.0) * point[axis] / sides[axis]).sum();
        (std::f64::consts::TAU * (phase + number(B))).sin()
    };
    graph.points.iter().map(|point| std::array::from_fn(|component| wave(point, component))).collect()
}
