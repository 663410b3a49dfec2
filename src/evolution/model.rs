//! A problem on one mesh: from a level set to its objectives and constraints.

use super::cut::{at_corners, material_share, positive_share};
use super::symmetry::Mirror;
use super::zones::Zones;
use crate::error::{Error, Kind, Result};
use crate::fem::{Accuracy, Field, Space, Structure, check_regions};
use crate::mesh::{Domain, Mesh};
use crate::problem::{LoadKind, MaterialShare, Problem, Quantity};
use crate::response::{self, Response, State};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The residual for values that are reported.
const TIGHT: f64 = 1e-10;
/// While a design evolves. Energies converge as the square of the residual; other responses only as the residual.
const LOOSE_FOR_ENERGIES: f64 = 1e-3;
const LOOSE: f64 = 1e-6;

pub struct Model<const D: usize> {
    pub problem: Rc<Problem>,
    pub structure: Structure<D>,
    pub zones: Zones,
    pub(super) mirrors: Vec<Mirror>,
    pub(super) objectives: Vec<Box<dyn Response<D>>>,
    pub(super) constraints: Vec<Box<dyn Response<D>>>,
}

#[derive(Clone, Debug)]
pub struct Values {
    pub objectives: Vec<f64>,
    pub constraints: Vec<f64>,
    /// V: the designed material over the mesh's volume.
    pub designed_share: f64,
    /// All material over the mesh's volume.
    pub volume_fraction: f64,
}

impl<const D: usize> Model<D> {
    /// The model on the uniform mesh, once its regions and supports have been found sound.
    pub fn checked(problem: &Rc<Problem>, domain: &Rc<Domain>, mesh: Rc<Mesh>) -> Result<Self> {
        let space = Space::new(domain, mesh, problem.material.thickness);
        check_regions(&space, problem)?;
        let model = Self::new(problem, space)?;
        model.structure.check_supports(problem)?;
        Ok(model)
    }

    pub(super) fn new(problem: &Rc<Problem>, space: Space<D>) -> Result<Self> {
        let mirrors: Vec<_> =
            problem.design.symmetry.iter().map(|plane| Mirror::new(&space, plane)).collect::<Result<_>>()?;
        let zones = Zones::new(&space, problem, &mirrors);
        let build = |quantity| response::build(quantity, problem, &space, &zones.solid);
        Ok(Self {
            objectives: problem.objectives.iter().map(|objective| build(&objective.quantity)).collect(),
            constraints: problem.constraints.iter().map(|constraint| build(&constraint.quantity)).collect(),
            structure: Structure::new(space, problem)?,
            problem: problem.clone(),
            zones,
            mirrors,
        })
    }

    pub fn space(&self) -> &Space<D> {
        &self.structure.space
    }

    pub fn zero_displacements(&self) -> Vec<Field<D>> {
        vec![self.space().zero_field(); self.problem.cases.len()]
    }

    /// For values that are reported.
    pub fn tight(&self) -> Accuracy {
        Accuracy { tolerance: self.problem.solver_tolerance.unwrap_or(TIGHT), verify: true }
    }

    /// For a step of the evolution.
    pub(super) fn loose(&self) -> Accuracy {
        let problem = &self.problem;
        let quantities = problem
            .objectives
            .iter()
            .map(|objective| &objective.quantity)
            .chain(problem.constraints.iter().map(|limit| &limit.quantity));
        let energies_only = problem.cases.iter().all(|case| case.springs.is_empty())
            && !quantities.into_iter().any(|quantity| {
                matches!(quantity, Quantity::OutputDisplacement { .. } | Quantity::StressNorm { .. })
            });
        Accuracy {
            tolerance: problem.solver_tolerance.unwrap_or(if energies_only {
                LOOSE_FOR_ENERGIES
            } else {
                LOOSE
            }),
            verify: false,
        }
    }

    /// Solves the design with material in every cell that is not declared void.
    pub fn analyse_solid(&mut self) -> Result<(Values, Vec<Field<D>>)> {
        let mut displacements = self.zero_displacements();
        let values =
            self.analyse(&vec![f64::MAX; self.space().node_count()], &mut displacements, self.tight())?;
        Ok((values, displacements))
    }

    /// Only the void's token stiffness carries such a load, so the objectives then say little about the design.
    pub fn warn_of_loads_on_void(&self) {
        let space = self.space();
        let mut has_material = vec![0u8; space.node_count()];
        for cell in (0..space.cell_count()).filter(|&cell| !self.zones.void[cell]) {
            space.cell(cell).iter().for_each(|&node| has_material[node as usize] = 1);
        }
        space.mesh.nodes.combine(&mut has_material, u8::max);
        let loads = self.problem.cases.iter().flat_map(|case| &case.loads);
        for load in loads.filter(|load| !matches!(load.kind, LoadKind::BodyForce(_))) {
            let nodes = space.select(&load.on).nodes;
            if space.comm().any(nodes.iter().any(|&node| has_material[node as usize] == 0)) {
                log::warn!("{}: this load acts inside design.void, where nothing carries it", load.on.place);
            }
        }
    }

    /// J*, the size of each objective on the solid design.
    pub fn scales(&mut self) -> Result<Vec<f64>> {
        self.warn_of_loads_on_void();
        let (values, displacements) = self.analyse_solid()?;
        let state = State { structure: &self.structure, displacements: &displacements };
        for ((objective, response), value) in
            self.problem.objectives.iter().zip(&self.objectives).zip(&values.objectives)
        {
            if value.abs() <= 1e-9 * response.magnitude(state) {
                let cause = format!(
                    "objective `{}` is zero on the solid design, which leaves nothing to scale it by; check that its load and its direction are not held by supports or cancelled by symmetry",
                    objective.name
                );
                return Err(Error::input(&objective.place, cause));
            }
        }
        Ok(values.objectives.iter().map(|value| value.abs()).collect())
    }

    /// Solves the design `phi`, from the guesses in `displacements`.
    pub fn analyse(
        &mut self,
        phi: &[f64],
        displacements: &mut [Field<D>],
        accuracy: Accuracy,
    ) -> Result<Values> {
        let _timer = timing::enter(Phase::Assembly);
        let (settings, Structure { space, theta, .. }) = (&self.problem.level_set, &mut self.structure);
        let (mut designed, mut material) = (0.0, 0.0);
        for (cell, (theta, volume)) in theta.iter_mut().zip(&space.volumes).enumerate() {
            if self.zones.is_designed(cell) {
                let corners = &at_corners(space.cell(cell), |node| phi[node])[..=D];
                *theta = material_share(settings, corners);
                designed += volume * *theta;
                material += volume
                    * if settings.material_share == MaterialShare::Cut {
                        *theta
                    } else {
                        positive_share(corners)
                    };
            } else {
                *theta = self.zones.solid[cell].into();
                material += volume * *theta;
            }
        }
        let [designed_share, volume_fraction] =
            space.comm().sums([designed, material]).map(|volume| volume / space.total_volume);
        let (penalty, void) = (settings.penalty, settings.void_stiffness);
        self.structure.update(|_, theta| {
            if theta == 1.0 {
                1.0
            } else if theta == 0.0 {
                void
            } else {
                (1.0 - void) * theta.powf(penalty) + void
            }
        })?;
        let [objectives, constraints] = self.solve(displacements, accuracy)?;
        Ok(Values { objectives, constraints, designed_share, volume_fraction })
    }

    /// Solves every case with the matrices as they are, and returns the objectives and the constraints.
    pub(super) fn solve(
        &mut self,
        displacements: &mut [Field<D>],
        accuracy: Accuracy,
    ) -> Result<[Vec<f64>; 2]> {
        for (case, displacement) in displacements.iter_mut().enumerate() {
            self.structure.solve_case(case, displacement, accuracy)?;
        }
        let _timer = timing::enter(Phase::Sensitivities);
        let state = State { structure: &self.structure, displacements };
        let values = [&self.objectives, &self.constraints]
            .map(|responses| responses.iter().map(|response| response.value(state)).collect::<Vec<_>>());
        if values.iter().flatten().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            Err(Error::new(Kind::Diverged, "an objective or a constraint is not finite"))
        }
    }
}
