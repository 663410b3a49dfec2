//! A design as it is exported, solved: no void, no cut cells and no loose pieces.

use super::{Analysis, Attention, Fitted, Mode, Origin, Responses, Solution};
use crate::error::{Error, Kind, Result};
use crate::fem::{Element, Field};
use crate::linalg::{Accuracy, Demand};
use crate::mesh::Mesh;
use crate::mesh::simplex::Point;
use crate::petsc::Method;
use crate::physics::Scaling;
use crate::problem::{HeatCase, VERIFIED_RANGE};
use crate::timing::{self, Phase};
use std::rc::Rc;

/// Where multigrid fails, as on a thin or nearly incompressible part, up to so many cells are factorised; in 2D and 3D.
const MOST_CELLS_TO_FACTORISE: [f64; 2] = [200e3, 25e3];
/// Every rank then holds the whole factor, which takes at most so many times the memory of a cell.
const FACTOR_MEMORY: f64 = 30.0;

/// In the energy norm. The solid design has no slivers to pay for, and is what users compare with other solvers.
const UNCUT_TOLERANCE: f64 = 1e-5;

/// The factor by which the model may overrate the buckling load of a member that is about a cell thick.
const MOST_OVERESTIMATE: f64 = 5.0;
/// The same for a thicker one.
const USUAL_OVERESTIMATE: f64 = 2.0;

pub struct Shape<const D: usize> {
    pub mesh: Rc<Mesh>,
    pub values: Responses,
    /// As [`Analysis::flexibility`].
    pub flexibility: f64,
    /// Where each value that is a peak lies.
    pub positions: Vec<Option<Point>>,
    /// By response, the values of which it takes the peak, as the largest near each node of the uncut mesh.
    pub profiles: Vec<Option<Vec<f64>>>,
    /// By case, at the mesh's vertices.
    pub displacements: Vec<Field<D>>,
    pub von_mises: Vec<Vec<f64>>,
    /// By heat case, the same.
    pub temperatures: Vec<Vec<f64>>,
    pub modes: Vec<Mode<D>>,
}

/// The solved model that a shape is cut from.
#[derive(Clone, Copy)]
pub struct Solved<'a, const D: usize> {
    pub solution: &'a Solution<D>,
    /// Whether the shape's values may be reported. If not, a buckling factor only matters where it may miss its limit.
    pub is_final: bool,
}

impl<const D: usize> Analysis<D> {
    /// Solves `material`, which was cut from this analysis's mesh. It may be `filled`, as by [`Mesh::filled`]. A rank has memory for `most_cells`.
    pub fn solve_shape(
        &self,
        (material, filled): (Mesh, Option<Mesh>),
        origin: &Origin,
        element: Element,
        solved: Solved<D>,
        most_cells: f64,
    ) -> Result<Shape<D>> {
        let _timer = timing::enter(Phase::Verification);
        let (material, filled) = (Rc::new(material), filled.map(Rc::new));
        let is_cut = origin.is_cut();
        let solve = |method: Method| {
            let space = self.space().part(material.clone(), element);
            let filled = filled.clone().map(|mesh| self.space().part(mesh, element));
            let fitted = Fitted { design_space: &self.space().mesh, filled };
            let mut analysis = Self::within(Some(fitted), &self.problem, space, method)?;
            analysis.set_fitted()?;
            let mut solution = analysis.carry_modes(self, origin, solved.is_final);
            analysis.carry_motions(&mut solution, self, origin, solved.solution);
            let needed = analysis.verified(analysis.may_buckle(&solution));
            let accuracy = match element {
                Element::Quadratic if is_cut => needed,
                Element::Quadratic => Accuracy { tolerance: needed.tolerance.min(UNCUT_TOLERANCE), ..needed },
                Element::Linear => Accuracy {
                    tolerance: self.problem.solver_tolerance.unwrap_or(1e-7),
                    demand: Demand::Reported,
                },
            };
            analysis.values(&mut solution, accuracy)?;
            // Another response may have had the cases of a deferred one solved.
            analysis.attention.fill(Attention::Watched);
            let values = analysis.measured(&solution)?;
            Ok(analysis.into_shape(&solution, values, origin, self.space().node_count()))
        };
        let cells = material.comm().total(material.cells.len()) as f64;
        let can_factorise = cells <= MOST_CELLS_TO_FACTORISE[D - 2].min(most_cells / FACTOR_MEMORY);
        match solve(Method::Multigrid) {
            Err(Error { kind: Kind::Diverged, .. }) if can_factorise => solve(Method::Direct),
            solved => solved,
        }
    }

    /// Makes each cell all material, or all filler.
    fn set_fitted(&mut self) -> Result<()> {
        self.structure.update(|_, _| 1.0)?;
        let mesh = self.conduction.space.mesh.clone();
        let mut theta = vec![1.0; mesh.cells.len()];
        let filler = mesh.regions.last().filter(|_| self.conduction.has_filler());
        filler.iter().flat_map(|it| &it.cells).for_each(|&cell| theta[cell as usize] = 0.0);
        self.conduction.update(&theta, Scaling { tau: &theta, released: &vec![0; theta.len()], ersatz: 0.0 })
    }

    /// Whether a buckling factor may decide anything, by the estimate that has been carried into `solution`.
    fn may_buckle(&self, solution: &Solution<D>) -> bool {
        (0..self.responses.len()).filter(|&it| self.responses[it].is_costly()).any(|response| {
            let bar = USUAL_OVERESTIMATE * self.problem.estimated_above(response);
            bar.is_infinite() || self.responses[response].value(self.state(solution)) <= bar
        })
    }

    /// Where rigid bodies move, starts `solution` from the model's. Their extensions then carry only a correction, and may be rough.
    fn carry_motions(&self, solution: &mut Solution<D>, model: &Self, origin: &Origin, solved: &Solution<D>) {
        if solved.extensions.is_empty() || solved.extensions.len() != solution.extensions.len() {
            return;
        }
        let carried =
            |field: &Field<D>| origin.continued(self.space(), model.space(), &model.structure.tau, field);
        solution.displacements = solved.displacements.iter().map(carried).collect();
        solution.expansions = solved.expansions.iter().map(carried).collect();
        solution.extensions = solved.extensions.iter().map(carried).collect();
        self.structure.align_extensions(&mut solution.extensions);
    }

    /// A solution with the `model`'s modes as guesses. A value that the model finds far above what matters keeps that estimate.
    fn carry_modes(&mut self, model: &Self, origin: &Origin, is_final: bool) -> Solution<D> {
        let (mut solution, space) = (self.zero_solution(), &self.structure.space.clone());
        let carried = |mode: &Field<D>| origin.onto_shape(space, mode);
        for (guess, mode) in
            solution.modes.iter_mut().zip(model.structure.spectra.iter().flat_map(|it| &it.modes))
        {
            *guess = carried(mode);
        }
        let pairs = self.structure.stabilities.iter_mut().zip(&model.structure.stabilities);
        for (own, estimated) in pairs {
            own.eigenvalues.clone_from(&estimated.eigenvalues);
            own.modes = estimated.modes.iter().take(1).map(carried).collect();
        }
        for response in 0..self.responses.len() {
            let range = if is_final { 1.0 } else { VERIFIED_RANGE };
            let bar = MOST_OVERESTIMATE * self.problem.estimated_above(response) / range;
            let estimate = bar.is_finite().then(|| self.responses[response].value(self.state(&solution)));
            if let Some(estimate) = estimate.filter(|&it| it > bar) {
                self.attention[response] = Attention::Deferred(estimate);
            }
        }
        let pairs = self.structure.stabilities.iter().zip(&model.structure.stabilities);
        for ((own, estimated), guesses) in pairs.zip(&mut solution.buckling) {
            let mut users =
                self.problem.quantities().zip(&self.attention).filter(|it| it.0.buckles_under(own.case));
            if users.any(|(_, &attention)| attention == Attention::Watched) {
                let further = estimated.modes.iter().take(estimated.modes.len() / 2).skip(1).map(carried);
                // The last one looks for a thin member's mode, which linear cells are too stiff to have.
                *guesses = own.modes.iter().cloned().chain(further).chain([space.zero_field()]).collect();
            }
        }
        solution
    }

    /// By heat case, at the vertices of the mesh.
    pub fn temperatures(&self, solution: &Solution<D>) -> Vec<Vec<f64>> {
        let own = |(rises, case): (_, &HeatCase)| {
            let (rises, datum) = (self.conduction.at_vertices(rises, &self.space().mesh), case.datum());
            rises.into_iter().map(|rise| rise + datum).collect()
        };
        solution.rises.iter().zip(&self.problem.heat_cases).map(own).collect()
    }

    fn into_shape(
        self,
        solution: &Solution<D>,
        values: Responses,
        origin: &Origin,
        uncut: usize,
    ) -> Shape<D> {
        let (structure, space) = (&self.structure, self.space());
        let vertices: Vec<usize> =
            (0..space.mesh.points.len() as u32).map(|vertex| space.node_at(vertex)).collect();
        let von_mises = |case: usize| {
            let stresses = structure.nodal_stresses(self.state(solution).deformation(case), |_| true);
            vertices.iter().map(|&node| stresses[node]).collect()
        };
        Shape {
            mesh: space.mesh.clone(),
            values,
            flexibility: self.flexibility(solution),
            modes: self.modes(),
            profiles: self.profiles(solution).map(|it| Some(origin.onto_uncut(space, &it?, uncut))).collect(),
            positions: self.positions(solution),
            displacements: solution
                .displacements
                .iter()
                .map(|field| vertices.iter().map(|&node| field[node]).collect())
                .collect(),
            von_mises: (0..solution.displacements.len()).map(von_mises).collect(),
            temperatures: self.temperatures(solution),
        }
    }
}
