//! All load cases of a problem on one mesh. Cases that have the same supports share a matrix.

use super::anchors::{Anchors, is_largest};
use super::holds::holds;
use super::loads::{Loads, Resultant};
use super::mass::carried_mass;
use super::motions::Motion;
use super::restraint::{are_held, free_motion};
use super::rigid::fitted_motion;
use super::stiffness::{Loading, Stiffness};
use super::supports::Supports;
use super::{Bores, Materials, Scaling, Spectrum};
use crate::error::{Error, Result};
use crate::fem::{Field, Space};
use crate::linalg::{Accuracy, dot};
use crate::petsc::Method;
use crate::problem::Problem;
use crate::timing::{self, Phase};
use std::rc::Rc;

pub struct Structure<const D: usize> {
    pub space: Rc<Space<D>>,
    pub materials: Materials,
    /// θ, the material's share of each cell. After a change, call [`Self::update`].
    pub theta: Vec<f64>,
    /// τ, the factor on each cell's stiffness in the matrices.
    pub tau: Vec<f64>,
    /// The part of τ that stands in for the void, and keeps the matrices regular.
    pub ersatz: f64,
    /// By cell, a bit for each corner that is released from its node.
    pub(super) released: Vec<u8>,
    /// The nodal forces of each case, as last solved for.
    pub forces: Vec<Field<D>>,
    /// By case, the temperature over the reference at each vertex; empty where it has none. Set it before a solve.
    pub rises: Vec<Vec<f64>>,
    /// By case, the work of the reactions on the displacements that it prescribes, as last solved for.
    pub support_work: Vec<f64>,
    /// For each of [`Problem::vibrating_cases`], as last solved for.
    pub spectra: Vec<Spectrum<D>>,
    /// For each of [`Problem::buckling_cases`], as last solved for.
    pub stabilities: Vec<Spectrum<D>>,
    loads: Vec<Loads<D>>,
    /// By case, that of inertia relief, as last solved for.
    accelerations: Vec<Motion>,
    bores: Bores,
    prescribed: Vec<Option<Field<D>>>,
    /// This rank's part of the carried mass at each node; empty if there is none.
    pub(super) carried: Vec<f64>,
    pub(super) matrices: Vec<Stiffness<D>>,
    pub(super) matrix_of_case: Vec<usize>,
    pub(super) changed: Vec<bool>,
}

impl<const D: usize> Structure<D> {
    pub fn new(space: Rc<Space<D>>, problem: &Problem, bores: Bores, method: Method) -> Result<Self> {
        let materials = Materials::new(&space, problem);
        let (mut matrices, matrix_of_case) = (Vec::new(), problem.matrix_of_case());
        let cases = || problem.all_cases().zip(matrix_of_case.iter().copied());
        let (mut loads, mut prescribed) = (Vec::new(), Vec::new());
        for (case, matrix) in cases() {
            if matrix == matrices.len() {
                let supports = Supports::new(&space, problem, case, &bores)?;
                let is_displaced = cases().any(|(case, other)| other == matrix && case.is_displaced());
                // Buckling needs the forces on a body that is the anchor.
                let is_displaced = is_displaced || supports.moving_bodies().next().is_some();
                matrices.push(Stiffness::new(&space, &materials, supports, is_displaced, method)?);
            }
        }
        for (case, matrix) in cases().take(problem.cases.len()) {
            loads.push(Loads::new(&space, problem, case, &materials, &bores)?);
            prescribed.push(
                case.is_displaced()
                    .then(|| matrices[matrix].supports.prescribed(&space, case, &bores))
                    .transpose()?,
            );
        }
        let spectra: Vec<_> = problem.vibrating_cases().into_iter().map(Spectrum::unsolved).collect();
        Ok(Self {
            materials,
            rises: vec![Vec::new(); problem.cases.len()],
            support_work: vec![0.0; problem.cases.len()],
            carried: carried_mass(&space, problem),
            accelerations: vec![[0.0; 6]; problem.cases.len()],
            bores,
            spectra,
            stabilities: problem.buckling_cases().into_iter().map(Spectrum::unsolved).collect(),
            prescribed,
            ersatz: 0.0,
            released: vec![0; space.cell_count()],
            theta: vec![1.0; space.cell_count()],
            tau: vec![f64::NAN; space.cell_count()],
            forces: vec![space.zero_field(); problem.cases.len()],
            loads,
            matrices,
            matrix_of_case,
            changed: vec![false; space.node_count()],
            space,
        })
    }

    /// Refuses a problem in which some case leaves a rigid-body motion free, or leaves the part unloaded.
    pub fn check_supports(&self, problem: &Problem) -> Result<()> {
        let space = &self.space;
        let largest =
            |values: &[f64]| space.comm().max(values.iter().fold(0.0, |most, value| value.abs().max(most)));
        for (index, case) in problem.all_cases().enumerate() {
            let refuse = |cause: &str| match index < problem.cases.len() {
                true => Err(Error::input(&case.place, format!("case `{}` {cause}", case.name))),
                false => Err(Error::input(&case.place, format!("a frequency with no `case` {cause}"))),
            };
            let supports = &self.matrices[self.matrix_of_case[index]].supports;
            if let Some(motion) = free_motion(space, supports) {
                let fault = match case.inertia_relief {
                    true => "has inertia relief, which needs a part that is one body",
                    false => "has too few supports",
                };
                return refuse(&format!("{fault}: {motion}"));
            }
            if index == problem.cases.len() {
                break;
            }
            if !case.is_loaded() {
                continue;
            }
            let mut forces = self.applied_forces(index);
            let applied = largest(forces.as_flattened());
            if let Some(inertia) = self.inertia(index) {
                inertia.relieve(space, &mut forces);
                if largest(forces.as_flattened()) <= 1e-8 * applied {
                    return refuse("has no load on the part: its loads cancel, or accelerate all mass alike");
                }
            }
            let on_bodies: Vec<f64> =
                supports.bodies.iter().flat_map(|body| body.components(space, &forces)).collect();
            supports.project(&mut forces);
            if largest(forces.as_flattened()).max(largest(&on_bodies)) > 1e-12 * applied {
                continue;
            }
            if !case.is_displaced() {
                return refuse("has no load on the part: its loads cancel, or its supports take them all");
            }
            if case.springs.is_empty()
                && fitted_motion(space, holds(space, case, &self.bores)?.iter()).is_some()
            {
                return refuse("has no load on the part: its supports move it as a whole, without strain");
            }
        }
        Ok(())
    }

    /// Sets the released corners of each cell of linear elements. Then call [`Self::update`].
    pub fn release(&mut self, corners: Vec<u8>) {
        for (cell, _) in corners.iter().zip(&self.released).enumerate().filter(|(_, (new, old))| new != old) {
            self.space.cell(cell).iter().for_each(|&node| self.changed[node as usize] = true);
        }
        self.released = corners;
    }

    /// Sets τ to `tau(cell, θ)`, and assembles the rows that this changes.
    pub fn update(&mut self, tau: impl Fn(usize, f64) -> f64) -> Result<()> {
        for cell in 0..self.tau.len() {
            let new = tau(cell, self.theta[cell]);
            if std::mem::replace(&mut self.tau[cell], new) != new {
                self.space.cell_nodes(cell).iter().for_each(|&node| self.changed[node as usize] = true);
            }
        }
        self.move_anchors();
        // After an error the rows stay marked, since some matrices have not seen them.
        let scaling = Scaling { tau: &self.tau, released: &self.released, ersatz: self.ersatz };
        for matrix in &mut self.matrices {
            matrix.update(&self.space, &self.materials, scaling, &self.changed)?;
        }
        self.changed.fill(false);
        Ok(())
    }

    pub fn scaling(&self) -> Scaling<'_> {
        Scaling { tau: &self.tau, released: &self.released, ersatz: self.ersatz }
    }

    /// Frees the matrices' memory. The next update assembles them anew, and nothing can be solved before it.
    pub fn forget_matrices(&mut self) {
        self.matrices.iter_mut().for_each(|matrix| matrix.solver.forget());
        self.changed.fill(true);
    }

    /// A cell's τ without the ersatz material: 0 in the void, and 1 in the solid.
    #[inline]
    pub fn carrying_share(&self, cell: usize) -> f64 {
        (self.tau[cell] - self.ersatz).max(0.0) / (1.0 - self.ersatz)
    }

    /// A cell's θ as far as loads act on it. At a released corner there may be only ersatz material to bear the weight.
    #[inline]
    pub(super) fn weighing_share(&self, cell: usize) -> f64 {
        if self.released[cell] == 0 { self.theta[cell] } else { 0.0 }
    }

    /// Keeps those of the sorted `pieces` to which no case leaves a rigid-body motion. `labels` names each node's piece.
    pub fn retain_held(&self, pieces: &mut Vec<u64>, label: impl Fn(usize) -> Option<u64>) {
        for Stiffness { supports, .. } in &self.matrices {
            let piece_of = |node: usize| pieces.binary_search(&label(node)?).ok();
            let held = match supports.anchors {
                Some(Anchors::Nodes(_)) => is_largest(&self.space, pieces.len(), piece_of),
                _ => are_held(&self.space, supports, pieces.len(), piece_of),
            };
            let mut held = held.into_iter();
            pieces.retain(|_| held.next() == Some(true));
        }
    }

    /// The free motions of all rigid bodies, under each set of supports.
    pub fn free_motions(&self) -> usize {
        self.matrices.iter().map(Stiffness::free_motions).sum()
    }

    /// Solves for what each free motion does to the part, from the guesses in `extensions`. Other solves build on that.
    pub fn extend_motions(&mut self, mut extensions: &mut [Field<D>], accuracy: Accuracy) -> Result<()> {
        let _timer = timing::enter(Phase::Elasticity);
        for matrix in self.matrices.iter_mut().filter(|matrix| matrix.free_motions() > 0) {
            let own;
            (own, extensions) = extensions.split_at_mut(matrix.free_motions());
            matrix.extend(&self.space, own, accuracy)?;
        }
        Ok(())
    }

    /// Solves each case without its temperature, from its guess in `displacements`.
    pub fn solve_cases(&mut self, displacements: &mut [Field<D>], accuracy: Accuracy) -> Result<()> {
        let mut forces = std::mem::take(&mut self.forces);
        for (loads, forces) in self.loads.iter().zip(&mut forces) {
            loads.assemble(&self.space, |cell| self.weighing_share(cell), forces);
        }
        let cases = forces.iter_mut().zip(&mut *displacements).map(<[_; 2]>::from).enumerate();
        let solved = self.solve_under(cases.collect(), true, accuracy);
        self.forces = forces;
        self.accelerations = solved?;
        let space = &*self.space;
        for (case, displacement) in
            displacements.iter().enumerate().filter(|it| self.prescribed[it.0].is_some())
        {
            // By the energy, so that the error of the compliance is of second order.
            let internal = self.matrices[self.matrix_of_case[case]].internal_forces(space, displacement);
            let [stored, applied] =
                [&internal, &self.forces[case]].map(|it| dot(space.nodes(), it, displacement));
            self.support_work[case] = space.comm().sum(stored - applied);
        }
        Ok(())
    }

    /// Solves with the matrices of some cases and their supports at rest.
    /// Each comes with this rank's part of a load, and with a guess.
    /// Returns by case the acceleration that balances that under inertia relief, and else zero.
    pub fn solve(
        &mut self,
        cases: Vec<(usize, [&mut Field<D>; 2])>,
        accuracy: Accuracy,
    ) -> Result<Vec<Motion>> {
        self.solve_under(cases, false, accuracy)
    }

    /// The same. If it `moves` the supports, it does so as the cases prescribe.
    fn solve_under(
        &mut self,
        cases: Vec<(usize, [&mut Field<D>; 2])>,
        moves: bool,
        accuracy: Accuracy,
    ) -> Result<Vec<Motion>> {
        let (space, mut by_matrix) = (&*self.space, Vec::from_iter(self.matrices.iter().map(|_| Vec::new())));
        let mut accelerations = vec![[0.0; 6]; self.loads.len()];
        for (case, [load, solution]) in cases {
            space.nodes().add_up(load);
            let (matrix, prescribed) =
                (self.matrix_of_case[case], self.prescribed[case].as_deref().filter(|_| moves));
            match self.inertia(case) {
                Some(inertia) => {
                    accelerations[case] =
                        self.matrices[matrix].solve_free(space, &inertia, load, solution, accuracy)?
                }
                None => by_matrix[matrix].push(Loading { load, prescribed, solution }),
            }
        }
        let mut matrices = self.matrices.iter_mut().zip(by_matrix);
        matrices.try_for_each(|(matrix, cases)| matrix.solve(space, cases, accuracy)).map(|()| accelerations)
    }

    /// Adds `factor` times the work of a case's body and inertial forces on `field`, per volume of material, to each cell's entry.
    pub fn add_body_work(&self, case: usize, field: &[[f64; D]], factor: f64, work: &mut [f64]) {
        self.loads[case].add_work(&self.space, field, factor, work);
        self.add_inertial_work(self.accelerations[case], field, factor, work);
    }

    /// The number of directions in which a case fixes each node.
    pub fn fixed_directions(&self, case: usize) -> Vec<f64> {
        let mut counts = vec![0.0; self.space.node_count()];
        let supports = &self.matrices[self.matrix_of_case[case]].supports;
        for hold in supports.holds.iter().filter(|_| supports.anchors.is_none()) {
            counts[hold.node as usize] = super::elastic::trace(&hold.fixed()).round();
        }
        counts
    }

    /// A case's nodal forces on the solid design, those on supports included.
    pub fn applied_forces(&self, case: usize) -> Field<D> {
        let mut forces = self.space.zero_field();
        self.loads[case].assemble(&self.space, |cell| self.theta[cell], &mut forces);
        self.space.nodes().add_up(&mut forces);
        forces
    }

    /// That of a case's loads, on a design with the material shares `theta`.
    pub fn resultant(&self, case: usize, theta: impl Fn(usize) -> f64) -> Resultant {
        let mut forces = self.space.zero_field();
        self.loads[case].assemble(&self.space, theta, &mut forces);
        Resultant::of(&self.space, &forces)
    }

    pub fn matrix_count(&self) -> usize {
        self.matrices.len()
    }

    /// The solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.matrices.iter().map(|matrix| matrix.solver.iterations).sum()
    }
}
