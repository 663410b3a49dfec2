//! A design's values and gradients. This is all that the optimiser sees of the physics.

mod connection;
mod solution;
mod voids;

pub use connection::{Connection, Paths};
pub use solution::Solution;

use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Space};
use crate::linalg::Accuracy;
use crate::mesh::Mesh;
use crate::petsc::Method;
use crate::physics::{Structure, check_regions};
use crate::problem::{Problem, Selection};
use crate::response::{self, Derivative, Response, Site, State};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The residual for values that are reported.
const REPORTED_TOLERANCE: f64 = 1e-10;
/// Stiff springs take most of a load, so a small share of it must still be resolved.
const TOLERANCE_WITH_SPRINGS: f64 = 1e-6;

/// A number for each objective and for each constraint.
#[derive(Clone, Debug, Default)]
pub struct Responses {
    pub objectives: Vec<f64>,
    pub constraints: Vec<f64>,
}

impl Responses {
    pub fn iter(&self) -> impl Iterator<Item = f64> {
        self.objectives.iter().chain(&self.constraints).copied()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.objectives.iter_mut().chain(&mut self.constraints)
    }
}

/// The derivative of a sum of responses by each cell's τ, and by its θ other than through τ, per unit volume.
pub struct Gradient<'a> {
    pub by_tau: &'a [f64],
    pub by_theta: &'a [f64],
}

pub struct Analysis<const D: usize> {
    problem: Rc<Problem>,
    pub structure: Structure<D>,
    /// The objectives, then the constraints.
    pub responses: Vec<Box<dyn Response<D>>>,
    derivative: Derivative<D>,
}

impl<const D: usize> Analysis<D> {
    /// On the whole design space.
    pub fn new(problem: &Rc<Problem>, space: Space<D>) -> Result<Self> {
        let (mesh, method) = (space.mesh.clone(), space.graph.method());
        Self::within(&mesh, problem, space, method)
    }

    /// As [`Self::new`], once the regions and the supports have been found sound.
    pub fn checked(problem: &Rc<Problem>, space: Space<D>) -> Result<Self> {
        check_regions(&space, problem)?;
        let analysis = Self::new(problem, space)?;
        analysis.structure.check_supports(problem)?;
        Ok(analysis)
    }

    fn within(design_space: &Mesh, problem: &Rc<Problem>, space: Space<D>, method: Method) -> Result<Self> {
        let site = Site { problem, space: &space, design_space };
        Ok(Self {
            responses: problem.quantities().map(|quantity| response::build(quantity, site)).collect(),
            derivative: Derivative::new(&space, problem.cases.len()),
            structure: Structure::new(space, problem, method)?,
            problem: problem.clone(),
        })
    }

    pub fn space(&self) -> &Space<D> {
        &self.structure.space
    }

    /// The solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.structure.iterations()
    }

    /// Where a design must have material: under loads, and where a response is measured.
    pub fn attachments(&self) -> Selection {
        let measured = self.responses.iter().filter_map(|response| response.region());
        measured.chain([&self.problem.loaded_regions()]).collect()
    }

    pub fn zero_solution(&self) -> Solution<D> {
        Solution::zero(self.space().node_count(), self.problem.cases.len())
    }

    /// For values that are reported.
    pub fn tight(&self) -> Accuracy {
        Accuracy { tolerance: self.problem.solver_tolerance.unwrap_or(REPORTED_TOLERANCE), is_reported: true }
    }

    /// For a step of the evolution.
    pub fn loose(&self) -> Accuracy {
        let has_springs = self.problem.cases.iter().any(|case| !case.springs.is_empty());
        let needs = self.responses.iter().map(|response| response.tolerance());
        let tolerance = needs.fold(if has_springs { TOLERANCE_WITH_SPRINGS } else { 1.0 }, f64::min);
        Accuracy { tolerance: self.problem.solver_tolerance.unwrap_or(tolerance), is_reported: false }
    }

    /// θ, the material's share of each cell. After a change, call [`Self::set_stiffness`].
    pub fn theta_mut(&mut self) -> (&Space<D>, &mut [f64]) {
        (&self.structure.space, &mut self.structure.theta)
    }

    pub fn theta(&self) -> &[f64] {
        &self.structure.theta
    }

    /// Scales each cell's stiffness by `tau(cell, θ)`, of which the part `ersatz` stands in for the void.
    pub fn set_stiffness(&mut self, ersatz: f64, tau: impl Fn(usize, f64) -> f64) -> Result<()> {
        self.structure.ersatz = ersatz;
        self.structure.update(tau)
    }

    /// Solves every case, from the guesses in `solution`.
    pub fn values(&mut self, solution: &mut Solution<D>, accuracy: Accuracy) -> Result<Responses> {
        for (case, displacement) in solution.displacements.iter_mut().enumerate() {
            self.structure.solve_case(case, displacement, accuracy)?;
        }
        let _timer = timing::enter(Phase::Sensitivities);
        let values = self.each(solution, |response, state| response.value(state));
        if values.iter().all(f64::is_finite) {
            Ok(values)
        } else {
            Err(Error::new(Kind::Diverged, "an objective or a constraint is not finite"))
        }
    }

    /// How large each value would be if nothing in it cancelled.
    pub fn magnitudes(&self, solution: &Solution<D>) -> Responses {
        self.each(solution, |response, state| response.magnitude(state))
    }

    /// Computes the gradient of Σ `factors` × `values`, with p-norms of the exponent `sharpness` in the place of maxima.
    pub fn derive(
        &mut self,
        solution: &mut Solution<D>,
        values: &Responses,
        factors: &Responses,
        sharpness: f64,
    ) -> Result<()> {
        self.derivative.clear(sharpness);
        let state = State { structure: &self.structure, displacements: &solution.displacements };
        for ((response, value), factor) in self.responses.iter().zip(values.iter()).zip(factors.iter()) {
            if factor != 0.0 {
                response.derive(state, value, factor, &mut self.derivative);
            }
        }
        let accuracy = self.loose();
        self.derivative.complete(
            &mut self.structure,
            &solution.displacements,
            &mut solution.adjoints,
            accuracy,
        )
    }

    /// That of the last [`Self::derive`].
    pub fn gradient(&self) -> Gradient<'_> {
        Gradient { by_tau: &self.derivative.by_tau, by_theta: &self.derivative.by_theta }
    }

    /// The material of the design `phi` alone, as it is exported, on these elements.
    pub fn of_shape(
        &self,
        phi: &[f64],
        declared: &dyn Fn(usize) -> Option<bool>,
        element: Element,
    ) -> Result<Self> {
        let whole = self.space();
        let space = whole.part(whole.mesh.material(phi, declared), element);
        let method = space.graph.method();
        let mut shape = Self::within(&whole.mesh, &self.problem, space, method)?;
        shape.set_stiffness(0.0, |_, _| 1.0)?;
        Ok(shape)
    }

    fn each(&self, solution: &Solution<D>, measure: impl Fn(&dyn Response<D>, State<D>) -> f64) -> Responses {
        let state = State { structure: &self.structure, displacements: &solution.displacements };
        let mut objectives: Vec<f64> =
            self.responses.iter().map(|response| measure(&**response, state)).collect();
        let constraints = objectives.split_off(self.problem.objectives.len());
        Responses { objectives, constraints }
    }
}
