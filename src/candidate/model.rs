//! The optimiser's model on one mesh: from a level set, through an ersatz material, to its values.

use crate::analysis::{Analysis, Attention, Connection, Responses, Solution};
use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Space};
use crate::level_set::{Material, Projection, across_slits, material_share};
use crate::linalg::Accuracy;
use crate::mesh::share::{at_corners, positive_share};
use crate::mesh::{Domain, Mesh};
use crate::problem::{LevelSet, MaterialShare, Problem, VolumeControl};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// The stiffness of the void where a design may come apart, so that it can grow together again.
const LENIENT_ERSATZ: f64 = 1e-3;

/// A void that is no stiffer carries nothing, and is left out of the solves wherever they can do without it.
const NEGLIGIBLE_ERSATZ: f64 = 1e-6;

pub struct Model<const D: usize> {
    pub problem: Rc<Problem>,
    pub analysis: Analysis<D>,
    pub projection: Projection,
}

#[derive(Clone, Debug)]
pub struct Values {
    pub responses: Responses,
    /// All material over the mesh's volume.
    pub volume_fraction: f64,
}

impl<const D: usize> Model<D> {
    /// The model on the uniform mesh, once its regions and supports have been found sound.
    pub fn checked(problem: &Rc<Problem>, domain: &Rc<Domain>, mesh: Rc<Mesh>) -> Result<Self> {
        let space = Space::new(domain, mesh, problem.material.thickness, Element::Linear);
        Self::around(problem, Analysis::checked(problem, space)?)
    }

    /// The same problem on another mesh.
    pub(super) fn on(&self, mesh: Rc<Mesh>) -> Result<Self> {
        let space = Space::new(&self.space().domain, mesh, self.space().thickness, Element::Linear);
        Self::around(&self.problem, Analysis::new(&self.problem, space)?)
    }

    /// Takes a `problem` that has other limits.
    pub fn pose(&mut self, problem: &Rc<Problem>) -> Result<()> {
        self.problem = problem.clone();
        *self = self.on(self.space().mesh.clone())?;
        Ok(())
    }

    fn around(problem: &Rc<Problem>, analysis: Analysis<D>) -> Result<Self> {
        Ok(Self { problem: problem.clone(), projection: Projection::new(&analysis, problem)?, analysis })
    }

    pub fn space(&self) -> &Space<D> {
        self.analysis.space()
    }

    /// That of the design that was last analysed.
    pub(super) fn material(&self) -> Material<'_, D> {
        Material { space: self.space(), zones: &self.projection.zones, theta: self.analysis.theta() }
    }

    /// The design with material in every cell that is not declared void.
    pub fn solid(&self) -> Vec<f64> {
        vec![f64::MAX; self.space().node_count()]
    }

    /// The design with material only where the problem prescribes it.
    pub fn least(&self) -> Vec<f64> {
        self.projection.zones.floor.clone()
    }

    pub fn analyse_solid(&mut self) -> Result<(Values, Solution<D>)> {
        let mut solution = self.analysis.zero_solution();
        let values = self.analyse(&self.solid(), &mut solution, self.analysis.tight(), false)?;
        Ok((values, solution))
    }

    /// The same, as roughly as in a step that no limit has a part in.
    pub fn estimate_solid(&mut self) -> Result<(Values, Solution<D>)> {
        let mut solution = self.analysis.zero_solution();
        self.analysis.attention.fill(Attention::Idle);
        let values = self.analyse(&self.solid(), &mut solution, self.analysis.loose(), false)?;
        Ok((values, solution))
    }

    /// Refuses a declared void that no design can work round, and warns of one that only loses something.
    pub fn check_void(&self) -> Result<()> {
        self.analysis.check_void(&self.projection.paths)
    }

    /// J*, the size of each objective on the solid design. Refuses an objective or a constraint that is zero there.
    pub fn scales(&mut self) -> Result<Vec<f64>> {
        self.check_void()?;
        let (Values { responses: values, .. }, solution) = self.analyse_solid()?;
        let objectives =
            self.problem.objectives.iter().map(|it| ("objective", &it.name, &it.place, "to scale it by"));
        let constraints =
            self.problem.constraints.iter().map(|it| ("constraint", &it.name, &it.place, "to limit"));
        let magnitudes = self.analysis.magnitudes(&solution);
        let named = objectives
            .chain(constraints)
            .zip(&self.analysis.responses)
            .zip(values.iter().zip(magnitudes.iter()));
        for (((role, name, place, purpose), response), (value, magnitude)) in named {
            if value.abs() <= 1e-9 * magnitude && (role == "objective" || !response.is_geometric()) {
                let cause = format!(
                    "{role} `{name}` is zero on the solid design, which leaves nothing {purpose}; check that its load and its direction are not held by supports or cancelled by symmetry"
                );
                return Err(Error::input(place, cause));
            }
        }
        Ok(values.objectives.iter().map(|value| value.abs()).collect())
    }

    /// Solves the design `phi`, from the guesses in `solution`. If the model `is_lenient`, gaps pass some force.
    pub fn analyse(
        &mut self,
        phi: &[f64],
        solution: &mut Solution<D>,
        accuracy: Accuracy,
        is_lenient: bool,
    ) -> Result<Values> {
        let _timer = timing::enter(Phase::Assembly);
        if accuracy.is_reported() {
            self.analysis.attention.fill(Attention::Watched);
        }
        let volume_fraction = self.set_material(phi);
        let LevelSet { penalty, guard, material_share, .. } = self.problem.level_set;
        if guard && material_share == MaterialShare::Cut {
            self.analysis.conduction.set_void(Some(&|node| phi[node] <= 0.0));
            self.analysis.release(match is_lenient {
                true => vec![0; self.space().cell_count()],
                false => {
                    across_slits(self.space(), phi, self.analysis.theta(), &self.projection.paths.supported)
                }
            });
        }
        Ok(Values { responses: self.solve(penalty, solution, accuracy, is_lenient)?, volume_fraction })
    }

    /// Solves with τ = θ to the power `penalty`, for the θ that has been set.
    pub(super) fn solve(
        &mut self,
        penalty: f64,
        solution: &mut Solution<D>,
        accuracy: Accuracy,
        is_lenient: bool,
    ) -> Result<Responses> {
        let LevelSet { void_stiffness, guard, volume_control, .. } = self.problem.level_set;
        // The augmented Lagrangian takes nearly all material away at first.
        let may_part = is_lenient || volume_control != VolumeControl::Exact;
        let ersatz = if guard && may_part { void_stiffness.max(LENIENT_ERSATZ) } else { void_stiffness };
        let mut solve = |void: f64| {
            self.analysis.set_stiffness(ersatz, |_, theta| match theta {
                1.0 => 1.0,
                0.0 => void,
                _ if penalty == 1.0 => (1.0 - ersatz) * theta + ersatz,
                _ => (1.0 - ersatz) * theta.powf(penalty) + ersatz,
            })?;
            self.analysis.values(solution, accuracy)
        };
        match (guard && ersatz <= NEGLIGIBLE_ERSATZ).then(|| solve(0.0)) {
            // Only the void holds a loose piece, or a load or a spring that has no material.
            None | Some(Err(Error { kind: Kind::Diverged, .. })) => solve(ersatz),
            Some(solved) => solved,
        }
    }

    pub(super) fn is_mechanism(&self) -> bool {
        self.analysis.responses[..self.problem.objectives.len()].iter().any(|it| it.rewards_motion())
    }

    /// Sets θ, and returns the share of the mesh that all material takes.
    pub(super) fn set_material(&mut self, phi: &[f64]) -> f64 {
        let (settings, (space, theta)) = (&self.problem.level_set, self.analysis.theta_mut());
        let mut material = 0.0;
        for (cell, (theta, volume)) in theta.iter_mut().zip(&space.volumes).enumerate() {
            let (declared, corners) =
                (self.projection.zones.declared(cell), at_corners(space.cell(cell), |node| phi[node]));
            *theta = declared.map_or_else(|| material_share(settings, &corners[..=D]), f64::from);
            let is_crisp = declared.is_some() || settings.material_share == MaterialShare::Cut;
            material += volume * if is_crisp { *theta } else { positive_share(&corners[..=D]) };
        }
        space.comm().sum(material) / space.total_volume
    }

    /// The share of the mesh that the designed material of `phi` takes.
    pub fn designed_share(&self, phi: &[f64]) -> f64 {
        let space = self.space();
        let share = |cell: usize| match self.projection.zones.is_designed(cell) {
            true => positive_share(&at_corners(space.cell(cell), |node| phi[node])[..=D]),
            false => 0.0,
        };
        space.integrate(share) / space.total_volume - self.projection.zones.rind
    }

    pub(super) fn remove_islands(&self, phi: &mut [f64]) {
        if self.problem.level_set.guard {
            self.projection.remove_islands(&self.analysis, phi);
        }
    }

    pub(super) fn connection(&self, phi: &[f64]) -> Connection {
        self.analysis.connection(&self.projection.paths, |node| phi[node] > 0.0)
    }
}
