//! A design's values and gradients. This is all that the optimiser sees of the physics.

mod calibration;
mod connection;
mod equations;
mod flexibility;
mod gradient;
mod modes;
mod origin;
mod ration;
mod shape;
mod solution;
mod voids;

pub use connection::{Connection, Paths};
pub use gradient::Gradient;
pub use modes::Mode;
pub use origin::Origin;
pub use ration::Ration;
pub use shape::{Shape, Solved};
pub use solution::Solution;

use crate::error::{Error, Kind, Result};
use crate::fem::Space;
use crate::linalg::{Accuracy, Demand};
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::petsc::Method;
use crate::physics::{Bores, Conduction, Structure, check_regions};
use crate::problem::{Problem, Quantity, Selection};
use crate::response::{self, Response, Site, State};
use crate::timing::{self, Phase};
use equations::{Equation, Physics};
use std::cell::OnceCell;
use std::rc::Rc;

/// The residual for values that are reported.
const REPORTED_TOLERANCE: f64 = 1e-10;
/// A step and a verified value may miss by so many times the residual that a response asks for, since they are judged in the
/// energy norm. The adjoint of a stress gives only a direction, which is then filtered, so it may miss by that again.
const EASING: f64 = 10.0;
/// The same for the model's values of a finished design.
const SETTLED_EASING: f64 = 3.0;
/// A looser solve is noisier than the gains by which a design stops.
const LOOSEST: f64 = 1e-2;
/// Where supports, rigid bodies or a temperature move the part, the error of an energy is not the square of the solution's.
const TOLERANCE_WHEN_DRIVEN: f64 = 3e-4;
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

/// What a step needs of a response.
#[derive(Clone, Copy, PartialEq)]
pub enum Attention {
    /// It takes part, so the solves must be as exact as it needs.
    Watched,
    /// Only a rough value.
    Idle,
    /// Nothing: this earlier value stands in.
    Deferred(f64),
}

/// What goes with a mesh of a design's material alone.
struct Fitted<'a, const D: usize> {
    design_space: &'a Mesh,
    /// That of its material and its filler, if it has one.
    filled: Option<Space<D>>,
}

pub struct Analysis<const D: usize> {
    problem: Rc<Problem>,
    pub structure: Structure<D>,
    pub conduction: Conduction<D>,
    /// The objectives, then the constraints.
    pub responses: Vec<Box<dyn Response<D>>>,
    pub ration: Rc<Ration>,
    /// In the order in which they are solved.
    equations: Vec<Box<dyn Equation<D>>>,
    /// By response.
    pub attention: Vec<Attention>,
    /// By case, twice the energy per volume of each cell if it were full, once that has been needed for this design.
    energies: OnceCell<Vec<Vec<f64>>>,
}

impl<const D: usize> Analysis<D> {
    /// On the whole design space.
    pub fn new(problem: &Rc<Problem>, space: Space<D>) -> Result<Self> {
        let method = space.graph.method();
        Self::within(None, problem, space, method)
    }

    /// As [`Self::new`], once the regions and the supports have been found sound.
    pub fn checked(problem: &Rc<Problem>, space: Space<D>) -> Result<Self> {
        check_regions(&space, problem)?;
        let analysis = Self::new(problem, space)?;
        analysis.structure.check_supports(problem)?;
        analysis.conduction.check(problem)?;
        analysis.check_mass_limit()?;
        Ok(analysis)
    }

    fn within(
        fitted: Option<Fitted<D>>,
        problem: &Rc<Problem>,
        space: Space<D>,
        method: Method,
    ) -> Result<Self> {
        let (is_fitted, space) = (fitted.is_some(), Rc::new(space));
        let (design_space, filled) = fitted.map_or((&*space.mesh, None), |it| (it.design_space, it.filled));
        let conducting = filled.map_or(space.clone(), Rc::new);
        let site = |quantity: &Quantity| Site {
            problem,
            space: if quantity.kind.is_thermal() { &conducting } else { &space },
            design_space,
        };
        let responses =
            problem.quantities().map(|quantity| response::build(quantity, site(quantity))).collect();
        let bores = Bores::in_mesh(problem, &space.domain, design_space)?;
        let structure = Structure::new(space, problem, bores, method)?;
        Ok(Self {
            responses,
            equations: equations::of(problem),
            attention: vec![Attention::Watched; problem.quantities().count()],
            energies: OnceCell::new(),
            ration: Ration::new(&structure, problem).into(),
            conduction: Conduction::new(conducting, problem, is_fitted, method)?,
            structure,
            problem: problem.clone(),
        })
    }

    pub fn space(&self) -> &Space<D> {
        &self.structure.space
    }

    /// The solvers' iterations so far.
    pub fn iterations(&self) -> usize {
        self.structure.iterations() + self.conduction.iterations()
    }

    /// Where a design must have material: under loads, around pins, and where a response is measured.
    ///
    /// A part that only vibrates must join its supports, since its frequency would else be highest with no material.
    pub fn attachments(&self) -> Selection {
        let measured = self.responses.iter().filter_map(|response| response.region());
        let attached: Selection = measured.chain([&self.problem.loaded_regions()]).collect();
        let is_bare = attached.names.is_empty() && !self.structure.spectra.is_empty();
        match is_bare {
            true => self.problem.supported_regions(),
            false => [&attached, &self.problem.pinned_regions()].into_iter().collect(),
        }
    }

    /// For values that are reported.
    pub fn tight(&self) -> Accuracy {
        Accuracy {
            tolerance: self.problem.solver_tolerance.unwrap_or(REPORTED_TOLERANCE),
            demand: Demand::Reported,
        }
    }

    /// For a verified value. A buckling factor has the error of its stresses, which counts if it `may_bind`.
    fn verified(&self, may_bind: bool) -> Accuracy {
        self.confirmed(if may_bind { 1.0 } else { EASING })
    }

    /// For the model's values of a finished design. The error of an energy is the square of this.
    pub fn settled(&self) -> Accuracy {
        match self.problem.solver_tolerance {
            Some(_) => self.tight(),
            None => self.confirmed(SETTLED_EASING),
        }
    }

    fn confirmed(&self, easing: f64) -> Accuracy {
        let Problem { cases, rigid, solver_tolerance, .. } = &*self.problem;
        let is_driven =
            !rigid.is_empty() || cases.iter().any(|case| case.is_displaced() || case.warming.is_some());
        let most =
            if is_driven && solver_tolerance.is_none() { TOLERANCE_WHEN_DRIVEN } else { f64::INFINITY };
        Accuracy { demand: Demand::Verified, tolerance: self.eased(easing, |_| true).tolerance.min(most) }
    }

    /// For a step of the evolution.
    pub fn loose(&self) -> Accuracy {
        self.eased(EASING, |response| self.attention[response] == Attention::Watched)
    }

    /// What the responses that it `serves` need of a verified value, times `easing`.
    fn eased(&self, easing: f64, serves: impl Fn(usize) -> bool) -> Accuracy {
        let has_springs = self.problem.cases.iter().any(|case| !case.springs.is_empty());
        // Without the guard nothing takes back a step that a rough solve has misled.
        let easing = if self.problem.level_set.guard { easing } else { 1.0 };
        let served = (0..self.responses.len()).filter(|&response| serves(response));
        let needs = served.map(|response| easing * self.responses[response].tolerance());
        let tolerance = needs.fold(if has_springs { TOLERANCE_WITH_SPRINGS } else { LOOSEST }, f64::min);
        let is_ours = self.problem.level_set.guard && self.problem.solver_tolerance.is_none();
        let demand = if is_ours { Demand::Energy } else { Demand::Residual };
        Accuracy { tolerance: self.problem.solver_tolerance.unwrap_or(tolerance), demand }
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
        self.structure.update(tau)?;
        self.conduction.update(&self.structure.theta, self.structure.scaling())
    }

    /// Frees the matrices' memory. Nothing can be solved before the next [`Self::set_stiffness`].
    pub fn forget_matrices(&mut self) {
        self.structure.forget_matrices();
        self.conduction.forget_matrices();
    }

    /// Parts cells from some of their nodes: a bit for each corner. Then call [`Self::set_stiffness`].
    pub fn release(&mut self, corners: Vec<u8>) {
        self.structure.release(corners);
    }

    /// Solves every case, from the guesses in `solution`. An objective that is maximised comes with a minus sign.
    pub fn values(&mut self, solution: &mut Solution<D>, accuracy: Accuracy) -> Result<Responses> {
        self.energies.take();
        self.equations.iter().try_for_each(|equation| {
            equation.solve(
                Physics { structure: &mut self.structure, conduction: &mut self.conduction },
                solution,
                &self.attention,
                accuracy,
            )
        })?;
        self.measured(solution)
    }

    fn measured(&self, solution: &Solution<D>) -> Result<Responses> {
        let _timer = timing::enter(Phase::Sensitivities);
        let mut values = self.each(solution, |response, state| response.value(state));
        values
            .objectives
            .iter_mut()
            .zip(&self.problem.objectives)
            .for_each(|(value, it)| *value *= it.sign());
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

    /// For the shares of material `theta`, the value of each response that only counts material, and 0 for any other.
    pub fn amounts(&self, theta: impl Fn(usize) -> f64) -> Vec<f64> {
        let amount = |(weights, given): (&[f64], f64)| {
            self.space().integrate(|cell| weights[cell] * theta(cell)) - given
        };
        self.responses.iter().map(|response| response.weights().map_or(0.0, amount)).collect()
    }

    /// Where each value that is a peak lies.
    pub fn positions(&self, solution: &Solution<D>) -> Vec<Option<Point>> {
        let state = self.state(solution);
        self.responses.iter().map(|response| response.position(state)).collect()
    }

    fn each(&self, solution: &Solution<D>, measure: impl Fn(&dyn Response<D>, State<D>) -> f64) -> Responses {
        let state = self.state(solution);
        let value = |(response, attention): (&Box<_>, &Attention)| match *attention {
            Attention::Deferred(value) => value,
            _ => measure(&**response, state),
        };
        let mut objectives = Vec::from_iter(self.responses.iter().zip(&self.attention).map(value));
        let constraints = objectives.split_off(self.problem.objectives.len());
        Responses { objectives, constraints }
    }
}
