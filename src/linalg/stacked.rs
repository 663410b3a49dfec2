//! Corrects the solutions of several loads at once, with the multigrid's single-precision copy of the matrix.
//!
//! PETSc's CG sees one block diagonal system, in which each load is scaled by the error that it may keep.
//! The rounding of the copy acts on the corrections alone.

use super::add_scaled;
use super::multigrid::{Cycle, Multigrid};
use super::pack::{Pack, Packed, for_loads, widest};
use crate::error::Result;
use crate::parallel::Layout;
use crate::petsc::{Goal, Guess, Ksp, Method, Operator};

pub struct Correction<'a, const B: usize> {
    pub residual: &'a [[f64; B]],
    /// Its norm, which is not zero.
    pub size: f64,
    pub solution: &'a mut [[f64; B]],
    /// What the tolerance is a share of: the norm of a force, or twice the energy of the solution so far.
    pub reference: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Norm {
    Residual,
    /// As the preconditioner estimates it.
    Energy,
}

/// Returns the number of iterations, and each first error over its reference. With no `tolerance` it corrects nothing.
pub fn correct<const B: usize>(
    multigrid: &mut Multigrid<B>,
    nodes: &Layout,
    corrections: &mut [Correction<B>],
    (norm, tolerance): (Norm, Option<f64>),
) -> Result<(usize, Vec<f64>)> {
    let (mut iterations, mut errors) = (0, Vec::new());
    for corrections in corrections.chunks_mut(-nodes.comm.max(-(widest::<B>() as f64)) as usize) {
        let found =
            for_loads::<B, _>(corrections.len(), Stack { multigrid, nodes, corrections, norm, tolerance })?;
        iterations += found.0;
        errors.extend(found.1);
    }
    Ok((iterations, errors))
}

struct Stack<'a, 'b, const B: usize> {
    multigrid: &'a mut Multigrid<B>,
    nodes: &'a Layout,
    corrections: &'a mut [Correction<'b, B>],
    norm: Norm,
    tolerance: Option<f64>,
}

impl<const B: usize> Packed for Stack<'_, '_, B> {
    type Output = Result<(usize, Vec<f64>)>;

    fn with<P: Pack>(self) -> Self::Output {
        let Self { multigrid, nodes, corrections, norm, tolerance } = self;
        let (count, scale) = (corrections.len(), multigrid.scale);
        let mut cycle = Cycle::<B, P>::new(multigrid, count);
        let mut load =
            stack(cycle.rows(), &Vec::from_iter(corrections.iter().map(|it| (it.residual, it.size))));
        let mut response = vec![[0.0; B]; load.len()];
        cycle.precondition(load.as_flattened(), response.as_flattened_mut());
        let mut energies = vec![0.0; count];
        for (load, response) in load.chunks_exact(count).zip(response.chunks_exact(count)) {
            (0..count)
                .for_each(|it| energies[it] += (0..B).map(|k| load[it][k] * response[it][k]).sum::<f64>());
        }
        nodes.comm.sum_each(&mut energies);
        // Each one's reference, in the norm of the scaled system.
        let reference = |(it, energy): (&Correction<B>, &f64)| match norm {
            Norm::Residual => it.reference / it.size,
            Norm::Energy => (it.reference / (scale * it.size * it.size) + energy).sqrt(),
        };
        let references = Vec::from_iter(corrections.iter().zip(&energies).map(reference));
        let error = |(energy, reference): (&f64, &f64)| if norm == Norm::Energy { energy.sqrt() } else { 1.0 } / reference;
        let errors = Vec::from_iter(energies.iter().zip(&references).map(error));
        let Some(tolerance) = tolerance.filter(|&it| !errors.iter().all(|&error| error <= it)) else {
            return Ok((1, errors));
        };
        divide(&mut load, &references);
        let (load, goal) = (load.into_flattened(), tolerance * (count as f64).sqrt());
        let goal = match norm {
            Norm::Energy => Goal::Energy { relative: 0.0, absolute: goal },
            Norm::Residual => Goal::Residual(goal / errors.iter().map(|it| it * it).sum::<f64>().sqrt()),
        };
        let mut ksp = Ksp::around_operator(nodes.comm.raw(), load.len(), "correction_", Method::Multigrid)?;
        let (mut system, mut changes) =
            (Stacked { cycle, first: Some(&references) }, response.into_flattened());
        let iterations = ksp.solve(&mut system, &load, &mut changes, Guess::Zero, goal)?;
        for (&row, changes) in system.cycle.rows().iter().zip(changes.as_chunks::<B>().0.chunks_exact(count))
        {
            for ((it, reference), &change) in corrections.iter_mut().zip(&references).zip(changes) {
                add_scaled(&mut it.solution[row as usize], scale * it.size * reference, change);
            }
        }
        corrections.iter_mut().for_each(|it| nodes.update_ghosts(it.solution));
        Ok((iterations, errors))
    }
}

struct Stacked<'a, const B: usize, P> {
    cycle: Cycle<'a, B, P>,
    /// CG first asks for the answer to the load, which is the last cycle's over these.
    first: Option<&'a [f64]>,
}

impl<const B: usize, P: Pack> Operator for Stacked<'_, B, P> {
    fn multiply(&mut self, input: &[f64], output: &mut [f64]) {
        self.cycle.multiply(input, output);
    }

    fn precondition(&mut self, input: &[f64], output: &mut [f64]) {
        let Some(references) = self.first.take() else { return self.cycle.precondition(input, output) };
        self.cycle.last_answer(output);
        divide(output.as_chunks_mut::<B>().0, references);
    }
}

/// One cycle for each of the `loads`, whose norms are these `sizes`.
pub fn precondition<const B: usize>(
    multigrid: &mut Multigrid<B>,
    nodes: &Layout,
    loads: &[(&[[f64; B]], f64)],
) -> Vec<Vec<[f64; B]>> {
    let packs = loads.chunks(-nodes.comm.max(-(widest::<B>() as f64)) as usize);
    packs.flat_map(|loads| for_loads::<B, _>(loads.len(), Cycles { multigrid, nodes, loads })).collect()
}

struct Cycles<'a, const B: usize> {
    multigrid: &'a mut Multigrid<B>,
    nodes: &'a Layout,
    loads: &'a [(&'a [[f64; B]], f64)],
}

impl<const B: usize> Packed for Cycles<'_, B> {
    type Output = Vec<Vec<[f64; B]>>;

    fn with<P: Pack>(self) -> Self::Output {
        let Self { multigrid, nodes, loads } = self;
        let (count, scale) = (loads.len(), multigrid.scale);
        let mut cycle = Cycle::<B, P>::new(multigrid, count);
        let load = stack(cycle.rows(), loads);
        let mut stacked = vec![[0.0; B]; load.len()];
        cycle.precondition(load.as_flattened(), stacked.as_flattened_mut());
        let response = |(index, (_, size)): (usize, &(_, f64))| {
            let mut response = vec![[0.0; B]; nodes.len()];
            for (&row, values) in cycle.rows().iter().zip(stacked.chunks_exact(count)) {
                response[row as usize] = values[index].map(|value| value * scale * size);
            }
            nodes.update_ghosts(&mut response);
            response
        };
        loads.iter().enumerate().map(response).collect()
    }
}

/// Each of the `loads` over its size, at each of the `rows`.
fn stack<const B: usize>(rows: &[u32], loads: &[(&[[f64; B]], f64)]) -> Vec<[f64; B]> {
    let mut stacked = vec![[0.0; B]; rows.len() * loads.len()];
    for (index, (load, size)) in loads.iter().enumerate() {
        let factor = size.max(f64::MIN_POSITIVE).recip();
        for (&row, values) in rows.iter().zip(stacked.chunks_exact_mut(loads.len())) {
            values[index] = load[row as usize].map(|force| force * factor);
        }
    }
    stacked
}

/// Divides each load of a `stacked` vector by its own number.
fn divide<const B: usize>(stacked: &mut [[f64; B]], divisors: &[f64]) {
    let factors = Vec::from_iter(divisors.iter().map(|divisor| divisor.recip()));
    for row in stacked.chunks_exact_mut(factors.len()) {
        row.iter_mut()
            .zip(&factors)
            .for_each(|(values, factor)| *values = values.map(|value| value * factor));
    }
}
