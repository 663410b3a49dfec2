//! A design's values and gradients. This is all that the optimiser sees of the physics.

mod calibration;
mod connection;
mod modes;
mod origin;
mod ration;
mod shape;
mod solution;
mod voids;

pub use crate::response::Reach;
pub use connection::{Connection, Paths};
pub use modes::Mode;
pub use origin::Origin;
pub use ration::Ration;
pub use shape::Shape;
pub use solution::Solution;

use crate::error::{Error, Kind, Result};
use crate::fem::Space;
use crate::linalg::{Accuracy, Demand, MODES};
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::petsc::Method;
use crate::physics::{Structure, check_regions};
use crate::problem::{Case, Problem, Selection};
use crate::response::{self, Compliance, Derivative, Response, Site, State};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The residual for values that are reported.
const REPORTED_TOLERANCE: f64 = 1e-10;
/// A step may miss by so many times the residual of a verified value: the next one starts from it, and does not add up its errors.
/// The adjoint of a stress gives only a direction, which is then filtered, so it may miss by that again.
const STEP_EASING: f64 = 10.0;
/// A looser solve is noisier than the gains by which a design stops.
const LOOSEST: f64 = 1e-2;
/// Stiff springs take most of a load, so a small share of it must still be resolved.
const TOLERANCE_WITH_SPRINGS: f64 = 1e-6;

/// The relative error of the lowest eigenvalue while a design evolves. It is a bound, and the true error far less.
const TOLERANCE_OF_EIGENVALUES: f64 = 1e-3;

/// The weight of ln compliance beside the logarithm of a local response, times the sharpness.
/// A design that has formed needs less of it, and would keep its members thicker than their stress asks for.
const STIFFENING: f64 = 1.6;

/// The weight of a mode's inertia beside its stiffness. At 1, what moves most is cut away faster than the rest can follow.
const GUARDED_INERTIA: f64 = 0.5;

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
    pub ration: Rc<Ration>,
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
        analysis.check_mass_limit()?;
        Ok(analysis)
    }

    fn within(design_space: &Mesh, problem: &Rc<Problem>, space: Space<D>, method: Method) -> Result<Self> {
        let site = Site { problem, space: &space, design_space };
        let responses = problem.quantities().map(|quantity| response::build(quantity, site)).collect();
        let derivative = Derivative::new(&space, problem.cases.len());
        let structure = Structure::new(space, problem, method)?;
        Ok(Self {
            responses,
            derivative,
            ration: Ration::new(&structure, problem).into(),
            structure,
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
    ///
    /// A part that only vibrates must join its supports, since its frequency would else be highest with no material.
    pub fn attachments(&self) -> Selection {
        let measured = self.responses.iter().filter_map(|response| response.region());
        let attached: Selection = measured.chain([&self.problem.loaded_regions()]).collect();
        let is_bare = attached.names.is_empty() && !self.structure.spectra.is_empty();
        if is_bare { self.problem.supported_regions() } else { attached }
    }

    pub fn zero_solution(&self) -> Solution<D> {
        Solution::zero(&self.structure)
    }

    /// For values that are reported.
    pub fn tight(&self) -> Accuracy {
        Accuracy {
            tolerance: self.problem.solver_tolerance.unwrap_or(REPORTED_TOLERANCE),
            demand: Demand::Reported,
        }
    }

    /// For a step of the evolution.
    pub fn loose(&self) -> Accuracy {
        self.eased(STEP_EASING)
    }

    /// What the responses need of a verified value, times `easing`.
    fn eased(&self, easing: f64) -> Accuracy {
        let has_springs = self.problem.cases.iter().any(|case| !case.springs.is_empty());
        // Without the guard nothing takes back a step that a rough solve has misled.
        let easing = if self.problem.level_set.guard { easing } else { 1.0 };
        let needs = self.responses.iter().map(|response| easing * response.tolerance());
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
        self.structure.update(tau)
    }

    /// Parts cells from some of their nodes: a bit for each corner. Then call [`Self::set_stiffness`].
    pub fn release(&mut self, corners: Vec<u8>) {
        self.structure.release(corners);
    }

    /// How soft the design is under each case and in each lowest mode. A jump shows that a member has broken.
    pub fn flexibilities(&self, solution: &Solution<D>) -> Vec<f64> {
        let state = solution.state(&self.structure);
        let of_case = |(case, own): (usize, &Case)| {
            let [of_loads, of_supports] = Compliance { case }.works(state);
            // Twice the energy, which a break raises under a load and lowers under a displacement.
            let energy = of_loads + of_supports;
            [
                (!own.loads.is_empty()).then_some(energy),
                own.is_displaced().then(|| energy.max(1e-300).recip()),
            ]
        };
        let of_modes = self.structure.spectra.iter().map(|spectrum| spectrum.eigenvalues[0].recip());
        self.problem.cases.iter().enumerate().flat_map(of_case).flatten().chain(of_modes).collect()
    }

    /// Solves every case, from the guesses in `solution`. An objective that is maximised comes with a minus sign.
    pub fn values(&mut self, solution: &mut Solution<D>, accuracy: Accuracy) -> Result<Responses> {
        self.structure.extend_motions(&mut solution.extensions, accuracy)?;
        for (case, displacement) in solution.displacements.iter_mut().enumerate() {
            self.structure.solve_case(case, displacement, accuracy)?;
        }
        let loose = self.problem.solver_tolerance.unwrap_or(TOLERANCE_OF_EIGENVALUES);
        let tolerance = if accuracy.is_reported() { accuracy.tolerance } else { loose };
        for (spectrum, modes) in solution.modes.chunks_mut(MODES).enumerate() {
            self.structure.vibrate(spectrum, modes, Accuracy { tolerance, ..accuracy })?;
        }
        let _timer = timing::enter(Phase::Sensitivities);
        let mut values = self.each(solution, |response, state| response.value(state));
        values.objectives = self.problem.shown(&values.objectives);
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
    ///
    /// A local response brings a share of its cases' compliance with it, which holds the rest of the design together.
    /// For the same reason a frequency counts only a share of its inertia.
    pub fn derive(
        &mut self,
        solution: &mut Solution<D>,
        values: &Responses,
        factors: &Responses,
        sharpness: f64,
    ) -> Result<()> {
        self.derivative.clear(sharpness);
        self.derivative.inertia = if self.problem.level_set.guard { GUARDED_INERTIA } else { 1.0 };
        let state = solution.state(&self.structure);
        let [values, factors] = [values, factors].map(|it| self.problem.shown(&Vec::from_iter(it.iter())));
        let terms = self.responses.iter().zip(self.problem.quantities()).zip(values.into_iter().zip(factors));
        for ((response, quantity), (value, factor)) in terms.filter(|(_, (_, factor))| *factor != 0.0) {
            response.derive(state, value, factor, &mut self.derivative);
            let stiffens = self.problem.level_set.guard && response.reach() != Reach::Whole && factor > 0.0;
            for &case in quantity.cases.iter().filter(|_| stiffens) {
                let (compliance, share) =
                    (Compliance { case }, STIFFENING / sharpness / quantity.cases.len() as f64);
                let own = compliance.magnitude(state).max(f64::MIN_POSITIVE);
                compliance.derive(state, own, share * factor * value / own, &mut self.derivative);
            }
        }
        let accuracy =
            self.eased(if self.reach() == Reach::Whole { STEP_EASING } else { STEP_EASING.powi(2) });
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

    /// Where each value that is a peak lies.
    pub fn positions(&self, solution: &Solution<D>) -> Vec<Option<Point>> {
        let state = solution.state(&self.structure);
        self.responses.iter().map(|response| response.position(state)).collect()
    }

    pub fn has_spikes(&self) -> bool {
        self.responses.iter().any(|response| response.has_spikes())
    }

    /// That of the most local response.
    pub fn reach(&self) -> Reach {
        self.responses.iter().map(|response| response.reach()).fold(Reach::Whole, Reach::max)
    }

    fn each(&self, solution: &Solution<D>, measure: impl Fn(&dyn Response<D>, State<D>) -> f64) -> Responses {
        let state = solution.state(&self.structure);
        let mut objectives: Vec<f64> =
            self.responses.iter().map(|response| measure(&**response, state)).collect();
        let constraints = objectives.split_off(self.problem.objectives.len());
        Responses { objectives, constraints }
    }
}
